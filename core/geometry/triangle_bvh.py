"""Triangles in a tree of boxes, for the nearest point, crossings and the inside test.

The tree is complete and implicit: node `k` has children `2k` and `2k + 1`, so it is built by a sort and walked
without a stack.
"""

import math

import numpy as np

from ..base.arrays import Array, arange
from ..base.compiled import helper, integer
from .vectors import Vector, cross, distance, dot, step, vector_at

_LEAF_SIZE = 4
_BITS = 10
_SLANT = (0.3711, 0.2389, 0.8973)  # along no edge or face of a box


Surface = Array
"""Rows of points: the low corner of each node, the high corner of each node, then three for each triangle.

There is no node 0, so the first number is that of the nodes. It is one array because numba cannot hand a tuple within a
tuple to a parallel loop.
"""


def _along_z_curve(points: Array) -> Array:
    cells = ((points - points.min(axis=0)) / (np.ptp(points, axis=0).max() + 1e-30) * (2**_BITS - 1)).astype(np.int64)
    codes = sum(((cells[:, axis] >> bit) & 1) << (3 * bit + axis) for bit in range(_BITS) for axis in range(3))
    return np.argsort(codes, kind="stable")


def surface_of(triangles: Array) -> Surface:
    """The tree of an (n, 3, 3) array, which may be empty."""
    count = len(triangles)
    leaves = 1 << max(0, math.ceil(count / _LEAF_SIZE) - 1).bit_length()
    low, high = np.full((2 * leaves, 3), np.inf), np.full((2 * leaves, 3), -np.inf)
    corners = np.zeros((0, 3))
    if count:
        corners = triangles[_along_z_curve(triangles.mean(axis=1))].reshape(-1, 3).astype(np.float64)
        starts = arange(0, len(corners), 3 * _LEAF_SIZE)
        low[leaves : leaves + len(starts)] = np.minimum.reduceat(corners, starts)
        high[leaves : leaves + len(starts)] = np.maximum.reduceat(corners, starts)
    while leaves > 1:
        low[leaves // 2 : leaves] = low[leaves : 2 * leaves].reshape(-1, 2, 3).min(axis=1)
        high[leaves // 2 : leaves] = high[leaves : 2 * leaves].reshape(-1, 2, 3).max(axis=1)
        leaves //= 2
    low[0] = len(low)
    return np.vstack([low, high, corners])


@helper
def _nodes(surface: Surface) -> int:
    return int(surface[0, 0])


@helper
def is_empty(surface: Surface) -> bool:
    """Whether it has no triangle."""
    return len(surface) == 2 * _nodes(surface)


@helper
def _after(node: int) -> int:
    """The next node that is not below this one, or 1 when the walk is over."""
    while node & 1:
        node >>= 1
    return node + 1


@helper
def _rows_in(surface: Surface, node: int) -> range:
    first = 2 * _nodes(surface) + (node - _nodes(surface) // 2) * 3 * _LEAF_SIZE
    return range(first, min(first + 3 * _LEAF_SIZE, len(surface)), 3)


@helper
def _on_edge(a: Vector, b: Vector, point: Vector) -> Vector:
    edge = step(b, a, -1.0)
    return step(a, edge, min(1.0, max(0.0, dot(step(point, a, -1.0), edge) / max(dot(edge, edge), 1e-300))))


@helper
def _on_triangle(a: Vector, b: Vector, c: Vector, point: Vector) -> Vector:
    normal, is_over = cross(step(b, a, -1.0), step(c, a, -1.0)), True
    best = a
    for start, end in ((a, b), (b, c), (c, a)):
        is_over &= dot(cross(step(end, start, -1.0), step(point, start, -1.0)), normal) > 0
        on_edge = _on_edge(start, end, point)
        best = on_edge if distance(on_edge, point) < distance(best, point) else best
    return step(point, normal, -dot(step(point, a, -1.0), normal) / dot(normal, normal)) if is_over else best


@helper
def nearest(surface: Surface, point: Vector, within: float) -> tuple[float, Vector]:
    """The distance to the surface and the point there, or `within` and `point` if it is no nearer than that."""
    node, found = integer(1), point
    while True:
        squared = 0.0
        for axis in range(3):
            squared += (
                max(surface[node, axis] - point[axis], point[axis] - surface[_nodes(surface) + node, axis], 0.0) ** 2
            )
        if squared < within * within:
            if 2 * node < _nodes(surface):
                node *= 2
                continue
            for row in _rows_in(surface, node):
                a, b, c = (
                    vector_at(surface, row),
                    vector_at(surface, row + 1),
                    vector_at(surface, row + 2),
                )
                candidate = _on_triangle(a, b, c, point)
                if distance(candidate, point) < within:
                    within, found = distance(candidate, point), candidate
        node = _after(node)
        if node == 1:
            return within, found


@helper
def _meets(surface: Surface, row: int, start: Vector, span: Vector) -> bool:
    a = vector_at(surface, row)
    first, second = (
        step(vector_at(surface, row + 1), a, -1.0),
        step(vector_at(surface, row + 2), a, -1.0),
    )
    normal, offset = cross(first, second), step(start, a, -1.0)
    slope, swept = -dot(span, normal), cross(offset, span)
    along, u, v = dot(offset, normal) / slope, dot(second, swept) / slope, -dot(first, swept) / slope
    return 0.0 < along <= 1.0 and u >= 0.0 and v >= 0.0 and u + v <= 1.0


@helper
def crossings(surface: Surface, start: Vector, span: Vector, enough: int) -> int:
    """How many triangles lie between `start` and `start + span`, counted up to `enough`."""
    node, count = integer(1), 0
    while True:
        enter, leave = 0.0, 1.0 if surface[node, 0] < math.inf else -1.0
        for axis in range(3):
            rate = 1.0 / (span[axis] if span[axis] != 0 else 1e-300)
            near, far = (
                (surface[node, axis] - start[axis]) * rate,
                (surface[_nodes(surface) + node, axis] - start[axis]) * rate,
            )
            enter, leave = max(enter, min(near, far)), min(leave, max(near, far))
        if enter <= leave:
            if 2 * node < _nodes(surface):
                node *= 2
                continue
            for row in _rows_in(surface, node):
                count += _meets(surface, row, start, span)
        node = _after(node)
        if node == 1 or count >= enough:
            return count


@helper
def ray_out(surface: Surface, start: Vector, direction: Vector) -> Vector:
    """A span along a unit direction that goes past all of a surface that is not empty."""
    length = 2 * max(
        distance(start, vector_at(surface, integer(1))), distance(start, vector_at(surface, _nodes(surface) + 1))
    )
    return direction[0] * length, direction[1] * length, direction[2] * length


@helper
def encloses(surface: Surface, point: Vector) -> bool:
    """Whether a point is inside a closed surface."""
    if is_empty(surface):
        return False
    return crossings(surface, point, ray_out(surface, point, _SLANT), len(surface)) % 2 == 1
