"""Cutting faces into triangles, concave ones too, by clipping ears."""

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from .vectors import ORIGIN, Vector, cross, dot, step, vector_at


@helper
def _turn(points: Array, a: int, b: int, c: int, normal: Vector) -> float:
    first = vector_at(points, a)
    return dot(cross(step(vector_at(points, b), first, -1.0), step(vector_at(points, c), first, -1.0)), normal)


@helper
def _is_ear(points: Array, corners: Array, left: Array, at: int, normal: Vector) -> bool:
    a, b, c = integer(corners[left[at - 1]]), integer(corners[left[at]]), integer(corners[left[(at + 1) % len(left)]])
    if _turn(points, a, b, c, normal) <= 0:
        return False
    for corner in left:
        other = integer(corners[corner])
        if other in (a, b, c) or _turn(points, a, b, other, normal) < 0:
            continue
        if _turn(points, b, c, other, normal) >= 0 and _turn(points, c, a, other, normal) >= 0:
            return False
    return True


@kernel
def _clip_ears(points: Array, corners: Array, offsets: Array, left: Array, triangles: Array) -> None:
    count = 0
    for face in range(len(offsets) - 1):
        size, normal, first = (
            offsets[face + 1] - offsets[face],
            ORIGIN,
            vector_at(points, integer(corners[offsets[face]])),
        )
        for k in range(size):
            left[k] = offsets[face] + k
            if k > 1:
                a, b = vector_at(points, integer(corners[left[k - 1]])), vector_at(points, integer(corners[left[k]]))
                normal = step(normal, cross(step(a, first, -1.0), step(b, first, -1.0)), 1.0)
        at = integer(1)
        while size > 2:
            # A face that crosses itself has no ear, and is cut anyway.
            for _ in range(size * (size > 3)):
                if _is_ear(points, corners, left[:size], at, normal):
                    break
                at = (at + 1) % size
            triangles[count, 0], triangles[count, 1], triangles[count, 2] = (
                left[(at - 1) % size],
                left[at],
                left[(at + 1) % size],
            )
            for k in range(at, size - 1):
                left[k] = left[k + 1]
            count, size = count + 1, size - 1
            at %= size


def triangulate(points: Array, corners: Array, offsets: Array) -> Array:
    """The three corners of each triangle, face by face."""
    triangles = np.empty((len(corners) - 2 * (len(offsets) - 1), 3), np.int64)
    given = np.ascontiguousarray(points, np.float64), np.ascontiguousarray(corners, np.int64), offsets.astype(np.int64)
    _clip_ears(*given, np.empty(np.diff(offsets).max(initial=0), np.int64), triangles)
    return triangles
