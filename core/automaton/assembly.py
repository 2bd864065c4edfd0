"""Giving the library its geometry: section 4 of Yan et al."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from ..base.errors import TooBigError, amount
from ..geometry.vectors import (
    ORIGIN,
    Frame,
    Vector,
    composed,
    frame_at,
    inverted,
    put_frame,
    put_vector,
    step,
    vector_at,
)
from ..plant.columns import Internodes, Organs, Placements, Substructures, blank, pick
from ..plant.graph import Plant
from .library import Library
from .program import Program, Record
from .rules import TERMINAL
from .sizes import Sizes
from .turtle import above_ground, advanced, bud_frame, inclined, put_internode, put_organs, put_stub, raises_order
from .variants import NONE, Variants, bounds_of, first_variants, is_kept, is_stub, reach_of, variant_for

MOST_ROWS = 20_000_000

_VARIANT, _INTERNODE, _ORGAN, _PLACEMENT = range(4)


class _Out(NamedTuple):
    """The tables of the plant, and the `next` row of each. `order` is the substructure that each variant became."""

    internodes: Internodes
    organs: Organs
    placements: Placements
    substructures: Substructures
    next: Array
    order: Array


@helper
def _place(axis: Record, bud: Record, pose: Frame, end: Vector, height: float, variants: Variants, out: _Out) -> None:
    borne = variant_for(variants, axis, bud.axis, pose[2][2], height, out.next[_VARIANT])
    row, placements = out.next[_PLACEMENT], out.placements
    placements.substructure[row], placements.internode[row] = borne, out.next[_INTERNODE]
    placements.succeeds[row] = bud.kind == TERMINAL
    placements.order[row] = out.internodes.order[out.next[_INTERNODE]] + raises_order(bud)
    put_vector(placements.position, row, end)
    put_frame(placements.rotation, row, composed(pose, inverted(inclined(variants.inclination[borne]))))
    out.next[_VARIANT] += borne == out.next[_VARIANT]
    out.next[_PLACEMENT] += 1


class _Source(NamedTuple):
    """What a plant is built from. `reach` is the longest path from the base of each metamer to a tip."""

    program: Program
    library: Library
    sizes: Sizes
    reach: Array


@helper
def _furnish(
    source: _Source, node: int, number: int, bud_row: int, frame: Frame, height: float, variants: Variants, out: _Out
) -> int:
    """Add the organs and branches of the internode just written. Returns the next bud, or NONE if there was no room."""
    program, library, sizes, reach = source
    metamer, key, age, row = library.metamers[number], library.axes[node].key, library.age, out.next[_INTERNODE]
    end = vector_at(out.internodes.end, row)
    if out.next[_ORGAN] + metamer.leaves + metamer.fruits > len(out.organs.kind):
        return NONE
    out.next[_ORGAN] = put_organs(
        program, sizes, age, key, metamer, number, frame, end, row, out.organs, out.next[_ORGAN]
    )
    while bud_row < library.bud_offsets[node + 1] and library.buds[bud_row].metamer == number:
        bud = library.buds[bud_row]
        borne, bud_row = program.axes[bud.physiological_age], bud_row + 1
        is_full = out.next[_PLACEMENT] == len(out.placements.order) or out.next[_VARIANT] == len(out.order)
        if is_full or out.next[_ORGAN] == len(out.organs.kind):
            return NONE
        if is_kept(library, bud) and bud.axis >= library.scaffold:
            is_low = height + end[2] < reach[library.metamer_offsets[bud.axis]] + program.leaf[0].length
            level = height + end[2] if is_low else math.inf
            _place(borne, bud, bud_frame(program, frame, key, metamer, bud, age), end, level, variants, out)
        elif is_stub(program, library, bud):
            pose = bud_frame(program, frame, key, metamer, bud, age)
            put_stub(
                borne, bud.key, age - bud.until, pose, end, sizes.radius[number], row, out.organs, out.next[_ORGAN]
            )
            out.next[_ORGAN] += 1
    out.next[_INTERNODE] += 1
    return bud_row


@helper
def _walk(source: _Source, variants: Variants, node: int, variant: int, frames: Array, out: _Out) -> bool:
    """Write one variant of an axis. Returns whether there was room.

    The internodes of the scaffold are in place already, with their `frames`.
    """
    program, library, sizes, reach = source
    key, axis, age = library.axes[node].key, program.axes[library.axes[node].physiological_age], library.age
    frame = base = inclined(variants.inclination[variant])
    end, bud_row, height = ORIGIN, library.bud_offsets[node], variants.height[variant]
    for number in range(library.metamer_offsets[node], library.metamer_offsets[node + 1]):
        metamer, length, radius = library.metamers[number], sizes.length[number], sizes.radius[number]
        row = out.next[_INTERNODE]
        if row == len(out.internodes.parent):
            return False
        if node < library.scaffold:
            frame = frame_at(frames, row)
        else:
            frame = advanced(frame, base, axis, key, metamer, length, reach[number] / (2 * radius), age)
            frame = above_ground(program, frame, height + end[2], length)
            start, end = end, step(end, frame[2], length)
            put_internode(out.internodes, row, metamer, start, end, radius)
            out.internodes.parent[row] = row - 1 if metamer.rank > 0 else -1
            out.internodes.succeeds[row], out.internodes.order[row] = metamer.rank > 0, 0
        bud_row = _furnish(source, node, number, bud_row, frame, height, variants, out)
        if bud_row == NONE:
            return False
    return True


@kernel
def _build(source: _Source, variants: Variants, frames: Array, out: _Out) -> bool:
    """The living axes of the scaffold together make the first substructure."""
    library, done, built = source.library, integer(0), out.substructures
    for node in range(len(library.axes)):
        is_scaffold = node < library.scaffold
        variant = integer(0) if is_scaffold and library.axes[node].until == library.age else variants.first[node]
        while variant != NONE:
            if not _walk(source, variants, node, variant, frames, out):
                return False
            done, first = (integer(0), integer(0)) if is_scaffold else (done, node)
            built.physiological_age[done] = library.axes[first].physiological_age + 1
            built.chronological_age[done] = library.age - library.axes[first].start + 1
            built.internodes_end[done], built.organs_end[done] = out.next[_INTERNODE], out.next[_ORGAN]
            built.placements_end[done], out.order[variant] = out.next[_PLACEMENT], done
            done, variant = done + 1, variants.following[variant]
    return True


def assemble(
    program: Program,
    library: Library,
    sizes: Sizes,
    inclination_step: float,
    scaffold: tuple[Internodes, Array] | None = None,
) -> Plant:
    """The plant of a library. `inclination_step` is the width of a class, in degrees.

    A library that began with a `scaffold` is given its living wood and the frames of that.
    """
    wood, frames = scaffold or (blank(Internodes, 0), np.zeros((0, 3, 3)))
    width, reach = math.radians(inclination_step), reach_of(library, sizes.length)
    # What the ground adds is known only by trying.
    room = (bounds_of(program, library, width) + 1024) * (2 if program.ground else 1)
    while room.sum() <= MOST_ROWS:
        most, *rows = map(math.ceil, room)
        tables = (
            blank(Internodes, rows[0]),
            blank(Organs, rows[1]),
            blank(Placements, rows[2]),
            blank(Substructures, most),
        )
        out = _Out(*tables, np.array([1, 0, 0, 0], np.int64), np.empty(most, np.int32))
        for column, given in zip(out.internodes, wood, strict=True):
            column[: len(frames)] = given
        variants = first_variants(library, most, width, program.ground)
        if _build(_Source(program, library, sizes, reach), variants, frames, out):
            placements = pick(out.placements, slice(out.next[_PLACEMENT]))
            return Plant(
                pick(out.internodes, slice(out.next[_INTERNODE])),
                pick(out.organs, slice(out.next[_ORGAN])),
                placements._replace(substructure=out.order[placements.substructure]),
                pick(out.substructures, slice(out.next[_VARIANT])),
            )
        room = np.where(out.next + 1024 > room / 2, 3 * room, room)
    raise TooBigError(
        f"at age {library.age} its substructures need up to {amount(room.sum())} rows, over the limit of "
        f"{MOST_ROWS:,}; lower the age or 'samples', or raise 'inclination_step'"
    )
