"""A plant that has no record of its growth, as it may have been when younger."""

import dataclasses

import numpy as np

from ..base.arrays import Array, arange, cumsum, even_lots
from ..base.compiled import kernel
from .axes import axes_of
from .columns import LEAF, Organs
from .graph import Plant
from .parts import with_wood
from .topology import borne, most_borne

_THICKENING = 0.42  # the power of the length borne that a radius follows
_LEAFING = 0.7  # the power of the length of all wood that leaves follow, about as in the growth of the presets
_IN_LEAF = 0.3  # of the age: the time in which the wood that takes leaves was made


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


def _leaves_moved(flat: Plant, room: Array, is_there: Array, kept: float) -> Organs:
    """A share `kept` of the leaves on wood that is not there yet, spread over the internodes by their `room`."""
    wood, organs = flat.internodes, flat.organs
    lots = even_lots(len(organs.kind))
    moved = np.flatnonzero((organs.kind == LEAF) & (lots < kept) & ~np.append(is_there, True)[organs.internode])
    own, internode, position = organs.internode[moved], organs.internode.copy(), organs.position.copy()
    ends = cumsum(room)
    rows = np.searchsorted(ends, places := (arange(len(moved)) + 0.5) / max(len(moved), 1) * ends[-1])
    back = ((ends[rows] - places) / room[rows])[:, None] * (wood.end - wood.start)[rows]
    internode[moved], position[moved] = rows, position[moved] - wood.end[own] + wood.end[rows] - back
    return organs._replace(internode=internode, position=position)


def younger(flat: Plant, share: float) -> Plant:
    """At a share of its age. The wood thins with what it bears, and leaves move back to the shoots of that time."""
    wood, done = flat.internodes, times_of(flat)
    if share >= 1 or not len(done):
        return flat
    is_there, length = done <= max(share, done.min()), np.linalg.norm(wood.end - wood.start, axis=1) + 1e-12
    thinning = (borne(wood.parent, length * is_there) / borne(wood.parent, length)) ** _THICKENING
    room = length * (is_there & (done >= (1 - _IN_LEAF) * done[is_there].max()))
    organs = _leaves_moved(flat, room, is_there, (length[is_there].sum() / length.sum()) ** _LEAFING)
    wood = wood._replace(start_radius=wood.start_radius * thinning, end_radius=wood.end_radius * thinning)
    return with_wood(dataclasses.replace(flat, internodes=wood, organs=organs), is_there)
