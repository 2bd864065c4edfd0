"""Voronoi cells in a box, each clipped by itself. A vertex is known by the sites and sides that meet in it."""

import math

import numpy as np

from ..base.arrays import Array, arange, cumsum, offsets_of
from ..base.compiled import helper, integer, kernel
from ..base.errors import PhytomerError
from ..base.threads import in_parallel
from ..geometry.kd_tree import kd_tree_of, nearest_neighbours
from ..geometry.vectors import ORIGIN, Vector, blend, cross, distance, dot, put_vector, step, vector_at

_MOST_VERTICES, _NEAREST = 120, 48
_SIDES = 6
"""The sides of the box are the first planes: low X, high X, low Y and so on. Site `s` is plane `s + 6`."""


@helper
def _plane(sites: Array, size: Array, site: int, number: int) -> tuple[Vector, float]:
    if number < _SIDES:
        sign, axis = 2.0 * (number % 2) - 1, number // 2
        return (sign * (axis == 0), sign * (axis == 1), sign * (axis == 2)), float(size[axis] * (number % 2))
    own, other = vector_at(sites, site), vector_at(sites, number - _SIDES)
    return step(other, own, -1.0), dot(step(other, own, -1.0), blend(own, 0.5, other, 0.5))


@helper
def _put(sites: Array, size: Array, site: int, meets: Array, points: Array, row: int, a: int, b: int, c: int) -> None:
    (u, p), (v, q), (w, r) = _plane(sites, size, site, a), _plane(sites, size, site, b), _plane(sites, size, site, c)
    meets[row, 0], meets[row, 1], meets[row, 2] = a, b, c
    put_vector(
        points, row, step(ORIGIN, step(blend(cross(v, w), p, cross(w, u), q), cross(u, v), r), 1 / dot(u, cross(v, w)))
    )


@helper
def _clip(sites: Array, size: Array, site: int, other: int, meets: Array, points: Array, count: int) -> int:
    """Replace the vertices beyond a site's plane by one on each edge that leaves them. Returns the new count."""
    (normal, level), end = _plane(sites, size, site, other), count
    for row in range(count):
        for side in range(3 * (dot(normal, vector_at(points, row)) > level)):
            a, b = integer(meets[row, side]), integer(meets[row, (side + 1) % 3])
            for kept in range(count):
                has_a = meets[kept, 0] == a or meets[kept, 1] == a or meets[kept, 2] == a
                has_b = meets[kept, 0] == b or meets[kept, 1] == b or meets[kept, 2] == b
                if has_a and has_b and end < len(meets) and dot(normal, vector_at(points, kept)) <= level:
                    _put(sites, size, site, meets, points, end, a, b, other)
                    end += 1
    kept = 0
    for row in range(end):
        if row >= count or dot(normal, vector_at(points, row)) <= level:
            for axis in range(3):
                meets[kept, axis], points[kept, axis] = meets[row, axis], points[row, axis]
            kept += 1
    return kept


@kernel
def _cells(
    first: int, end: int, sites: Array, size: Array, near: Array, meets: Array, points: Array, counts: Array
) -> None:
    for site in range(first, end):
        own, count, reach = vector_at(sites, site), integer(8), math.inf
        for k in range(8):
            _put(sites, size, site, meets[site], points[site], k, k & 1, 2 + (k >> 1 & 1), 4 + (k >> 2))
        for k in range(near.shape[1] + len(sites)):
            other = integer(near[site, k]) if k < near.shape[1] else k - near.shape[1]
            gap = distance(own, vector_at(sites, other))
            if k < near.shape[1] and gap > 2 * reach:
                break
            # Past the nearest, every other site is tried.
            if gap < 2 * reach and (
                k < near.shape[1] or gap > distance(own, vector_at(sites, integer(near[site, -1])))
            ):
                count, reach = _clip(sites, size, site, other + _SIDES, meets[site], points[site], count), 0.0
                for row in range(count):
                    reach = max(reach, distance(own, vector_at(points[site], row)))
        counts[site] = count


def voronoi_faces(sites: Array, size: Array) -> tuple[Array, Array, Array, Array]:
    """The vertices; the corners and offsets of the faces, each seen from outside its first cell; and their two cells.

    A side of the box is the cell of its number less 6. The sites must be two or more, and in no regular pattern.
    """
    tree, _ = kd_tree_of(sites)
    sites, near = tree.points, nearest_neighbours(tree, min(_NEAREST, len(sites) - 1))[0]
    meets, points = np.empty((len(sites), _MOST_VERTICES, 3), np.int32), np.empty((len(sites), _MOST_VERTICES, 3))
    counts = np.empty(len(sites), np.int64)
    in_parallel(_cells, len(sites), sites, np.asarray(size, np.float64), near, meets, points, counts)
    is_used, site = arange(_MOST_VERTICES) < counts[:, None], np.repeat(arange(len(sites)), counts)
    meets, points = meets[is_used] - _SIDES, points[is_used]
    keys = np.sort(np.column_stack([site, meets]) + _SIDES)
    order = np.lexsort(keys.T)
    is_new, vertex = np.append(True, np.diff(keys[order], axis=0).any(axis=1)), np.empty(len(keys), np.int64)
    vertex[order] = cumsum(is_new) - 1
    if (np.bincount(vertex)[vertex] != 1 + (meets >= 0).sum(axis=1)).any():
        raise PhytomerError("the cells' centres are too regular for their walls to be told apart; try another seed")
    row, side = np.nonzero((meets < 0) | (meets > site[:, None]))
    pairs, face = np.unique(site[row] * (len(sites) + _SIDES) + meets[row, side] + _SIDES, return_inverse=True)
    own, other = np.divmod(pairs, len(sites) + _SIDES)
    outward = np.kron(np.eye(3), [[-1], [1]])
    normal = np.where(
        (other < _SIDES)[:, None], outward[other % _SIDES], sites[np.maximum(other - _SIDES, 0)] - sites[own]
    )[face]
    away = (
        points[row]
        - (np.column_stack([np.bincount(face, each) for each in points[row].T]) / np.bincount(face)[:, None])[face]
    )
    across = np.cross(normal, (0.31, 0.57, 0.76))
    up = np.cross(normal, across) / np.linalg.norm(normal, axis=1, keepdims=True)
    around = np.lexsort((np.arctan2((away * up).sum(axis=1), (away * across).sum(axis=1)), face))
    return (
        points[order[is_new]],
        vertex[row][around],
        offsets_of(np.bincount(face)),
        np.column_stack([own, other - _SIDES]),
    )
