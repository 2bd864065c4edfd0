"""The types of a kernel's arguments, as plain data that can be written as JSON.

A `Type` is one of these:

- a number: the code of its dtype, such as `"f8"`;
- an array: `("array", dtype, axes, order)`, where the order is `"C"`, `"F"` or `"A"` for any strides, and the dtype
  of a record is `(bytes, is_aligned, ((name, dtype, offset), ...))`, and that of a field with a shape is
  `(dtype, shape)`;
- a tuple: `("tuple", types)`, or the name of a NamedTuple within the core in place of `"tuple"`.
"""

import functools
import importlib
from collections.abc import Iterator
from typing import Any

import numpy as np

Type = Any
Signature = tuple[Type, ...]

ARRAY, TUPLE = "array", "tuple"
CORE = __name__.removesuffix("base.kernels.signatures")

_NDARRAY = np.ndarray
_CONTIGUOUS = 3  # the bits of C and of Fortran order in an array's flags


def name_of(thing: Any) -> str:
    """That of a function or class, the same whatever the package is called."""
    return f"{thing.__module__.removeprefix(CORE)}.{thing.__name__}"


def named(name: str) -> Any:
    """The function or class of the core that has such a name."""
    module, _, attribute = name.rpartition(".")
    return getattr(importlib.import_module(CORE + module), attribute)


def flatten(values: tuple[Any, ...], traits: list[Any], words: list[Any]) -> None:
    """List what decides the signature of some arguments, and a word for each: a number, or an array's address.

    This runs at every call, so it does as little as it can.
    """
    for value in values:
        kind = type(value)
        if kind is _NDARRAY or isinstance(value, _NDARRAY):
            traits += value.dtype, value.ndim, value.flags.num & _CONTIGUOUS
            words.append(id(value))
        elif isinstance(value, tuple):
            traits += kind, len(value)
            flatten(value, traits, words)
        else:
            traits.append(kind)
            words.append(value)


@functools.cache
def _describe(dtype: np.dtype[Any]) -> Any:
    if dtype.fields:
        fields = tuple((name, _describe(field[0]), field[1]) for name, field in dtype.fields.items())
        return dtype.itemsize, dtype.isalignedstruct, fields
    if dtype.subdtype:
        return _describe(dtype.base), dtype.shape
    if dtype.kind not in "biuf" or not dtype.isnative:
        raise TypeError(f"a kernel cannot take numbers of type {dtype.str}")
    return dtype.str[1:]


def dtype_of(described: Any) -> np.dtype[Any]:
    """The dtype of a number or of an array's items."""
    if isinstance(described, str):
        return np.dtype(described)
    if len(described) == 2:
        return np.dtype((dtype_of(described[0]), described[1]))
    size, is_aligned, fields = described
    names, formats, offsets = zip(*((name, dtype_of(each), offset) for name, each, offset in fields), strict=True)
    return np.dtype({"names": names, "formats": formats, "offsets": offsets, "itemsize": size}, align=is_aligned)


def type_of(value: Any) -> Type:
    """Signed integers all count as 64 bits wide, since their width differs from one platform to another."""
    if isinstance(value, np.ndarray):
        order = "C" if value.flags.c_contiguous else "F" if value.flags.f_contiguous else "A"
        return ARRAY, _describe(value.dtype), value.ndim, order
    if isinstance(value, tuple):
        return name_of(type(value)) if hasattr(value, "_fields") else TUPLE, tuple(map(type_of, value))
    if not isinstance(value, int | float | np.number | np.bool_):
        raise TypeError(f"a kernel cannot take a {type(value).__name__}")
    code = _describe(np.dtype(type(value)))
    return "i8" if code[0] == "i" else code


def accepts(wanted: Type, given: Type) -> bool:
    """Whether code for one type is right for another. Code for any strides is right for contiguous arrays too."""
    if isinstance(wanted, str) or isinstance(given, str) or wanted[0] != given[0]:
        return bool(wanted == given)
    if wanted[0] == ARRAY:
        return bool(wanted[:3] == given[:3] and wanted[3] in (given[3], "A"))
    return len(wanted[1]) == len(given[1]) and all(map(accepts, wanted[1], given[1]))


def leaves_of(signature: Signature) -> Iterator[Type]:
    """The numbers and arrays, in the order of their words."""
    for each in signature:
        yield from [each] if isinstance(each, str) or each[0] == ARRAY else leaves_of(each[1])


def from_json(value: Any) -> Any:
    """With its lists as tuples again."""
    return tuple(map(from_json, value)) if isinstance(value, list) else value
