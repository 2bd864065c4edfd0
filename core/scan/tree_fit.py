"""The default method: trace the axes, keep those that are wood, and fit them to their points."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange
from ..base.progress import Stage, Work
from ..plant.topology import borne, nearest_below
from .axes import traced
from .centres import Sections
from .distances import nearest_bark
from .neighbour_graph import loads_of
from .nodes import FREE, Cloud, Nodes
from .prepared_cloud import LOWEST_TREE, Prepared
from .radii import radii_of
from .skeleton import is_wood, lengths_of, roots_of, segments_of, some_nodes, unburied

_ROUNDS = 4
_WIDEST = 0.06
"""The radius of a stem, as a share of the height, that is looked for at first."""
_FEWEST_ROUND = 6
_LIMB, _SLENDER = 0.004, 1 / 80
"""Where no stem is seen: the share of the load that makes a limb, and the stem's radius as a share of the height."""


class Fitted(NamedTuple):
    """`root` is that of the tree to which each point belongs, or -1. `doubtful` stems were tall, and left out."""

    nodes: Nodes
    is_measured: Array
    root: Array
    doubtful: int


def _has_round_stem(nodes: Nodes) -> Array:
    """For each root."""
    return np.bincount(nearest_below(nodes.parent, ~nodes.follows), nodes.is_round, len(nodes.parent)) >= _FEWEST_ROUND


def _is_of_tree(nodes: Nodes, points: Array) -> tuple[Array, int]:
    """A tree is tall and has a round stem. The one with the most points is taken whatever it is like."""
    root, count = roots_of(nodes), len(nodes.parent)
    top = np.zeros(count)
    np.maximum.at(top, root, nodes.centre[:, 2] - nodes.centre[root, 2])
    sizes = np.bincount(root, points, count)
    is_tall = (top > LOWEST_TREE * top.max()) & (sizes > 0.01 * sizes.max())
    is_tree = is_tall & _has_round_stem(nodes)
    is_tree[np.argmax(sizes)] |= not is_tree.any()
    return is_tree[root], int(np.count_nonzero(is_tall & ~is_tree))


def fitting(cloud: Prepared) -> Work[Fitted]:
    """The trees of a cloud."""
    yield "Tracing branches"
    points, owner = cloud.tree.points, np.full(len(cloud.spacing), FREE - 1, np.int64)
    load, tips = loads_of(cloud.paths, cloud.neighbours, cloud.spacing, 3 * cloud.usual_spacing)
    owner[cloud.paths.order] = FREE
    nodes = traced(
        cloud.tree,
        cloud.paths,
        tips,
        Cloud(cloud.spacing, load, owner, cloud.spreads),
        cloud.noise,
        _WIDEST * cloud.height,
    )
    if not len(nodes.parent):
        return Fitted(nodes, nodes.is_round, np.full(len(owner), -1, np.int64), 0)
    yield "Telling wood from leaves"
    owner = np.maximum(owner, -1)
    sizes = np.bincount(owner + 1, minlength=len(nodes.parent) + 1)[1:]
    is_kept, doubtful = _is_of_tree(nodes, sizes)
    # A tree is known by the number of its root as traced, whichever other nodes go.
    tree_of_point, number = np.append(np.where(is_kept, roots_of(nodes), -1), -1)[owner], arange(len(sizes))
    load = borne(nodes.parent, lengths_of(nodes)) + nodes.spacing
    # A scan from above shows a crown and no wood. The paths that bear most of it are then a guess at its limbs.
    has_stem = _has_round_stem(nodes)[roots_of(nodes)]
    is_kept &= is_wood(nodes, sizes) | (~has_stem & (load > _LIMB * load[roots_of(nodes)]))
    nodes, load, number = some_nodes(nodes, is_kept), load[is_kept], number[is_kept]
    rows = np.flatnonzero(~cloud.is_ground)
    for turn in range(_ROUNDS):
        yield Stage("Fitting radii", turn / _ROUNDS)
        if turn == _ROUNDS // 2:
            nodes, is_kept = unburied(nodes)
            load, number = load[is_kept], number[is_kept]
        if turn % (_ROUNDS // 2) == 0:
            nearest, gaps = nearest_bark(points[rows], *segments_of(nodes))
            owner[:] = -1
            owner[rows] = np.where(gaps < 3 * cloud.spacing[rows] + 0.3 * nodes.radius[nearest], nearest, -1)
        sections = Sections(points, owner, nodes, cloud.noise)
        radius, is_measured = radii_of(nodes, sections.fit(), load, cloud.noise)
        usual, is_seen = _SLENDER * cloud.height * np.sqrt(load / load[roots_of(nodes)]), has_stem[number]
        radius, is_measured = np.where(is_seen, radius, usual), is_measured & is_seen
        nodes = nodes._replace(centre=sections.centres(radius), radius=radius)
    root = np.full(len(sizes) + 1, -1, np.int64)
    root[number] = roots_of(nodes)
    return Fitted(nodes, is_measured, np.where(owner >= 0, roots_of(nodes)[owner], root[tree_of_point]), doubtful)
