"""Dead branches that stay on a tree, and the knots that they leave.

Each metre of dead wood breaks after a random time that grows with its radius, and takes all beyond it along. So a dead
limb loses its twigs first, then snaps, and ends as a stump. Once that is gone, its base shows as a knot until the bark
has closed over it.
"""

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..base.compiled import kernel
from ..base.keyed_random import uniform
from ..plant.columns import DEAD, Internodes, pick
from ..plant.topology import least_below, most_borne, summed_from_root
from .life import DeadWood
from .rules import DECAY

_CENTIMETRE = 0.01
_LASTING = 0.9  # the power of its radius with which dead wood lasts
_REGULARITY = 3.0  # the shape of Weibull's law for the time to a break
_SMALLEST_KNOT = 0.008  # radius, in metres
_CLEAR = 1.6  # radii of its bearer, within which a stump is all but grown over


@kernel
def _draw_times(keys: Array, lots: Array) -> None:
    for row in range(len(keys)):
        lots[row] = 1 - uniform(keys[row], DECAY)


def _life(settings: DeadWood, radius: Array) -> Array:
    return np.asarray(settings.lingering * (radius / _CENTIMETRE) ** _LASTING)


def has_held(settings: DeadWood, keys: Array, length: Array, radius: Array, dead_for: Array) -> Array:
    """Marks the internodes that have not themselves broken after so many cycles."""
    lots = np.empty(len(keys))
    _draw_times(np.ascontiguousarray(keys), lots)
    return np.asarray(
        dead_for <= _life(settings, radius) * (-np.log(lots) / np.maximum(length, 1e-9)) ** (1 / _REGULARITY)
    )


def healed_share(settings: DeadWood, radius: Array, dead_for: Array) -> Array:
    """How far the bark has closed over the base of a dead branch. From 1 on, nothing shows."""
    time = _life(settings, radius) + settings.healing * 2 * radius / _CENTIMETRE
    return np.where((radius >= _SMALLEST_KNOT) & (settings.healing > 0), dead_for / np.maximum(time, 1e-9), np.inf)


def _as_knots(wood: Internodes, rows: Array, healed: Array) -> None:
    """Make each of some internodes reach just through the bark of its bearer, or nearly so if it is mostly healed."""
    bearer = wood.parent[rows]
    along, own = (wood.end[each] - wood.start[each] for each in (bearer, rows))
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    own /= np.linalg.norm(own, axis=1, keepdims=True)
    outward = own - along * np.einsum("ij,ij->i", own, along)[:, None] + 1e-9
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    reach = wood.end_radius[bearer] + wood.start_radius[rows] * (1.1 - 1.4 * healed)
    wood.end[rows] = wood.start[rows] + (outward + 0.25 * along) * reach[:, None]


def dead_wood_of(settings: DeadWood, wood: Internodes, dead_for: Array, is_held: Array) -> Internodes:
    """What still shows of the dead among some internodes. Parents count the living first, and then these."""
    is_dead, wood = dead_for > 0, wood._replace(end=wood.end.copy())
    is_kept = least_below(wood.parent, is_held | ~is_dead) > 0
    bases = np.flatnonzero(is_dead & ~is_dead[wood.parent])
    girth, length = wood.end_radius[wood.parent[bases]], np.linalg.norm(wood.end - wood.start, axis=1)
    path = summed_from_root(wood.parent, length * is_dead)
    is_stump = most_borne(wood.parent, path * is_kept)[bases] < _CLEAR * girth
    is_kept[bases[is_stump]] = False
    is_kept = least_below(wood.parent, is_kept) > 0
    healed = healed_share(settings, wood.start_radius[bases], dead_for[bases])
    is_knot = is_stump & (healed < 1) & (wood.start_radius[bases] < 0.7 * girth)
    _as_knots(wood, bases[is_knot], healed[is_knot])
    is_kept[bases[is_knot]] = True
    rows, new_row = np.flatnonzero(is_kept & is_dead), cumsum(~is_dead) - 1
    new_row[rows] = np.count_nonzero(~is_dead) + arange(len(rows))
    dead = pick(wood, rows)
    return dead._replace(parent=new_row[dead.parent], kind=np.full(len(rows), DEAD, np.int32))
