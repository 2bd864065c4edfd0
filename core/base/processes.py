"""What the worker processes of batches and of the compiler share."""

import os
import threading
from typing import TextIO

_dedicated = threading.Event()


def lines_of_input() -> TextIO:
    """Standard input, for a thread to read.

    On Windows a library that looks at standard input while it loads waits until any read of it ends. So the input is
    moved to another descriptor, and the libraries get an empty one.
    """
    lines = os.fdopen(os.dup(0), encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return lines


def dedicate() -> None:
    """Say that nothing but Phytomer runs in this process, so that an output may empty Blender's open file."""
    _dedicated.set()


def is_dedicated() -> bool:
    """Whether `dedicate` was called."""
    return _dedicated.is_set()
