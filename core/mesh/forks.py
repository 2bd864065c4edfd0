"""Joining limbs to the wood that bears them.

A limb's first three rings make its collar: one on the bark of its bearer, one in the hollow of the curve, and one
where it stands clear. The bearer's faces under the collar are then taken out and the gap is stitched, so the two are
one surface. Where that patch is already taken, as in a tight whorl, the collar sits on the bark unstitched.
"""

import math

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel
from ..geometry.vectors import blend, distance, put_vector, step, vector_at
from .buffers import FACE, Mesh
from .centre_lines import COLLAR_RINGS, Spines
from .seams import Seams, stitch
from .tube_surface import RING, RINGS_SEARCHED, SIDE, Tube, locate, on_bark, side_facing, span_of, tube_of, vertex_at

# How much wider a collar is than its limb where it meets the bark, and the share of the bearer's girth that it may
# take. They are tried in turn until one finds room, and the last is left on the bark if none does.
_COLLARS = ((1.3, 0.42), (1.15, 0.3), (1.0, 0.2), (0.8, 0.12), (1.3, 0.42))
_WIDEST_FOOT = 0.8  # of the bearer's radius, so that every side of a limb starts inside its bearer
_THICK = 0.3  # of the bearer's radius; the collar of a thicker limb would stand off the bark if it were not stitched
_SPUR = 0.9  # share of its foot's length by which a limb with no collar runs on down its bearer
_BISECTIONS = 7  # find the bark to within a hundredth of the collar's length
_POINT = 2  # the column of a foot from which its X, Y and Z follow its ring and side


@helper
def _find_foot(spines: Spines, mesh: Mesh, limb: Tube, bearer: Tube, near: int, foot: Array) -> None:
    """Find by bisection where each side of a limb comes through the bark of its bearer: its place, and its point."""
    origin, clear = vector_at(spines.centre, limb.ring), vector_at(spines.centre, limb.ring + COLLAR_RINGS)
    narrowing = min(1.0, _WIDEST_FOOT * spines.radius[bearer.ring + near] / spines.radius[limb.ring + COLLAR_RINGS])
    for side in range(limb.sides):
        outside = vertex_at(mesh, limb, integer(COLLAR_RINGS), side)
        inside = step(origin, step(outside, clear, -1.0), narrowing)
        ring, centre, point = 0.0, origin, origin
        for _ in range(_BISECTIONS):
            point = blend(inside, 0.5, outside, 0.5)
            ring, centre, gap = locate(spines, bearer, near, point)
            inside, outside = (point, outside) if gap < 0 else (inside, point)
        turn = side_facing(spines, mesh, bearer, ring, step(point, centre, -1.0))
        # Sides are counted on from the first, so that the loop does not break where the bearer's sides begin.
        turn -= bearer.sides * round((turn - foot[0, SIDE]) / bearer.sides) if side else 0
        foot[side, RING], foot[side, SIDE] = ring, turn
        foot[side, _POINT], foot[side, _POINT + 1], foot[side, _POINT + 2] = point


@helper
def _shape_collar(mesh: Mesh, limb: Tube, bearer: Tube, foot: Array, collar: tuple[float, float], rim: Array) -> None:
    """Spread the foot of a limb into a `rim` of places on the bark, and move the limb's first two rings."""
    (bottom, top), (left, right) = span_of(foot, limb.sides, integer(RING)), span_of(foot, limb.sides, integer(SIDE))
    (lengthening, girth_share), middle_ring, middle_side = collar, (bottom + top) / 2, (left + right) / 2
    widening = min(lengthening, girth_share * bearer.sides / (right - left + 1e-9))
    for side in range(limb.sides):
        rim[side, RING] = min(
            bearer.rings - 1.0, max(0.0, middle_ring + (foot[side, RING] - middle_ring) * lengthening)
        )
        rim[side, SIDE] = middle_side + (foot[side, SIDE] - middle_side) * widening
        on_rim, clear = (
            on_bark(mesh, bearer, rim[side, RING], rim[side, SIDE]),
            vertex_at(mesh, limb, integer(COLLAR_RINGS), side),
        )
        # The hollow is the middle of a Bézier curve from the rim to the clear ring, drawn toward the foot.
        at_foot = foot[side, _POINT], foot[side, _POINT + 1], foot[side, _POINT + 2]
        put_vector(mesh.position, limb.vertex + side, on_rim)
        put_vector(mesh.position, limb.vertex + limb.sides + side, blend(step(on_rim, clear, 1.0), 0.25, at_foot, 0.5))


@helper
def _sink(spines: Spines, mesh: Mesh, limb: Tube, bearer: Tube, foot: Array) -> None:
    """Run a limb into its bearer with no collar. Its lower side goes on down, so that it rises from the bark slowly."""
    bottom, top = span_of(foot, limb.sides, integer(RING))
    for side in range(limb.sides):
        ring = max(0.0, foot[side, RING] - _SPUR * (top - foot[side, RING]) ** 2 / (top - bottom + 1e-9))
        centre, bark = vector_at(spines.centre, bearer.ring + int(ring)), on_bark(mesh, bearer, ring, foot[side, SIDE])
        put_vector(mesh.position, limb.vertex + side, blend(bark, 0.5, centre, 0.5))
        put_vector(mesh.position, limb.vertex + limb.sides + side, blend(bark, 0.9, centre, 0.1))


@helper
def _map_collar(mesh: Mesh, limb: Tube) -> None:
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
                        vertex_at(mesh, limb, between, turn), vertex_at(mesh, limb, between + 1, turn)
                    )


@kernel
def _join(spines: Spines, sides: Array, at: Array, order: Array, mesh: Mesh, scratch: Array, seams: Seams) -> int:
    row, foot, rim = integer(0), scratch[0], scratch[1]
    for spine in order:
        limb, bearer = tube_of(spines, sides, at, spine), tube_of(spines, sides, at, spines.bearer[spine])
        _find_foot(spines, mesh, limb, bearer, spines.fork[spine], foot)
        for collar in _COLLARS:
            if not seams.is_joined[spine]:
                _shape_collar(mesh, limb, bearer, foot, collar, rim)
                before, row = row, stitch(spines, mesh, limb, bearer, rim, seams, row)
                seams.is_joined[spine] = row > before
        is_thick = spines.radius[limb.ring + COLLAR_RINGS] > _THICK * spines.radius[bearer.ring + spines.fork[spine]]
        if is_thick and not seams.is_joined[spine]:
            _sink(spines, mesh, limb, bearer, foot)
        _map_collar(mesh, limb)
    return int(row)


def join_forks(spines: Spines, sides: Array, at: Array, mesh: Mesh) -> Seams:
    """Shape the collars in a mesh of tubes, the thickest first, and work out how to stitch them."""
    limbs = np.flatnonzero(spines.bearer >= 0)
    order = limbs[np.argsort(-spines.radius[spines.offsets[limbs]], kind="stable")]
    room = int((sides[limbs] + sides[spines.bearer[limbs]] * 2 + 4 * RINGS_SEARCHED).sum())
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
