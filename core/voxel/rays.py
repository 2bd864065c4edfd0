"""Rays through sparse voxels and over terrain. Lengths are in voxels, from the corner of the lattice."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, inlined, integer
from ..geometry.vectors import Vector, step
from .lattice import Lattice, row_at

NUDGE = 1e-4
_DARK = 4.5
"""The optical depth past which a ray is taken to be stopped."""


class Ground(NamedTuple):
    """`cells` holds heights, and then whether each is land. `box` bounds it, and `steepest` its slope."""

    cells: Array
    tone: Array
    box: Array
    steepest: float


class Medium(NamedTuple):
    """`field` has a value for each voxel, all of which lie in `box`."""

    lattice: Lattice
    field: Array
    box: Array


class Ray(NamedTuple):
    """`per` is the inverse of `way`."""

    start: Vector
    way: Vector
    per: Vector


@helper
def ray_of(start: Vector, way: Vector) -> Ray:
    """From a point along a unit vector."""
    return Ray(start, way, (1 / (way[0] + 1e-30), 1 / (way[1] + 1e-30), 1 / (way[2] + 1e-30)))


@helper
def clipped(ray: Ray, box: Array) -> tuple[float, float]:
    """Where a ray enters and leaves a box."""
    near, far = 0.0, math.inf
    for axis in range(3):
        low, high = (box[0, axis] - ray.start[axis]) * ray.per[axis], (box[1, axis] - ray.start[axis]) * ray.per[axis]
        near, far = max(near, min(low, high)), min(far, max(low, high))
    return near, far


@inlined
def cell_at(lattice: Lattice, ray: Ray, at: float) -> tuple[int, float]:
    """The row of the voxel at a point of a ray, and where the ray leaves it, or the empty cube around it."""
    (u, v, w), start, per = step(ray.start, ray.way, at + NUDGE), ray.start, ray.per
    x, y, z = integer(u), integer(v), integer(w)
    row = row_at(lattice, x, y, z)
    side = max(1, -row)
    out_x = ((x & -side) + side * (per[0] > 0) - start[0]) * per[0]
    out_y = ((y & -side) + side * (per[1] > 0) - start[1]) * per[1]
    out_z = ((z & -side) + side * (per[2] > 0) - start[2]) * per[2]
    return row, max(at + NUDGE, min(out_x, out_y, out_z))


@helper
def transmittance(medium: Medium, ray: Ray, at: float) -> float:
    """By Beer's law, from a point of a ray on, where the field is the optical depth of a voxel."""
    far, depth = clipped(ray, medium.box)[1], 0.0
    while at < far and depth < _DARK:
        row, out = cell_at(medium.lattice, ray, at)
        if row >= 0:
            depth += medium.field[np.uint64(row)] * (out - at)
        at = out
    return math.exp(-depth)


@helper
def value_at(medium: Medium, x: int, y: int, z: int, outside: float) -> float:
    """That of one voxel."""
    row = row_at(medium.lattice, x, y, z)
    return float(medium.field[np.uint64(row)]) if row >= 0 else outside


@helper
def blended(medium: Medium, point: Vector, outside: float) -> float:
    """The field between the centres of the voxels."""
    x, y, z = integer(point[0] - 0.5), integer(point[1] - 0.5), integer(point[2] - 0.5)
    total = 0.0
    for corner in range(8):
        i, j, k = x + (corner & 1), y + (corner >> 1 & 1), z + (corner >> 2)
        weight = (1 - abs(point[0] - 0.5 - i)) * (1 - abs(point[1] - 0.5 - j)) * (1 - abs(point[2] - 0.5 - k))
        total += weight * value_at(medium, i, j, k, outside)
    return total


@inlined
def raster_at(raster: Array, box: Array, x: float, y: float) -> float:
    """One that spans a box, between the centres of its cells."""
    wide, long = raster.shape
    u = min(max((x - box[0, 0]) / (box[1, 0] - box[0, 0]) * wide - 0.5, 0.0), wide - 1.0)
    v = min(max((y - box[0, 1]) / (box[1, 1] - box[0, 1]) * long - 0.5, 0.0), long - 1.0)
    i, j, right, up = np.uint64(u), np.uint64(v), np.uint64(math.ceil(u)), np.uint64(math.ceil(v))
    u, v = u - math.floor(u), v - math.floor(v)
    near, far = raster[i, j] * (1 - u) + raster[right, j] * u, raster[i, up] * (1 - u) + raster[right, up] * u
    return float(near * (1 - v) + far * v)


@helper
def height_at(ground: Ground, x: float, y: float) -> float:
    """That of the terrain."""
    return raster_at(ground.cells[0], ground.box, x, y)


@helper
def ground_hit(ground: Ground, ray: Ray, at: float) -> float:
    """Where a ray first is in the ground, from a point of it on; or infinity."""
    near, far = clipped(ray, ground.box)
    at, closing = max(at, near), max(1e-6, ground.steepest * math.hypot(ray.way[0], ray.way[1]) - ray.way[2])
    last, last_gap = at, 0.0
    while last < far and at < math.inf:
        x, y, z = step(ray.start, ray.way, min(at, far))
        gap = z - height_at(ground, x, y)
        if gap <= 0 and raster_at(ground.cells[1], ground.box, x, y) >= 0.5:
            return last + (min(at, far) - last) * last_gap / (last_gap - gap) if last_gap > 0 else at
        last, last_gap, at = at, gap, at + max(0.7, gap / closing)
    return math.inf
