"""Thinning a cloud to one point in each cell of a grid."""

import numpy as np

from ..base.arrays import Array
from ..base.compiled import kernel

_BITS = 21
_MIXER = 0x2545F4914F6CDD1D


@kernel
def _gather(points: Array, low: Array, size: float, keys: Array, rows: Array, sums: Array, cell_of: Array) -> int:
    """Sum the points of each cell through a hash table. Returns the cells, or -1 if `sums` has too few rows."""
    count = 0
    for row in range(len(points)):
        key = 0
        for axis in range(3):
            key = key << _BITS | min(int((points[row, axis] - low[axis]) / size), (1 << _BITS) - 1)
        slot = (key * _MIXER >> 30) & (len(keys) - 1)
        while keys[slot] >= 0 and keys[slot] != key:
            slot = (slot + 1) & (len(keys) - 1)
        if keys[slot] < 0:
            if count == len(sums):
                return -1
            keys[slot], rows[slot], count = key, count, count + 1
        cell = cell_of[row] = rows[slot]
        for axis in range(3):
            sums[cell, axis] += points[row, axis]
        sums[cell, 3] += 1
    return count


def thinned(points: Array, size: float, most: int) -> tuple[Array, Array]:
    """The mean of the points in each cell, and the cell of each point. Cells grow until there are at most `most`."""
    low, most = np.array([points[:, axis].min() for axis in range(3)]), min(most, len(points))
    size = max(size, (points.max() - low.min()) / (1 << _BITS), 1e-9)
    cell_of, slots = np.empty(len(points), np.int32), 2 << most.bit_length()
    while True:
        sums = np.zeros((most, 4))
        count = _gather(points, low, size, np.full(slots, -1, np.int64), np.empty(slots, np.int32), sums, cell_of)
        if count >= 0:
            return sums[:count, :3] / sums[:count, 3:], cell_of
        size *= 1.25
