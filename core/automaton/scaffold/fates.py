"""What befalls the scaffold's limbs: they starve in shade, break in storms, and sprout from old wood."""

import numpy as np

from ...base.arrays import Array
from ...base.compiled import helper, integer, kernel
from ...base.keyed_random import Key, derive, uniform
from ...geometry.vectors import ORIGIN, Vector, put_vector, vector_at
from ..life import Habit
from ..program import Program
from ..rounding import rounded
from ..rules import LATERAL, OWNED, SPROUT, STORM, last_cycle, put_bud
from .extension import follow_bud
from .foliage import forget_dead
from .tables import BUDS, LIVING, NONE, Scaffold

BREAKABLE = (0.015, 0.16)
"""The least and the greatest share of the foliage that one storm takes."""

_BROWSED_SHARE = 0.22  # of its height, which is the most that browsing takes from a young tree
_OLD_WOOD = 10  # cycles
SAPLING = 18
"""Cycles. No sprout grows like a younger plant, and a younger plant bends in a storm."""

_SPROUT_LIGHT = 0.8  # of its need, until a sprout is first lit


def is_browsed(habit: Habit, heights: Array) -> Array:
    """Marks those of a plant's heights at which it keeps no foliage."""
    line = min(habit.browse_line, _BROWSED_SHARE * heights.max(initial=0))
    return np.asarray((heights < line) & (line > 0))


@kernel
def take_light(program: Program, scaffold: Scaffold, lit: Array, light: Array, crown: Vector) -> None:
    """Give some units their share of daylight, the way from which it comes, and their stretch in a crown."""
    turning = program.response[0].phototropism
    for at in range(len(lit)):
        own = scaffold.units[lit[at]]
        own.light, own.stretch = (
            light[at, 0],
            rounded(program.habit[0].rounding, crown, vector_at(scaffold.end, integer(own.last))),
        )
        put_vector(scaffold.pull, lit[at], (turning * light[at, 1], turning * light[at, 2], 0.0))


@helper
def _favour_leader(program: Program, scaffold: Scaffold) -> None:
    """The highest tip of the youngest physiological age is fed by the whole tree, so shade does not stop it."""
    best, lowest, highest = integer(NONE), integer(len(program.axes)), 0.0
    for row in scaffold.living[: scaffold.counts[LIVING]]:
        own = scaffold.units[row]
        age, height = integer(scaffold.metamers[own.last].physiological_age), scaffold.end[own.last, 2]
        if own.is_tip and (age < lowest or (age == lowest and height > highest)):
            best, lowest, highest = integer(row), age, height
    if best != NONE:
        own, response = scaffold.units[best], program.response[0]
        own.light, own.surplus = max(own.light, response.light_need, response.starving_light), 1e-3


@helper
def _starve(program: Program, scaffold: Scaffold, cycle: int, cycles: int) -> None:
    """A unit dies when all that it bears has had too little light for too long. Its own shoots go when it has."""
    response, units = program.response[0], scaffold.units
    for row in scaffold.living[: scaffold.counts[LIVING]][::-1]:
        own = units[row]
        # Its own shoots in the shade do not starve what is lit beyond them.
        gain = own.foliage * (own.light - response.starving_light)
        own.surplus += max(gain, 0.0) if own.surplus > 0 else gain
        own.hunger = own.hunger + cycles if own.surplus < 0 else 0
        if own.parent >= 0:
            # What starves is shed, and does not drag down the limb that bears it.
            units[own.parent].surplus += own.surplus if own.surplus > 0 else 1e-6 * own.surplus
        for bud in scaffold.buds[
            own.first_bud : own.end_bud if own.foliage > 0 and own.light < response.starving_light else 0
        ]:
            if bud.axis == NONE and bud.start <= cycle:
                bud.until = min(bud.until, cycle + response.patience)
    for row in scaffold.living[: scaffold.counts[LIVING] if units[0].surplus > 0 else 0]:
        if units[row].hunger > response.patience:
            units[row].until = min(units[row].until, cycle)


@helper
def _sprout(program: Program, scaffold: Scaffold, row: int, key: Key, cycle: int, age: int) -> bool:
    """Wake a dormant bud of a unit. It is as young as its wood was when that grew. Returns whether there was room."""
    own, number = scaffold.units[row], scaffold.counts[BUDS]
    if number + 2 >= len(scaffold.buds):
        return False
    bud, axis = scaffold.buds[number], program.axes[age]
    until = min(integer(scaffold.axes[own.axis].until), last_cycle(axis, key, cycle + 1))
    put_bud(bud, key, integer(own.first), integer(LATERAL), age, integer(0), cycle + 1, until)
    bud.axis, scaffold.counts[BUDS] = NONE, number + 1
    if axis.samples == 0:
        youth = max(0, cycle - max(SAPLING, own.birth - scaffold.tips[own.axis].youth))
        follow_bud(program, scaffold, number, youth, program.habit[0].sprout_vigour)
    if own.foliage == 0 and not own.is_tip:
        own.light = _SPROUT_LIGHT * program.response[0].light_need
        put_vector(scaffold.pull, row, ORIGIN)
    return True


@helper
def _victim(scaffold: Scaffold, storm: Key) -> int:
    """The unit at which a storm breaks a limb, or NONE. Every metre of a breakable limb is as likely."""
    best, found, whole = 0.0, integer(NONE), scaffold.units[0].load
    for row in scaffold.living[: scaffold.counts[LIVING]]:
        own = scaffold.units[row]
        if BREAKABLE[0] * whole < own.load < BREAKABLE[1] * whole:
            lot = uniform(scaffold.metamers[own.first].key ^ storm, STORM) ** (
                1 / (own.length * own.load / whole * 100)
            )
            best, found = (lot, integer(row)) if lot > best else (best, found)
    return found


@helper
def _break_limb(program: Program, scaffold: Scaffold, row: int, storm: Key, cycle: int) -> bool:
    """The unit stays as a snag, all beyond it falls, and buds wake below it. Returns whether there was room."""
    units, below = scaffold.units, integer(scaffold.units[row].parent)
    units[row].until = cycle
    for other in scaffold.living[: scaffold.counts[LIVING]]:
        units[other].is_broken |= units[other].parent == row
    for number in range(program.response[0].sprouts):
        age = integer(scaffold.metamers[units[below].first].physiological_age)
        if not _sprout(program, scaffold, below, derive(storm, OWNED + number), cycle, age):
            return False
        below = max(integer(units[below].parent), integer(0))
    return True


@kernel
def meet_fates(program: Program, scaffold: Scaffold, cycle: int, cycles: int) -> bool:
    """Those of the last few `cycles`. Returns whether there was room."""
    habit = program.habit[0]
    _favour_leader(program, scaffold)
    _starve(program, scaffold, cycle, cycles)
    for past in range(cycles):
        storm = derive(derive(scaffold.axes[0].key, STORM), cycle - past)
        row = _victim(scaffold, storm) if uniform(storm, STORM) < habit.storms and cycle > SAPLING else NONE
        if row != NONE and not _break_limb(program, scaffold, row, storm, cycle):
            return False
    forget_dead(scaffold, cycle)
    for row in scaffold.living[: scaffold.counts[LIVING] if habit.sprouting > 0 else 0]:
        own = scaffold.units[row]
        metamer = scaffold.metamers[own.first]
        key = derive(derive(metamer.key, SPROUT), cycle)
        if cycle - own.birth >= _OLD_WOOD and uniform(key, SPROUT) < habit.sprouting * cycles * own.length:
            age = integer(habit.sprouts_as if habit.sprouts_as >= 0 else metamer.physiological_age)
            if not _sprout(program, scaffold, integer(row), key, cycle, age):
                return False
    return True
