"""The decorators that mark hot loops for compiling with numba. `kernels` has the machinery.

Kernels allocate nothing: their callers hand them arrays to fill. That lets numba leave out reference counting,
which shortens both the compile and the inner loops. Other threads run while a kernel does.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from .kernels.dispatch import Kernel
from .kernels.marks import Marked

F = TypeVar("F", bound=Callable[..., Any])

integer = cast(Callable[[Any], int], np.int64)
"""Widens an integer in a kernel. Numba compiles a helper again for every width and every literal that it is given."""

real = cast(Callable[[Any], float], np.float64)
"""The same for a float."""


def kernel(function: F) -> F:
    """A function that Python calls, with numbers, arrays and tuples of them. It returns numbers or nothing."""
    return cast(F, Kernel(function))


def helper(function: F) -> F:
    """A function that only kernels call."""
    return cast(F, Marked(function))


def inlined(function: F) -> F:
    """A helper for an inner loop, copied into its callers so that its arrays need not be passed."""
    return cast(F, Marked(function, forceinline=True))


def spliced(function: F) -> F:
    """A helper with one caller, compiled only as a part of that."""
    return cast(F, Marked(function, inline="always"))


def intrinsic(function: Callable[..., Any]) -> Any:
    """A helper that writes LLVM's instructions itself, as `numba.extending.intrinsic` describes."""
    return Marked(function, is_intrinsic=True)
