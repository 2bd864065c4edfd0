"""What an apex and its buds do in one cycle. Both engines follow these rules.

Every draw is keyed by the identity of an axis, unit, metamer or bud, and never by the age asked for. So a plant
one cycle older is the same plant, grown.
"""

import math

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer
from ..base.keyed_random import Key, derive, signed, uniform
from .program import NEVER, Program, Record

LATERAL, TERMINAL, RELAY, WITHIN = range(4)
"""The kinds of bud, which are also the joints by which an axis begins. WITHIN joins the metamers of one axis."""

# The purposes for which a key is drawn on. Keys of the things that belong to it are numbered from OWNED.
SURVIVES, GROWS, LENGTH, VIGOUR, IS_MADE, SETS_FRUIT, BREAKS, LIFESPAN, SAMPLE = range(9)
ROLL, TILT, SWING, TWIST, COURSE, ORGANS, APEX = range(9, 16)
FIRST_STATE, FIRST_RUN, NEXT_STATE, FROST, LIT, WOKEN = range(-7, -1)
UNITS, WEAKNESS, LEAN, STORM, SPROUT, DIEBACK, DECAY, ROOTS = range(-15, -7)
OWNED = 16

UNHINDERED = (1.0, 1.0, 1.0)
"""What an environment leaves of the chances that an apex survives, that it grows, and that it makes a metamer."""

FOR_EVER = 30_000
"""The last cycle of what is never shed, where no cycle may depend on the age that was asked for."""

_SHORTEST_IN_SHADE = 0.6
_DEATHS_IN_DARK = 0.6
_RECOVERY = 14.0  # growth units over which the weakness of a fork's lesser arm falls to 1/e

APEX_STATE = np.dtype(
    [("key", "u8")]
    + [(name, "i4") for name in ("physiological_age", "reiteration", "start", "until", "units", "metamers")]
    + [("weakness", "f4")],
    align=True,
)
"""An axis: it first grows in cycle `start`, is on the plant to the end of cycle `until`, and has made so much.

`weakness` is the share by which its first units are shortened.
"""

METAMER = np.dtype(
    [("key", "u8"), ("stretch", "f8"), ("branching", "f4"), ("rank", "i4")]
    + [(name, "i2") for name in ("birth", "unit", "run", "physiological_age", "leaves", "fruits")]
    + [("opens_unit", "?")],
    align=True,
)
"""`rank` counts along the axis from 0, and `unit` from 1. `stretch` multiplies the length of its cohort."""

BUD = np.dtype(
    [("key", "u8"), ("metamer", "i4"), ("axis", "i4")]
    + [(name, "i2") for name in ("physiological_age", "reiteration", "start", "until")]
    + [("kind", "i1"), ("place", "i1"), ("whorl", "i1"), ("weakness", "f4")],
    align=True,
)
"""A bud that breaks: number `place` in a `whorl` on `metamer`. It grows `axis` from cycle `start`."""


@helper
def root_key(seed: int) -> Key:
    """The identity of the first axis."""
    return derive(np.uint64(seed), APEX)


@helper
def start_axis(apex: Record, key: Key, physiological_age: int, reiteration: int, start: int, until: int) -> None:
    """Fill the state of an axis that has yet to grow."""
    apex.key, apex.physiological_age, apex.reiteration = key, physiological_age, reiteration
    apex.start, apex.until, apex.units, apex.metamers, apex.weakness = start, until, 0, 0, 0.0


@helper
def start_from(apex: Record, bud: Record) -> None:
    """Fill the state of the axis that a bud will grow."""
    age, reiteration = integer(bud.physiological_age), integer(bud.reiteration)
    start_axis(apex, bud.key, age, reiteration, integer(bud.start), integer(bud.until))
    apex.weakness = bud.weakness


@helper
def _draw(program: Program, row: int, key: Key, purpose: int, otherwise: int) -> int:
    """The next state of an automaton."""
    if row == 0:
        return otherwise
    state, chance = 0, uniform(key, purpose)
    while chance >= program.chains[row, state]:
        state += 1
    return state


@helper
def first_age(program: Program, root: Key) -> int:
    """The physiological age of the seedling."""
    return _draw(program, program.initial, root, integer(FIRST_STATE), integer(0))


@helper
def sample_key(axis: Record, root: Key, physiological_age: int, sample: int, start: int) -> Key:
    """The identity of a shared history. No axis may descend from its own history, or means would be biased."""
    return derive(derive(derive(~root, OWNED + physiological_age), sample), start * axis.recurs)


@helper
def _add_metamer(
    program: Program, apex: Record, number: int, place: int, key: Key, cycle: int, metamer: Record
) -> None:
    axis, run, fruit = program.axes[apex.physiological_age], program.runs[number], program.fruit[0]
    from_favoured = run.count - 1 - place if axis.acrotony > 0 else place
    sets_fruit = run.fruits > 0 and cycle >= fruit.from_age and uniform(key, SETS_FRUIT) < fruit.chance
    metamer.key, metamer.stretch, metamer.rank = key, run.stretch, apex.metamers
    metamer.branching = run.branching * (1 - abs(axis.acrotony) * from_favoured / run.count)
    metamer.birth, metamer.unit, metamer.run = cycle, apex.units + 1, number
    metamer.physiological_age, metamer.opens_unit = apex.physiological_age, False
    metamer.leaves, metamer.fruits = run.leaves, run.fruits if sets_fruit else 0
    apex.metamers += 1


@helper
def _add_unit(program: Program, apex: Record, key: Key, cycle: int, pace: float, metamers: Array, row: int) -> int:
    """Run the child automaton, which makes at most one metamer in each node cycle."""
    axis = program.axes[apex.physiological_age]
    number = axis.first_run + _draw(program, axis.initial, key, integer(FIRST_RUN), integer(0))
    slot, node_cycles = integer(OWNED), 0
    while number < axis.end_run and node_cycles < axis.most_metamers:
        run = program.runs[number]
        repeats = run.count if run.first_unit <= apex.units + 1 <= run.last_unit else 0
        for place in range(min(repeats, axis.most_metamers - node_cycles)):
            own = derive(key, slot + place)
            if uniform(own, IS_MADE) < run.chance * pace:
                _add_metamer(program, apex, number, place, own, cycle, metamers[row])
                row += 1
        following = _draw(program, run.transitions, derive(key, slot), integer(NEXT_STATE), number + 1 - axis.first_run)
        # A chain may go round among runs that this unit lacks, so passing through one takes time too.
        node_cycles += max(repeats, integer(run.transitions > 0))
        number, slot = axis.first_run + following, slot + run.count
    return row


@helper
def _weakness(apex: Record) -> float:
    return float(apex.weakness * math.exp(-apex.units / _RECOVERY)) if apex.weakness > 0 else 0.0


@helper
def _weaken(program: Program, apex: Record, bud: Record, is_lesser: bool) -> None:
    """A unique axis is as weak as its bearer, and the lesser arm of a fork is weaker still."""
    dominance = program.axes[apex.physiological_age].dominance * is_lesser
    if program.axes[bud.physiological_age].samples == 0 and (dominance > 0 or apex.weakness > 0):
        bud.weakness = 1 - (1 - _weakness(apex)) * (1 - 0.9 * dominance * (0.3 + 0.7 * uniform(bud.key, WEAKNESS)))


@helper
def _finish_unit(program: Program, apex: Record, key: Key, cycle: int, metamers: Array, rows: range) -> None:
    axis = program.axes[apex.physiological_age]
    stretch = (1 + axis.length_spread * signed(key, LENGTH)) * (1 + axis.vigour_spread * signed(apex.key, VIGOUR))
    stretch = stretch / (1 + axis.drift * apex.units) * (1 - _weakness(apex))
    fertility = program.vigour[cycle] ** axis.thinning
    for row in rows:
        metamers[row].stretch *= stretch
        metamers[row].branching *= fertility
    metamers[rows.start].opens_unit = True
    apex.units += 1


@helper
def last_cycle(axis: Record, key: Key, start: int) -> int:
    """The last cycle in which a branch that begins at `start` is on the plant."""
    life = axis.lifespan * (1 + axis.lifespan_spread * signed(key, LIFESPAN) * (axis.lifespan != NEVER))
    return start + max(1, int(life + 0.5)) - 1


@helper
def put_bud(bud: Record, key: Key, metamer: int, kind: int, age: int, reiteration: int, start: int, until: int) -> None:
    """Fill the row of a bud that is alone on its metamer."""
    bud.key, bud.metamer, bud.kind, bud.physiological_age = key, metamer, kind, age
    bud.reiteration, bud.start, bud.until, bud.place, bud.whorl = reiteration, start, until, 0, 1
    bud.weakness = 0.0


@helper
def _add_laterals(program: Program, apex: Record, metamer: Record, number: int, buds: Array, row: int) -> int:
    run, limit = program.runs[metamer.run], program.axes[apex.physiological_age].reiterations
    start, repeats = metamer.birth + run.delay, run.bears == apex.physiological_age
    is_in_season = run.first_age <= metamer.birth <= run.last_age
    if start > apex.until or not is_in_season or (repeats and apex.reiteration >= limit):
        return row
    reiteration = apex.reiteration + 1 if repeats and limit != NEVER else 0
    for place in range(run.buds):
        key, borne = derive(metamer.key, OWNED + place), program.axes[run.bears]
        if uniform(key, BREAKS) < metamer.branching:
            until = min(integer(apex.until), last_cycle(borne, key, start))
            put_bud(buds[row], key, number, integer(LATERAL), run.bears, reiteration, start, until)
            buds[row].place, buds[row].whorl = place, run.buds
            _weaken(program, apex, buds[row], repeats)
            row += 1
    return row


@helper
def _add_successors(program: Program, apex: Record, has_died: bool, start: int, tip: int, buds: Array, row: int) -> int:
    """The terminal substructure, the leaders or the relays of an apex that has ended."""
    own, until, first = derive(apex.key, APEX), integer(apex.until), row
    if start > until or apex.metamers == 0:
        return row
    axis = program.axes[apex.physiological_age]
    becomes = _draw(program, axis.transitions, own, integer(NEXT_STATE), axis.becomes)
    goes_on, age = 0 <= becomes < len(program.axes) and not has_died, integer(apex.physiological_age)
    reiteration = apex.reiteration * integer(becomes == age or not goes_on)
    arms = axis.leaders if goes_on else axis.relays if apex.reiteration < axis.reiterations else min(axis.relays, 1)
    kind = integer(TERMINAL if goes_on and arms == 1 else RELAY)
    for place in range(arms):
        key = own if kind == TERMINAL else derive(own, OWNED + place)
        if place == 0 or uniform(key, BREAKS) < axis.forking:
            put_bud(buds[row], key, tip, kind, becomes if goes_on else age, reiteration, start, until)
            _weaken(program, apex, buds[row], place > 0)
            row += 1
    for relay in range(first, row):
        buds[relay].place, buds[relay].whorl = relay - first, row - first
        buds[relay].reiteration += row - first > 1 and axis.reiterations != NEVER and not goes_on
    return row


@helper
def _units_of(axis: Record, key: Key) -> int:
    spread = axis.units_spread * signed(key, UNITS) if axis.units_spread > 0 else 0.0
    return max(1, int(axis.units * (1 + spread) + 0.5))


@helper
def ease_in(program: Program, light: float) -> float:
    """The share of its need for light that a bud gets, which is also what is left of its chance to break."""
    need: float = program.response[0].light_need
    return min(1.0, light / need) if need > 0 else 1.0


@helper
def chances_at(ease: float, pace: float) -> tuple[float, float, float]:
    """What shade leaves of the chances that `run_cycle` takes."""
    return 1.0 - _DEATHS_IN_DARK * (1.0 - ease) ** 3, math.sqrt(ease), pace


@helper
def stretch_at(ease: float) -> float:
    """What shade leaves of an internode's length."""
    return _SHORTEST_IN_SHADE + (1 - _SHORTEST_IN_SHADE) * ease


@helper
def run_cycle(
    program: Program,
    apex: Record,
    cycle: int,
    ease: tuple[float, float, float],
    tip: int,
    metamers: Array,
    made: int,
    buds: Array,
    broken: int,
) -> tuple[int, int, bool]:
    """Let an apex live through one cycle. `tip` is the row of its last metamer.

    New metamers are written from row `made` and new buds from row `broken`. Returns where those tables now end, and
    whether the apex goes on.
    """
    axis, key = program.axes[apex.physiological_age], derive(apex.key, OWNED + cycle - apex.start)
    if cycle > axis.stops_at:
        return made, broken, False
    # A sympodial axis cannot die before it has a metamer from which to relay.
    has_died = uniform(key, SURVIVES) >= axis.survival * ease[0] and (apex.metamers > 0 or axis.relays == 0)
    end = made
    if not has_died and uniform(key, GROWS) < axis.growth * ease[1]:
        end = _add_unit(program, apex, key, cycle, ease[2], metamers, made)
    if end > made:
        _finish_unit(program, apex, key, cycle, metamers, range(made, end))
        tip = end - 1
    for row in range(made, end):
        broken = _add_laterals(program, apex, metamers[row], row, buds, broken)
    has_ended = has_died or apex.units >= _units_of(axis, apex.key)
    if has_ended:
        broken = _add_successors(program, apex, has_died, cycle + (not has_died), tip, buds, broken)
    return end, broken, not has_ended
