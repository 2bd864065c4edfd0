"""Which variants of each substructure a plant needs.

A drooping branch stays right only if it is turned about the vertical. So a substructure that feels gravity is built
once for each class of inclination in which it occurs, and placed with a turn about Z and a tilt of at most half a
class. One that does not is built once, and turned freely. One that could reach the ground is built for its own place.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from .library import Library
from .program import Program, Record
from .turtle import class_of, has_stub, inclination_of

NONE = -1


class Variants(NamedTuple):
    """Linked lists of the variants of each axis of the library, and the width of a class of inclination.

    `height` is that of a variant's base if it has only one place, and otherwise infinite.
    """

    first: Array
    following: Array
    inclination: Array
    height: Array
    step: float


@helper
def is_kept(library: Library, bud: Record) -> bool:
    kept: bool = bud.until == library.age and library.axes[bud.axis].metamers > 0
    return kept


@helper
def is_stub(program: Program, library: Library, bud: Record) -> bool:
    return library.axes[bud.axis].metamers > 0 and has_stub(
        program, integer(bud.physiological_age), integer(bud.until), library.age
    )


@helper
def _is_classed(axis: Record, width: float) -> bool:
    classed: bool = axis.levelled == 0 or (axis.samples > 0 and width > 0)
    return classed


@kernel
def _bound(program: Program, library: Library, width: float, uses: Array, rows: Array) -> None:
    for node in range(len(library.axes)):
        axis, variants = program.axes[library.axes[node].physiological_age], uses[node]
        if variants == 0:
            continue
        if _is_classed(axis, width):
            variants = min(variants, math.pi / width + 2 if axis.levelled else 1.0)
        rows[0] += variants
        for row in range(library.metamer_offsets[node], library.metamer_offsets[node + 1]):
            metamer = library.metamers[row]
            elapsed = library.age - metamer.birth
            rows[1] += variants
            rows[2] += variants * metamer.leaves * (elapsed < axis.leafy_cycles)
            rows[2] += variants * metamer.fruits * (elapsed < program.fruit[0].lifespan)
        for row in range(library.bud_offsets[node], library.bud_offsets[node + 1]):
            if is_kept(library, library.buds[row]):
                uses[library.buds[row].axis] += variants
                rows[3] += variants
            rows[2] += variants * is_stub(program, library, library.buds[row])


@kernel
def _measure_reach(library: Library, length: Array, reach: Array) -> None:
    for node in range(len(library.axes) - 1, -1, -1):
        if library.axes[node].until < library.age:
            continue
        for row in range(library.bud_offsets[node], library.bud_offsets[node + 1]):
            bud = library.buds[row]
            if is_kept(library, bud):
                reach[bud.metamer] = max(reach[bud.metamer], reach[library.metamer_offsets[bud.axis]])
        beyond = 0.0
        for row in range(library.metamer_offsets[node + 1] - 1, library.metamer_offsets[node] - 1, -1):
            beyond = reach[row] = max(beyond, reach[row]) + length[row]


@helper
def variant_for(variants: Variants, axis: Record, node: int, rise: float, height: float, count: int) -> int:
    """The variant of an axis for a heading that rises so much. It is number `count` if it had to be added."""
    inclination = inclination_of(axis, rise)
    if _is_classed(axis, variants.step) and height == math.inf:
        inclination = min(math.pi, class_of(axis, rise, variants.step) * variants.step)
        known: int = variants.first[node]
        while known != NONE:
            if variants.inclination[known] == inclination and variants.height[known] == math.inf:
                return known
            known = variants.following[known]
    variants.inclination[count], variants.height[count] = inclination, height
    variants.following[count], variants.first[node] = variants.first[node], count
    return count


def first_variants(library: Library, most: int, width: float, has_ground: bool) -> Variants:
    """Room for so many, of which there is as yet only the whole plant."""
    variants = Variants(
        np.full(len(library.axes), NONE, np.int64), np.full(most, NONE, np.int64), np.zeros(most), np.zeros(most), width
    )
    variants.first[0], variants.height[0] = 0, 0.0 if has_ground else math.inf
    return variants


def bounds_of(program: Program, library: Library, width: float) -> Array:
    """At most how many variants, internodes, organs and placements there will be, away from the ground."""
    uses, bounds = np.zeros(len(library.axes)), np.zeros(4)
    uses[0] = 1
    _bound(program, library, width, uses, bounds)
    return np.nan_to_num(bounds, nan=np.inf, posinf=np.inf)


def reach_of(library: Library, length: Array) -> Array:
    """The longest path from the base of each unshed metamer to a tip."""
    reach = np.zeros(len(library.metamers))
    _measure_reach(library, length, reach)
    return reach
