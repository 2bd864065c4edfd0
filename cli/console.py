"""Keeping standard output for the result, and showing progress on standard error."""

import contextlib
import ctypes
import os
import re
import signal
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any, TypeVar

from ..core.base.atomic_files import abandon
from ..core.base.progress import Work, finish
from .progress import ProgressLines, progress_bar

T = TypeVar("T")

Result = dict[str, Any]
"""What a command prints."""

_ENDINGS = (signal.SIGINT, signal.SIGTERM)
_ROUTINE = re.compile(
    r"Fra:\s*\d|Saved: |Time: |Info: |(Video )?[Aa]ppend frame |export finished in "  # Blender 4
    r"|[\d:.]+ +\S+ +\| "  # The log of Blender 5: a time, a topic, and a level if it is a warning or worse
)
_TROUBLE = re.compile(r"\| (ERROR|WARNING|FATAL|Error|Warning)\b|\| Out of memory")


def _flush_stdout() -> None:
    """Python's buffer, and that of the C runtime, which Blender uses."""
    sys.stdout.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


@contextlib.contextmanager
def _stdout_into(descriptor: int) -> Iterator[None]:
    """Blender writes to the file descriptor itself, so that is what must be redirected."""
    _flush_stdout()
    kept = os.dup(1)
    os.dup2(descriptor, 1)
    try:
        # On a Windows console, Python's own stream cannot write to a file.
        with (
            open(1, "w", buffering=1, encoding="utf-8", errors="backslashreplace", closefd=False) as stream,
            contextlib.redirect_stdout(stream),
        ):
            yield
    finally:
        _flush_stdout()
        os.dup2(kept, 1)
        os.close(kept)


@contextlib.contextmanager
def without_chatter() -> Iterator[None]:
    """Hold back standard output, and at the end pass on to standard error whatever is not Blender's routine.

    It is held in a file: a pipe would fill and block while Blender holds the interpreter's lock.
    """
    with contextlib.ExitStack() as stack:
        try:
            held = stack.enter_context(tempfile.TemporaryFile())
        except OSError:
            stack.enter_context(_stdout_into(2))
        else:
            stack.callback(_pass_on, held)
            stack.enter_context(_stdout_into(held.fileno()))
        yield


def _pass_on(held: IO[bytes]) -> None:
    held.seek(0)
    for line in (each.decode("utf-8", "replace").rstrip() for each in held):
        if line and (_TROUBLE.search(line) or not _ROUTINE.match(line)):
            print(line, file=sys.stderr)


@contextlib.contextmanager
def ending_on_signal(code: int) -> Iterator[None]:
    """On Ctrl-C or a request to end, remove all drafts and exit at once.

    Python runs its handlers only between bytecodes, and a render has none, so a thread watches for the signal.
    """
    told, heard = socket.socketpair()
    told.setblocking(False)

    def watch() -> None:
        while number := heard.recv(1):
            if number[0] in _ENDINGS:
                abandon()
                os.write(2, b"\n" * os.isatty(2) + b"phytomer: stopped\n")
                os._exit(code)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    # The handler holds the main thread still while the watcher clears up.
    handlers = [signal.signal(number, lambda *_: watcher.join()) for number in _ENDINGS]
    before = signal.set_wakeup_fd(told.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(before)
        for number, handler in zip(_ENDINGS, handlers, strict=True):
            signal.signal(number, handler)
        told.close()
        watcher.join()
        heard.close()


class Stopwatch:
    """Runs work, shows its progress, and keeps the seconds that each part took."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self._lines = ProgressLines()

    def run(self, part: str, work: Work[T]) -> T:
        """The result of some work."""
        start = time.perf_counter()
        with progress_bar() if sys.stderr.isatty() else contextlib.nullcontext(self._lines.show) as show:
            result = finish(work, show)
        self.seconds[part] = round(time.perf_counter() - start, 4)
        return result

    def ending(self, paths: Sequence[Path]) -> Result:
        """The last lines of a result: the files that were written, and the seconds."""
        return {"outputs": list(map(str, paths)), "seconds": self.seconds}
