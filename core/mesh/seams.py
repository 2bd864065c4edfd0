"""Stitching a limb's collar into the bark of its bearer.

The patch of the bearer's faces that lies under the collar is taken out. That leaves two loops of vertices, both
anticlockwise: the patch's edge outside, and the collar's rim inside. Triangles are laid between them by walking round
both at once, each time along the loop that gives the shorter diagonal.
"""

import math
from typing import NamedTuple

from ..base.arrays import Array
from ..base.compiled import helper, integer, spliced
from .buffers import Mesh
from .centre_lines import Spines
from .tube_surface import RING, SIDE, Tube, span_of, vertex_row

_CLEARANCE = 0.02
"""Faces between a collar's rim and the edge of its patch, so that no triangle is flat."""


class Seams(NamedTuple):
    """The faces that were taken out, the limbs that were stitched, and the new triangles with their UVs."""

    is_cut: Array
    is_joined: Array
    triangles: Array
    uv: Array


class _Patch(NamedTuple):
    """The bearer's faces from the ring `low` and the side `left`."""

    low: int
    left: int
    height: int
    width: int


class _Corner(NamedTuple):
    """A vertex, and its place on the bearer."""

    vertex: int
    ring: float
    side: float


@spliced
def _patch_under(rim: Array, sides: int) -> _Patch:
    (bottom, top), (first, last) = span_of(rim, sides, integer(RING)), span_of(rim, sides, integer(SIDE))
    low, left = math.floor(bottom - _CLEARANCE), math.floor(first - _CLEARANCE)
    return _Patch(low, left, math.ceil(top + _CLEARANCE) - low, math.ceil(last + _CLEARANCE) - left)


@helper
def _cut_out(bearer: Tube, patch: _Patch, is_cut: Array) -> bool:
    """Take out the faces of a patch, if it lies on the bearer and none is taken yet."""
    if patch.low < 0 or patch.low + patch.height >= bearer.rings or patch.width >= bearer.sides - 1:
        return False
    for is_cutting in (False, True):
        for ring in range(patch.low, patch.low + patch.height):
            for side in range(patch.left, patch.left + patch.width):
                face = bearer.face + ring * bearer.sides + side % bearer.sides
                if is_cut[face] and not is_cutting:
                    return False
                is_cut[face] |= is_cutting
    return True


@helper
def _outer_corner(bearer: Tube, patch: _Patch, steps: int) -> _Corner:
    """So many steps round the edge of a patch, from its lower left."""
    low, left, height, width = patch
    along = steps % (2 * (width + height))
    if along < width + height:
        ring, side = low + max(0, along - width), left + min(along, width)
    else:
        along -= width + height
        ring, side = low + height - max(0, along - width), left + width - min(along, width)
    return _Corner(vertex_row(bearer, ring, side), float(ring), float(side))


@helper
def _inner_corner(limb: Tube, rim: Array, steps: int) -> _Corner:
    side = steps % limb.sides
    return _Corner(limb.vertex + side, rim[side, RING], rim[side, SIDE])


@helper
def _diagonal(patch: _Patch, a: _Corner, b: _Corner) -> float:
    """Its length, as if the patch were a unit square."""
    return math.hypot((a.ring - b.ring) / patch.height, (a.side - b.side) / patch.width)


@helper
def _put_triangle(
    spines: Spines, mesh: Mesh, bearer: Tube, patch: _Patch, seams: Seams, row: int, corners: tuple[_Corner, ...]
) -> None:
    """Its UVs are the bearer's, counted on from the last seam of those before the middle of the patch."""
    seam = bearer.sides * ((2 * patch.left + patch.width) // 2 // bearer.sides)
    for number in range(3):
        vertex, ring, side = corners[number]
        i = min(int(ring), bearer.rings - 2)
        start, lower, upper = mesh.face_start[bearer.face + i * bearer.sides], i + 1 - ring, ring - i
        radius = lower * spines.radius[bearer.ring + i] + upper * spines.radius[bearer.ring + i + 1]
        seams.triangles[row, number], mesh.radius[vertex] = vertex, radius
        seams.uv[row, number, 0] = ((side - seam) / bearer.sides - 0.5) * math.tau * radius
        seams.uv[row, number, 1] = lower * mesh.uv[start, 1] + upper * mesh.uv[start + 2, 1]


@spliced
def _lower_left(rim: Array, sides: int, patch: _Patch) -> int:
    """The side of a rim that is nearest the first corner of its patch."""
    best = integer(0)
    for side in range(sides):
        if (rim[side, RING] - rim[best, RING]) / patch.height + (rim[side, SIDE] - rim[best, SIDE]) / patch.width < 0:
            best = side
    return best


@helper
def stitch(spines: Spines, mesh: Mesh, limb: Tube, bearer: Tube, rim: Array, seams: Seams, row: int) -> int:
    """Write the triangles of one collar from `row` on. Returns the next row, which is `row` if there was no room."""
    patch = _patch_under(rim, limb.sides)
    outer, outer_end = integer(0), 2 * (patch.width + patch.height)
    if row + outer_end + limb.sides > len(seams.triangles) or not _cut_out(bearer, patch, seams.is_cut):
        return row
    inner = _lower_left(rim, limb.sides, patch)
    inner_end = inner + limb.sides
    while outer < outer_end or inner < inner_end:
        outside, next_outside = _outer_corner(bearer, patch, outer), _outer_corner(bearer, patch, outer + 1)
        inside, next_inside = _inner_corner(limb, rim, inner), _inner_corner(limb, rim, inner + 1)
        is_shorter = _diagonal(patch, next_outside, inside) < _diagonal(patch, outside, next_inside)
        goes_outer = inner == inner_end or (outer < outer_end and is_shorter)
        # Neither loop may be finished before the other is begun, or an edge would be used four times.
        if outer == outer_end - 1 and inner < inner_end - 1:
            goes_outer = False
        elif inner == inner_end - 1 and outer < outer_end - 1:
            goes_outer = True
        corners = (outside, next_outside if goes_outer else next_inside, inside)
        _put_triangle(spines, mesh, bearer, patch, seams, row, corners)
        outer, inner, row = outer + goes_outer, inner + (not goes_outer), row + 1
    return row
