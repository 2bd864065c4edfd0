"""Counting what a body holds. Each row counts as often as its piece is shown."""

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
_DORMANT, _INTERNODES, _LEAVES, _FRUITS, _WOOD, _HEIGHT, _APICES = 1, 3, 4, 5, 6, 7, 8


class Stock(NamedTuple):
    """How often each piece is shown; and for each row the same, its cohort, and its working leaves and kept fruits."""

    piece_copies: Array
    copies: Array
    cohort: Array
    leaves: Array
    fruits: Array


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
def _take(piece: Array, metamers: Array, cycle: int, cycles: int, working: int, ripening: int, stock: Stock) -> None:
    for row in range(len(piece)):
        metamer = metamers[row]
        stock.copies[row] = stock.piece_copies[piece[row]]
        stock.cohort[row] = metamer.physiological_age * cycles + metamer.birth
        stock.leaves[row] = metamer.leaves * (cycle - metamer.birth < working)
        stock.fruits[row] = metamer.fruits * (cycle - metamer.birth < ripening)


def take_stock(program: Program, body: Body, pieces: int, cycle: int, working: int) -> Stock:
    """A cohort is a place in a table by physiological age and birth cycle."""
    rows = len(body.kind)
    stock = Stock(shown_pieces(body, pieces), np.empty(rows), np.empty(rows, np.intp), *np.empty((2, rows), np.int16))
    _take(body.piece, body.metamers, cycle, len(program.vigour), working, int(program.fruit["lifespan"][0]), stock)
    return stock


@kernel
def _count_cohorts(body: Body, stock: Stock, census: Array) -> None:
    for row in range(len(body.kind)):
        if body.kind[row] == INTERNODE:
            metamer, copies, cohort = body.metamers[row], stock.copies[row], stock.cohort[row]
            census[INTERNODES, cohort] += copies
            census[LEAVES, cohort] += copies * metamer.leaves
            census[FRUITS, cohort] += copies * metamer.fruits
            census[STRETCH, cohort] += copies * metamer.stretch


def census_of(program: Program, body: Body, stock: Stock) -> Array:
    """Organs by kind, physiological age and birth cycle."""
    census = np.zeros((STRETCH + 1, len(program.axes), len(program.vigour)))
    _count_cohorts(body, stock, census.reshape(len(census), -1))
    return census


@kernel
def _add_up(program: Program, body: Body, stock: Stock, cycle: int, sums: Array) -> None:
    for row in range(len(body.kind)):
        metamer, copies = body.metamers[row], stock.copies[row]
        if body.kind[row] == APEX:
            sums[body.state[row]] += copies
            sums[_APICES] += copies
        elif body.kind[row] == INTERNODE:
            sums[_DORMANT] += copies * body.latent[row]
            sums[_INTERNODES] += copies
            leafy = program.axes[metamer.physiological_age].leafy_cycles
            sums[_LEAVES] += copies * metamer.leaves * (cycle - metamer.birth < leafy)
            sums[_FRUITS] += copies * stock.fruits[row]
            sums[_WOOD] += copies * (body.pith[row] + body.rings[row])
            sums[_HEIGHT] = max(sums[_HEIGHT], body.end[row, 2] * (body.piece[row] == 0))


def totals_of(program: Program, body: Body, stock: Stock, cycle: int) -> dict[str, float]:
    """The counts of `TOTALS`, the volume of `wood`, the `height` of the unshared wood, and the living `apices`."""
    sums = np.zeros(_APICES + 1)
    _add_up(program, body, stock, cycle, sums)
    return dict(zip((*TOTALS, "wood", "height", "apices"), sums.tolist(), strict=True))
