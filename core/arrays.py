"""Names for the kinds of array that pass between modules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def offsets_of(sizes: Array) -> Array:
    """Where each of some consecutive runs begins, followed by where the last one ends."""
    offsets = np.zeros((len(sizes) + 1, *sizes.shape[1:]), np.int64)
    np.cumsum(sizes, axis=0, out=offsets[1:])
    return offsets


def owners_of(offsets: Array) -> Array:
    """For each row, the number of the run that holds it."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def rows_of(offsets: Array, runs: Array) -> Array:
    """The rows of the chosen runs, one run after another."""
    sizes = offsets[runs + 1] - offsets[runs]
    packed = offsets_of(sizes)
    rows: Array = np.repeat(offsets[runs] - packed[:-1], sizes) + np.arange(packed[-1])
    return rows


def even_lots(count: int) -> Array:
    """Numbers from 0 to 1, of which any run is spread evenly: multiples of the golden ratio."""
    return np.arange(count) * ((5**0.5 - 1) / 2) % 1
