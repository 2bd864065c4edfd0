"""The bud engine's topology: every apex lives through every cycle, and every metamer gets a row of its own."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from ..base.errors import TooBigError
from .program import Program
from .rules import APEX_STATE, BUD, METAMER, UNHINDERED, first_age, root_key, run_cycle, start_axis, start_from
from .stock import SEED, Stock

MOST_METAMERS = 20_000_000
"""Metamers made in the whole life of the plant, shed ones included."""

_NONE = -1


class Growth(NamedTuple):
    """Metamers, each with its axis and its parent, which is an earlier one. Axis `a` grew from bud `a - 1`."""

    axes: Array
    buds: Array
    metamers: Array
    parent: Array
    axis: Array
    age: int


@helper
def _wake(growth: Growth, row: int, tips: Array) -> None:
    bud = growth.buds[row]
    start_from(growth.axes[row + 1], bud)
    bud.axis, tips[row + 1] = row + 1, bud.metamer


@helper
def _room_for(program: Program, growth: Growth, node: int, made: int, broken: int) -> bool:
    axis = program.axes[growth.axes[node].physiological_age]
    has_room: bool = made + axis.most_metamers <= len(growth.metamers) and broken + axis.most_buds <= len(growth.buds)
    return has_room


@kernel
def _grow(program: Program, seed: int, stock: Stock, growth: Growth, tips: Array, waiting: Array) -> tuple[int, int]:
    """Returns the numbers of metamers and of buds, or -1 if the tables are too short."""
    axes, buds = growth.axes, growth.buds
    made, broken, living = len(stock.parent), len(stock.buds), integer(1)
    start_axis(axes[0], root_key(seed), first_age(program, root_key(seed)), integer(0), living, growth.age)
    tips[0], waiting[0], living = _NONE, 0, integer(made == 0)
    for row in range(broken):
        _wake(growth, row, tips)
        if row + 1 < len(stock.axes):
            axes[row + 1].metamers = stock.axes[row + 1].metamers
        else:
            axes[row + 1].units, waiting[living], living = stock.units[row], row + 1, living + 1
    for cycle in range(stock.cycles + 1, growth.age + 1):
        turn = kept = 0
        # Buds join the list as they appear, so those with no delay grow in this same cycle.
        while turn < living:
            node, goes_on = integer(waiting[turn]), True
            turn += 1
            if axes[node].start <= cycle:
                if not _room_for(program, growth, node, made, broken):
                    return _NONE, _NONE
                first, first_bud, tip = made, broken, integer(tips[node])
                made, broken, goes_on = run_cycle(
                    program, axes[node], cycle, UNHINDERED, tip, growth.metamers, made, buds, broken
                )
                for row in range(first, made):
                    growth.parent[row], growth.axis[row], tips[node] = tips[node], node, row
                for row in range(first_bud, broken):
                    _wake(growth, row, tips)
                    waiting[living], living = row + 1, living + 1
            if goes_on and axes[node].until > cycle:
                waiting[kept] = node
                kept += 1
        living = kept
    return int(made), int(broken)


def grow_buds(program: Program, age: int, seed: int, expected: int, stock: Stock = SEED) -> Growth:
    """Grow a plant cycle by cycle, from its seed or a stock. `expected` is about how many metamers that will make."""
    margin = int(max(program.axes["most_metamers"].max(), program.axes["most_buds"].max()))
    rows = expected + expected // 4 + margin + max(len(stock.parent), len(stock.buds))
    while True:
        parent, axis, tips, waiting = np.empty((4, rows + 1), np.int32)
        axes, buds, metamers = np.empty(rows + 1, APEX_STATE), np.empty(rows, BUD), np.empty(rows, METAMER)
        old = len(stock.parent)
        metamers[:old], parent[:old], axis[:old] = stock.metamers, stock.parent, stock.axis
        buds[: len(stock.buds)] = stock.buds
        made, broken = _grow(program, seed, stock, Growth(axes, buds, metamers, parent, axis, age), tips, waiting)
        if made != _NONE:
            return Growth(axes[: broken + 1], buds[:broken], metamers[:made], parent[:made], axis[:made], age)
        if rows > MOST_METAMERS:
            raise TooBigError(f"at age {age} it passes the bud engine's {MOST_METAMERS:,} metamers; lower the age")
        rows = min(2 * rows, MOST_METAMERS + margin)
