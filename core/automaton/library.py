"""The library of substructures, as topology alone: S(p, i) of Yan et al., with a few random samples of each.

A substructure is one axis and the buds on it. It is known by its physiological age, its reiteration order, its
sample and the cycle in which it starts, which for a plant of known age is the same as its chronological age.
Shed substructures stay in the library, because their leaves made wood that is still there.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, as_bytes, cumsum, offsets_of, taken
from ..base.compiled import helper, integer, kernel
from ..base.errors import TooBigError
from ..base.keyed_random import Key, uniform
from .program import NEVER, Program, Record
from .rules import APEX_STATE, BUD, METAMER, SAMPLE, UNHINDERED, first_age, root_key, run_cycle, sample_key, start_axis
from .stock import SEED, Stock

MOST_ROWS = 1 << 23
"""Metamers, or buds, in the library."""

_ROWS_TO_TRY = (1 << 13, 1 << 18, 1 << 20, MOST_ROWS)
_NONE = -1


class Library(NamedTuple):
    """Axes come before all that they bear. Axis `a` has the metamers and buds from `offsets[a]` to `offsets[a + 1]`.

    The first `scaffold` axes are those of the stock that it began with.
    """

    axes: Array
    metamers: Array
    metamer_offsets: Array
    buds: Array
    bud_offsets: Array
    age: int
    scaffold: int


class _Queue(NamedTuple):
    """Axes yet to develop, listed by cycle and physiological age, and the shared ones by what they are known by."""

    first: Array
    following: Array
    shared: Array
    shelves: Array


@helper
def _axis_for(program: Program, bud: Record, root: Key, axes: Array, count: int, queue: _Queue) -> int:
    """Point a bud to its substructure, adding that to the library if it is new. Returns the number of axes."""
    age, key = integer(bud.physiological_age), bud.key
    samples = program.axes[age].samples
    if samples > 0:
        sample = int(uniform(key, SAMPLE) * samples)
        shelf = queue.shelves[age] + bud.reiteration * samples + sample
        known = queue.shared[shelf, bud.start]
        if known > 0:
            bud.axis, axes[known].until = known, max(axes[known].until, bud.until)
            return count
        queue.shared[shelf, bud.start] = count
        key = sample_key(program.axes[age], root, age, sample, integer(bud.start))
    start_axis(axes[count], key, age, integer(bud.reiteration), integer(bud.start), integer(bud.until))
    axes[count].weakness = bud.weakness
    bud.axis, queue.following[count] = count, queue.first[bud.start, age]
    queue.first[bud.start, age] = count
    return count + 1


@kernel
def _develop(program: Program, seed: int, library: Library, queue: _Queue, order: Array) -> int:
    """Returns the number of axes, or -1 if the tables are too short.

    Taking axes by cycle and then by physiological age puts each after all its bearers, so by its turn it is known
    how long the plant keeps it.
    """
    axes, metamers, buds, root = library.axes, library.metamers, library.buds, root_key(seed)
    count, done = max(integer(1), library.scaffold), library.scaffold
    made, broken = library.metamer_offsets[done], library.bud_offsets[done]
    if done == 0:
        start_axis(axes[0], root, first_age(program, root), done, count, library.age)
        queue.first[1, axes[0].physiological_age], queue.following[0] = 0, _NONE
    for row in range(broken):
        if buds[row].axis == _NONE:
            count = _axis_for(program, buds[row], root, axes, count, queue)
    for start in range(1, library.age + 1):
        for age in range(len(program.axes)):
            axis, node = program.axes[age], queue.first[start, age]
            while node != _NONE:
                for cycle in range(start, axes[node].until + 1):
                    if made + axis.most_metamers > len(metamers) or broken + axis.most_buds > len(buds):
                        return -1
                    made, broken, goes_on = run_cycle(
                        program, axes[node], cycle, UNHINDERED, made - 1, metamers, made, buds, broken
                    )
                    if not goes_on:
                        break
                for row in range(library.bud_offsets[done], broken):
                    count = _axis_for(program, buds[row], root, axes, count, queue)
                order[done] = node
                done += 1
                library.metamer_offsets[done], library.bud_offsets[done] = made, broken
                node = queue.following[node]
    return int(count)


def _stocked(stock: Stock, rows: int, age: int) -> Library:
    """Room for so many rows, which begin with those of a stock."""
    offsets, scaffold = np.zeros((2, rows + 2), np.int64), len(stock.axes)
    axes, metamers, buds = np.empty(rows + 1, APEX_STATE), np.empty(rows, METAMER), np.empty(rows, BUD)
    if scaffold:
        own = taken(stock.buds, np.argsort(stock.buds["metamer"], kind="stable"))
        for table, given in ((axes, stock.axes), (metamers, stock.metamers), (buds, own)):
            as_bytes(table)[: len(given)] = as_bytes(given)
        offsets[0, : scaffold + 1] = offsets_of(stock.axes["metamers"])
        offsets[1, : scaffold + 1] = np.searchsorted(own["metamer"], offsets[0, : scaffold + 1])
    return Library(axes, metamers, offsets[0], buds, offsets[1], age, scaffold)


def develop(program: Program, age: int, seed: int, stock: Stock = SEED) -> Library:
    """Draw the history of every substructure that a plant has, or has had."""
    orders = np.where(program.axes["reiterations"] == NEVER, 1, program.axes["reiterations"] + 1)
    shelves = np.concatenate([[0], cumsum(orders * program.axes["samples"])]).astype(np.int64)
    stocked = max(len(stock.parent), len(stock.buds))
    for rows in (2 * stocked + more for more in _ROWS_TO_TRY):
        library, (following, order) = _stocked(stock, rows, age), np.empty((2, rows + 1), np.int32)
        first = np.full((age + 1, len(program.axes)), _NONE, np.int32)
        queue = _Queue(first, following, np.zeros((shelves[-1], age + 1), np.int32), shelves)
        order[: library.scaffold] = arange(library.scaffold)
        if (count := _develop(program, seed, library, queue, order)) > 0:
            made, broken = library.metamer_offsets[: count + 1].copy(), library.bud_offsets[: count + 1].copy()
            rank, buds = np.empty(count, np.int32), library.buds[: broken[-1]]
            rank[order[:count]] = arange(count)
            buds["axis"] = rank[buds["axis"]]
            axes, metamers = library.axes.take(order[:count]), library.metamers[: made[-1]]
            return Library(axes, metamers, made, buds, broken, age, library.scaffold)
    raise TooBigError(
        f"at age {age} its library of substructures passes the limit of {MOST_ROWS:,} metamers or buds; lower the "
        "age, or set 'samples' to a small number above 0"
    )


@kernel
def _tally(library: Library, copies: Array) -> None:
    for node in range(len(library.axes)):
        for row in range(library.bud_offsets[node], library.bud_offsets[node + 1]):
            bud = library.buds[row]
            copies[bud.axis, 0] += copies[node, 0]
            if bud.until == library.age:
                copies[bud.axis, 1] += copies[node, 1]


def organ_counts(library: Library) -> tuple[float, float]:
    """At most how many metamers the plant has ever made, and at most how many organs it has now."""
    copies = np.zeros((len(library.axes), 2))
    copies[0] = 1
    _tally(library, copies)
    organs = np.concatenate([[0], cumsum(1 + library.metamers["leaves"] + library.metamers["fruits"], dtype=float)])
    sizes = np.column_stack([np.diff(library.metamer_offsets), np.diff(organs[library.metamer_offsets])])
    with np.errstate(over="ignore"):
        ever, now = (np.where(sizes > 0, copies, 0) * sizes).sum(axis=0)
    return float(ever), float(now)
