"""Rays against triangles: the distance to a hit, the number of crossings, and the inside test.

All go through `_trace`. It keeps a stack of the children of a BVH that the ray enters, with the nearest on top. At a
node it tests eight boxes at once, at an instance it takes the ray into the frame of the piece, and at a leaf it tests
the triangles by the method of Möller and Trumbore. A point is inside a closed mesh if a ray from it crosses an odd
number of them.
"""

import math

import numpy as np

from ..base.arrays import Array
from ..base.bits import ONE, lowest_bit
from ..base.compiled import helper, inlined, integer, kernel, real
from ..base.scratch import scratch_floats, scratch_integers
from ..base.threads import in_parallel
from .bvh import (
    BVH,
    INSTANCE,
    KIND_BITS,
    KIND_MASK,
    LEAVE_INSTANCE,
    PACKET,
    STACK_SIZE,
    TRIANGLE,
    corners_of,
    is_empty,
    push_in_order,
)
from .simd import LANES, PER, RAY_SIZE, REACH, START, WAY, hit_boxes, hit_triangles
from .vectors import Vector, cross, distance, dot, step, vector_at

_ALL = 1 << 62  # hits, so that a search is never cut short
_FARTHEST = 1e24  # the reach of a ray without an end, which stops short of the boxes at `NOWHERE`
_SMALLEST_WAY = 1e-7  # a smaller part of a direction counts as this, so that its inverse is finite
_SLANT = (0.3711, 0.2389, 0.8973)  # along no edge or face of a box


@inlined
def _aim(ray: Array, axis: int, start: float, way: float) -> None:
    ray[START + axis], ray[WAY + axis] = start, way
    ray[PER + axis] = np.float32(1) / (np.float32(way) if abs(way) > _SMALLEST_WAY else np.float32(_SMALLEST_WAY))


@inlined
def _aim_within(inverse: Array, world: Array, local: Array) -> None:
    """Make `local` the ray `world` in the frame of an instance."""
    for axis in range(3):
        x, y, z = inverse[axis, 0], inverse[axis, 1], inverse[axis, 2]
        start = x * world[START] + y * world[START + 1] + z * world[START + 2]
        _aim(local, axis, start + inverse[axis, 3], x * world[WAY] + y * world[WAY + 1] + z * world[WAY + 2])
    local[REACH] = world[REACH]


@inlined
def _hit_triangle(bvh: BVH, row: int, start: Vector, way: Vector) -> float:
    """How many times `way` it is from `start` to a triangle, in double precision; or infinity."""
    a, b, c = corners_of(bvh, row)
    first, second = step(b, a, -1.0), step(c, a, -1.0)
    normal, offset = cross(first, second), step(start, a, -1.0)
    slope, swept = -dot(way, normal), cross(offset, way)
    along, u, v = dot(offset, normal) / slope, dot(second, swept) / slope, -dot(first, swept) / slope
    return along if along > 0.0 and u >= 0.0 and v >= 0.0 and u + v <= 1.0 else math.inf


@helper
def _trace(bvh: BVH, start: Vector, way: Vector, reach: float, enough: int) -> tuple[int, float]:
    """The hits within `reach` times `way`, counted until there are `enough`, and the nearest of those, or infinity.

    A hit in a packet shortens the ray, so only the count of `triangles` is complete.
    """
    stack, nears, found = scratch_integers(STACK_SIZE), scratch_floats(STACK_SIZE), scratch_floats(LANES)
    world, local = scratch_floats(RAY_SIZE), scratch_floats(RAY_SIZE)
    _aim(world, integer(0), start[0], way[0])
    _aim(world, integer(1), start[1], way[1])
    _aim(world, integer(2), start[2], way[2])
    stack[0], nears[0], world[REACH] = bvh.top << KIND_BITS, 0, reach
    depth, ray, count, nearest = ONE, world, 0, math.inf
    while depth and count < enough:
        depth -= ONE
        if nears[depth] >= world[REACH]:
            continue
        kind, number = stack[depth] & KIND_MASK, integer(stack[depth] >> KIND_BITS)
        if kind == PACKET:
            mask = hit_triangles(bvh.packets, number, local, found)
            while mask:
                world[REACH] = local[REACH] = min(world[REACH], found[lowest_bit(mask)])
                mask, count, nearest = mask & mask - ONE, count + 1, real(world[REACH])
        elif kind == TRIANGLE:
            along = _hit_triangle(bvh, number, start, way)
            if along <= reach:
                count, nearest = count + 1, min(nearest, along)
        elif kind == LEAVE_INSTANCE:
            ray = world
        else:
            if kind == INSTANCE:
                _aim_within(bvh.inverses[np.uint64(number)], world, local)
                stack[depth], nears[depth], ray = LEAVE_INSTANCE, -1, local
                number, depth = integer(bvh.roots[np.uint64(number)]), depth + ONE
            mask, base = hit_boxes(bvh.boxes, number, ray, found), depth
            while mask:
                lane = lowest_bit(mask)
                push_in_order(stack, nears, base, depth, bvh.children[np.uint64(number), lane], found[lane])
                mask, depth = mask & mask - ONE, depth + ONE
    return count, nearest


@kernel
def _cast(first: int, end: int, bvh: BVH, starts: Array, ways: Array, enough: int, far: Array) -> None:
    for row in range(first, end):
        x, y, z = vector_at(starts, min(row, len(starts) - 1))
        u, v, w = vector_at(ways, min(row, len(ways) - 1))
        far[row] = _trace(bvh, (real(x), real(y), real(z)), (real(u), real(v), real(w)), _FARTHEST, enough)[1]


def cast(bvh: BVH, starts: Array, ways: Array, is_any: bool = False) -> Array:
    """How far each ray goes, or infinity. If `is_any`, that is to any hit. One start, or one way, may serve for all."""
    starts, ways = (np.ascontiguousarray(np.atleast_2d(each), np.float32) for each in (starts, ways))
    far = np.empty(max(len(starts), len(ways)) * (min(len(starts), len(ways)) > 0), np.float32)
    in_parallel(_cast, len(far), bvh, starts, ways, 1 if is_any else _ALL, far)
    return far


@helper
def _meets_box(low: Vector, high: Vector, start: Vector, span: Vector) -> bool:
    """Whether the line from `start` to `start + span` passes through a box."""
    enter, leave = 0.0, 1.0
    for axis in range(3):
        rate = 1.0 / (span[axis] if span[axis] != 0 else 1e-300)
        near, far = (low[axis] - start[axis]) * rate, (high[axis] - start[axis]) * rate
        enter, leave = max(enter, min(near, far)), min(leave, max(near, far))
    return enter <= leave


@inlined
def crossings(bvh: BVH, start: Vector, span: Vector, enough: int) -> int:
    """How many triangles of `bvh_of` lie between `start` and `start + span`, counted up to `enough`."""
    if is_empty(bvh) or not _meets_box(bvh.low, bvh.high, start, span):
        return 0
    return _trace(bvh, start, span, 1.0, enough)[0]


@inlined
def _span_past(bvh: BVH, start: Vector, direction: Vector) -> Vector:
    """A span along a unit direction that goes past every triangle."""
    length = 2 * max(distance(start, bvh.low), distance(start, bvh.high))
    return direction[0] * length, direction[1] * length, direction[2] * length


@inlined
def is_shaded(bvh: BVH, point: Vector, direction: Vector) -> bool:
    """Whether any triangle lies in a unit direction from a point."""
    return not is_empty(bvh) and crossings(bvh, point, _span_past(bvh, point, direction), integer(1)) > 0


@helper
def encloses(bvh: BVH, point: Vector) -> bool:
    """Whether a point is inside the closed mesh of `bvh_of`."""
    return crossings(bvh, point, _span_past(bvh, point, _SLANT), integer(_ALL)) % 2 == 1


@kernel
def _find_enclosed(first: int, end: int, bvh: BVH, points: Array, is_inside: Array) -> None:
    for row in range(first, end):
        is_inside[row] = encloses(bvh, vector_at(points, integer(row)))


def enclosed(bvh: BVH, points: Array) -> Array:
    """Marks the points that are inside the closed mesh of `bvh_of`."""
    is_inside = np.empty(len(points), np.bool_)
    in_parallel(_find_enclosed, len(points), bvh, np.ascontiguousarray(points, np.float64), is_inside)
    return is_inside
