"""Sums over traced nodes, and the choice of those that are wood."""

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..base.compiled import kernel
from ..geometry.kd_tree import DEEPEST, KDTree, kd_tree_of, within
from ..geometry.vectors import blend, distance, dot, step, vector_at
from ..plant.topology import borne, nearest_below
from .nodes import Nodes

_WOODY = 0.5
"""The woodiness at which a section counts neither for its axis nor against."""
_WOODY_IF_BARE, _LEAFY = 0.25, (0.15, 0.5)
_BRANCH_COST = 0.9


def roots_of(nodes: Nodes) -> Array:
    """That of each node's tree."""
    return nearest_below(nodes.parent, nodes.parent < 0)


def starts_of(nodes: Nodes) -> Array:
    """The node at which each one's segment starts. That of a root has no length."""
    return np.where(nodes.parent < 0, arange(len(nodes.parent)), nodes.parent)


def lengths_of(nodes: Nodes) -> Array:
    """That of each node's segment."""
    return np.asarray(np.linalg.norm(nodes.centre - nodes.centre[starts_of(nodes)], axis=1))


def segments_of(nodes: Nodes) -> tuple[Array, Array, Array, Array]:
    """Their starts, ends and radii. A branch starts on its bearer's axis, with a radius of its own."""
    starts = starts_of(nodes)
    return nodes.centre[starts], nodes.centre, np.where(nodes.follows, nodes.radius[starts], nodes.radius), nodes.radius


def some_nodes(nodes: Nodes, is_kept: Array) -> Nodes:
    """One whose parent is not kept becomes a root."""
    parent = np.append(np.where(is_kept, cumsum(is_kept) - 1, -1), -1)[nodes.parent[is_kept]]
    kept = Nodes._make(column[is_kept] for column in nodes)
    return kept._replace(parent=parent, follows=kept.follows & (parent >= 0))


def _is_woody(nodes: Nodes, woody: Array | float) -> Array:
    """The part of the skeleton with the most woody sections, less the leafy ones that it takes to reach them."""
    gain = borne(nodes.parent, nodes.woodiness - woody - _BRANCH_COST * woody * ~nodes.follows, 0.0)
    is_cut = (gain <= 0) & (nodes.parent >= 0)
    return np.asarray(~is_cut[nearest_below(nodes.parent, is_cut)])


def is_wood(nodes: Nodes, points: Array) -> Array:
    """Which nodes are wood, given the points of each. A tree with few leafy ones is bare, and its tangles are twigs."""
    tree = roots_of(nodes)
    leafy = np.bincount(tree, points * ~_is_woody(nodes, _WOODY)) / np.maximum(np.bincount(tree, points), 1)
    return _is_woody(nodes, np.interp(leafy, _LEAFY, (_WOODY_IF_BARE, _WOODY))[tree])


@kernel
def _find_hosts(tree: KDTree, rows: Array, nodes: Nodes, axis: Array, stack: Array, found: Array, host: Array) -> None:
    for node in range(len(host)):
        start, end = (
            vector_at(nodes.centre, nodes.parent[node] if nodes.follows[node] else node),
            vector_at(nodes.centre, node),
        )
        span, radius = step(end, start, -1.0), nodes.radius[node]
        for row in found[: within(tree, blend(start, 0.5, end, 0.5), radius + distance(start, end) / 2, stack, found)]:
            other = rows[row]
            away = step(vector_at(nodes.centre, other), start, -1.0)
            away = step(away, span, -min(1.0, max(0.0, dot(away, span) / (dot(span, span) + 1e-300))))
            if (
                other > node
                and axis[other] != axis[node]
                and dot(away, away) < radius**2
                and nodes.radius[other] < 2 * radius
            ):
                host[other] = min(host[other], node)
    for node in range(len(host)):
        host[node] = host[host[node]]


def unburied(nodes: Nodes) -> tuple[Nodes, Array]:
    """Without the nodes inside an earlier axis, which takes their branches; and which nodes are left."""
    (tree, rows), own = kd_tree_of(nodes.centre), arange(len(nodes.parent))
    host, axis = own.copy(), nearest_below(nodes.parent, ~nodes.follows)
    _find_hosts(tree, rows, nodes, axis, np.empty(DEEPEST, np.int64), np.empty(len(own) + 32, np.int64), host)
    parent = np.append(host, -1)[nodes.parent]
    return some_nodes(
        nodes._replace(parent=parent, follows=nodes.follows & (parent == nodes.parent)), host == own
    ), host == own
