"""Daylight through foliage and past meshes.

Leaves are spread over a grid, and the light of each part of the sky is carried down through it layer by layer, by
Beer's law. Meshes cast exact shadows, by a ray from each point. The cost is linear in the cells and in the points, and
no sum depends on the number of threads.
"""

import math

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from ..base.threads import in_parallel
from .bvh import BVH
from .ray_casting import is_shaded
from .sky import Sky
from .vectors import vector_at

MOST_CELLS = 2_000_000

_FEWEST_SHARED = 500  # cells or points, each of which is lit from every direction


@helper
def _corner(cells: Array, row: int, corner: int) -> tuple[int, int, int, float]:
    """One of the eight cells around a point, as z, y and x, and its weight."""
    x, y, z = vector_at(cells, row)
    i, j, k = int(x) + (corner & 1), int(y) + (corner >> 1 & 1), int(z) + (corner >> 2)
    return k, j, i, (1 - abs(x - i)) * (1 - abs(y - j)) * (1 - abs(z - k))


@kernel
def _deposit(cells: Array, depths: Array, grid: Array) -> None:
    for row in range(len(depths)):
        for corner in range(8 if depths[row] > 0 else 0):
            k, j, i, weight = _corner(cells, row, corner)
            grid[k, j, i] += weight * depths[row]


@helper
def _sweep(grid: Array, directions: Array, direction: int, layers: Array, passed: Array) -> None:
    """`layers` holds the light that leaves the last layer and this one, within a border where nothing casts shade."""
    x, y, rise = vector_at(directions, direction)
    border, width = (layers.shape[3] - grid.shape[2]) // 2, grid.shape[2]
    di, dj = math.floor(x / rise), math.floor(y / rise)
    u, v, one = np.float32(x / rise - di), np.float32(y / rise - dj), np.float32(1)
    for k in range(len(grid) - 1, -1, -1):
        for j in range(grid.shape[1]):
            above = layers[direction, (k + 1) & 1]
            near, far = above[border + j + dj, border + di :], above[border + j + dj + 1, border + di :]
            middle, leaving, depths = passed[direction, k, j], layers[direction, k & 1, border + j, border:], grid[k, j]
            for i in range(width):
                first, second = (one - u) * near[i] + u * near[i + 1], (one - u) * far[i] + u * far[i + 1]
                middle[i] = (one - v) * first + v * second
            for i in range(width):
                leaving[i] = middle[i]
                if depths[i] > 0:
                    half = math.exp(-0.5 * depths[i] / rise)
                    middle[i] *= half
                    leaving[i] *= half * half


@kernel
def _carry_down(first: int, end: int, grid: Array, directions: Array, layers: Array, passed: Array) -> None:
    for direction in range(first, end):
        _sweep(grid, directions, integer(direction), layers, passed)


@helper
def _receive(sky: Sky, obstacles: BVH, passed: Array, points: Array, cells: Array, row: int, light: Array) -> None:
    point, total, x, y = vector_at(points, row), 0.0, 0.0, 0.0
    for direction in range(len(sky.shares)):
        toward, share = vector_at(sky.directions, direction), 0.0
        if is_shaded(obstacles, point, toward):
            continue
        for corner in range(8):
            k, j, i, weight = _corner(cells, row, corner)
            share += weight * passed[direction, k, j, i] * sky.shares[direction]
        total, x, y = total + share, x + share * toward[0], y + share * toward[1]
    light[row, 0], light[row, 1], light[row, 2] = total, x / (total + 1e-12), y / (total + 1e-12)


@kernel
def _gather(
    first: int, end: int, sky: Sky, obstacles: BVH, passed: Array, points: Array, cells: Array, light: Array
) -> None:
    for row in range(first, end):
        _receive(sky, obstacles, passed, points, cells, integer(row), light)


def light_at(
    sky: Sky, obstacles: BVH, points: Array, shadows: Array, cell: float, casters: Array | None = None
) -> Array:
    """For each point: its share of open daylight, and the x and y of the mean direction from which that comes.

    `shadows` is the area of shadow that the leaves at each point cast, or at each of the `casters`. `cell` is the size
    of the grid's cells, which are made larger if there would be too many.
    """
    light = np.empty((len(points), 3))
    if not len(points):
        return light
    every = points if casters is None else np.vstack([points, casters])
    low, span = every.min(axis=0), np.ptp(every, axis=0)
    while np.prod(span / cell + 3) > MOST_CELLS:
        cell *= 1.1
    cells = every / cell - np.floor(low / cell)
    grid = np.zeros(cells.max(axis=0)[::-1].astype(np.int64) + 2, np.float32)
    _deposit(cells[len(cells) - len(shadows) :], shadows / cell**2, grid)
    passed = np.empty((len(sky.shares), *grid.shape), np.float32)
    border = math.ceil((np.abs(sky.directions[:, :2]) / sky.directions[:, 2:]).max()) + 1
    layers = np.ones((len(sky.shares), 2, grid.shape[1] + 2 * border, grid.shape[2] + 2 * border), np.float32)
    in_parallel(_carry_down, len(passed), grid, sky.directions, layers, passed, is_shared=grid.size > _FEWEST_SHARED)
    in_parallel(
        _gather, len(points), sky, obstacles, passed, points, cells, light, is_shared=len(points) > _FEWEST_SHARED
    )
    return light
