"""The scaffold's apices, cycle by cycle: the rules of the automaton, in the light and room that each one last had."""

from ...base.arrays import Array
from ...base.compiled import helper, integer, kernel
from ...base.keyed_random import derive, uniform
from ...geometry.vectors import ORIGIN, frame_at, put_frame, put_vector, steered, step, unit, vector_at
from ..program import NEVER, Program
from ..rules import (
    DIEBACK,
    FOR_EVER,
    LATERAL,
    LIT,
    OWNED,
    WITHIN,
    chances_at,
    ease_in,
    first_age,
    root_key,
    run_cycle,
    start_axis,
    start_from,
    stretch_at,
)
from ..turtle import above_ground, advanced, bud_frame, seedling_frame
from .tables import AXES, BUDS, LIVING, METAMERS, NONE, UNITS, WAITING, Scaffold

_DYING_BACK = 0.5  # the chance in each cycle that a tip of twice the age of dieback dies


@kernel
def sow(program: Program, seed: int, scaffold: Scaffold) -> None:
    """Start the first axis."""
    root, zero, tip = root_key(seed), integer(0), scaffold.tips[0]
    start_axis(scaffold.axes[0], root, first_age(program, root), zero, integer(1), integer(FOR_EVER))
    put_frame(scaffold.base, zero, seedling_frame(program, root))
    tip.metamer, tip.bud, tip.youth, tip.vigour, scaffold.waiting[0] = NONE, NONE, 0, 1.0, 0
    scaffold.counts[AXES] = scaffold.counts[WAITING] = 1


@helper
def follow_bud(program: Program, scaffold: Scaffold, row: int, youth: int, vigour: float) -> None:
    """Give a bud an axis of the scaffold. It grows at the angle to which it will have opened."""
    bud, node, counts = scaffold.buds[row], scaffold.counts[AXES], scaffold.counts
    bearer, tip = integer(bud.metamer), scaffold.tips[node]
    key = scaffold.axes[scaffold.units[scaffold.unit[bearer]].axis].key
    frame = bud_frame(program, frame_at(scaffold.frame, bearer), key, scaffold.metamers[bearer], bud, integer(NEVER))
    start_from(scaffold.axes[node], bud)
    put_frame(scaffold.base, node, frame)
    tip.metamer, tip.bud, tip.youth, tip.vigour = bearer, row, youth, vigour
    bud.axis, scaffold.waiting[counts[WAITING]] = node, node
    counts[AXES] += 1
    counts[WAITING] += 1


@helper
def _open_unit(scaffold: Scaffold, node: int, cycle: int, first: int, end: int) -> int:
    """A new unit of some metamers, which senses what its bearer does. Returns its row."""
    row, below, counts = scaffold.counts[UNITS], scaffold.tips[node].metamer, scaffold.counts
    own, parent = scaffold.units[row], integer(scaffold.unit[below] if below >= 0 else NONE)
    own.first, own.last, own.parent, own.axis, own.birth = first, end - 1, parent, node, cycle
    own.until, own.leafy_until, own.hunger, own.length = scaffold.axes[node].until, FOR_EVER, 0, 0.0
    own.first_bud, own.end_bud, own.is_broken = counts[BUDS], counts[BUDS], False
    own.light, own.stretch = (
        (scaffold.units[parent].light, scaffold.units[parent].stretch) if parent >= 0 else (1.0, 1.0)
    )
    put_vector(scaffold.pull, row, vector_at(scaffold.pull, parent) if parent >= 0 else ORIGIN)
    scaffold.living[counts[LIVING]] = row
    counts[UNITS] += 1
    counts[LIVING] += 1
    return int(row)


@helper
def _lay_unit(program: Program, scaffold: Scaffold, node: int, row: int, length: float, stretch: float) -> None:
    """Set the metamers of a new unit end to end. `length` is the full one of such an internode."""
    apex, tip, own = scaffold.axes[node], scaffold.tips[node], scaffold.units[row]
    axis, base, parent = program.axes[apex.physiological_age], frame_at(scaffold.base, node), integer(tip.metamer)
    is_first = scaffold.metamers[own.first].rank == 0
    frame = base if is_first else frame_at(scaffold.frame, parent)
    start = vector_at(scaffold.end, parent) if parent >= 0 else ORIGIN
    joint = integer(scaffold.buds[tip.bud].kind if is_first and parent >= 0 else WITHIN)
    for number in range(own.first, own.last + 1):
        metamer = scaffold.metamers[number]
        metamer.stretch *= stretch * own.stretch
        span = length * metamer.stretch
        frame = advanced(frame, base, axis, apex.key, metamer, span, 0.0, integer(NEVER))
        frame = steered(frame, unit(step(frame[2], vector_at(scaffold.pull, row), min(span, 1.0)), frame[2]))
        frame = above_ground(program, frame, start[2], span)
        start = step(start, frame[2], span)
        put_frame(scaffold.frame, number, frame)
        put_vector(scaffold.end, number, start)
        scaffold.parent[number], scaffold.unit[number], scaffold.joint[number] = parent, row, joint
        own.length, parent, joint = own.length + span, number, integer(WITHIN)
    tip.metamer = parent


@helper
def _sort_buds(program: Program, scaffold: Scaffold, node: int, end: int, ease: float) -> None:
    """Of an apex's new buds: drop those that shade keeps from breaking, and follow those that are unique."""
    tip = scaffold.tips[node]
    for row in range(scaffold.counts[BUDS], end):
        bud = scaffold.buds[row]
        own, bud.axis = scaffold.units[scaffold.unit[bud.metamer]], NONE
        if (bud.kind == LATERAL or bud.place > 0) and uniform(bud.key, LIT) >= ease:
            bud.until = 0
        elif program.axes[bud.physiological_age].samples == 0:
            follow_bud(program, scaffold, row, integer(tip.youth), tip.vigour)
        elif row >= own.end_bud:
            # The relay of a dead apex sits on a unit of an earlier cycle, and then counts for all its foliage.
            own.first_bud, own.end_bud, own.leafy_until = row, end, FOR_EVER
    scaffold.counts[BUDS] = end


@helper
def _grow(
    program: Program, scaffold: Scaffold, lengths: Array, node: int, cycle: int, paces: tuple[float, float]
) -> bool:
    """Let an apex live through a cycle. Returns whether it goes on."""
    apex, tip, counts, (pace, usual) = scaffold.axes[node], scaffold.tips[node], scaffold.counts, paces
    age, own_cycle, first = apex.physiological_age, cycle - tip.youth, counts[METAMERS]
    if uniform(derive(apex.key, OWNED + cycle), DIEBACK) < _DYING_BACK * (own_cycle / program.habit[0].dieback - 1):
        return False
    ease = ease_in(program, scaffold.units[scaffold.unit[tip.metamer]].light) if tip.metamer >= 0 else 1.0
    made, broken, goes_on = run_cycle(
        program,
        apex,
        cycle,
        chances_at(ease, 1.0),
        integer(tip.metamer),
        scaffold.metamers,
        first,
        scaffold.buds,
        counts[BUDS],
    )
    if made > first:
        # A canopy holds back only what would rise out of it.
        rise = scaffold.frame[tip.metamer, 2, 2] if tip.metamer >= 0 else 1.0
        pace = max(pace, usual + (pace - usual) * max(0.0, rise) ** 2)
        row, rejuvenation = (
            _open_unit(scaffold, node, cycle, first, made),
            lengths[age, own_cycle] / lengths[age, cycle],
        )
        scaffold.units[row].end_bud, counts[METAMERS] = broken, made
        _lay_unit(
            program, scaffold, node, row, lengths[age, cycle], pace * stretch_at(ease) * tip.vigour * rejuvenation
        )
    _sort_buds(program, scaffold, node, broken, ease)
    return goes_on


@kernel
def extend(
    program: Program, scaffold: Scaffold, lengths: Array, first: int, last: int, paces: tuple[float, float]
) -> bool:
    """Grow through some cycles, at the present and the usual pace. Returns whether there was room."""
    counts = scaffold.counts
    for cycle in range(first, last + 1):
        turn = kept = 0
        # Buds join the list as they appear, so those with no delay grow in this same cycle.
        while turn < counts[WAITING]:
            node = integer(scaffold.waiting[turn])
            apex, below, turn = scaffold.axes[node], scaffold.tips[node].metamer, turn + 1
            axis = program.axes[apex.physiological_age]
            if max(counts[METAMERS] + axis.most_metamers, counts[BUDS] + axis.most_buds + 1) >= len(scaffold.buds):
                return False
            is_alive = apex.until >= cycle and (below < 0 or scaffold.units[scaffold.unit[below]].until >= cycle)
            if is_alive and (apex.start > cycle or _grow(program, scaffold, lengths, node, cycle, paces)):
                scaffold.waiting[kept] = node
                kept += 1
        counts[WAITING] = kept
    return True
