"""Wood as unbranched axes, each of which goes on at a fork into the heavier side."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, offsets_of
from ..base.compiled import helper, integer, kernel
from ..geometry.vectors import blend, distance, dot, step, vector_at
from .columns import Internodes
from .topology import borne, nearest_below, summed_from_root


class Axes(NamedTuple):
    """Axis `a` has the internodes `rows[offsets[a]:offsets[a + 1]]`, from its base.

    Each internode has the `first` of its axis, a `depth` in axes, a `length`, and the `path` from the foot to its end.
    """

    rows: Array
    offsets: Array
    first: Array
    depth: Array
    length: Array
    path: Array


@kernel
def _choose_heirs(wood: Internodes, mass: Array, heir: Array) -> None:
    for row in range(len(heir)):
        parent = wood.parent[row]
        if parent < 0 or mass[row] < 0 or wood.paint[row] != wood.paint[parent]:
            continue
        gap = distance(vector_at(wood.start, row), vector_at(wood.end, parent))
        if gap <= wood.end_radius[parent] + 1e-6 and (heir[parent] < 0 or mass[row] > mass[heir[parent]]):
            heir[parent] = row


def axes_of(wood: Internodes, by_order: bool = False) -> Axes:
    """Those of wood that is all in one frame. `by_order`, none goes on into wood of a higher order."""
    count, length = len(wood.parent), np.linalg.norm(wood.end - wood.start, axis=1)
    heir = np.full(count, -1, np.int64)
    mass = borne(wood.parent, length * wood.start_radius**2)
    _choose_heirs(wood, np.where(wood.order > wood.order[wood.parent], -1.0, mass) if by_order else mass, heir)
    begins = np.ones(count, np.bool_)
    begins[heir[heir >= 0]] = False
    first, depth = nearest_below(wood.parent, begins), summed_from_root(wood.parent, begins).astype(np.int32) - 1
    offsets = offsets_of(np.bincount(first, minlength=count)[begins])
    return Axes(np.argsort(first, kind="stable"), offsets, first, depth, length, summed_from_root(wood.parent, length))


@helper
def _worst(points: Array, radius: Array, low: int, high: int) -> tuple[int, float]:
    """The point that strays furthest from the cone between two others."""
    start, end = vector_at(points, low), vector_at(points, high)
    span, worst, most = step(end, start, -1.0), low + 1, 0.0
    for at in range(low + 1, high):
        point = vector_at(points, at)
        share = min(1.0, max(0.0, dot(step(point, start, -1.0), span) / (dot(span, span) + 1e-300)))
        swell = abs(radius[at] - (1 - share) * radius[low] - share * radius[high])
        stray = distance(point, blend(start, 1 - share, end, share)) + swell
        if stray > most:
            worst, most = at, stray
    return worst, most


@kernel
def _rank(points: Array, radius: Array, offsets: Array, stack: Array, errors: Array) -> None:
    for line in range(len(offsets) - 1):
        stack[0, 0], stack[0, 1], depth = offsets[line], offsets[line + 1] - 1, integer(1)
        errors[stack[0, 0]] = errors[stack[0, 1]] = math.inf
        while depth:
            depth -= 1
            low, high = stack[depth, 0], stack[depth, 1]
            if high - low > 1:
                worst, stray = _worst(points, radius, low, high)
                errors[worst] = min(stray, errors[low], errors[high])
                stack[depth, 1], stack[depth + 1, 0], stack[depth + 1, 1] = worst, worst, high
                depth += 2


def errors_without(points: Array, radius: Array, offsets: Array) -> Array:
    """For each point of some lines, the tolerance at which Douglas and Peucker's method leaves it out."""
    errors, stack = np.empty(len(points)), np.empty((np.diff(offsets).max(initial=0) + 2, 2), np.int64)
    _rank(np.ascontiguousarray(points, np.float64), np.ascontiguousarray(radius, np.float64), offsets, stack, errors)
    return errors


class Joints(NamedTuple):
    """Line `s` has the joints from `offsets[s]` to `offsets[s + 1]`: the start of an internode, and then ends."""

    internode: Array
    is_start: Array
    offsets: Array

    def of(self, at_start: Array, at_end: Array) -> Array:
        """The value at each joint of what internodes have at their two ends."""
        values: Array = at_end[self.internode]
        values[self.is_start] = at_start[self.internode[self.is_start]]
        return values

    def only(self, is_kept: Array) -> "Joints":
        """Without some, and without the lines that lose them all."""
        is_start = self.is_start[is_kept]
        return Joints(self.internode[is_kept], is_start, np.append(np.flatnonzero(is_start), len(is_start)))


def joints_of(axes: Axes, is_shown: Array) -> Joints:
    """Those of some internodes, among which none may follow a hidden one on its axis."""
    rows = axes.rows[is_shown[axes.rows]]
    begins = axes.first[rows] == rows
    offsets = np.flatnonzero(begins) + arange(begins.sum())
    is_start = np.zeros(len(rows) + len(offsets), np.bool_)
    is_start[offsets] = True
    return Joints(np.repeat(rows, 1 + begins), is_start, np.append(offsets, len(is_start)))
