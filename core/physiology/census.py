"""Counting the organs and buds of a plant that the bud engine is growing.

Its body has a row for each internode and bud. Like shoots share one piece of rows, so a row stands for as many organs
as there are copies of its piece. `count_rows` works that out, once for each change of the body. `census_of` then sums
the rows by cohort, for the sharing of biomass, and `totals_of` sums them for the record of cycles.
"""

from typing import NamedTuple

import numpy as np

from ..automaton.greenlab import FRUITS, INTERNODES, LEAVES
from ..automaton.program import Program
from ..base.arrays import Array
from ..base.compiled import kernel
from .body import APEX, INTERNODE, SHOOT, Body

STRETCH = 3
"""A row of the census after those of the organs: the internodes again, each counted by its stretch."""

TOTALS = ("active_buds", "dormant_buds", "restrained_buds", "internode_count", "leaf_count", "fruit_count")
"""The first three are in the order of an apex's states, so that a state is its own place among the sums."""

_SUMS = (*TOTALS, "wood", "height", "apices")
_, _DORMANT, _, _INTERNODES, _LEAVES, _FRUITS, _WOOD, _HEIGHT, _APICES = range(len(_SUMS))


class RowCounts(NamedTuple):
    """What each row of a body stands for."""

    piece_copies: Array
    """For each piece, how often it is shown."""
    copies: Array
    """For each row, the same."""
    cohort: Array
    """Its place in a flat table by physiological age and birth cycle."""
    leaves: Array
    """The leaves of one copy that still work."""
    fruits: Array
    """The fruits of one copy that have not fallen."""


@kernel
def _count_shoots(kind: Array, shoot: Array, is_lost: Array, copies: Array) -> None:
    for row in range(len(kind)):
        copies[shoot[row]] += kind[row] == SHOOT and not is_lost[row]
    copies[0] = 1


def shown_pieces(body: Body, pieces: int, is_lost: Array | None = None) -> Array:
    """How often each piece is shown, by the shoots that are not lost."""
    copies = np.zeros(pieces)
    _count_shoots(body.kind, body.shoot, np.zeros(len(body.kind), np.bool_) if is_lost is None else is_lost, copies)
    return copies


@kernel
def _count_rows(
    piece: Array, metamers: Array, cycle: int, cycles: int, working: int, fruit_cycles: int, counts: RowCounts
) -> None:
    for row in range(len(piece)):
        metamer = metamers[row]
        counts.copies[row] = counts.piece_copies[piece[row]]
        counts.cohort[row] = metamer.physiological_age * cycles + metamer.birth
        counts.leaves[row] = metamer.leaves * (cycle - metamer.birth < working)
        counts.fruits[row] = metamer.fruits * (cycle - metamer.birth < fruit_cycles)


def count_rows(program: Program, body: Body, pieces: int, cycle: int, working: int) -> RowCounts:
    """What each row stands for in a cycle. A leaf works for `working` cycles."""
    rows = len(body.kind)
    counts = RowCounts(
        shown_pieces(body, pieces), np.empty(rows), np.empty(rows, np.intp), *np.empty((2, rows), np.int16)
    )
    _count_rows(
        body.piece, body.metamers, cycle, len(program.vigour), working, int(program.fruit["lifespan"][0]), counts
    )
    return counts


@kernel
def _count_cohorts(body: Body, counts: RowCounts, census: Array) -> None:
    for row in range(len(body.kind)):
        if body.kind[row] == INTERNODE:
            metamer, copies, cohort = body.metamers[row], counts.copies[row], counts.cohort[row]
            census[INTERNODES, cohort] += copies
            census[LEAVES, cohort] += copies * metamer.leaves
            census[FRUITS, cohort] += copies * metamer.fruits
            census[STRETCH, cohort] += copies * metamer.stretch


def census_of(program: Program, body: Body, counts: RowCounts) -> Array:
    """Organs by kind, physiological age and birth cycle."""
    census = np.zeros((STRETCH + 1, len(program.axes), len(program.vigour)))
    _count_cohorts(body, counts, census.reshape(len(census), -1))
    return census


@kernel
def _add_up(program: Program, body: Body, counts: RowCounts, cycle: int, sums: Array) -> None:
    for row in range(len(body.kind)):
        metamer, copies = body.metamers[row], counts.copies[row]
        if body.kind[row] == APEX:
            sums[body.state[row]] += copies
            sums[_APICES] += copies
        elif body.kind[row] == INTERNODE:
            sums[_DORMANT] += copies * body.latent[row]
            sums[_INTERNODES] += copies
            leafy = program.axes[metamer.physiological_age].leafy_cycles
            sums[_LEAVES] += copies * metamer.leaves * (cycle - metamer.birth < leafy)
            sums[_FRUITS] += copies * counts.fruits[row]
            sums[_WOOD] += copies * (body.pith[row] + body.rings[row])
            sums[_HEIGHT] = max(sums[_HEIGHT], body.end[row, 2] * (body.piece[row] == 0))


def totals_of(program: Program, body: Body, counts: RowCounts, cycle: int) -> dict[str, float]:
    """The counts of `TOTALS`, the volume of `wood`, the `height` of the unshared wood, and the living `apices`."""
    sums = np.zeros(len(_SUMS))
    _add_up(program, body, counts, cycle, sums)
    return dict(zip(_SUMS, sums.tolist(), strict=True))
