"""Locks between processes, which end with the process that holds them."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


def _take(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextlib.contextmanager
def tried_lock(path: Path) -> Iterator[bool]:
    """Whether the lock was free. Where a disk has no locks it always is, and at worst some work is done twice."""
    with contextlib.ExitStack() as stack:
        is_free = True
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            file = stack.enter_context(path.open("ab"))
            try:
                _take(file)
            except (BlockingIOError, PermissionError):
                is_free = False
        yield is_free
