"""How far points are from the bark of a set of tapered segments."""

import math

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, inlined, integer, kernel
from ..base.threads import SHORTEST_RUN, in_parallel
from ..geometry.kd_tree import DEEPEST, KDTree, kd_tree_of, squared_gap
from ..geometry.vectors import Vector, vector_at

"""Points that share a stack, each starting from the answer for the one before."""


@inlined
def _squared_gap_to_bark(segments: Array, row: int, point: Vector) -> float:
    """A segment is its start, its direction, its length, its radius at the start and its gain in radius."""
    own = segments[np.uint64(row)]
    x, y, z = point[0] - own[0], point[1] - own[1], point[2] - own[2]
    along = x * own[3] + y * own[4] + z * own[5]
    across = math.sqrt(max(x * x + y * y + z * z - along * along, 0.0)) - own[7]
    share = min(1.0, max(0.0, (along * own[6] + across * own[8]) / (own[6] ** 2 + own[8] ** 2)))
    return float((along - share * own[6]) ** 2 + (across - share * own[8]) ** 2)


@helper
def _nearest(tree: KDTree, segments: Array, point: Vector, best: int, stack: Array) -> tuple[int, float]:
    stack[0], depth, least = 0, 1, _squared_gap_to_bark(segments, best, point)
    while depth:
        depth -= 1
        node = stack[depth]
        if squared_gap(tree.boxes, node, point) >= least:
            continue
        if 2 * node + 1 < len(tree.runs):
            stack[depth], stack[depth + 1], depth = 2 * node + 1, 2 * node + 2, depth + 2
            continue
        for row in range(tree.runs[node, 0], tree.runs[node, 1]):
            square = _squared_gap_to_bark(segments, row, point)
            best, least = (row, square) if square < least else (best, least)
    return best, math.sqrt(least)


@kernel
def _measure(
    first: int, end: int, tree: KDTree, segments: Array, points: Array, stacks: Array, nearest: Array, gaps: Array
) -> None:
    best = integer(0)
    for row in range(first, end):
        best, gaps[row] = _nearest(tree, segments, vector_at(points, row), best, stacks[first // SHORTEST_RUN])
        nearest[row] = best


@kernel
def _enclose(tree: KDTree, low: Array, high: Array) -> None:
    """Make the boxes those of the segments, and not of their middles."""
    for node in range(len(tree.runs) - 1, -1, -1):
        for axis in range(3):
            least, most = math.inf, -math.inf
            if 2 * node + 1 < len(tree.runs):
                least = min(tree.boxes[2 * node + 1, axis], tree.boxes[2 * node + 2, axis])
                most = max(tree.boxes[2 * node + 1, 3 + axis], tree.boxes[2 * node + 2, 3 + axis])
            for row in range(tree.runs[node, 0], tree.runs[node, 1] * (2 * node + 1 >= len(tree.runs))):
                least, most = min(least, low[row, axis]), max(most, high[row, axis])
            tree.boxes[node, axis], tree.boxes[node, 3 + axis] = least, most


def nearest_bark(
    points: Array, start: Array, end: Array, start_radius: Array, end_radius: Array
) -> tuple[Array, Array]:
    """The nearest segment to each point, and the distance. It is quickest where neighbours follow one another."""
    tree, order = kd_tree_of((start + end) / 2, 4)
    start, end, foot, top = start[order], end[order], start_radius[order, None], end_radius[order, None]
    length = np.linalg.norm(end - start, axis=1, keepdims=True) + 1e-12
    way = (end - start) / length
    across = np.sqrt(np.maximum(0, 1 - way**2))
    _enclose(
        tree,
        np.minimum(start - foot * across, end - top * across),
        np.maximum(start + foot * across, end + top * across),
    )
    nearest, gaps, stacks = (
        np.empty(len(points), np.int64),
        np.empty(len(points)),
        np.empty((len(points) // SHORTEST_RUN + 1, DEEPEST), np.int64),
    )
    in_parallel(
        _measure, len(points), tree, np.hstack([start, way, length, foot, top - foot]), points, stacks, nearest, gaps
    )
    return order[nearest], gaps
