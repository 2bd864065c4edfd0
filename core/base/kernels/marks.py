"""Functions that are marked for compiling. They stay as they are until the compiler meets them."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .signatures import name_of


@functools.cache
def _lines_of(file: str) -> list[str]:
    return Path(file).read_text(encoding="utf-8").split("\n")


class Marked:
    """A function at the top level of a module, with its options for numba."""

    translate: Callable[["Marked"], Any]
    """Gives numba's own object for one. The compiler sets it."""

    def __init__(self, function: Callable[..., Any], is_intrinsic: bool = False, **options: Any) -> None:
        self.py_func, self.targetoptions, self.is_intrinsic = function, options, is_intrinsic
        self.name, self.__doc__ = name_of(function), function.__doc__
        # Read now, since the file may be edited or upgraded while this process runs.
        self._lines = _lines_of(function.__code__.co_filename)

    @property
    def source(self) -> str:
        """The function's text. An intrinsic calls plain Python, so its whole file counts."""
        if self.is_intrinsic:
            return "\n".join(self._lines)
        first = end = self.py_func.__code__.co_firstlineno - 1
        while not self._lines[end].startswith("def "):
            end += 1
        end += 1
        while end < len(self._lines) and self._lines[end][:1] in ("", " ", ")", "#"):
            end += 1
        return "\n".join(self._lines[first:end]).strip()

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when a kernel names the function."""
        return Marked.translate(self)

    def __call__(self, *_arguments: Any) -> Any:
        raise TypeError(f"only a kernel can call {self.name}")
