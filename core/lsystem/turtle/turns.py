"""The turtle's turns: plain ones, those toward something in the world, and tropisms."""

import math
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.compiled import helper, integer
from ...geometry.vectors import ORIGIN, ZENITH, Frame, Vector, blend, cross, dot, framed, steered, step, unit
from .. import symbols as does
from .state import argument, frame_of, put, set_frame, vector

_TINY = 1e-6


@helper
def toward(first: Vector, second: Vector, cosine: float, sine: float) -> tuple[Vector, Vector]:
    """Two perpendicular axes, with the first turned toward the second."""
    return blend(first, cosine, second, sine), blend(second, cosine, first, -sine)


@helper
def rolled(frame: Frame, radians: float) -> Frame:
    """With its left turned toward its up."""
    left, up = toward(frame[0], frame[1], math.cos(radians), math.sin(radians))
    return left, up, frame[2]


@helper
def settle(me: Any) -> None:
    """Keep the present roll through any untwisting."""
    put(me.settled_left, vector(me.left))
    put(me.settled_up, vector(me.up))
    put(me.settled_heading, vector(me.heading))


@helper
def _untwist(me: Any, heading: Vector) -> None:
    aside = cross(heading, vector(me.settled_heading))
    settled = (vector(me.settled_left), vector(me.settled_up), vector(me.settled_heading))
    set_frame(me, steered(settled if dot(aside, aside) > _TINY**2 else frame_of(me), heading))


@helper
def _leaning(axis: Vector, pull: Vector) -> tuple[Vector, float]:
    """The direction across an axis in which a vector pulls, and how strongly."""
    across = step(pull, axis, -dot(pull, axis))
    size = math.sqrt(dot(across, across))
    return (blend(across, 1 / size, across, 0.0) if size >= _TINY else ORIGIN), size * (size >= _TINY)


@helper
def bend(me: Any, settings: Any, pen: Any) -> None:
    """The tropisms and torques that act before a step."""
    frame = frame_of(me)
    heading, pull, twist = frame[2], ORIGIN, ORIGIN
    if settings.is_lpy:
        way, size = _leaning(heading, vector(me.pull))
        angle = me.elasticity * math.atan2(size, dot(heading, vector(me.pull)))
        set_frame(me, steered(frame, blend(heading, math.cos(angle), way if size else frame[0], math.sin(angle))))
        pen.is_bound = True
    for k in range(settings.tropisms):
        aim, strength = (settings.vectors[k, 0], settings.vectors[k, 1], settings.vectors[k, 2]), me.elasticities[k]
        pen.is_bound |= strength != 0
        if settings.is_torque[k]:
            twist = step(twist, aim, strength)
        else:
            aside = cross(aim, unit(cross(heading, aim), frame[0]))
            pull = step(pull, blend(aim, math.cos(settings.angles[k]), aside, math.sin(settings.angles[k])), strength)
    way, size = _leaning(heading, pull)
    if size:
        _untwist(me, blend(heading, math.cos(min(size, 1.0)), way, math.sin(min(size, 1.0))))
    if dot(twist, twist) > 0:
        set_frame(me, rolled(frame_of(me), -min(1.0, max(-1.0, dot(twist, vector(me.left))))))
        settle(me)


@helper
def sag(me: Any, settings: Any) -> None:
    """cpfg's older tropism, which acts after a step."""
    (left, up, heading), pull = frame_of(me), vector(settings.old_tropism)
    sine = min(1.0, max(-1.0, me.elasticity * dot(pull, up)))
    heading, up = toward(heading, up, math.sqrt(1 - sine * sine), sine)
    sine = min(1.0, max(-1.0, me.elasticity * dot(pull, left)))
    heading, left = toward(heading, left, math.sqrt(1 - sine * sine), sine)
    set_frame(me, (left, up, heading))


@helper
def in_world(given: Array, first: int, settings: Any, otherwise: Vector) -> Vector:
    """Three parameters as a vector. cpfg has Y up."""
    x, y, z = (
        argument(given, first, otherwise[0]),
        argument(given, first + 1, otherwise[1]),
        argument(given, first + 2, otherwise[2]),
    )
    return (x, y, z) if settings.is_lpy else (x, -z, y)


@helper
def _aim(me: Any, settings: Any, given: Array) -> None:
    heading = unit(in_world(given, integer(0), settings, ORIGIN), ZENITH)
    up, size = _leaning(heading, in_world(given, integer(3), settings, ORIGIN))
    if size:
        set_frame(me, framed(cross(up, heading) if settings.is_lpy else cross(heading, up), heading))
    else:
        _untwist(me, heading)


@helper
def steer(me: Any, settings: Any, action: int, given: Array) -> None:
    """An action from `LEVEL` to `REATTACH`."""
    frame, position = frame_of(me), vector(me.position)
    if action == does.LEVEL:
        set_frame(
            me, framed(unit(cross(ZENITH, frame[2]), (0.0, -1.0, 0.0) if settings.is_lpy else frame[0]), frame[2])
        )
    elif action == does.LEVEL_HEADING:
        level = unit((frame[2][0], frame[2][1], 0.0), (1.0, 0.0, 0.0))
        set_frame(me, framed(cross(ZENITH, level), level))
    elif action == does.MOVE_TO and (settings.is_lpy or len(given) > 1):
        put(me.position, in_world(given, integer(0), settings, position if settings.is_lpy else ORIGIN))
    elif action == does.MOVE_BY:
        put(me.position, step(position, in_world(given, integer(0), settings, ORIGIN), 1.0))
    elif action == does.AIM and len(given) > 1:
        _aim(me, settings, given)
    elif action == does.AIM_AT or action == does.AIM_BY:
        target = step(in_world(given, integer(0), settings, ORIGIN), position, -1.0 * (action == does.AIM_AT))
        set_frame(me, steered(frame, unit(target, frame[2])))
    elif action == does.EULER:
        azimuth, elevation = (
            math.radians(argument(given, integer(0), 180.0)),
            math.radians(argument(given, integer(1), 90.0)),
        )
        level = (math.cos(azimuth), math.sin(azimuth), 0.0)
        aimed = framed(cross(ZENITH, level), blend(level, math.cos(elevation), ZENITH, math.sin(elevation)))
        set_frame(me, rolled(aimed, math.radians(argument(given, integer(2), 0.0))))
    elif action == does.UNTWIST:
        _untwist(me, frame[2])
    elif action == does.KEEP_TWIST:
        settle(me)


@helper
def answer(me: Any, settings: Any, action: int, given: Array) -> None:
    """Fill in the parameters of a query."""
    found = (
        vector(me.position)
        if action == does.ASK_POSITION
        else vector(me.heading)
        if action == does.ASK_HEADING
        else vector(me.up)
        if action == does.ASK_UP
        else vector(me.left)
    )
    sign = -1.0 if action == does.ASK_RIGHT or (action == does.ASK_UP and not settings.is_lpy) else 1.0
    found = found if settings.is_lpy else (found[0], found[2], -found[1])
    for k in range(min(3, len(given))):
        given[k] = (sign * found[k] if settings.is_lpy else np.float32(sign * found[k])) + 0.0


@helper
def save_turtle(me: Any, saved: Array) -> None:
    """Into the hidden values of a `%(n)`."""
    for k in range(3):
        saved[1 + k], saved[4 + k], saved[7 + k], saved[10 + k] = me.position[k], me.left[k], me.up[k], me.heading[k]
    saved[0], saved[13], saved[14] = 1.0, me.radius, me.colour


@helper
def restore_turtle(me: Any, saved: Array) -> None:
    """Go back to where a fragment broke off. Nothing bears it."""
    if saved[0]:
        for k in range(3):
            me.position[k], me.left[k], me.up[k], me.heading[k] = (
                saved[1 + k],
                saved[4 + k],
                saved[7 + k],
                saved[10 + k],
            )
        me.radius, me.colour, me.bearer, me.order, me.is_fresh = saved[13], int(saved[14]), -1, 0, True
        settle(me)
