"""Growth units where a plant does not record them, from the spacing of its branches.

A shoot bears its strongest branches near its tip, so a unit tends to end at a branch that has close neighbours below
and a bare stretch above.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..base.compiled import helper, integer, kernel
from ..plant.topology import most_borne
from .branches import Branches
from .options import MOST_YEARS

_USUAL_AGE, _AGE_POWER, _AGE_SPREAD = 5.0, 0.65, 0.5  # of a plant whose longest path is a metre; of that path
_CLEAR_RHYTHM = 3.0  # standard errors
_LIVING = 0.55  # of the trunk's pace, from which an axis is taken to be growing still
_LENGTH_SPREAD = 0.3
_LONGEST = 3.0  # usual units


def _reaches(branches: Branches) -> Array:
    """The longest path from the base of each axis."""
    axes = branches.axes
    return np.asarray((most_borne(branches.wood.parent, axes.path) - axes.path + axes.length)[branches.first])


def estimated_age(branches: Branches) -> tuple[int, bool]:
    """From the rhythm of the trunk's branches if they show one, and otherwise from size alone. Also which it was."""
    reach, on_trunk = _reaches(branches), np.flatnonzero(branches.order == 1)[:2000]
    usual = float(np.clip(_USUAL_AGE * reach[0] ** _AGE_POWER, 5, MOST_YEARS / 2))
    ages = arange(max(3, round(usual / 2.5)), round(2 * usual) + 1)
    # Branches at one node count as one.
    nodes, node = np.unique(branches.bearer[on_trunk], return_inverse=True)
    place, size = branches.along[nodes], np.bincount(node, reach[on_trunk])
    size = size / (reach[0] - place + reach[0] / usual)
    apart, weight, scores = np.subtract.outer(place, place).ravel(), np.outer(size, size).ravel(), []
    for age in ages:
        turns = apart * age / reach[0]
        own = weight * (np.abs(turns - 1) < 0.5)
        scores.append((own * np.cos(2 * np.pi * turns)).sum() / math.sqrt((own**2).sum() / 2 + 1e-300))
    best = np.argmax(np.maximum(scores, 0) ** 2 - (np.log(ages / usual) / _AGE_SPREAD) ** 2)
    return (int(ages[best]), True) if scores[best] > _CLEAR_RHYTHM else (round(usual), False)


class _Line(NamedTuple):
    """The internodes, axis by axis from the base: how far along they end, their cue, and the branches up to there."""

    rows: Array
    offsets: Array
    along: Array
    cue: Array
    branches: Array


@helper
def _cut(line: _Line, first: int, end: int, count: int, is_living: bool, costs: Array, before: Array) -> None:
    """Fill `before[n, j]` with where the unit before unit n ends, in the best cutting whose unit n ends at j."""
    usual = line.along[end - 1] / count
    for unit in range(count):
        for last in range(unit, end - first - (count - 1 - unit)):
            costs[unit, last], before[unit, last] = math.inf, last - 1 if unit else -1
            for previous in range(last - 1 if unit else -1, unit - 2 if unit else -2, -1):
                length = line.along[first + last] - (line.along[first + previous] if unit else 0.0)
                cost = (math.log(length / usual + 1e-9) / _LENGTH_SPREAD) ** 2 / 2 - line.cue[first + last]
                cost += costs[unit - 1, previous] if unit else 0.0
                if is_living and unit and unit == count - 1:
                    cost += line.branches[first + last] - line.branches[first + previous]  # This year's shoot has none.
                if cost < costs[unit, last]:
                    costs[unit, last], before[unit, last] = cost, previous
                if length > _LONGEST * usual:
                    break


@kernel
def _date(line: _Line, bearer: Array, reach: Array, age: int, costs: Array, before: Array, birth: Array) -> None:
    for axis in range(len(bearer)):
        first, end = integer(line.offsets[axis]), integer(line.offsets[axis + 1])
        start = min(age, birth[bearer[axis]] + 1) if axis else 1
        years = age + 1 - start
        # A weak axis both grows more slowly and stops sooner.
        lived = years * math.sqrt(min(1.0, reach[axis] * age / (years * reach[0] * _LIVING)))
        count = integer(max(1, min(end - first, round(lived * line.along[end - 1] / (reach[axis] + 1e-300)))))
        _cut(line, first, end, count, count == years, costs, before)
        last = end - first - 1
        for unit in range(count - 1, -1, -1):
            for place in range(before[unit, last] + 1, last + 1):
                birth[line.rows[first + place]] = start + unit
            last = before[unit, last]


def births_of(branches: Branches, age: int) -> Array:
    """The cycle in which each internode grew."""
    rows, offsets = branches.axes.rows, branches.axes.offsets
    along, axis, cue = branches.along[rows], branches.of[rows], np.zeros(len(rows))
    counts = np.bincount(branches.bearer[1:], minlength=len(rows))[rows]
    at = np.flatnonzero(counts)
    below = along[at] - np.where(np.diff(axis[at], prepend=-1) == 0, np.roll(along[at], 1), 0)
    above = np.where(np.diff(axis[at], append=-1) == 0, np.roll(along[at], -1), branches.length[axis[at]]) - along[at]
    cue[at] = 0.5 + np.clip(np.log((above + 1e-9) / (below + 1e-9)), -1.5, 1.5)
    shape, birth = (age, int(np.diff(offsets).max())), np.zeros(len(rows), np.int64)
    line = _Line(rows, offsets, along, cue, cumsum(counts))
    _date(line, branches.bearer, _reaches(branches), age, np.empty(shape), np.empty(shape, np.int64), birth)
    return birth
