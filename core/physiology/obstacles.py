"""What stands in a plant's way: obstacles, the inside of a shape to fill, and the ground."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from ..base.threads import in_parallel
from ..geometry.bvh import BVH, is_empty
from ..geometry.nearest_point import nearest
from ..geometry.ray_casting import crossings, encloses
from ..geometry.vectors import (
    ZENITH,
    Frame,
    Vector,
    blend,
    dot,
    frame_at,
    steered,
    step,
    turned,
    unit,
    unturned,
    vector_at,
)
from .body import INTERNODE, SHOOT, Body, start_of

_TOUCHING = 1.3  # margins within which wood rests on a surface


class Barriers(NamedTuple):
    """The meshes are in the site's frame, in which the plant has this `position` and `rotation`, each of one row.

    Growth keeps a `margin` away from them, which leaves room for its leaves.
    """

    obstacles: BVH
    shape: BVH
    position: Array
    rotation: Array
    has_ground: bool
    margin: float


@helper
def in_site(barriers: Barriers, point: Vector) -> Vector:
    """A point of the plant in the frame of the site."""
    return step(turned(frame_at(barriers.rotation, integer(0)), point), vector_at(barriers.position, integer(0)), 1.0)


@helper
def is_outside(barriers: Barriers, point: Vector) -> bool:
    """Whether the plant has a shape to fill, and this point is not in it."""
    return not is_empty(barriers.shape) and not encloses(barriers.shape, in_site(barriers, point))


@helper
def _away(barriers: Barriers, bvh: BVH, point: Vector, within: float) -> tuple[float, Vector]:
    """The distance from a surface, and the way in which it grows."""
    here = in_site(barriers, point)
    gap, there = nearest(bvh, here, within)
    return gap, unturned(frame_at(barriers.rotation, integer(0)), unit(step(here, there, -1.0), ZENITH))


@helper
def toward_shape(barriers: Barriers, point: Vector) -> Vector:
    """The way to the nearest part of the shape."""
    away = _away(barriers, barriers.shape, point, math.inf)[1]
    return -away[0], -away[1], -away[2]


@helper
def _deflected(frame: Frame, heading: Vector, away: Vector, room: float) -> Vector:
    """`heading`, turned as little as will keep its approach to a surface within `room`, a share of one step."""
    approach, allowed = -dot(heading, away), max(room, -0.3)
    if approach <= allowed:
        return heading
    sideways = unit(step(heading, away, approach), unit(step(frame[0], away, -dot(frame[0], away)), frame[1]))
    return blend(sideways, math.sqrt(1.0 - allowed * allowed), away, -allowed)


@helper
def avoiding(barriers: Barriers, frame: Frame, start: Vector, length: float, is_inside: bool) -> Frame:
    """The frame of an internode that slides along whatever it would have run into."""
    heading, reach = frame[2], length + barriers.margin
    if barriers.has_ground and start[2] < reach:
        heading = _deflected(frame, heading, ZENITH, (start[2] - barriers.margin) / length)
    for number in range(2 if is_inside else 1):
        gap, away = _away(barriers, barriers.shape if number else barriers.obstacles, start, reach)
        if gap < reach:
            heading = _deflected(frame, heading, away, (gap - barriers.margin) / length)
    return steered(frame, heading)


@helper
def is_blocked(barriers: Barriers, start: Vector, end: Vector) -> bool:
    """Whether an internode goes through an obstacle or the ground, or leaves the shape."""
    here = in_site(barriers, start)
    span = step(in_site(barriers, end), here, -1.0)
    if (barriers.has_ground and end[2] < 0) or crossings(barriers.obstacles, here, span, integer(1)) > 0:
        return True
    return crossings(barriers.shape, here, span, integer(1)) > 0 and encloses(barriers.shape, here)


@helper
def is_rooting(metamer_birth: int, order: int) -> bool:
    """The seedling's first unit passes through anything, since its foot may be sunk in a mesh of the ground."""
    return metamer_birth == 1 and order == 0


@helper
def gap_at(barriers: Barriers, point: Vector, within: float) -> float:
    """The distance to the nearest barrier, up to `within`."""
    here = in_site(barriers, point)
    gap = nearest(barriers.shape, here, nearest(barriers.obstacles, here, within)[0])[0]
    return min(gap, point[2]) if barriers.has_ground else gap


@kernel
def _find_contacts(
    first: int,
    end: int,
    barriers: Barriers,
    body: Body,
    centres: Array,
    radii: Array,
    is_near: Array,
    is_through: Array,
) -> None:
    for each in range(first, end):
        row = integer(each)
        if body.piece[row] == 0 and body.kind[row] == SHOOT:
            shoot = integer(body.shoot[row])
            centre = step(vector_at(body.end, row), turned(frame_at(body.frame, row), vector_at(centres, shoot)), 1.0)
            is_near[row] = gap_at(barriers, centre, radii[shoot]) < radii[shoot]
        elif body.piece[row] == 0 and body.kind[row] == INTERNODE:
            tip, touching = vector_at(body.end, row), _TOUCHING * barriers.margin
            gap = gap_at(barriers, tip, max(touching, 1.01 * body.length[row]))
            is_near[row] = gap < touching
            if gap <= body.length[row] and not is_rooting(integer(body.metamers[row].birth), integer(body.order[row])):
                is_through[row] = is_blocked(barriers, start_of(body, row), tip)


def contacts(barriers: Barriers, body: Body, centres: Array, radii: Array) -> tuple[Array, Array]:
    """Marks the internodes, and the shoots with these balls, that are near a barrier; and what goes through one."""
    is_near, is_through = np.zeros((2, len(body.kind)), np.bool_)
    in_parallel(_find_contacts, len(is_near), barriers, body, centres, radii, is_near, is_through)
    return is_near, is_through
