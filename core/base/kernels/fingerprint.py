"""A hash of all that a kernel's machine code follows from: its text, and each helper and constant that it reaches.

It is made from text and values, and not from bytecode or the times of files, so it is the same on every machine.
"""

import enum
import functools
import hashlib
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from .catalogue import Entry
from .marks import Marked
from .signatures import ARRAY, CORE, TUPLE, Signature, named

# These decide how a kernel is built and called.
MACHINERY = [
    Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
    for name in ("compiler", "entry", "linker", "signatures")
]


def digest(*parts: object) -> str:
    """Twenty hexadecimal digits."""
    return hashlib.blake2b(repr(parts).encode(), digest_size=10).hexdigest()


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


def _looked_up(namespace: dict[str, Any], names: list[str], reached: list[Marked]) -> list[Any]:
    return [(name, _content(namespace[name], names, reached)) for name in names if name in namespace]


def _content(value: Any, names: list[str], reached: list[Marked]) -> Any:
    """What numba builds into the code when it meets a value. Marked functions are added to `reached`."""
    if isinstance(value, Marked):
        reached.append(value)
        return value.name
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.descr, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return getattr(value, "_fields", None), [_content(each, names, reached) for each in value]
    if isinstance(value, ModuleType) and value.__name__.startswith(CORE):
        own = {name: each for name, each in vars(value).items() if not isinstance(each, ModuleType)}
        return _looked_up(own, names, reached)
    if isinstance(value, type) and hasattr(value, "_fields"):
        return value._fields, _content(tuple(value._field_defaults.values()), names, reached)  # type: ignore[attr-defined]
    if isinstance(value, enum.EnumMeta):
        return repr(dict(value.__members__))
    if isinstance(value, int | float | str | bytes | range | np.dtype):
        return repr(value)
    return getattr(value, "__name__", type(value).__name__)


@functools.cache
def _own(marked: Marked) -> tuple[str, list[Marked]]:
    function, reached = marked.py_func, list[Marked]()
    names = sorted(set(_names_in(function.__code__)))
    values = _looked_up(function.__globals__, names, reached), _content(function.__defaults__, names, reached)
    return digest(marked.name, marked.source, marked.targetoptions, values), reached


@functools.cache
def _whole(kernel: Marked) -> str:
    found, left = {kernel}, [kernel]
    while left:
        new = set(_own(left.pop())[1]) - found
        found |= new
        left += new
    return digest(kernel.name, sorted(_own(each)[0] for each in found), MACHINERY)


def _fields_in(signature: Signature) -> Iterator[Any]:
    for each in signature:
        if not isinstance(each, str) and each[0] != ARRAY:
            yield each[0] == TUPLE or named(each[0])._fields
            yield from _fields_in(each[1])


def fingerprint(kernel: Marked, signature: Signature) -> str:
    """The name of a kernel's machine code for some arguments."""
    return digest(_whole(kernel), signature, list(_fields_in(signature)))


def fingerprint_of(entry: Entry) -> str:
    """The same for an entry of the catalogue. This imports the kernel's module."""
    return fingerprint(named(entry.kernel), entry.signature)
