"""A process that compiles kernels. It reads wishes as lines of JSON, and ends when its input does.

Every worker is given the same wishes, and takes the first entry that is neither compiled nor locked by another.
"""

import contextlib
import gc
import json
import os
import queue
import signal
import socket
import sys
import tempfile
import threading
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..locks import tried_lock
from ..processes import lines_of_input
from ..threads import cores

if TYPE_CHECKING:
    from .catalogue import Entry

_IDLE_SECONDS = 5  # A start costs over a second, and one wish often follows another.
_NICENESS = 5
_CHANGED = "Phytomer's files have changed since they were loaded; start it again"


def _listen(lines: Any, wishes: "queue.Queue[Any]") -> None:
    for line in lines:
        wishes.put(json.loads(line))
    os._exit(0)


def _take_core(folder: Path, held: contextlib.ExitStack) -> bool:
    """Many programs may want kernels at once, and together they should fill the machine's cores only once."""
    machine = f"{zlib.crc32(socket.gethostname().encode()):020x}"
    return any(held.enter_context(tried_lock(folder / "locks" / f"{machine}.{core}")) for core in range(cores()))


class _Compiling:
    """The work of one process."""

    def __init__(self, folder: str, searched: list[str], targets: list[Any]) -> None:
        from .target import Target

        self._folder, self._searched = Path(folder), list(map(Path, searched))
        self._targets, self._left = [Target(*each) for each in targets], list["Entry"]()

    def add(self, kinds: list[str], urgent: str, name: str) -> None:
        """Put a wish before all others. `urgent` is an entry with the fingerprint `name`, or empty."""
        from . import catalogue
        from .fingerprint import fingerprint_of

        first = catalogue.parse(urgent)
        if first and fingerprint_of(first[0]) != name:
            sys.exit(_CHANGED)
        self._left = list(dict.fromkeys([*first, *catalogue.entries_of(kinds), *self._left]))

    def _make(self, entry: "Entry") -> bool:
        from . import readiness, store
        from .fingerprint import fingerprint_of
        from .signatures import named

        name = fingerprint_of(entry)
        with tried_lock(self._folder / "locks" / f"{name}.lock") as is_free:
            if not is_free:
                return False
            if lacking := [each for each in self._targets if not store.find(self._searched, each, name)]:
                from .compiler import compile_kernel

                codes = compile_kernel(named(entry.kernel), entry.signature, name, lacking)
                for target, code in zip(lacking, codes, strict=True):
                    store.write(store.path_of(self._folder, target, name), code)
        for target in self._targets:
            readiness.note_ready(self._folder, target, entry, name)
        return True

    def serve(self, wishes: "queue.Queue[Any]") -> None:
        """Until there has been nothing to do for a while."""
        patience = float(_IDLE_SECONDS)
        while True:
            try:
                self.add(*wishes.get(timeout=patience))
                patience = 0
            except queue.Empty:
                if not self._left and patience:
                    return
                if made := next(filter(self._make, self._left), None):
                    self._left.remove(made)
                # What another process has locked is tried again, since that process may be ended.
                patience = _IDLE_SECONDS if not self._left else 0 if made else 0.05


def _main(folder: str, searched: list[str], targets: list[Any], source: str, is_first: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.chdir(tempfile.gettempdir())  # Windows cannot remove an extension whose folder is in use.
    if sys.platform != "win32":
        os.nice(_NICENESS)
    wishes = queue.Queue[Any]()
    threading.Thread(target=_listen, args=(lines_of_input(), wishes), daemon=True).start()
    with contextlib.ExitStack() as held:
        if _take_core(Path(folder), held) or is_first:
            gc.disable()  # Looking for cycles takes a fifth of numba's time, and frees little.
            from . import catalogue, readiness, store
            from .fingerprint import fingerprint_of

            if readiness.source_hash() != source:
                sys.exit(_CHANGED)
            if is_first:
                store.prune(Path(folder), lambda: set(map(fingerprint_of, catalogue.entries())))
            _Compiling(folder, searched, targets).serve(wishes)


if __name__ == "__main__":
    _main(*json.loads(sys.argv[1]))
    os._exit(0)
