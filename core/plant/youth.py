"""A plant that has no record of its growth, as it may have been when younger."""

import dataclasses

import numpy as np

from ..arrays import Array
from ..compiled import kernel
from .axes import axes_of
from .columns import LEAF
from .graph import Plant
from .parts import with_wood
from .topology import borne, most_borne, nearest_below

_THICKENING = 0.42  # the power of the length borne that a radius follows
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@kernel
def _time(parent: Array, share: Array, done: Array) -> None:
    for row in range(len(parent)):
        begun = done[parent[row]] if parent[row] >= 0 else 0.0
        done[row] = begun + (1 - begun) * share[row]


def times_of(flat: Plant) -> Array:
    """The share of the plant's life at which each internode was done, if each axis grew evenly until now."""
    axes, done = axes_of(flat.internodes), np.empty(len(flat.internodes.parent))
    ahead = most_borne(flat.internodes.parent, axes.path) - axes.path + axes.length
    _time(flat.internodes.parent, axes.length / (ahead + 1e-12), done)
    return done


def younger(flat: Plant, share: float) -> Plant:
    """At a share of its age. The wood thins with what it bears, and leaves move back to the tips of that time."""
    wood, organs, done = flat.internodes, flat.organs, times_of(flat)
    if share >= 1 or not len(done):
        return flat
    is_there, length = done <= max(share, done.min()), np.linalg.norm(wood.end - wood.start, axis=1) + 1e-12
    thinning = (borne(wood.parent, length * is_there) / borne(wood.parent, length)) ** _THICKENING
    tip, lots = nearest_below(wood.parent, is_there)[organs.internode], np.arange(len(organs.kind)) * _GOLDEN_RATIO % 1
    moves = (organs.kind == LEAF) & (organs.internode >= 0) & (lots < length[is_there].sum() / length.sum())
    position = organs.position + moves[:, None] * (wood.end[tip] - wood.end[organs.internode])
    wood = wood._replace(start_radius=wood.start_radius * thinning, end_radius=wood.end_radius * thinning)
    organs = organs._replace(internode=np.where(moves, tip, organs.internode), position=position)
    return with_wood(dataclasses.replace(flat, internodes=wood, organs=organs), is_there)
