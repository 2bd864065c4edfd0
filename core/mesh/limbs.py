"""The trunk and its limbs as one surface, with collars at the forks and buttresses at the foot."""

import math

import numpy as np

from ..base.arrays import Array, arange, offsets_of
from ..base.compiled import kernel
from .buffers import FACE, VERTEX, Mesh, blank_mesh
from .centre_lines import Spines
from .forks import join_forks
from .seams import Seams
from .tubes import put_tubes, tube_sizes

_UNEVEN = 0.035  # share of the radius by which old wood is out of round
_FEWEST_UNEVEN_SIDES = 9


@kernel
def _roughen(spines: Spines, sides: Array, at: Array, position: Array) -> None:
    """Move each vertex in or out, by waves that run slowly along the wood and by the roots at a trunk's foot."""
    for spine in range(len(sides)):
        row = at[spine, VERTEX]
        for ring in range(spines.offsets[spine], spines.offsets[spine + 1] * (sides[spine] >= _FEWEST_UNEVEN_SIDES)):
            drift = 1.1 * spines.centre[ring, 2] + 0.8 * spines.centre[ring, 0] + spine
            for side in range(sides[spine]):
                turn = math.tau * side / sides[spine]
                swell = _UNEVEN * (math.sin(2 * turn + drift) + math.sin(3 * turn - 1.7 * drift))
                if spines.flared[ring] > 0.001:
                    swell += spines.flared[ring] * (
                        0.55 * math.cos(5 * turn + math.sin(2 * turn)) + 0.2 * math.cos(3 * turn + 1)
                    )
                for axis in range(3):
                    position[row, axis] += swell * (position[row, axis] - spines.centre[ring, axis])
                row += 1


def _seam_edges(mesh: Mesh, triangles: Array) -> tuple[Array, Array]:
    """The edges with those that the seams add, and the edge of each corner of a seam."""
    is_on_seam = np.zeros(len(mesh.radius), np.bool_)
    is_on_seam[triangles] = True
    known = np.flatnonzero(is_on_seam[mesh.edges[:, 0]] & is_on_seam[mesh.edges[:, 1]])
    sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2)
    ends = np.vstack([mesh.edges[known], sides]).astype(np.int64)
    keys = np.minimum(*ends.T) * len(mesh.radius) + np.maximum(*ends.T)
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    numbers = np.append(known, len(mesh.edges) + arange(len(sides)))
    return np.vstack([mesh.edges, sides]), numbers[firsts[which[len(known) :]]]


def _stitched(mesh: Mesh, is_kept: Array, seams: Seams, materials: Array) -> Mesh:
    """The kept faces and the seams, without the edges and vertices that none of them uses.

    A face takes the `materials` of its first vertex.
    """
    sizes = np.diff(mesh.face_start, append=len(mesh.uv))
    kept, (edges, seam_edges) = np.flatnonzero(np.repeat(is_kept, sizes)), _seam_edges(mesh, seams.triangles)
    corner_vertex = np.append(mesh.corner_vertex.take(kept), seams.triangles)
    corner_edge = np.append(mesh.corner_edge.take(kept), seam_edges)
    vertices, used_edges = np.flatnonzero(np.bincount(corner_vertex)), np.flatnonzero(np.bincount(corner_edge))
    new_vertex, new_edge = np.empty(len(mesh.radius), np.int32), np.empty(len(edges), np.int32)
    new_vertex[vertices], new_edge[used_edges] = arange(len(vertices)), arange(len(used_edges))
    starts = offsets_of(np.append(sizes[is_kept], np.full(len(seams.triangles), 3, np.int64)))[:-1]
    return Mesh(
        position=mesh.position.take(vertices, axis=0),
        radius=mesh.radius.take(vertices),
        tint=mesh.tint.take(vertices),
        source=mesh.source.take(vertices),
        edges=new_vertex.take(edges.take(used_edges, axis=0)),
        face_start=starts,
        material=materials.take(corner_vertex.take(starts)),
        corner_vertex=new_vertex.take(corner_vertex),
        corner_edge=new_edge.take(corner_edge),
        uv=np.vstack([mesh.uv.take(kept, axis=0), seams.uv.reshape(-1, 2)]),
    )


def limbs_mesh(spines: Spines, sides: Array, is_gnarled: bool) -> Mesh:
    """The mesh of some spines that may bear one another."""
    at = offsets_of(tube_sizes(spines, sides))
    mesh = blank_mesh(at[-1])
    put_tubes(spines, sides, np.zeros(len(sides), np.int64), at[:-1], at[:1], mesh)
    if is_gnarled:
        _roughen(spines, sides, at, mesh.position)
    seams = join_forks(spines, sides, at, mesh)
    is_kept = ~seams.is_cut
    # The last face of a tube is the cap on its base.
    is_kept[at[1:, FACE][seams.is_joined] - 1] = False
    return _stitched(mesh, is_kept, seams, np.repeat(spines.material, np.diff(at[:, VERTEX])))
