"""A k-d tree, and searches in it.

Each node splits its points at their median along the longest side of its box, so the tree is complete and needs no
pointers. A search skips every node whose box is further away than what it has already found.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange
from ..base.compiled import helper, inlined, integer, kernel
from ..base.threads import in_parallel, side_by_side
from .vectors import Vector, vector_at

_LEAF = 16
_FEWEST_SHARED = 10_000
DEEPEST = 64
"""The room that a search needs for its stack."""


class KDTree(NamedTuple):
    """Node `n` has the children `2n + 1` and `2n + 2`, the points in `runs[n]`, and a box of lows and highs."""

    points: Array
    runs: Array
    boxes: Array


@helper
def _select(points: Array, order: Array, low: int, high: int, middle: int, axis: int) -> None:
    """Move the rows so that none before `middle` lies beyond any after it."""
    while low < high:
        pivot, left, right = points[middle, axis], low, high
        while left <= right:
            while points[left, axis] < pivot:
                left += 1
            while points[right, axis] > pivot:
                right -= 1
            if left <= right:
                for k in range(3):
                    points[left, k], points[right, k] = points[right, k], points[left, k]
                order[left], order[right] = order[right], order[left]
                left, right = left + 1, right - 1
        low, high = left if right < middle else low, right if middle < left else high


@kernel
def _build(tree: KDTree, order: Array, low_node: int, end_node: int) -> None:
    """Box and split a run of nodes of one level."""
    for node in range(low_node, end_node):
        first, end, box = tree.runs[node, 0], tree.runs[node, 1], tree.boxes[node]
        low, high = (math.inf, math.inf, math.inf), (-math.inf, -math.inf, -math.inf)
        for row in range(first, end):
            x, y, z = vector_at(tree.points, row)
            low, high = (
                (min(low[0], x), min(low[1], y), min(low[2], z)),
                (max(high[0], x), max(high[1], y), max(high[2], z)),
            )
        axis = 0
        for k in range(3):
            box[k], box[3 + k] = low[k], high[k]
            axis = k if high[k] - low[k] > high[axis] - low[axis] else axis
        if 2 * node + 1 < len(tree.runs):
            middle = (first + end) // 2
            _select(tree.points, order, first, end - 1, middle, axis)
            tree.runs[2 * node + 1, 0], tree.runs[2 * node + 1, 1] = first, middle
            tree.runs[2 * node + 2, 0], tree.runs[2 * node + 2, 1] = middle, end


def kd_tree_of(points: Array, leaf: int = _LEAF) -> tuple[KDTree, Array]:
    """The tree, which holds the points in an order of its own, and the row that each came from."""
    nodes = (2 << (max(0, len(points) - 1) // leaf).bit_length()) - 1
    tree, order = (
        KDTree(np.array(points, np.float64, order="C"), np.empty((nodes, 2), np.int64), np.empty((nodes, 6))),
        arange(len(points)),
    )
    tree.runs[0] = 0, len(points)

    def below(node: int) -> None:
        for level in range(nodes.bit_length() - (node + 1).bit_length() + 1):
            _build(tree, order, ((node + 1) << level) - 1, ((node + 2) << level) - 1)

    if len(points) < _FEWEST_SHARED:
        below(0)
    else:
        _build(tree, order, 0, 1)
        side_by_side(lambda: below(1), lambda: below(2))
    return tree, order


@inlined
def squared_gap(boxes: Array, node: int, point: Vector) -> float:
    """From a point to a node's box."""
    row = np.uint64(node)
    x = max(boxes[row, 0] - point[0], point[0] - boxes[row, 3], 0.0)
    y = max(boxes[row, 1] - point[1], point[1] - boxes[row, 4], 0.0)
    z = max(boxes[row, 2] - point[2], point[2] - boxes[row, 5], 0.0)
    return float(x * x + y * y + z * z)


@inlined
def squared_distance(points: Array, row: int, point: Vector) -> float:
    """From a point to one of many."""
    at = np.uint64(row)
    x, y, z = points[at, 0] - point[0], points[at, 1] - point[1], points[at, 2] - point[2]
    return float(x * x + y * y + z * z)


@helper
def within(tree: KDTree, centre: Vector, radius: float, stack: Array, found: Array) -> int:
    """Fill `found` with the points in a ball, as far as it has room. Returns how many."""
    stack[0], depth, count, inner = 0, 1, 0, len(tree.runs) // 2
    while depth:
        depth -= 1
        node = stack[depth]
        if squared_gap(tree.boxes, node, centre) > radius * radius:
            continue
        if node < inner:
            stack[depth], stack[depth + 1], depth = 2 * node + 1, 2 * node + 2, depth + 2
        elif count + _LEAF < len(found):
            for row in range(tree.runs[node, 0], tree.runs[node, 1]):
                found[np.uint64(count)] = row
                count += squared_distance(tree.points, row, centre) <= radius * radius
    return count


@inlined
def _offer(tree: KDTree, leaf: int, own: int, point: Vector, neighbours: Array, squares: Array) -> None:
    last = len(squares) - 1
    for row in range(tree.runs[leaf, 0], tree.runs[leaf, 1]):
        square = squared_distance(tree.points, row, point)
        if square < squares[last] and row != own:
            at = np.uint64(last)
            while at > 0 and squares[at - np.uint64(1)] > square:
                squares[at], neighbours[at] = squares[at - np.uint64(1)], neighbours[at - np.uint64(1)]
                at -= np.uint64(1)
            squares[at], neighbours[at] = square, row


@kernel
def _find_neighbours(first: int, end: int, tree: KDTree, stacks: Array, neighbours: Array, squares: Array) -> None:
    """Each point starts in its own leaf and climbs, so that it seldom has to look far."""
    inner = len(tree.runs) // 2
    for leaf in range(inner + first // _LEAF, inner + end // _LEAF):
        stack = stacks[first // _LEAF]
        for own in range(tree.runs[leaf, 0], tree.runs[leaf, 1]):
            point, best, rows, above = vector_at(tree.points, own), squares[own], neighbours[own], leaf
            _offer(tree, leaf, own, point, rows, best)
            while above:
                stack[0], depth, above = above + 1 if above % 2 else above - 1, 1, (above - 1) // 2
                while depth:
                    depth -= 1
                    node = integer(stack[depth])
                    if squared_gap(tree.boxes, node, point) >= best[len(best) - 1]:
                        continue
                    if node >= inner:
                        _offer(tree, node, own, point, rows, best)
                    else:
                        is_left = squared_gap(tree.boxes, 2 * node + 1, point) < squared_gap(
                            tree.boxes, 2 * node + 2, point
                        )
                        stack[depth], stack[depth + 1], depth = (
                            2 * node + 1 + is_left,
                            2 * node + 2 - is_left,
                            depth + 2,
                        )


def nearest_neighbours(tree: KDTree, count: int) -> tuple[Array, Array]:
    """The nearest others of each point, nearest first, and how far they are. There must be more points than that."""
    neighbours, squares = (
        np.empty((len(tree.points), count), np.int32),
        np.full((len(tree.points), count), np.inf, np.float32),
    )
    leaves = len(tree.runs) // 2 + 1
    in_parallel(_find_neighbours, leaves * _LEAF, tree, np.empty((leaves + 1, DEEPEST), np.int32), neighbours, squares)
    return neighbours, np.sqrt(squares, out=squares)


@kernel
def _label_nodes(tree: KDTree, group: Array, labels: Array) -> None:
    """The group of all the points of each node, or -1 if they differ."""
    for node in range(len(labels) - 1, -1, -1):
        if 2 * node + 1 < len(labels):
            labels[node] = labels[2 * node + 1] if labels[2 * node + 1] == labels[2 * node + 2] else -1
        else:
            labels[node] = group[min(tree.runs[node, 0], len(group) - 1)]
            for row in range(tree.runs[node, 0], tree.runs[node, 1]):
                labels[node] = labels[node] if group[row] == labels[node] else -1


@kernel
def _find_strangers(
    tree: KDTree, group: Array, labels: Array, asking: Array, slack: float, stack: Array, reach: Array, found: Array
) -> None:
    for k in range(len(asking)):
        point, own, found[k] = vector_at(tree.points, asking[k]), group[asking[k]], -1
        stack[0], depth, best = 0, 1, reach[own] ** 2
        while depth:
            depth -= 1
            node = stack[depth]
            if labels[node] == own or squared_gap(tree.boxes, node, point) >= best:
                continue
            if 2 * node + 1 < len(labels):
                is_left = squared_gap(tree.boxes, 2 * node + 1, point) < squared_gap(tree.boxes, 2 * node + 2, point)
                stack[depth], stack[depth + 1], depth = 2 * node + 1 + is_left, 2 * node + 2 - is_left, depth + 2
                continue
            for row in range(tree.runs[node, 0], tree.runs[node, 1]):
                if group[row] != own and group[row] >= 0 and squared_distance(tree.points, row, point) < best:
                    best, found[k] = squared_distance(tree.points, row, point), row
        if found[k] >= 0:
            reach[own] = min(reach[own], slack * math.sqrt(best))


def nearest_strangers(tree: KDTree, group: Array, asking: Array, reach: Array, slack: float) -> tuple[Array, Array]:
    """Pairs of some points and the nearest of another group, within the `reach` of their own. Group -1 is left out.

    Only pairs up to `slack` times as far apart as their group's nearest are given.
    """
    labels, found, reach = np.empty(len(tree.runs), np.int64), np.empty(len(asking), np.int64), reach.copy()
    _label_nodes(tree, group, labels)
    _find_strangers(tree, group, labels, asking, slack, np.empty(DEEPEST, np.int64), reach, found)
    asking, found = asking[found >= 0], found[found >= 0]
    is_near = np.linalg.norm(tree.points[asking] - tree.points[found], axis=1) <= reach[group[asking]]
    return asking[is_near], found[is_near]
