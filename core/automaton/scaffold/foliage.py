"""Where the scaffold's foliage is, and which of its wood still bears any."""

import numpy as np

from ...base.arrays import Array
from ...base.compiled import helper, integer, kernel
from ...geometry.vectors import put_vector, vector_at
from ...plant.leaf_shapes import leaf_of
from ..program import NEVER, Program, Record
from ..sizes import full_leaf_lengths
from ..species import Species
from .tables import LIVING, NONE, WAITING, Scaffold

_LONGEST_FOLLOWED = 80  # cycles, after which a shared shoot is taken to keep its leaf area
_SOME = 1e-9  # m², which stands for a bud that is about to break


@helper
def _expected_unit(program: Program, age: int, number: int, left: int, leaf: float, area: Array) -> float:
    """The leaf area of growth unit `number` of an axis, and of its branches, so many cycles after it grew."""
    axis, total = program.axes[age], 0.0
    for run in program.runs[axis.first_run : axis.end_run]:
        if run.first_unit <= number <= run.last_unit:
            own, grown = run.leaves * leaf * (left < axis.leafy_cycles), left + 1 - run.delay
            if run.bears >= 0 and 0 < grown <= program.axes[run.bears].lifespan:
                own += run.buds * run.branching * area[run.bears, grown]
            total += run.count * run.chance * own
    return total


@kernel
def _expect(program: Program, leaves: Array, area: Array) -> None:
    for cycles in range(1, area.shape[1]):
        for age in range(len(area) - 1, -1, -1):
            axis, alive = program.axes[age], 1.0
            units = min(cycles, axis.units)
            for number in range(1, units + 1):
                alive *= 1.0 if axis.relays > 0 else axis.survival
                area[age, cycles] += alive * _expected_unit(program, age, number, cycles - number, leaves[age], area)
            if 0 <= axis.becomes < len(area) or axis.relays > 0:
                area[age, cycles] += alive * area[axis.becomes if axis.becomes >= 0 else age, cycles - units]


def expected_areas(species: Species, program: Program) -> Array:
    """About the leaf area of a shoot, by physiological age and cycles of growth. At 0 cycles, that of one leaf."""
    leaves = leaf_of(species.leaf).area * full_leaf_lengths(program._replace(vigour=np.ones(1)))[:, 0] ** 2
    area = np.zeros((len(leaves), _LONGEST_FOLLOWED + 1))
    _expect(program, leaves, area)
    area[:, 0] = leaves
    return area


@helper
def _foliage_of(program: Program, scaffold: Scaffold, own: Record, cycle: int, areas: Array) -> float:
    age, total = scaffold.metamers[own.first].physiological_age, 0.0
    own.leafy_until = min(NEVER, own.birth + program.axes[age].leafy_cycles - 1)
    for number in range(own.first, own.last + 1 if cycle <= own.leafy_until else 0):
        total += scaffold.metamers[number].leaves * areas[age, 0]
    for bud in scaffold.buds[own.first_bud : own.end_bud]:
        if bud.axis == NONE and bud.until >= max(cycle, bud.start):
            own.leafy_until, grown = max(own.leafy_until, bud.until), min(cycle + 1 - bud.start, areas.shape[1] - 1)
            total += (areas[bud.physiological_age, grown] if grown > 0 else 0.0) + _SOME * (grown >= 0)
    return total


@helper
def forget_dead(scaffold: Scaffold, cycle: int) -> None:
    """Whatever a dead unit bears dies with it. Leaves in `living` the units that outlive a cycle."""
    kept = 0
    for row in scaffold.living[: scaffold.counts[LIVING]]:
        own = scaffold.units[row]
        if own.parent >= 0 and scaffold.units[own.parent].until < own.until:
            own.until = scaffold.units[own.parent].until
        if own.until > cycle:
            scaffold.living[kept] = row
            kept += 1
    scaffold.counts[LIVING] = kept


@kernel
def survey(
    program: Program, scaffold: Scaffold, cycle: int, areas: Array, lit: Array, points: Array, area: Array
) -> int:
    """Add up the foliage, and let wood that bears none die. Lists the units that need light, and returns how many."""
    units, living, count = scaffold.units, scaffold.living[: scaffold.counts[LIVING]], integer(0)
    for row in living:
        own = units[row]
        own.foliage = (
            _foliage_of(program, scaffold, own, cycle, areas) if cycle <= min(own.leafy_until, own.until) else 0.0
        )
        own.load, own.surplus, own.is_tip = 0.0, 0.0, False
    for node in scaffold.waiting[: scaffold.counts[WAITING]]:
        if scaffold.tips[node].metamer >= 0 and scaffold.axes[node].start <= cycle + 1:
            units[scaffold.unit[scaffold.tips[node].metamer]].is_tip = True
    for row in living[::-1]:
        own = units[row]
        own.load += own.foliage + _SOME * own.is_tip
        if own.parent >= 0:
            units[own.parent].load += own.load
    for row in living:
        own = units[row]
        if own.load == 0 and units[0].load > 0:
            own.until = min(own.until, cycle)
        elif own.foliage > 0 or own.is_tip:
            put_vector(points, count, vector_at(scaffold.end, integer(own.last)))
            lit[count], area[count], count = row, own.foliage, count + 1
    forget_dead(scaffold, cycle)
    return count
