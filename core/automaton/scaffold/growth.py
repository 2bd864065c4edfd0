"""Growing a scaffold, and handing it to an engine as a stock."""

import copy
import warnings
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, arange, as_bytes, cumsum, taken
from ...base.compiled import kernel
from ...base.errors import PhytomerWarning, TooBigError
from ...geometry.bvh import EMPTY
from ...geometry.daylight import light_at
from ...geometry.sky import coarse_sky
from ..program import Program
from ..rounding import crown_of
from ..rules import BUD, TERMINAL, WITHIN
from ..sizes import full_lengths
from ..species import Species
from ..stock import Stock
from .extension import extend, sow
from .fates import is_browsed, meet_fates, take_light
from .foliage import expected_areas, survey
from .neighbours import Neighbours
from .room import keep_apart
from .tables import AXES, BUDS, LIVING, METAMERS, NONE, WAITING, Scaffold, blank_scaffold, with_room

MOST_ROWS = 1 << 22
"""Metamers, or buds, that the unique limbs of one plant make in its whole life."""

_ROWS_TO_TRY = (1 << 17, MOST_ROWS)
_CYCLES_BETWEEN_LIGHTS = 4
_CELLS_ACROSS = 22  # the plant, for its light
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_OWN_SHADE = 0.5  # the most optical depth that a unit's foliage may give to its own cell


class Limbs(NamedTuple):
    """A grown scaffold: a `stock`, and the joint of each of its metamers and the frame in which that grew.

    `until` is the last cycle in which each lived. One that `is_broken` fell at once.
    """

    stock: Stock
    joint: Array
    frame: Array
    until: Array
    is_broken: Array


def _light(species: Species, points: Array, area: Array, cycle: int) -> Array:
    habit, light = species.habit, np.tile((1.0, 0.0, 0.0), (len(points), 1))
    if habit.shading:
        shadows = area * (habit.shading * species.response.opacity)
        usual = (shadows**2).sum() / (shadows.sum() + 1e-12)
        cell = max(np.abs(points).max() / _CELLS_ACROSS, np.sqrt(usual / _OWN_SHADE), species.leaf.length)
        light = light_at(coarse_sky(_GOLDEN_ANGLE * cycle), EMPTY, points, shadows, float(cell))
        # The best lit shoot is in the open, whatever its own leaves make of its cell.
        light[:, 0] /= max(light[:, 0].max(), 1e-12)
    light[is_browsed(habit, points[:, 2]), 0] = 0
    return light


def _lived(species: Species, program: Program, neighbours: Neighbours, scaffold: Scaffold, age: int) -> Scaffold | None:
    """Returns None if it ran out of room. Nothing in a cycle depends on those after it."""
    lengths, areas = full_lengths(program), expected_areas(species, program)
    for first in range(1, age + 1, _CYCLES_BETWEEN_LIGHTS):
        scaffold = with_room(scaffold, MOST_ROWS)
        cycle = min(first + _CYCLES_BETWEEN_LIGHTS - 1, age)
        if not extend(program, scaffold, lengths, first, cycle, (neighbours.pace.value, neighbours.pace.usual)):
            return None
        most = scaffold.counts[LIVING]
        lit, points, area = np.empty(most, np.int64), np.empty((most, 3)), np.empty(most)
        if cycle == age or not (count := survey(program, scaffold, cycle, areas, lit, points, area)):
            continue
        light, top = _light(species, points[:count], area[:count], cycle), float(points[:count, 2].max())
        neighbours.shade(points[:count], light, cycle)
        take_light(program, scaffold, lit[:count], light, crown_of(points[:count], area[:count]))
        keep_apart(scaffold, species.habit, top, neighbours.most_room(cycle))
        if not meet_fates(program, scaffold, cycle, _CYCLES_BETWEEN_LIGHTS):
            return None
        neighbours.keep_up(top, cycle, _CYCLES_BETWEEN_LIGHTS)
    return scaffold


@kernel
def _date_deaths(program: Program, scaffold: Scaffold, age: int, until: Array) -> None:
    """A metamer lives while it bears anything alive. So a limb whose tip is lost dies back to its last side shoot."""
    for row in range(len(until)):
        metamer = scaffold.metamers[row]
        until[row] = metamer.birth + (
            min(age, program.axes[metamer.physiological_age].leafy_cycles - 1) if metamer.leaves else 0
        )
    for node in scaffold.waiting[: scaffold.counts[WAITING]]:
        if scaffold.tips[node].metamer >= 0:
            until[scaffold.tips[node].metamer] = age
    for bud in scaffold.buds[: scaffold.counts[BUDS]]:
        bud.until = min(bud.until, scaffold.units[scaffold.unit[bud.metamer]].until)
        if bud.axis == NONE and bud.start <= bud.until:
            until[bud.metamer] = max(until[bud.metamer], bud.until)
    for row in range(len(until) - 1, -1, -1):
        until[row] = min(until[row], scaffold.units[scaffold.unit[row]].until, age)
        if row > 0:
            until[scaffold.parent[row]] = max(until[scaffold.parent[row]], until[row])


@kernel
def _split_axes(scaffold: Scaffold, until: Array, piece: Array) -> None:
    """Number the runs of metamers that are of one axis and died together, since an engine sheds only whole axes."""
    count = 0
    for row in range(len(until)):
        parent = scaffold.parent[row]
        if parent >= 0 and scaffold.joint[row] == WITHIN and until[row] == until[parent]:
            piece[row] = piece[parent]
        else:
            piece[row], count = count, count + 1


def _as_limbs(program: Program, scaffold: Scaffold, age: int) -> Limbs:
    until, piece = np.empty((2, scaffold.counts[METAMERS]), np.int32)
    _date_deaths(program, scaffold, age, until)
    # A plant that has nothing left alive stands as it last did.
    if (last := until[0]) < age:
        until[until == last] = age
        if last < age - _CYCLES_BETWEEN_LIGHTS:
            warnings.warn(
                f"the plant's last shoot died in cycle {last}, so only bare wood is left", PhytomerWarning, stacklevel=2
            )
    _split_axes(scaffold, until, piece)
    rows, sizes = np.argsort(piece, kind="stable"), np.bincount(piece)
    new_row, firsts = np.full(len(rows) + 1, NONE, np.int32), rows[cumsum(sizes) - sizes]
    new_row[rows] = arange(len(rows))
    nodes = scaffold.units["axis"][scaffold.unit[firsts]]
    axes, every = scaffold.axes[: scaffold.counts[AXES]].take(nodes), scaffold.buds[: scaffold.counts[BUDS]]
    axes["start"], axes["until"], axes["metamers"] = scaffold.metamers["birth"][firsts], until[firsts], sizes
    links, is_branch = np.zeros(len(axes) - 1, BUD), scaffold.joint[firsts[1:]] != WITHIN
    links["kind"], links["whorl"] = TERMINAL, 1
    links[is_branch] = every.take(scaffold.tips["bud"][nodes[1:][is_branch]])
    for name in ("key", "physiological_age", "start", "until"):
        links[name] = axes[name][1:]
    links["metamer"], links["axis"] = scaffold.parent[firsts[1:]], 1 + arange(len(links))
    every["until"] = np.minimum(every["until"], age)
    shared = taken(every, np.flatnonzero((every["axis"] == NONE) & (every["start"] <= every["until"])))
    buds = np.concatenate([as_bytes(links), as_bytes(shared)]).view(BUD)
    buds["metamer"] = new_row[buds["metamer"]]
    metamers, parent = taken(scaffold.metamers, rows), new_row[scaffold.parent[rows]]
    stock = Stock(metamers, parent, piece[rows], axes, buds, np.zeros(len(buds), np.int64), 0)
    is_broken = scaffold.units["is_broken"][scaffold.unit[rows]]
    return Limbs(stock, scaffold.joint[rows], scaffold.frame.take(rows, axis=0), until[rows], is_broken)


def grow_limbs(species: Species, program: Program, neighbours: Neighbours, age: int, seed: int) -> Limbs | None:
    """The scaffold of a plant, or None if it has made no metamer."""
    for rows in _ROWS_TO_TRY:
        scaffold = blank_scaffold(rows)
        sow(program, seed, scaffold)
        if grown := _lived(species, program, copy.deepcopy(neighbours), scaffold, age):
            return _as_limbs(program, grown, age) if grown.counts[METAMERS] else None
    raise TooBigError(
        f"by age {age} its unique limbs pass the limit of {MOST_ROWS:,} metamers or buds; lower the age, raise "
        "'shading' in [habit], or give its finer axes some 'samples'"
    )
