"""Joining limbs to the wood that bears them.

A limb's first three rings make its collar: one on the bark of its bearer, one in the hollow of the curve, and one
where it stands clear. The bearer's faces under the collar are then taken out and the gap is stitched, so the two are
one surface. Where that patch is already taken, as in a tight whorl, the collar sits on the bark unstitched.

A place on a tube is (ring, side), and both may be fractions.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from ..geometry.vectors import Vector, blend, cross, distance, dot, put_vector, step, vector_at
from .buffers import FACE, VERTEX, Mesh
from .centre_lines import COLLAR_RINGS, Spines

# How much wider a collar is than its limb where it meets the bark, and the share of the bearer's girth that it may
# take. They are tried in turn until one finds room, and the last is left on the bark if none does.
_COLLARS = ((1.3, 0.42), (1.15, 0.3), (1.0, 0.2), (0.8, 0.12), (1.3, 0.42))
_RINGS_SEARCHED = 14


class Seams(NamedTuple):
    """The faces that were taken out, the limbs that were stitched, and the new triangles with their UVs."""

    is_cut: Array
    is_joined: Array
    triangles: Array
    uv: Array


class _Tube(NamedTuple):
    """The rows of a tube's first ring, vertex and face, and its numbers of rings and sides."""

    ring: int
    vertex: int
    face: int
    rings: int
    sides: int


@helper
def _tube(spines: Spines, sides: Array, at: Array, spine: int) -> _Tube:
    first = spines.offsets[spine]
    return _Tube(first, at[spine, VERTEX], at[spine, FACE], spines.offsets[spine + 1] - first, sides[spine])


@helper
def _locate(spines: Spines, tube: _Tube, near: int, point: Vector) -> tuple[float, Vector, float]:
    """The ring of a tube that is level with a point, the centre there, and how far outside the bark the point is."""
    best, found, centre, radius = math.inf, 0.0, point, 0.0
    for ring in range(max(0, near - _RINGS_SEARCHED), min(tube.rings - 1, near + _RINGS_SEARCHED)):
        low = vector_at(spines.centre, tube.ring + ring)
        span = step(vector_at(spines.centre, tube.ring + ring + 1), low, -1.0)
        share = min(1.0, max(0.0, dot(step(point, low, -1.0), span) / (dot(span, span) + 1e-300)))
        if distance(point, step(low, span, share)) < best:
            best, found, centre = distance(point, step(low, span, share)), ring + share, step(low, span, share)
            radius = (1 - share) * spines.radius[tube.ring + ring] + share * spines.radius[tube.ring + ring + 1]
    return found, centre, best - radius


@helper
def _vertex(mesh: Mesh, tube: _Tube, ring: int, side: int) -> Vector:
    row = tube.vertex + ring * tube.sides + side % tube.sides
    return float(mesh.position[row, 0]), float(mesh.position[row, 1]), float(mesh.position[row, 2])


@helper
def _on_bark(mesh: Mesh, tube: _Tube, ring: float, side: float) -> Vector:
    i, j = min(int(ring), tube.rings - 2), math.floor(side)
    low = blend(_vertex(mesh, tube, i, j), j + 1 - side, _vertex(mesh, tube, i, j + 1), side - j)
    high = blend(_vertex(mesh, tube, i + 1, j), j + 1 - side, _vertex(mesh, tube, i + 1, j + 1), side - j)
    return blend(low, i + 1 - ring, high, ring - i)


@helper
def _side_of(spines: Spines, mesh: Mesh, tube: _Tube, ring: float, outward: Vector) -> float:
    i = min(int(ring + 0.5), tube.rings - 1)
    centre = vector_at(spines.centre, tube.ring + i)
    first, second = (
        step(_vertex(mesh, tube, i, integer(0)), centre, -1.0),
        step(_vertex(mesh, tube, i, integer(1)), centre, -1.0),
    )
    across = cross(cross(first, second), first)
    x, y = dot(outward, first) / math.sqrt(dot(first, first)), dot(outward, across) / math.sqrt(dot(across, across))
    return math.atan2(y, x) / math.tau * tube.sides


@helper
def _find_foot(spines: Spines, mesh: Mesh, limb: _Tube, bearer: _Tube, near: int, foot: Array) -> None:
    """Where each side of a limb comes through the bark of its bearer: ring, side, and the point."""
    origin, clear = vector_at(spines.centre, limb.ring), vector_at(spines.centre, limb.ring + COLLAR_RINGS)
    narrowing = min(1.0, 0.8 * spines.radius[bearer.ring + near] / spines.radius[limb.ring + COLLAR_RINGS])
    for side in range(limb.sides):
        outside = _vertex(mesh, limb, integer(COLLAR_RINGS), side)
        inside = step(origin, step(outside, clear, -1.0), narrowing)
        ring, centre, point = 0.0, origin, origin
        for _ in range(7):
            point = blend(inside, 0.5, outside, 0.5)
            ring, centre, gap = _locate(spines, bearer, near, point)
            inside, outside = (point, outside) if gap < 0 else (inside, point)
        turn = _side_of(spines, mesh, bearer, ring, step(point, centre, -1.0))
        # Sides are counted on from the first, so that the loop does not break where the bearer's sides begin.
        turn -= bearer.sides * round((turn - foot[0, 1]) / bearer.sides) if side else 0
        foot[side, 0], foot[side, 1], foot[side, 2], foot[side, 3], foot[side, 4] = (
            ring,
            turn,
            point[0],
            point[1],
            point[2],
        )


@helper
def _span(foot: Array, count: int, column: int) -> tuple[float, float]:
    low, high = math.inf, -math.inf
    for side in range(count):
        low, high = min(low, foot[side, column]), max(high, foot[side, column])
    return low, high


@helper
def _shape_collar(
    mesh: Mesh, limb: _Tube, bearer: _Tube, foot: Array, collar: tuple[float, float], loop: Array
) -> None:
    """Spread the foot of a limb into a `loop` of places on the bark, and move the limb's first two rings."""
    (bottom, top), (left, right) = _span(foot, limb.sides, integer(0)), _span(foot, limb.sides, integer(1))
    widening = min(collar[0], collar[1] * bearer.sides / (right - left + 1e-9))
    for side in range(limb.sides):
        ring = min(bearer.rings - 1.0, max(0.0, (bottom + top) / 2 + (foot[side, 0] - (bottom + top) / 2) * collar[0]))
        loop[side, 0], loop[side, 1] = ring, (left + right) / 2 + (foot[side, 1] - (left + right) / 2) * widening
        rim, row = _on_bark(mesh, bearer, ring, loop[side, 1]), limb.vertex + side
        hollow = blend(
            step(rim, _vertex(mesh, limb, integer(COLLAR_RINGS), side), 1.0),
            0.25,
            (foot[side, 2], foot[side, 3], foot[side, 4]),
            0.5,
        )
        put_vector(mesh.position, row, rim)
        put_vector(mesh.position, row + limb.sides, hollow)


@helper
def _rim(step_round: int, low: int, high: int, left: int, right: int) -> tuple[int, int]:
    """The place of a vertex on the edge of a patch, anticlockwise from its lower left."""
    width, height = right - left, high - low
    along = step_round % (2 * (width + height))
    if along < width + height:
        return low + max(0, along - width), left + min(along, width)
    along -= width + height
    return high - max(0, along - width), right - min(along, width)


@helper
def _put_seam_corner(
    spines: Spines,
    mesh: Mesh,
    bearer: _Tube,
    seams: Seams,
    row: int,
    corner: int,
    vertex: int,
    ring: float,
    side: float,
    seam: int,
) -> None:
    """Its UVs are the bearer's, counted on past the bearer's seam from the one at side `seam`."""
    i = min(int(ring), bearer.rings - 2)
    start = mesh.face_start[bearer.face + i * bearer.sides]
    radius = (i + 1 - ring) * spines.radius[bearer.ring + i] + (ring - i) * spines.radius[bearer.ring + i + 1]
    seams.triangles[row, corner], mesh.radius[vertex] = vertex, radius
    seams.uv[row, corner, 0] = ((side - seam) / bearer.sides - 0.5) * math.tau * radius
    seams.uv[row, corner, 1] = (i + 1 - ring) * mesh.uv[start, 1] + (ring - i) * mesh.uv[start + 2, 1]


@helper
def _stitch(spines: Spines, mesh: Mesh, limb: _Tube, bearer: _Tube, loop: Array, seams: Seams, row: int) -> int:
    """Returns the next row of triangles, which is `row` if there was no room."""
    (bottom, top), (first, last) = _span(loop, limb.sides, integer(0)), _span(loop, limb.sides, integer(1))
    low, high, left, right = (
        math.floor(bottom - 0.02),
        math.ceil(top + 0.02),
        math.floor(first - 0.02),
        math.ceil(last + 0.02),
    )
    edge = 2 * (right - left + high - low)
    if (
        low < 0
        or high >= bearer.rings
        or right - left >= bearer.sides - 1
        or row + edge + limb.sides > len(seams.triangles)
    ):
        return row
    for is_cutting in (False, True):
        for ring in range(low, high):
            for side in range(left, right):
                face = bearer.face + ring * bearer.sides + side % bearer.sides
                if seams.is_cut[face] and not is_cutting:
                    return row
                seams.is_cut[face] |= is_cutting
    # Both loops go anticlockwise. Start at the side nearest the patch's corner, and always take the shorter diagonal.
    height, width, inner, seam = (
        float(high - low),
        float(right - left),
        integer(0),
        bearer.sides * ((left + right) // 2 // bearer.sides),
    )
    for side in range(limb.sides):
        if (loop[side, 0] - loop[inner, 0]) / height + (loop[side, 1] - loop[inner, 1]) / width < 0:
            inner = side
    outer, end = integer(0), inner + limb.sides
    while outer < edge or inner < end:
        (ring, side), (next_ring, next_side) = (
            _rim(outer, low, high, left, right),
            _rim(outer + 1, low, high, left, right),
        )
        own, beside = inner % limb.sides, (inner + 1) % limb.sides
        by_outer = math.hypot((next_ring - loop[own, 0]) / height, (next_side - loop[own, 1]) / width)
        by_inner = math.hypot((ring - loop[beside, 0]) / height, (side - loop[beside, 1]) / width)
        # Neither loop may be finished before the other is begun, or an edge would be used four times.
        goes_outer = inner == end or (outer < edge and by_outer < by_inner)
        if outer == edge - 1 and inner < end - 1:
            goes_outer = False
        elif inner == end - 1 and outer < edge - 1:
            goes_outer = True
        vertex = bearer.vertex + ring * bearer.sides + side % bearer.sides
        _put_seam_corner(spines, mesh, bearer, seams, row, integer(0), vertex, float(ring), float(side), seam)
        _put_seam_corner(
            spines, mesh, bearer, seams, row, integer(2), limb.vertex + own, loop[own, 0], loop[own, 1], seam
        )
        if goes_outer:
            vertex = bearer.vertex + next_ring * bearer.sides + next_side % bearer.sides
            _put_seam_corner(
                spines, mesh, bearer, seams, row, integer(1), vertex, float(next_ring), float(next_side), seam
            )
        else:
            _put_seam_corner(
                spines,
                mesh,
                bearer,
                seams,
                row,
                integer(1),
                limb.vertex + beside,
                loop[beside, 0],
                loop[beside, 1],
                seam,
            )
        outer, inner, row = outer + goes_outer, inner + (not goes_outer), row + 1
    return row


@helper
def _map_collar(mesh: Mesh, limb: _Tube) -> None:
    """UVs for the collar as it now is, measured back from the clear ring. U stays the angle times the radius."""
    level = mesh.uv[mesh.face_start[limb.face + (COLLAR_RINGS - 1) * limb.sides] + 2, 1]
    for ring in range(COLLAR_RINGS):
        for side in range(limb.sides):
            start = mesh.face_start[limb.face + ring * limb.sides + side]
            for corner in range(4):
                own, turn = ring + corner // 2, side + (0 < corner < 3)
                mesh.uv[start + corner, 0] = (
                    (turn / limb.sides - 0.5) * math.tau * mesh.radius[mesh.corner_vertex[start + corner]]
                )
                mesh.uv[start + corner, 1] = level
                for between in range(own, COLLAR_RINGS):
                    mesh.uv[start + corner, 1] -= distance(
                        _vertex(mesh, limb, between, turn), _vertex(mesh, limb, between + 1, turn)
                    )


@kernel
def _join(spines: Spines, sides: Array, at: Array, order: Array, mesh: Mesh, scratch: Array, seams: Seams) -> int:
    row, foot, loop = integer(0), scratch[0], scratch[1]
    for spine in order:
        limb, bearer = _tube(spines, sides, at, spine), _tube(spines, sides, at, spines.bearer[spine])
        _find_foot(spines, mesh, limb, bearer, spines.fork[spine], foot)
        for collar in _COLLARS:
            if not seams.is_joined[spine]:
                _shape_collar(mesh, limb, bearer, foot, collar, loop)
                before, row = row, _stitch(spines, mesh, limb, bearer, loop, seams, row)
                seams.is_joined[spine] = row > before
        _map_collar(mesh, limb)
    return int(row)


def join_forks(spines: Spines, sides: Array, at: Array, mesh: Mesh) -> Seams:
    """Shape the collars in a mesh of tubes, the thickest first, and work out how to stitch them."""
    limbs = np.flatnonzero(spines.bearer >= 0)
    order = limbs[np.argsort(-spines.radius[spines.offsets[limbs]], kind="stable")]
    room = int((sides[limbs] + sides[spines.bearer[limbs]] * 2 + 4 * _RINGS_SEARCHED).sum())
    is_cut = np.zeros(len(mesh.face_start), np.bool_)
    # A collar's own faces are no bark to cut into.
    for ring in range(COLLAR_RINGS):
        for side in range(sides.max(initial=0)):
            is_cut[at[limbs, FACE] + ring * sides[limbs] + side % sides[limbs]] = True
    collars = is_cut.copy()
    seams = Seams(
        is_cut, np.zeros(len(sides), np.bool_), np.empty((room, 3), np.int32), np.empty((room, 3, 2), np.float32)
    )
    count = _join(spines, sides, at, order, mesh, np.zeros((2, sides.max(initial=0), 5)), seams)
    return Seams(is_cut & ~collars, seams.is_joined, seams.triangles[:count], seams.uv[:count])
