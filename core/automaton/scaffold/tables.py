"""The scaffold while it grows. Light, death and storms act on whole growth units, which are far fewer than metamers."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, as_bytes
from ..rules import APEX_STATE, BUD, METAMER

NONE = -1

UNIT = np.dtype(
    [(name, "i4") for name in ("first", "last", "parent", "axis", "first_bud", "end_bud")]
    + [(name, "i4") for name in ("birth", "until", "leafy_until", "hunger", "billow")]
    + [(name, "f8") for name in ("length", "light", "stretch", "foliage", "load", "surplus")]
    + [("is_tip", "?"), ("is_broken", "?")],
    align=True,
)
"""A growth unit: its `first` and `last` metamers, the unit that bears it, and the buds on it.

It lives to the end of cycle `until`. `foliage` is the leaf area of its own leaves and shared shoots, and `load` that
of all beyond it too. `surplus` is the same, weighted by the light that it has over its need. A broken one is gone at
once when it dies. `stretch` multiplies the length of the next unit.
"""

TIP = np.dtype([("metamer", "i4"), ("bud", "i4"), ("youth", "i4"), ("vigour", "f8")], align=True)
"""Where an axis ends, and the bud that it grew from. One from a sprout is `youth` cycles younger than the plant."""

AXES, METAMERS, BUDS, UNITS, WAITING, LIVING = range(6)
"""The entries of `Scaffold.counts`."""


class Scaffold(NamedTuple):
    """Tables with room to grow, of which `counts` rows are in use. Parents come before children.

    For each axis: its state, its tip, and the frame in which it began. For each metamer: its parent, unit, joint, end
    and frame. For each unit: the way in which its tips turn, per metre. `waiting` lists the axes that may still grow,
    and `living` the units that are alive. A bud's `axis` is NONE if it is left to an engine.
    """

    counts: Array
    axes: Array
    tips: Array
    base: Array
    metamers: Array
    parent: Array
    unit: Array
    joint: Array
    end: Array
    frame: Array
    buds: Array
    units: Array
    pull: Array
    waiting: Array
    living: Array


_TYPES = (APEX_STATE, TIP, "(3,3)f8", METAMER, "i4", "i4", "i1", "3f8", "(3,3)f8", BUD, UNIT, "3f8", "i4", "i4")


def blank_scaffold(rows: int) -> Scaffold:
    """Room for so many rows in each table."""
    return Scaffold(np.zeros(LIVING + 1, np.int64), *(np.empty(rows, kind) for kind in _TYPES))


def with_room(scaffold: Scaffold, most: int) -> Scaffold:
    """The same, or a larger copy if it is nearly full."""
    used, rows = int(scaffold.counts.max()), len(scaffold.buds)
    if used < 0.7 * rows or rows >= most:
        return scaffold
    larger = blank_scaffold(min(3 * rows, most))
    for new, old in zip(larger, scaffold, strict=True):
        as_bytes(new)[:used] = as_bytes(old)[:used]
    return larger
