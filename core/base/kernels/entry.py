"""The C function through which Python enters a kernel.

It takes the address of some 64-bit words, one for each number or array among the arguments. It writes the results over
those words, and returns 0 unless the kernel raised an error.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.numpy_support import as_dtype, from_dtype

from .signatures import ARRAY, TUPLE, Type, dtype_of, named

_WORD, _DOUBLE = ir.IntType(64), ir.DoubleType()

# The places of an ndarray's fields, in words. They are part of NumPy's binary interface, the same in 1 and 2.
_DATA, _SHAPE, _STRIDES = (object.__basicsize__ // 8 + place for place in (0, 2, 3))


def numba_type(kind: Type) -> Any:
    """Numba's own for one of ours."""
    if isinstance(kind, str):
        return from_dtype(dtype_of(kind))
    if kind[0] == ARRAY:
        return types.Array(from_dtype(dtype_of(kind[1])), kind[2], kind[3])
    return types.BaseTuple.from_types(list(map(numba_type, kind[1])), tuple if kind[0] == TUPLE else named(kind[0]))


def _wide(kind: Any) -> Any:
    """The type in which a number travels."""
    return types.float64 if isinstance(kind, types.Float) else types.uint64 if kind == types.uint64 else types.int64


class _Words:
    """Writes the instructions that turn words into numba's values, and back."""

    def __init__(self, context: Any, builder: Any) -> None:
        self._context, self._builder = context, builder

    def _at(self, address: Any, place: int) -> Any:
        words = self._builder.inttoptr(address, _WORD.as_pointer())
        return self._builder.load(self._builder.gep(words, [_WORD(place)]))

    def _array(self, kind: Any, address: Any) -> Any:
        array = self._context.make_array(kind)(self._context, self._builder)
        shape, strides = (
            [self._at(self._at(address, field), axis) for axis in range(kind.ndim)] for field in (_SHAPE, _STRIDES)
        )
        data = self._builder.inttoptr(self._at(address, _DATA), array.data.type)
        size = _WORD(as_dtype(kind.dtype).itemsize)
        self._context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
        return array._getvalue()

    def read(self, kind: Any, places: Iterator[Any]) -> Any:
        if isinstance(kind, types.BaseTuple):
            return self._context.make_tuple(self._builder, kind, [self.read(each, places) for each in kind])
        word = self._builder.load(next(places))
        if isinstance(kind, types.Array):
            return self._array(kind, word)
        number = self._builder.bitcast(word, _DOUBLE) if isinstance(kind, types.Float) else word
        return self._context.cast(self._builder, number, _wide(kind), kind)

    def write(self, kind: Any, value: Any, place: Any) -> str:
        """Returns the number's letter for `struct`."""
        if not isinstance(kind, types.Integer | types.Float | types.Boolean):
            raise TypeError(f"a kernel returns a number, a tuple of numbers or nothing, and not {kind}")
        wide = _wide(types.unliteral(kind))
        self._builder.store(self._builder.bitcast(self._context.cast(self._builder, value, kind, wide), _WORD), place)
        return "?7x" if isinstance(kind, types.Boolean) else {"f": "d", "u": "Q", "i": "q"}[wide.name[0]]


def entry_module(compiled: Any, symbol: str) -> tuple[Any, str]:
    """The function for one of numba's results, and the `struct` format of what it returns, in brackets if a tuple."""
    context, called = compiled.target_context, compiled.fndesc
    module = context.create_module(symbol)
    entry = ir.Function(module, ir.FunctionType(ir.IntType(32), [_WORD.as_pointer()]), symbol)
    builder = ir.IRBuilder(entry.append_basic_block())
    words = _Words(context, builder)

    def places() -> Iterator[Any]:
        for place in range(2**31):
            yield builder.gep(entry.args[0], [_WORD(place)])

    given = places()
    arguments = [words.read(kind, given) for kind in called.argtypes]
    kernel = ir.Function(
        module, context.call_conv.get_function_type(called.restype, called.argtypes), called.mangled_name
    )
    status, result = context.call_conv.call_function(builder, kernel, called.restype, called.argtypes, arguments)
    if isinstance(called.restype, types.BaseTuple):
        returns = f"({''.join(map(words.write, called.restype, cgutils.unpack_tuple(builder, result), places()))})"
    else:
        returns = "" if called.restype == types.none else words.write(called.restype, result, next(places()))
    builder.ret(builder.zext(status.is_error, ir.IntType(32)))
    return module, returns
