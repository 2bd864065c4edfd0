"""Smooth, closed tubes around spines: a point at the tip, and a cap on the base.

UVs are in metres, round the tube from its middle and along it, so bark keeps one scale on the whole plant.
"""

import math

import numpy as np

from ..base.arrays import Array, arange
from ..base.compiled import helper, kernel
from ..geometry.vectors import IDENTITY, ZENITH, Vector, blend, distance, put_vector, steered, step, unit, vector_at
from .buffers import CORNER, EDGE, FACE, VERTEX, Mesh
from .centre_lines import GROUND, MOST_SIDES, Spines

_LEVELLED = 2.0
"""Radii above its foot over which the rings of a standing stem turn from level to square with it."""


def tube_sizes(spines: Spines, sides: Array) -> Array:
    """The vertices, edges, faces and corners of each tube."""
    quads = np.diff(spines.offsets) * sides
    return np.column_stack([quads + 1, 2 * quads, quads + 1, 4 * quads])


@helper
def _direction(spines: Spines, ring: int, fallback: Vector) -> Vector:
    return unit(step(vector_at(spines.centre, ring + 1), vector_at(spines.centre, ring), -1.0), fallback)


@helper
def _tip(spines: Spines, last: int) -> float:
    """How far the point stands from the last ring. Wood that is shorter than it is thick ends nearly flat."""
    length = distance(vector_at(spines.centre, last), vector_at(spines.centre, last - 1))
    return float(min(0.7 * spines.radius[last], 0.5 * length))


@helper
def _put_vertices(spines: Spines, spine: int, sides: int, circles: Array, mesh: Mesh, vertex: int) -> None:
    first, end = spines.offsets[spine], spines.offsets[spine + 1]
    foot, levelled = (
        vector_at(spines.centre, first),
        _LEVELLED * spines.radius[first] * (spines.bearer[spine] == GROUND),
    )
    frame, before = IDENTITY, _direction(spines, first, ZENITH)
    for ring in range(first, end):
        after = _direction(spines, ring, before) if ring + 1 < end else before
        centre, radius = vector_at(spines.centre, ring), spines.radius[ring]
        heading, before = unit(step(before, after, 1.0), after), after
        if distance(centre, foot) < levelled:
            share = distance(centre, foot) / levelled
            heading = unit(blend(heading, share, ZENITH, 1 - share), ZENITH)
        frame = steered(frame, heading)
        for side in range(sides):
            outward = blend(frame[0], circles[sides, side, 0], frame[1], circles[sides, side, 1])
            put_vector(mesh.position, vertex, step(centre, outward, radius))
            mesh.radius[vertex], mesh.source[vertex] = radius, spines.internode[ring]
            vertex += 1
    put_vector(mesh.position, vertex, step(vector_at(spines.centre, end - 1), before, _tip(spines, end - 1)))
    mesh.radius[vertex], mesh.source[vertex] = spines.radius[end - 1], spines.internode[end - 1]


@helper
def _put_corner(mesh: Mesh, corner: int, vertex: int, edge: int, u: float, v: float) -> int:
    mesh.corner_vertex[corner], mesh.corner_edge[corner] = vertex, edge
    mesh.uv[corner, 0], mesh.uv[corner, 1] = u, v
    return corner + 1


@helper
def _put_faces(spines: Spines, spine: int, sides: int, mesh: Mesh, at: Array, origin: Array) -> None:
    """Vertex k has edge 2k round its ring and edge 2k + 1 to the next ring or the tip, and starts face k."""
    first, end, material = spines.offsets[spine], spines.offsets[spine + 1], spines.material[spine]
    vertex, edge, corner = at[VERTEX] - origin[VERTEX], at[EDGE] - origin[EDGE], at[CORNER]
    # Each tube starts somewhere else along the texture.
    high = first * 0.618 % 8.0
    for ring in range(first, end):
        is_last, low, girth = ring + 1 == end, high, math.tau * spines.radius[ring]
        next_girth = 0.0 if is_last else math.tau * spines.radius[ring + 1]
        rise = (
            _tip(spines, ring)
            if is_last
            else distance(vector_at(spines.centre, ring), vector_at(spines.centre, ring + 1))
        )
        high += math.hypot(rise, (girth - next_girth) / math.tau)
        row = (ring - first) * sides
        for side in range(sides):
            own, beside = row + side, row + (side + 1 if side + 1 < sides else 0)
            above = row + sides if is_last else own + sides
            left, right = side / sides - 0.5, (side + 1) / sides - 0.5
            mesh.edges[at[EDGE] + 2 * own, 0] = mesh.edges[at[EDGE] + 2 * own + 1, 0] = vertex + own
            mesh.edges[at[EDGE] + 2 * own, 1], mesh.edges[at[EDGE] + 2 * own + 1, 1] = vertex + beside, vertex + above
            mesh.face_start[at[FACE] + own], mesh.material[at[FACE] + own] = corner - origin[CORNER], material
            corner = _put_corner(mesh, corner, vertex + own, edge + 2 * own, left * girth, low)
            corner = _put_corner(mesh, corner, vertex + beside, edge + 2 * beside + 1, right * girth, low)
            if not is_last:
                corner = _put_corner(mesh, corner, vertex + beside + sides, edge + 2 * above, right * next_girth, high)
            corner = _put_corner(mesh, corner, vertex + above, edge + 2 * own + 1, left * next_girth, high)
    cap = at[FACE] + (end - first) * sides
    mesh.face_start[cap], mesh.material[cap] = corner - origin[CORNER], material
    for side in range(sides - 1, -1, -1):
        turn, radius = math.tau * side / sides, spines.radius[first]
        before = edge + 2 * ((side + sides - 1) % sides)
        corner = _put_corner(mesh, corner, vertex + side, before, radius * math.cos(turn), radius * math.sin(turn))


@kernel
def _put_tubes(
    spines: Spines, sides: Array, circles: Array, piece: Array, at: Array, origins: Array, mesh: Mesh
) -> None:
    for spine in range(len(sides)):
        _put_vertices(spines, spine, sides[spine], circles, mesh, at[spine, VERTEX])
        _put_faces(spines, spine, sides[spine], mesh, at[spine], origins[piece[spine]])


def put_tubes(spines: Spines, sides: Array, piece: Array, at: Array, origins: Array, mesh: Mesh) -> None:
    """Write each tube at its place `at` in `mesh`, with indices that count from the origin of its piece."""
    turns = arange(MOST_SIDES) * math.tau / np.maximum(1, arange(MOST_SIDES + 1))[:, None]
    _put_tubes(spines, sides, np.stack([np.cos(turns), np.sin(turns)], axis=2), piece, at, origins, mesh)
