"""The scaffold as it stands today, now that the thickness of its wood is known.

Young branches have yet to open, and bend or turn up as any axis does; what they bear turns with them. Old limbs have
sagged, and a stem has been pushed aside by each thick branch. The wood beyond those grew afterwards, so it is moved
but not turned. That gives a low limb its shape: up from the collar, down, and up again at the tip.
"""

import math
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.compiled import helper, integer, kernel
from ...geometry.vectors import (
    IDENTITY,
    ORIGIN,
    ZENITH,
    Frame,
    Vector,
    blend,
    composed,
    cross,
    dot,
    frame_at,
    inverted,
    put_frame,
    put_vector,
    steered,
    step,
    unit,
    vector_at,
)
from ...plant.columns import Internodes, blank
from ...plant.topology import most_borne, summed_from_root
from ..program import Program, Record
from ..rules import LATERAL, TERMINAL, WITHIN
from ..turtle import above_ground, bent, drawn, put_internode
from .tables import NONE

_SAGGING = 35.0  # cycles in which wood sinks by two thirds of its `sag`
_SETTLING = 1.2  # metres over which a limb takes up its sag
_DEFLECTED = 9.0  # radii over which a stem comes back to its course
_OVERTAKEN = 1.15  # times as thick as the rest of its axis, from which a branch counts as that axis


class Wood(NamedTuple):
    """Metamers with their parents, joints, frames as they grew, sizes, and the last cycle in which each lived."""

    metamers: Array
    parent: Array
    joint: Array
    frame: Array
    length: Array
    radius: Array
    until: Array


@kernel
def _find_heirs(wood: Wood, age: int, heir: Array, rival: Array) -> None:
    """For each metamer, the child that carries its axis on, and the thickest of the others. The living come first."""
    for row in range(1, len(heir)):
        parent, best = wood.parent[row], row
        if wood.until[row] < age <= wood.until[parent]:
            continue
        if heir[parent] != NONE:
            other = heir[parent]
            own = wood.radius[row] * (_OVERTAKEN if wood.joint[row] in (WITHIN, TERMINAL) else 1.0)
            is_better = own > wood.radius[other] * (_OVERTAKEN if wood.joint[other] in (WITHIN, TERMINAL) else 1.0)
            best, lesser = (row, other) if is_better else (other, row)
            if rival[parent] == NONE or wood.radius[lesser] > wood.radius[rival[parent]]:
                rival[parent] = lesser
        heir[parent] = best


@helper
def _flexed(axis: Record, wood: Wood, row: int, frame: Frame, reach: float) -> Vector:
    """The heading of an internode, with what its youth and its load do to it."""
    heading, years, length = frame[2], wood.until[row] - wood.metamers[row].birth, wood.length[row]
    if wood.joint[row] == LATERAL and years < axis.opening_cycles and axis.opening != 0:
        grown = frame_at(wood.frame, integer(wood.parent[row]))[2]
        inward = unit(step(grown, heading, -dot(grown, heading)), ORIGIN)
        angle = axis.opening * (1 - years / axis.opening_cycles)
        heading = unit(blend(heading, math.cos(angle), inward, math.sin(angle)), heading)
    if years < axis.straightening:
        level = unit((heading[0], heading[1], 0.0), frame[0])
        target = blend(level, math.sin(axis.tip_inclination), ZENITH, math.cos(axis.tip_inclination))
        heading = drawn(heading, target, 1.0 - math.exp(-axis.tropism * length * (1 - years / axis.straightening)))
    return bent(axis, heading, length, reach / (2 * wood.radius[row])) if axis.bending > 0 else heading


@helper
def _displaced(habit: Record, wood: Wood, row: int, heading: Vector, before: Vector, branch: int) -> Vector:
    """What sag and a thick `branch` at its base add to an internode's heading, from what was added to its parent's."""
    level, years = 1 - heading[2] ** 2, wood.until[row] - wood.metamers[row].birth
    sunk = habit.sag * level * (1 - math.exp(-years / _SAGGING)) * min(1.0, max(0.0, 1 + 3 * heading[2]))
    down = unit(cross(heading, cross(heading, ZENITH)), ORIGIN)
    kept = math.exp(-wood.length[row] / max(_DEFLECTED * wood.radius[row], _SETTLING))
    added = blend(before, kept, down, sunk * (1 - kept))
    if branch != NONE:
        side = frame_at(wood.frame, branch)[2]
        side = unit(step(side, heading, -dot(side, heading)), ORIGIN)
        added = step(added, side, -habit.deflection * min(1.0, wood.radius[branch] / wood.radius[row]) ** 2)
    return added


@kernel
def _pose(
    program: Program,
    wood: Wood,
    reach: Array,
    heir: Array,
    rival: Array,
    scratch: tuple[Array, Array],
    out: Internodes,
    frames: Array,
) -> None:
    """`scratch` holds how far each internode has been turned, and what has been added to its heading."""
    turns, added = scratch
    for row in range(len(reach)):
        parent, metamer, grown = integer(wood.parent[row]), wood.metamers[row], frame_at(wood.frame, row)
        is_heir = parent < 0 or heir[parent] == row
        frame = composed(frame_at(turns, parent) if parent >= 0 else IDENTITY, grown)
        frame = steered(frame, _flexed(program.axes[metamer.physiological_age], wood, row, frame, reach[row]))
        put_frame(turns, row, composed(frame, inverted(grown)))
        before, start = (vector_at(added, parent), vector_at(out.end, parent)) if parent >= 0 else (ORIGIN, ORIGIN)
        branch = integer(rival[parent] if is_heir and parent >= 0 else NONE)
        put_vector(added, row, _displaced(program.habit[0], wood, row, frame[2], before, branch))
        frame = steered(frame, unit(step(frame[2], vector_at(added, row), 1.0), frame[2]))
        frame = above_ground(program, frame, start[2], wood.length[row])
        put_frame(frames, row, frame)
        put_internode(out, row, metamer, start, step(start, frame[2], wood.length[row]), wood.radius[row])
        out.parent[row], out.order[row] = parent, out.order[parent] + (not is_heir) if parent >= 0 else 0
        out.succeeds[row] = parent >= 0 and is_heir and wood.joint[row] in (WITHIN, TERMINAL)


def posed(program: Program, wood: Wood, age: int) -> tuple[Internodes, Array]:
    """The internodes and their frames. Orders are apparent ones: a branch that has taken over counts as its axis."""
    count, path = len(wood.parent), summed_from_root(wood.parent, wood.length)
    reach = most_borne(wood.parent, path * (wood.until == age)) - path + wood.length
    heir, rival = np.full((2, count), NONE, np.int64)
    _find_heirs(wood, age, heir, rival)
    out, frames = blank(Internodes, count), np.empty((count, 3, 3))
    _pose(
        program, wood, np.maximum(reach, 0), heir, rival, (np.empty((count, 3, 3)), np.empty((count, 3))), out, frames
    )
    return out, frames
