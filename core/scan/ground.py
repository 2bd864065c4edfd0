"""Finding the ground, if a cloud has any."""

import numpy as np

from ..base.arrays import Array
from ..base.compiled import kernel
from .neighbourhoods import principal_spreads

_STEEPEST = 0.8
_FEWEST_CELLS, _MOST_CELLS = 12, 2000
CLEARANCE = 0.4
"""In cells: points no higher than this are ground."""


@kernel
def _lowest(points: Array, rows: Array, cells: Array, low: Array) -> None:
    for k in range(len(rows)):
        low[cells[k, 0], cells[k, 1]] = min(low[cells[k, 0], cells[k, 1]], points[rows[k], 2])


@kernel
def _flood(low: Array, rise: float, fills: bool, queue: Array, size: int, level: Array) -> int:
    """Spread from the cells in the queue over gentle slopes or, if it `fills`, carry their levels to all others."""
    done = 0
    while done < size:
        x, y, done = queue[done, 0], queue[done, 1], done + 1
        for i in range(max(0, x - 2), min(len(low), x + 3)):
            for j in range(max(0, y - 2), min(low.shape[1], y + 3)):
                is_next = max(abs(i - x), abs(j - y)) == 1
                if np.isnan(level[i, j]) and (is_next if fills else abs(low[i, j] - level[x, y]) < rise):
                    level[i, j] = level[x, y] if fills else low[i, j]
                    queue[size, 0], queue[size, 1], size = i, j, size + 1
    return size


def _terrain(low: Array, cell: float) -> tuple[Array, Array]:
    """The widest gentle surface that starts from one of the lowest cells, filled out, and the cells that are on it."""
    queue, best = np.empty((low.size, 2), np.int64), np.full(low.shape, np.nan)
    for seed in np.argsort(low, axis=None)[:8]:
        level = np.full(low.shape, np.nan)
        if np.isfinite(low.flat[seed]) and np.isnan(best.flat[seed]):
            queue[0], level.flat[seed] = np.unravel_index(seed, low.shape), low.flat[seed]
            best = level if _flood(low, _STEEPEST * cell, False, queue, 1, level) > np.isfinite(best).sum() else best
    is_on = np.isfinite(best)
    queue[: is_on.sum()] = np.argwhere(is_on)
    _flood(low, 0.0, True, queue, int(is_on.sum()), best)
    return best, is_on


def heights_of(points: Array, is_used: Array, spreads: Array, cell: float) -> Array | None:
    """How far each point is above the ground, in cells. None if the underside of the cloud is no smooth sheet."""
    rows = np.flatnonzero(is_used)
    flat = points[:, :2] - [points[rows, 0].min(), points[rows, 1].min()]
    scale = max(cell, flat[rows].max() / _MOST_CELLS)
    cells = (flat[rows] / scale).astype(np.int64)
    low = np.full((cells[:, 0].max() + 1, cells[:, 1].max() + 1), np.inf)
    _lowest(points, rows, cells, low)
    level, is_on = _terrain(low, scale)
    padded = np.pad(level, 1, "edge")
    shifted = [padded[i : i + len(level), j : j + level.shape[1]] for i in range(3) for j in range(3)]
    level, height = np.median(shifted, axis=0), np.full(len(points), np.inf)
    height[rows] = (points[rows, 2] - level[cells[:, 0], cells[:, 1]]) / cell
    near = rows[(height[rows] < CLEARANCE) & is_on[cells[:, 0], cells[:, 1]]]
    if (
        is_on.sum() < _FEWEST_CELLS
        or len(near) < 3 * _FEWEST_CELLS
        or np.median(np.abs(low - level)[is_on]) > 0.1 * scale
    ):
        return None
    if np.count_nonzero(height < -1) > 0.05 * len(near):
        return None
    _, middle, most = principal_spreads(spreads, near).T
    upright = spreads[near, 2] / (spreads[near, :3].sum(axis=1) + 1e-30)
    return height if np.percentile(upright, 40) < 0.15 and np.median(middle / (most + 1e-30)) > 0.25 else None
