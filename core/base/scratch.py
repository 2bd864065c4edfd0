"""Small arrays on the call stack, for a kernel that needs room to work in and may allocate none.

An array lasts until the function that asked for it returns, and starts with any values. Keep those of one kernel under
4 kB together: a larger frame calls a stack probe on Windows, which is not in the C library.
"""

from typing import Any

from .compiled import intrinsic


def _typed(element: Any, size: Any) -> Any:
    from numba import types
    from numba.core import cgutils
    from numba.np.arrayobj import populate_array

    if not isinstance(size, types.IntegerLiteral):
        return None  # Numba then tries again, with the value of a constant.
    kind, count = types.Array(element, 1, "C"), size.literal_value

    def instructions(context: Any, builder: Any, _signature: Any, _given: Any) -> Any:
        array, width = context.make_array(kind)(context, builder), element.bitwidth // 8
        data = cgutils.alloca_once(builder, context.get_data_type(element), count)
        shape, stride = (context.get_constant(types.intp, each) for each in (count, width))
        populate_array(array, data=data, shape=[shape], strides=[stride], itemsize=stride, meminfo=None)
        return array._getvalue()

    return kind(size), instructions


@intrinsic
def scratch_integers(_typing: Any, size: Any) -> Any:
    """An array of `int32`. Its size must be a constant."""
    from numba import types

    return _typed(types.int32, size)


@intrinsic
def scratch_floats(_typing: Any, size: Any) -> Any:
    """An array of `float32`. Its size must be a constant."""
    from numba import types

    return _typed(types.float32, size)
