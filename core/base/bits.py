"""Masks of 64 bits, for use inside kernels."""

from typing import Any

import numpy as np

from .compiled import inlined, intrinsic

ONE = np.uint64(1)


@intrinsic
def ones(_typing: Any, _mask: Any) -> Any:
    """How many bits are set, in one instruction."""
    from numba import types

    return types.int64(types.uint64), lambda _context, builder, _signature, given: builder.ctpop(given[0])


@inlined
def lowest_bit(mask: np.uint64) -> np.uint64:
    """The number of the lowest bit that is set."""
    return np.uint64(ones(~mask & (mask - ONE)))
