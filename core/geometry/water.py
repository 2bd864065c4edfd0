"""Where rain gathers on a terrain."""

import math

import numpy as np

from ..base.arrays import Array
from ..base.compiled import kernel

_FLATTEST = 0.02


@kernel
def _drain(heights: Array, order: Array, dx: float, dy: float, area: Array) -> None:
    """From the highest cell down, each passes what it has gathered to its lower neighbours, by their slopes."""
    for cell in order:
        x, y, total = cell // heights.shape[1], cell % heights.shape[1], 0.0
        for is_passing in range(2):
            for i in range(max(0, x - 1), min(len(heights), x + 2)):
                for j in range(max(0, y - 1), min(heights.shape[1], y + 2)):
                    if heights[i, j] < heights[x, y]:
                        slope = (heights[x, y] - heights[i, j]) / math.hypot((i - x) * dx, (j - y) * dy)
                        area[i, j] += area[x, y] * slope / total if is_passing else 0.0
                        total += 0.0 if is_passing else slope


def catchment_of(heights: Array, dx: float, dy: float) -> Array:
    """The area that drains through each cell, its own included."""
    area = np.full(heights.shape, float(dx * dy))
    _drain(np.ascontiguousarray(heights, np.float64), np.argsort(-heights, axis=None, kind="stable"), dx, dy, area)
    return area


def wetness_of(heights: Array, dx: float, dy: float) -> Array:
    """The logarithm of the area drained over the slope, less its mean: high in hollows, and low on ridges."""
    around = np.pad(heights, 1, "reflect", reflect_type="odd")
    slope = np.hypot((around[2:, 1:-1] - around[:-2, 1:-1]) / dx, (around[1:-1, 2:] - around[1:-1, :-2]) / dy) / 2
    index = np.log(catchment_of(heights, dx, dy) / np.maximum(slope, _FLATTEST))
    return np.asarray(index - index.mean())
