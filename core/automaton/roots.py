"""The roots of a grown plant, drawn in proportion to the foot of its trunk.

Main roots of uneven size share the trunk's section. Each comes down its buttress, runs along the surface while it
tapers quickly, and enters the ground. There it spreads, forks, and lets down sinkers. A tap root goes straight down.
The surface roots are the same whether or not the rest is asked for.
"""

import math

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from ..base.keyed_random import Key, derive, signed, uniform
from ..geometry.vectors import Vector, put_vector
from ..plant.columns import ROOT, Internodes, blank, pick
from ..plant.graph import Plant
from ..plant.wood_kinds import with_more_wood
from .life import Roots
from .program import Record
from .rules import BREAKS, LENGTH, OWNED, ROOTS, SWING, TILT, VIGOUR, root_key

USUAL_COUNT = 6
"""Main roots, where they are asked of a species that has none."""

_MOST_ROWS = 60_000
_HIGHEST_ORDER = 4
_FINEST = 0.004  # radii of the trunk, as are all lengths below
_RAPID_TAPER = 2.2  # over which a main root loses two thirds of its extra girth
_BUTTRESS = 0.6  # over which it comes down to the surface
_BURIED = 0.25  # of soil over a root, where one at the surface ends

_AXIS = np.dtype(
    [("key", "u8"), ("parent", "i8"), ("order", "i8")]
    + [(name, "f8") for name in ("x", "y", "z", "bearing", "radius", "length", "exposed", "plunge")]
)
"""A root yet to grow. It stays at the surface for an `exposed` length, and then goes under.

`plunge` is the share of its length that goes straight down.
"""


@helper
def _put_axis(
    axis: Record, key: Key, parent: int, order: int, at: Vector, bearing: float, sizes: Vector, plunge: float
) -> None:
    axis.key, axis.parent, axis.order, axis.bearing, axis.plunge = key, parent, order, bearing, plunge
    axis.x, axis.y, axis.z = at
    axis.radius, axis.length, axis.exposed = sizes


@helper
def _radius_at(axis: Record, path: float) -> float:
    extra = 0.62 if axis.order == 1 else 0.3
    left = max(0.0, 1 - path / axis.length)
    return max(_FINEST, float(axis.radius * (extra * math.exp(-path / _RAPID_TAPER) + 1 - extra) * left**0.9))


@helper
def _level_at(axis: Record, path: float, radius: float, depth: float) -> float:
    """The height of the middle of a root that spreads."""
    wave = math.sin(1.7 * path + 7 * uniform(axis.key, TILT)) + 0.6 * math.sin(
        3.1 * path + 9 * uniform(axis.key, VIGOUR)
    )
    lying = radius * (0.3 * wave - 0.45)
    beyond = max(0.0, path - axis.exposed)
    sunk = depth * (0.1 + 0.2 * uniform(axis.key, LENGTH)) * (1 - math.exp(-(beyond**2) / (2 + 1.5 * depth * beyond)))
    descent = (axis.z - lying) * math.exp(-path / _BUTTRESS) if axis.exposed > 0 else 0.0
    return float(lying - sunk + descent)


@helper
def _branch(
    axis: Record, key: Key, row: int, at: Vector, bearing: float, path: float, depth: float, born: Record
) -> None:
    """A side root, or underground perhaps a sinker."""
    radius, exposed = _radius_at(axis, path) * (0.45 + 0.3 * uniform(key, VIGOUR)), axis.exposed - path
    length = (axis.length - path) * (0.35 + 0.3 * uniform(key, LENGTH))
    is_sinker = exposed < 0 and axis.plunge == 0 and uniform(key, TILT) < 0.4
    if axis.plunge > 0:
        bearing, plunge, length = math.pi * signed(key, SWING), 0.25 + 0.4 * uniform(key, TILT), 1.4 * length
    else:
        bearing, plunge = bearing + math.copysign(0.5 + 0.4 * uniform(key, TILT), signed(key, SWING)), 0.95 * is_sinker
    length = (
        min(length, max(0.1 * depth, (depth + at[2]) * (0.5 + 0.5 * uniform(key, LENGTH)))) if is_sinker else length
    )
    _put_axis(born, key, row, axis.order + 1, at, bearing, (radius, length, 0.75 * exposed), plunge)


@helper
def _grow_root(
    axes: Array, number: int, count: int, depth: float, is_whole: bool, out: Internodes, row: int
) -> tuple[int, int]:
    """Returns the numbers of axes and of internodes."""
    axis, path, first = axes[number], 0.0, row
    at, bearing, level = (
        (axis.x, axis.y, axis.z),
        axis.bearing,
        _level_at(axes[number], 0.0, axes[number].radius, depth),
    )
    while path < axis.length and row < len(out.parent) and (is_whole or at[2] + _radius_at(axis, path) > -_BURIED):
        key, span = derive(axis.key, OWNED + row - first), min(0.16 + 0.09 * path, 0.06 * axis.length + 0.1)
        start, path = at, path + span
        bearing += (0.3 * signed(key, SWING) + 0.12 * (axis.bearing - bearing)) * min(
            1.0, path if axis.order == 1 else 1.0
        )
        before, level = level, _level_at(axis, path, _radius_at(axis, path), depth)
        aside, rough = span * math.sqrt(1 - axis.plunge**2), 0.15 * span * (path > axis.exposed + 2)
        fall = span * axis.plunge if axis.plunge > 0 else before - level + rough * signed(key, TILT) * (at[2] < -0.5)
        at = at[0] + aside * math.cos(bearing), at[1] + aside * math.sin(bearing), at[2] - fall
        if axis.plunge > 0.9:
            bearing = math.pi * signed(key, TILT)
        put_vector(out.start, row, start)
        put_vector(out.end, row, at)
        out.start_radius[row], out.end_radius[row] = _radius_at(axis, path - span), _radius_at(axis, path)
        out.parent[row], out.succeeds[row], out.order[row] = (
            row - 1 if row > first else axis.parent,
            row > first,
            axis.order,
        )
        may_branch = (
            axis.order < _HIGHEST_ORDER and out.end_radius[row] > 3 * _FINEST and path > 1.1 * (axis.order == 1)
        )
        if may_branch and count < len(axes) and uniform(key, BREAKS) < (0.16 if path < axis.exposed else 0.42):
            _branch(axis, derive(key, BREAKS), row, at, bearing, path, depth, axes[count])
            count += 1
        row += 1
    return count, row


@kernel
def _grow_roots(
    seed: int, mains: int, sizes: Vector, tap_share: float, is_whole: bool, axes: Array, out: Internodes
) -> int:
    """`sizes` are the lengths at the surface, underground and downward. Returns the number of internodes."""
    root, (surface, spread, depth) = derive(root_key(seed), ROOTS), sizes
    first, trunk, usual = math.tau * uniform(root, SWING), integer(-1), math.sqrt((1 - tap_share) / mains)
    for number in range(mains):
        key = derive(root, OWNED + number)
        bearing, share = first + math.tau * (number + 0.33 * signed(key, SWING)) / mains, 1 + 0.35 * signed(key, VIGOUR)
        at = 0.62 * math.cos(bearing), 0.62 * math.sin(bearing), 1.7 * usual * share
        own = usual * share, spread * share**0.5, 0.7 + surface * share * (0.55 + 0.7 * uniform(key, BREAKS))
        _put_axis(axes[number], key, trunk, integer(1), at, bearing, own, 0.0)
    count, number, row = mains, 0, integer(0)
    if is_whole and tap_share > 0:
        _put_axis(
            axes[count], root, trunk, integer(1), (0.0, 0.0, 0.0), first, (math.sqrt(tap_share), depth, 0.0), 0.985
        )
        count += 1
    while number < count:
        count, row = _grow_root(axes, number, count, depth, is_whole, out, row)
        number += 1
    return row


def with_roots(plant: Plant, roots: Roots, seed: int, extent: str) -> Plant:
    """A plant with its `surface` roots, its `whole` root system, or `none`."""
    is_whole, trunk = extent == "whole", plant.internodes
    mains = roots.count or USUAL_COUNT * is_whole
    if extent == "none" or not mains or not plant.internode_offsets[1]:
        return plant
    out, sizes = blank(Internodes, _MOST_ROWS), (2 * roots.surface, 2 * roots.spread, 2 * roots.depth)
    out = pick(out, slice(_grow_roots(seed, mains, sizes, roots.tap_root, is_whole, np.empty(_MOST_ROWS, _AXIS), out)))
    radius, none = trunk.start_radius[0], np.zeros(len(out.parent), np.int32)
    grown = out._replace(
        parent=np.where(out.parent < 0, 0, out.parent + plant.internode_offsets[1]),
        start=trunk.start[0] + radius * out.start,
        end=trunk.start[0] + radius * out.end,
        start_radius=radius * out.start_radius,
        end_radius=radius * out.end_radius,
        physiological_age=none,
        birth_cycle=none + 1,
        kind=none + ROOT,
    )
    return with_more_wood(plant, grown)
