"""Showing progress on standard error: one bar on a terminal, and a few plain lines anywhere else."""

import contextlib
import io
import os
import re
import sys
import threading
import time
import unicodedata
from collections.abc import Iterator
from typing import TextIO

from ..core.base.progress import Progress, Stage

_REDRAW_SECONDS = 0.1
_QUIET_SECONDS = 5.0  # The least time between a plain line and a later one that only adds a percentage.
_CELLS = 24
_MOST_GUESSED = 0.99


class ProgressLines:
    """Names each stage once. A long one is named again at each quarter."""

    def __init__(self) -> None:
        self._quarters: dict[str, int] = {}
        self._printed = 0.0

    def show(self, stage: str) -> None:
        """Stages with a share that differ only in their numbers, such as years or frames, count as one."""
        key, share = (re.sub(r"\d+", "", stage), stage.share) if isinstance(stage, Stage) else (stage, 0.0)
        quarter = int(4 * share)
        if key not in self._quarters:
            line = f"{stage}..."
        elif self._quarters[key] < quarter < 4 and time.monotonic() > self._printed + _QUIET_SECONDS:
            line = f"{stage}... {share:.0%}"
        else:
            return
        self._quarters[key], self._printed = quarter, time.monotonic()
        print(line, file=sys.stderr, flush=True)


def _fitted(text: str, columns: int) -> str:
    """Cut or padded to a width, in which East Asian characters count twice."""
    kept = ""
    for character in text:
        if (width := 1 + (unicodedata.east_asian_width(character) in "WF")) > columns:
            break
        kept, columns = kept + character, columns - width
    return kept + " " * columns


class _Bar(io.TextIOBase):
    """The last line of a terminal. Text that is written to it appears above the bar.

    It uses only ASCII and carriage returns, which every Windows console understands.
    """

    def __init__(self, terminal: TextIO) -> None:
        self._terminal, self._lock = terminal, threading.RLock()
        self._stage, self._share = "", 0.0
        self._started = self._told = time.monotonic()
        self._is_drawn = self._is_within_line = False

    def show(self, stage: str) -> None:
        with self._lock:
            if stage != self._stage:
                self._share = 0.0
            self._stage, self._told = stage, time.monotonic()

    def _cells(self, now: float) -> str:
        if not isinstance(stage := self._stage, Stage):
            place = abs(int((now - self._started) / _REDRAW_SECONDS) % (2 * (_CELLS - 3)) - (_CELLS - 3))
            return f"[{'###'.rjust(_CELLS - place):{_CELLS}}]     "
        share = stage.share
        if stage.seconds_left:
            # Cycles may say nothing for half a minute, so its estimate carries the bar on.
            guess = share + (1 - share) * (now - self._told) / stage.seconds_left
            share = max(share, min(guess, _MOST_GUESSED))
        self._share = min(1.0, max(self._share, share))
        return f"[{'#' * int(self._share * _CELLS):{_CELLS}}] {self._share:4.0%}"

    def _put(self, text: str) -> None:
        try:
            columns = os.get_terminal_size(self._terminal.fileno()).columns or 80
        except OSError:
            columns = 80
        encoding = self._terminal.encoding or "ascii"
        # Writing in the last column would wrap the line.
        self._terminal.write("\r" + _fitted(text.encode(encoding, "replace").decode(encoding), columns - 1) + "\r")
        self._terminal.flush()
        self._is_drawn = bool(text)

    def draw(self) -> None:
        with self._lock:
            if self._stage and not self._is_within_line:
                now = time.monotonic()
                minutes, seconds = divmod(int(now - self._started), 60)
                self._put(f"{self._cells(now)} {minutes}:{seconds:02} {self._stage}")

    def erase(self) -> None:
        with self._lock:
            if self._is_drawn:
                self._put("")

    def write(self, text: str) -> int:
        with self._lock:
            if text:
                self.erase()
                self._is_within_line = not text.endswith("\n")
                self._terminal.write(text)
                self._terminal.flush()
        return len(text)


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that a thread keeps moving, and that is erased at the end. Gives what to tell of each stage."""
    bar, is_over = _Bar(sys.stderr), threading.Event()

    def keep_drawing() -> None:
        with contextlib.suppress(OSError):  # The terminal may be closed.
            while not is_over.wait(_REDRAW_SECONDS):
                bar.draw()

    drawer = threading.Thread(target=keep_drawing, daemon=True)
    drawer.start()
    try:
        with contextlib.redirect_stderr(bar):
            yield bar.show
    finally:
        is_over.set()
        drawer.join()
        bar.erase()
