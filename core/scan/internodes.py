"""One fitted tree as a table of internodes: on the ground, with whole axes, and with no node that shows nothing."""

import numpy as np

from ..base.arrays import Array, arange
from ..plant.columns import Internodes
from ..plant.topology import summed_from_root
from .centres import following_of
from .nodes import Nodes
from .skeleton import lengths_of, segments_of, some_nodes

_LOYALTY = 1.4


def with_whole_axes(nodes: Nodes) -> Nodes:
    """An axis goes on as it was traced, unless it ends or a branch is far thicker. Then the thickest goes on."""
    after = following_of(nodes)
    # Wood is sized a little past the fork, where it stands clear.
    ahead = np.where(after < 0, arange(len(after)), after)
    claim = nodes.radius[ahead[ahead]] * np.where(nodes.follows, _LOYALTY, 1)
    heirs = np.flatnonzero(nodes.parent >= 0)
    heirs, follows = heirs[np.argsort(-claim[heirs], kind="stable")], np.zeros(len(after), np.bool_)
    follows[heirs[np.unique(nodes.parent[heirs], return_index=True)[1]]] = True
    return nodes._replace(follows=follows)


def grounded(nodes: Nodes, floor: float) -> Nodes:
    """With the root moved down its stem to a level."""
    centre, stem = nodes.centre.copy(), [0]
    following = following_of(nodes)
    while len(stem) < 5 and following[stem[-1]] >= 0:
        stem.append(following[stem[-1]])
    way = centre[stem[-1]] - centre[0]
    if centre[0, 2] > floor:
        way = way / way[2] if way[2] > 0.7 * np.linalg.norm(way) else np.array([0, 0, 1.0])
        centre[0] -= way * (centre[0, 2] - floor)
    return nodes._replace(centre=centre)


def simplified(nodes: Nodes, is_measured: Array, noise: float) -> tuple[Nodes, Array]:
    """Without the nodes that lie on the line between their neighbours, within a part of the noise."""
    for _ in range(2):
        after, before, centre, radius = following_of(nodes), nodes.parent, nodes.centre, nodes.radius
        lengths = lengths_of(nodes)
        share = lengths / (lengths + lengths[after] + 1e-300)
        stray = np.linalg.norm(centre[before] + share[:, None] * (centre[after] - centre[before]) - centre, axis=1)
        stray += np.abs(radius[before] + share * (radius[after] - radius[before]) - radius)
        is_idle = nodes.follows & (after >= 0) & (np.bincount(before + 1, minlength=len(before) + 1)[1:] == 1)
        is_idle &= (stray < 0.5 * noise + 0.01 * radius) & (is_measured == is_measured[after])
        is_idle &= summed_from_root(before, np.ones(len(before))) % 2 == 0
        parent = np.where((before >= 0) & is_idle[before], before[before], before)
        nodes, is_measured = some_nodes(nodes._replace(parent=parent), ~is_idle), is_measured[~is_idle]
    return nodes, is_measured


def internodes_of(nodes: Nodes) -> Internodes:
    """One for each node but the root, which must be the first."""
    start, end, foot, top = (each[1:] for each in segments_of(nodes))
    order = summed_from_root(nodes.parent, ~nodes.follows & (nodes.parent > 0))[1:]
    unknown = np.zeros((4, len(order)), np.int32)
    return Internodes(
        nodes.parent[1:] - 1, (nodes.follows & (nodes.parent > 0))[1:], start, end, foot, top, order, *unknown
    )
