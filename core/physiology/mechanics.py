"""Wood bending under its load, and branches opening as they age.

Only the change of load in a cycle bends an internode, against the section that it then has: rings are laid down
on wood that is already bent, and hold it so.
"""

import math

import numpy as np

from ..automaton.program import Program
from ..automaton.rules import LATERAL
from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from ..base.threads import in_parallel
from ..geometry.vectors import (
    IDENTITY,
    ORIGIN,
    Frame,
    Vector,
    blend,
    composed,
    cross,
    dot,
    frame_at,
    put_frame,
    put_vector,
    step,
    turned,
    unit,
    vector_at,
)
from .body import INTERNODE, SHOOT, Body, start_of

_MOST_TURN = 0.3  # radians in a cycle, over a length equal to the lever of the load
# A level cylinder of slenderness s curves by 8 rho g s^2 / E, and the species' `bending` is that at s = 100.
_SLENDERNESS_TERM = 8 * 100.0**2
_RECOVERY = 0.7  # share of each cycle's sag that reaction wood takes back

_MASS, _PROPPED = 3, 4


@kernel
def _sum_loads(body: Body, mass: Array, of_pieces: Array, loads: Array) -> None:
    """For each row and all that it bears: mass times position, the mass, and whether any of it rests on something."""
    for in_world in (False, True):
        for row in range(len(mass) - 1, -1, -1):
            if (body.piece[row] == 0) != in_world:
                continue
            own, end = mass[row], vector_at(body.end, row)
            moment = blend(start_of(body, row), 0.5 * own, end, 0.5 * own)
            if body.kind[row] == SHOOT:
                shoot = integer(body.shoot[row])
                own = of_pieces[shoot, _MASS]
                moment = step(turned(frame_at(body.frame, row), vector_at(of_pieces, shoot)), end, own)
            put_vector(loads, row, step(vector_at(loads, row), moment, 1.0))
            loads[row, _MASS] += own
            loads[row, _PROPPED] += body.is_touching[row]
            for column in range(5):
                if body.parent[row] >= 0:
                    loads[body.parent[row], column] += loads[row, column]
                else:
                    of_pieces[body.piece[row], column] += loads[row, column]


@helper
def _rotation_about(spin: Vector) -> Frame:
    """The rotation about a vector by its length."""
    angle = math.sqrt(dot(spin, spin))
    if angle < 1e-12:
        return IDENTITY
    axis, cosine, sine = step(ORIGIN, spin, 1 / angle), math.cos(angle), math.sin(angle)
    x, y, z = IDENTITY
    return (
        step(blend(x, cosine, cross(axis, x), sine), axis, axis[0] * (1 - cosine)),
        step(blend(y, cosine, cross(axis, y), sine), axis, axis[1] * (1 - cosine)),
        step(blend(z, cosine, cross(axis, z), sine), axis, axis[2] * (1 - cosine)),
    )


@helper
def _rotation_vector(axes: Array, body: Body, loads: Array, row: int, cycle: int, density: float) -> Vector:
    """The axis about which a row turns in this cycle, times the angle."""
    axis, spin, parent = axes[body.axes[row].physiological_age], ORIGIN, integer(body.parent[row])
    if body.kind[row] == INTERNODE and axis.bending > 0:
        arm = step(vector_at(loads, row), start_of(body, row), -loads[row, _MASS])
        x, y = arm[0] - body.moment[row, 0], arm[1] - body.moment[row, 1]
        body.moment[row, 0], body.moment[row, 1] = arm[0], arm[1]
        length = body.length[row]
        inertia = ((body.pith[row] + body.rings[row]) / length) ** 2 / (4 * math.pi)
        most = _MOST_TURN * min(1.0, length * loads[row, _MASS] / (math.sqrt(dot(arm, arm)) + 1e-300))
        compliance = min(
            (1 - _RECOVERY) * axis.bending * length / (_SLENDERNESS_TERM * density * inertia),
            most / (math.hypot(x, y) + 1e-300),
        )
        spin = (-y * compliance, x * compliance, 0.0)
    is_branch = body.joint[row] == LATERAL and parent >= 0 and body.kind[row] in (INTERNODE, SHOOT)
    if is_branch and 0 < cycle - body.axes[row].start <= axis.opening_cycles:
        heading = vector_at(body.course, row) if body.kind[row] == SHOOT else frame_at(body.frame, row)[2]
        spin = step(
            spin, unit(cross(frame_at(body.frame, parent)[2], heading), ORIGIN), axis.opening / axis.opening_cycles
        )
    return ORIGIN if loads[row, _PROPPED] > 0 else spin


@kernel
def _find_turns(
    first: int, end: int, axes: Array, body: Body, loads: Array, cycle: int, density: float, turns: Array
) -> None:
    for row in range(first, end):
        put_frame(
            turns, integer(row), _rotation_about(_rotation_vector(axes, body, loads, integer(row), cycle, density))
        )


@kernel
def _apply_turns(body: Body, turns: Array) -> None:
    """Each row turns with its parent, and then by its own turn."""
    for row in range(len(turns)):
        turn = frame_at(turns, row)
        if body.parent[row] >= 0:
            turn = composed(frame_at(turns, integer(body.parent[row])), turn)
        frame = composed(turn, frame_at(body.frame, row))
        put_frame(turns, row, turn)
        put_frame(body.frame, row, frame)
        if body.kind[row] == SHOOT:
            put_vector(body.course, row, turned(turn, vector_at(body.course, row)))
        put_vector(body.end, row, step(start_of(body, row), frame[2], body.length[row]))


def bend_under_load(program: Program, body: Body, mass: Array, pieces: int, cycle: int, density: float) -> None:
    """Turn every row under this cycle's load, and set it, at its new length, on the end of its parent."""
    rows = len(mass)
    loads, turns = np.zeros((rows, 5)), np.empty((rows, 3, 3))
    _sum_loads(body, mass, np.zeros((pieces, 5)), loads)
    in_parallel(_find_turns, rows, program.axes, body, loads, cycle, density, turns)
    _apply_turns(body, turns)
