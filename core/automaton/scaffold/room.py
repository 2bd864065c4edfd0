"""Limbs keeping out of one another's way.

The crown is split into billows: the largest limbs that hold no more than their share of its foliage. A growing tip
turns away from all wood near it, and most from that of other billows. Where their foliage is close, it also loses
light. That opens gaps between them, as between the crowns of a wood.
"""

import math

import numpy as np

from ...base.arrays import Array
from ...base.compiled import helper, integer, kernel
from ...geometry.vectors import ORIGIN, Vector, dot, put_vector, step, vector_at
from ..life import Habit
from .tables import LIVING, NONE, Scaffold

_OF_KIN = 0.3  # how much wood of its own billow turns a tip, beside that of another
_TURNING = 0.8  # radians over a distance of the species' `room`, at most
_WIDEST = 0.07  # of a young tree's height
_OVERTOPPING = 0.25  # of `room`, by which a tip must stand above other foliage to be clear of it
_LISTED = 3  # one growth unit in so many stands for its wood
_CROWDING = 1.5  # so that foliage within a third of `room` takes all the light


@helper
def _slot(x: int, y: int, z: int, slots: int) -> int:
    return (x * 73_856_093 + y * 19_349_663 + z * 83_492_791) & (slots - 1)


@helper
def _name_billows(scaffold: Scaffold, billows: int) -> None:
    """Wood that bears more than one billow is of none."""
    units = scaffold.units
    for row in scaffold.living[: scaffold.counts[LIVING]]:
        own = units[row]
        inherited = units[own.parent].billow if own.parent >= 0 else NONE
        own.billow = NONE if own.load * billows > 2 * units[0].load else row if inherited == NONE else inherited


@helper
def _feel(scaffold: Scaffold, row: int, room: float, heads: Array, following: Array) -> tuple[Vector, float]:
    """The way in which the wood around a unit pushes it, and how near the foliage of other billows is, from 0 to 1."""
    own, push, nearest = scaffold.units[row], ORIGIN, 0.0
    point = vector_at(scaffold.end, integer(own.last))
    x, y, z = step((-0.5, -0.5, -0.5), point, 0.5 / room)
    for corner in range(8):
        at = heads[
            _slot(
                math.floor(x) + (corner & 1),
                math.floor(y) + (corner >> 1 & 1),
                math.floor(z) + (corner >> 2),
                len(heads),
            )
        ]
        while at != NONE:
            other = scaffold.units[scaffold.living[at]]
            away, at = step(point, vector_at(scaffold.end, integer(other.last)), -1.0), following[at]
            if 0 < dot(away, away) < room * room and other.axis != own.axis:
                gap, is_kin = math.sqrt(dot(away, away)), other.billow == own.billow or own.billow == NONE
                push = step(
                    push, away, (1 - gap / room) / gap * _LISTED * other.length / room * (_OF_KIN if is_kin else 1.0)
                )
                if not is_kin and other.billow != NONE and other.foliage > 0 and away[2] < _OVERTOPPING * room:
                    nearest = max(nearest, 1 - gap / room)
    return push, nearest


@kernel
def _keep_apart(scaffold: Scaffold, room: float, turning: float, billows: int, heads: Array, following: Array) -> None:
    """Units are listed by cells twice as wide as the room, so that eight cells hold all that a tip can feel."""
    living = scaffold.living[: scaffold.counts[LIVING]]
    _name_billows(scaffold, billows)
    for at in range(len(living)):
        if scaffold.units[living[at]].birth % _LISTED > 0 and not scaffold.units[living[at]].is_tip:
            continue
        x, y, z = step(ORIGIN, vector_at(scaffold.end, integer(scaffold.units[living[at]].last)), 0.5 / room)
        slot = _slot(math.floor(x), math.floor(y), math.floor(z), len(heads))
        following[at], heads[slot] = heads[slot], at
    for row in living:
        own = scaffold.units[row]
        if own.is_tip and own.axis > 0:
            push, nearest = _feel(scaffold, integer(row), room, heads, following)
            rate = 2 * turning / max(1.0, 2 * math.sqrt(dot(push, push)))
            put_vector(scaffold.pull, integer(row), step(vector_at(scaffold.pull, integer(row)), push, rate))
            own.light *= max(0.0, 1 - _CROWDING * nearest)


def keep_apart(scaffold: Scaffold, habit: Habit, height: float, most: float) -> None:
    """Turn and dim the tips that have other limbs too near. The room is at `most` so many metres."""
    count, room = int(scaffold.counts[LIVING]), min(habit.room, _WIDEST * height, most)
    if room > 0:
        heads = np.full(2 << count.bit_length(), NONE, np.int64)
        _keep_apart(scaffold, room, _TURNING / habit.room, habit.billows, heads, np.empty(count, np.int64))
