"""The bud engine's geometry: each internode is set on its parent, where it is in the world."""

import numpy as np

from ..base.arrays import Array, cumsum
from ..base.compiled import integer, kernel
from ..geometry.vectors import ORIGIN, frame_at, put_frame, step, vector_at
from ..plant.columns import Internodes, Organs, blank, pick
from ..plant.graph import Plant, flat_plant
from .buds import Growth
from .program import Program, organs_kept
from .rules import TERMINAL
from .sizes import Sizes
from .turtle import (
    above_ground,
    advanced,
    bud_frame,
    has_stub,
    inclined,
    put_internode,
    put_organs,
    put_stub,
    raises_order,
)


@kernel
def _measure_reach(parent: Array, kept: Array, length: Array, reach: Array) -> None:
    """The longest path from the base of each unshed metamer to a tip."""
    for row in range(len(kept) - 1, -1, -1):
        number = kept[row]
        reach[number] += length[number]
        if parent[number] >= 0:
            reach[parent[number]] = max(reach[parent[number]], reach[number])


@kernel
def _build(
    program: Program,
    growth: Growth,
    sizes: Sizes,
    reach: Array,
    kept: Array,
    old: int,
    frames: tuple[Array, Array],
    out: tuple[Internodes, Organs],
) -> None:
    """`frames` holds, for each internode, its own frame and that in which its axis began. The `old` ones are set."""
    internodes, organ = out[0], integer(0)
    for row in range(len(kept)):
        number, parent = kept[row], integer(internodes.parent[row])
        metamer, node = growth.metamers[number], growth.axis[number]
        if row < old:
            frame, end = frame_at(frames[0], row), vector_at(internodes.end, row)
            organ = put_organs(
                program, sizes, growth.age, growth.axes[node].key, metamer, number, frame, end, row, out[1], organ
            )
            continue
        frame = base = inclined(0.0)
        start, succeeds, order = ORIGIN, False, 0
        if parent >= 0:
            frame, base = frame_at(frames[0], parent), frame_at(frames[1], parent)
            start, succeeds, order = vector_at(internodes.end, parent), True, internodes.order[parent]
        if parent >= 0 and metamer.rank == 0:
            bud = growth.buds[node - 1]
            bearer = growth.axes[growth.axis[bud.metamer]]
            frame = base = bud_frame(program, frame, bearer.key, growth.metamers[bud.metamer], bud, growth.age)
            succeeds, order = bud.kind == TERMINAL, order + raises_order(bud)
        axis, key = program.axes[metamer.physiological_age], growth.axes[node].key
        length, radius = sizes.length[number], sizes.radius[number]
        frame = advanced(frame, base, axis, key, metamer, length, reach[number] / (2 * radius), growth.age)
        frame = above_ground(program, frame, start[2], length)
        end = step(start, frame[2], length)
        put_frame(frames[0], row, frame)
        put_frame(frames[1], row, base)
        put_internode(internodes, row, metamer, start, end, radius)
        internodes.succeeds[row], internodes.order[row] = succeeds, order
        organ = put_organs(program, sizes, growth.age, key, metamer, number, frame, end, row, out[1], organ)


@kernel
def _add_stubs(
    program: Program, growth: Growth, new_row: Array, frames: Array, out: tuple[Internodes, Organs], organ: int
) -> int:
    for bud in growth.buds:
        row, age = new_row[bud.metamer], integer(bud.physiological_age)
        if row >= 0 and growth.axes[bud.axis].metamers > 0 and has_stub(program, age, integer(bud.until), growth.age):
            key, end = growth.axes[growth.axis[bud.metamer]].key, vector_at(out[0].end, row)
            pose = bud_frame(program, frame_at(frames, row), key, growth.metamers[bud.metamer], bud, growth.age)
            put_stub(
                program.axes[age],
                bud.key,
                growth.age - bud.until,
                pose,
                end,
                out[0].end_radius[row],
                row,
                out[1],
                organ,
            )
            organ += 1
    return organ


def assemble_buds(
    program: Program, growth: Growth, sizes: Sizes, stock: tuple[Internodes, Array] | None = None
) -> Plant:
    """The plant of a growth, as one substructure. One that grew from a `stock` is given that wood and its frames."""
    is_kept = growth.axes["until"][growth.axis] == growth.age
    kept = np.flatnonzero(is_kept)
    organs = sum(int(each[is_kept].sum()) for each in organs_kept(program, growth.metamers, growth.age))
    out = (
        blank(Internodes, len(kept)),
        blank(Organs, organs + np.count_nonzero(is_kept[growth.buds["metamer"]] & (growth.buds["until"] < growth.age))),
    )
    new_row = np.append(np.where(is_kept, cumsum(is_kept) - 1, -1), -1)
    out[0].parent[:] = new_row[growth.parent[kept]]
    reach = np.zeros(len(is_kept))
    _measure_reach(growth.parent, kept, sizes.length, reach)
    frames = np.empty((len(kept), 3, 3)), np.empty((len(kept), 3, 3))
    old = len(stock[1]) if stock else 0
    for column, given in zip((*out[0], *frames), (*stock[0], stock[1], stock[1]), strict=True) if stock else ():
        column[:old] = given
    _build(program, growth, sizes, reach, kept, old, frames, out)
    organs = _add_stubs(program, growth, new_row, frames[0], out, organs)
    return flat_plant(out[0], pick(out[1], slice(organs)), age=growth.age)
