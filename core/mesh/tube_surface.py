"""Places on the bark of a meshed tube. A place is (ring, side), and both may be fractions."""

import math
from typing import NamedTuple

from ..base.arrays import Array
from ..base.compiled import helper, integer
from ..geometry.vectors import Vector, blend, cross, distance, dot, step, vector_at
from .buffers import FACE, VERTEX, Mesh
from .centre_lines import Spines

RING, SIDE = range(2)
"""The columns of an array of places."""

RINGS_SEARCHED = 14
"""How far from a fork, along its bearer, a collar may reach."""


class Tube(NamedTuple):
    """The rows of a tube's first ring, vertex and face, and its numbers of rings and sides."""

    ring: int
    vertex: int
    face: int
    rings: int
    sides: int


@helper
def tube_of(spines: Spines, sides: Array, at: Array, spine: int) -> Tube:
    """That of a centre line. `at` has the first vertex and face of each."""
    first = spines.offsets[spine]
    return Tube(first, at[spine, VERTEX], at[spine, FACE], spines.offsets[spine + 1] - first, sides[spine])


@helper
def locate(spines: Spines, tube: Tube, near: int, point: Vector) -> tuple[float, Vector, float]:
    """The ring of a tube that is level with a point, the centre there, and how far outside the bark the point is."""
    best, found, centre, radius = math.inf, 0.0, point, 0.0
    for ring in range(max(0, near - RINGS_SEARCHED), min(tube.rings - 1, near + RINGS_SEARCHED)):
        low = vector_at(spines.centre, tube.ring + ring)
        span = step(vector_at(spines.centre, tube.ring + ring + 1), low, -1.0)
        share = min(1.0, max(0.0, dot(step(point, low, -1.0), span) / (dot(span, span) + 1e-300)))
        if distance(point, step(low, span, share)) < best:
            best, found, centre = distance(point, step(low, span, share)), ring + share, step(low, span, share)
            radius = (1 - share) * spines.radius[tube.ring + ring] + share * spines.radius[tube.ring + ring + 1]
    return found, centre, best - radius


@helper
def vertex_row(tube: Tube, ring: int, side: int) -> int:
    """The number of a vertex. Sides go round and round."""
    return tube.vertex + ring * tube.sides + side % tube.sides


@helper
def vertex_at(mesh: Mesh, tube: Tube, ring: int, side: int) -> Vector:
    """Its point."""
    row = vertex_row(tube, ring, side)
    return float(mesh.position[row, 0]), float(mesh.position[row, 1]), float(mesh.position[row, 2])


@helper
def on_bark(mesh: Mesh, tube: Tube, ring: float, side: float) -> Vector:
    """The point at a place."""
    i, j = min(int(ring), tube.rings - 2), math.floor(side)
    low = blend(vertex_at(mesh, tube, i, j), j + 1 - side, vertex_at(mesh, tube, i, j + 1), side - j)
    high = blend(vertex_at(mesh, tube, i + 1, j), j + 1 - side, vertex_at(mesh, tube, i + 1, j + 1), side - j)
    return blend(low, i + 1 - ring, high, ring - i)


@helper
def side_facing(spines: Spines, mesh: Mesh, tube: Tube, ring: float, outward: Vector) -> float:
    """The side that faces in a direction, at a ring."""
    i = min(int(ring + 0.5), tube.rings - 1)
    centre = vector_at(spines.centre, tube.ring + i)
    first, second = (
        step(vertex_at(mesh, tube, i, integer(0)), centre, -1.0),
        step(vertex_at(mesh, tube, i, integer(1)), centre, -1.0),
    )
    across = cross(cross(first, second), first)
    x, y = dot(outward, first) / math.sqrt(dot(first, first)), dot(outward, across) / math.sqrt(dot(across, across))
    return math.atan2(y, x) / math.tau * tube.sides


@helper
def span_of(places: Array, count: int, column: int) -> tuple[float, float]:
    """The least and the greatest ring, or side, of the first places of an array."""
    low, high = math.inf, -math.inf
    for side in range(count):
        low, high = min(low, places[side, column]), max(high, places[side, column])
    return low, high
