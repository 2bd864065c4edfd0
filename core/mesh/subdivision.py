"""Dividing some faces of a smooth mesh into quads. Their neighbours gain corners, so the surface stays closed."""

import numpy as np

from ..base.arrays import Array, arange, offsets_of, rows_of
from ..base.compiled import helper, integer, kernel
from ..geometry.vectors import ORIGIN, Vector, blend, cross, distance, dot, put_vector, step, unit, vector_at
from .buffers import Mesh


@helper
def point_at(position: Array, vertex: int) -> Vector:
    """That of a vertex."""
    return float(position[vertex, 0]), float(position[vertex, 1]), float(position[vertex, 2])


@kernel
def _survey(position: Array, corners: Array, offsets: Array, normals: Array, longest: Array) -> None:
    for face in range(len(longest)):
        normal, last = ORIGIN, point_at(position, integer(corners[offsets[face + 1] - 1]))
        for corner in range(offsets[face], offsets[face + 1]):
            own = point_at(position, integer(corners[corner]))
            normal, longest[face], last = (
                step(normal, cross(last, own), 1e9),
                max(longest[face], distance(last, own)),
                own,
            )
        normal = unit(normal, ORIGIN)
        for corner in range(offsets[face], offsets[face + 1]):
            vertex = integer(corners[corner])
            put_vector(normals, vertex, step(vector_at(normals, vertex), normal, 1.0))
    for vertex in range(len(normals)):
        put_vector(normals, vertex, unit(vector_at(normals, vertex), ORIGIN))


def _offsets(mesh: Mesh) -> Array:
    return np.append(mesh.face_start, len(mesh.uv)).astype(np.int64)


def normals_and_sizes(mesh: Mesh) -> tuple[Array, Array]:
    """The normal of each vertex that has faces, and the longest edge of each face."""
    normals, longest = np.zeros((len(mesh.radius), 3)), np.zeros(len(mesh.material))
    _survey(mesh.position, mesh.corner_vertex, _offsets(mesh), normals, longest)
    return normals, longest


@kernel
def _curve_edges(position: Array, normals: Array, edges: Array, middles: Array) -> None:
    """The middle of an edge lies on the curve that is square to the normals of its ends."""
    for edge in range(len(edges)):
        a, b = integer(edges[edge, 0]), integer(edges[edge, 1])
        span, first, second = (
            step(point_at(position, b), point_at(position, a), -1.0),
            vector_at(normals, a),
            vector_at(normals, b),
        )
        bulge = blend(second, dot(second, span), first, -dot(first, span))
        middles[edge, 0], middles[edge, 1], middles[edge, 2] = step(
            step(point_at(position, a), span, 0.5), bulge, 0.125
        )


class _Corners:
    """Those of some faces. For each: its vertex and UV, and the middle and the two halves of the edge that follows."""

    def __init__(self, mesh: Mesh, faces: Array, split: Array) -> None:
        offsets = _offsets(mesh)
        rows, self.sizes = rows_of(offsets, faces), np.diff(offsets)[faces]
        self.offsets = offsets_of(self.sizes)
        after, self.before = arange(len(rows)) + 1, arange(len(rows)) - 1
        after[self.offsets[1:] - 1], self.before[self.offsets[:-1]] = self.offsets[:-1], self.offsets[1:] - 1
        self.vertex, edge, self.uv = (each.take(rows, axis=0) for each in mesh[-3:])
        number, self.middle_uv = split.take(edge), (self.uv + self.uv.take(after, axis=0)) / 2
        self.is_split, self.middle, added = number >= 0, len(mesh.radius) + number, len(mesh.edges) + number
        is_forward = (mesh.edges[edge, 0] == self.vertex) | ~self.is_split
        self.near, self.far = np.where(is_forward, edge, added), np.where(is_forward, added, edge)

    def means(self, values: Array) -> Array:
        """That of each face, from a value for each corner."""
        return np.asarray((np.add.reduceat(values, self.offsets[:-1]).T / self.sizes.astype(np.float32)).T)


def _quads(own: _Corners, centre: Array, spoke: Array) -> tuple[Array, ...]:
    """The vertices, edges and UVs of the corners of a quad for each corner."""
    centre_uv = np.repeat(own.means(own.uv), own.sizes, axis=0)
    return (
        np.column_stack([own.vertex, own.middle, centre, own.middle[own.before]]).ravel(),
        np.column_stack([own.near, spoke, spoke[own.before], own.far[own.before]]).ravel(),
        np.hstack([own.uv, own.middle_uv, centre_uv, own.middle_uv.take(own.before, axis=0)]).reshape(-1, 2),
    )


def _with_middles(own: _Corners) -> tuple[Array, ...]:
    """The same for faces that stay whole."""
    kept = np.flatnonzero(np.column_stack([np.ones_like(own.is_split), own.is_split]))
    pairs = (own.vertex, own.middle), (own.near, own.far)
    return *(np.column_stack(pair).take(kept) for pair in pairs), np.hstack([own.uv, own.middle_uv]).reshape(-1, 2)[
        kept
    ]


def divided(mesh: Mesh, normals: Array, is_chosen: Array) -> Mesh:
    """With a quad for each corner of the chosen faces. The old vertices stay where they are, and come first."""
    sizes, is_split = np.diff(_offsets(mesh)), np.zeros(len(mesh.edges), np.bool_)
    is_split[mesh.corner_edge[np.repeat(is_chosen, sizes)]] = True
    gained = np.add.reduceat(is_split.take(mesh.corner_edge), mesh.face_start, dtype=np.int64)
    is_beside, is_plain = (gained > 0) & ~is_chosen, gained == 0
    split, halved = np.where(is_split, offsets_of(is_split)[:-1], -1), mesh.edges.compress(is_split, axis=0)
    chosen, beside = (_Corners(mesh, np.flatnonzero(each), split) for each in (is_chosen, is_beside))
    middles, middle = np.empty((len(halved), 3), np.float32), len(mesh.radius) + arange(len(halved))
    _curve_edges(mesh.position, normals, halved, middles)
    centres = 2 * middles.take(chosen.middle - len(mesh.radius), axis=0) - mesh.position.take(chosen.vertex, axis=0)
    centre = np.repeat(middle[-1] + 1 + arange(len(chosen.sizes)), chosen.sizes)
    edges = np.vstack([mesh.edges, np.column_stack([middle, halved[:, 1]]), np.column_stack([chosen.middle, centre])])
    edges[np.flatnonzero(is_split), 1] = middle
    plain = np.flatnonzero(np.repeat(is_plain, sizes))
    quads = _quads(chosen, centre, len(mesh.edges) + len(halved) + arange(len(centre)))
    corners = zip((each.take(plain, axis=0) for each in mesh[-3:]), _with_middles(beside), quads, strict=True)
    columns = (
        (mesh.position, middles, chosen.means(centres)),
        *((each, each.take(halved).mean(axis=1), chosen.means(each.take(chosen.vertex))) for each in mesh[1:3]),
        (mesh.source, mesh.source.take(halved[:, 0]), mesh.source.take(chosen.vertex[chosen.offsets[:-1]])),
        (edges,),
        (offsets_of(np.concatenate([sizes[is_plain], (sizes + gained)[is_beside], np.full_like(centre, 4)]))[:-1],),
        (mesh.material[is_plain], mesh.material[is_beside], np.repeat(mesh.material[is_chosen], chosen.sizes)),
        *corners,
    )
    return Mesh(*(np.concatenate(parts, dtype=old.dtype) for parts, old in zip(columns, mesh, strict=True)))
