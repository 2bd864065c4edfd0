"""The convex hull of points, by Quickhull, and the smallest sphere around them."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, arange
from ..base.compiled import helper, integer, kernel
from ..base.errors import PhytomerError
from .polygons import Polygons, points_of, polygons
from .vectors import ORIGIN, cross, dot, put_vector, step, vector_at

_FLAT, _NEAR, _JOGGLE = 1e-6, 1e-7, 1e-9
"""As shares of the points' extent. Each is moved at random, so that no four lie in a plane, and one
that is then only near a face counts as on it."""
_FREE = -2


class _Faces(NamedTuple):
    """Side `k` runs from corner `k` to the next, and has `beside` it another face. `outside` heads a list of points."""

    corners: Array
    beside: Array
    planes: Array
    outside: Array
    seen: Array


@helper
def _height(faces: _Faces, face: int, points: Array, point: int) -> float:
    return dot(vector_at(faces.planes, face), vector_at(points, point)) - float(faces.planes[face, 3])


@helper
def _set_face(faces: _Faces, face: int, points: Array, a: int, b: int, c: int) -> None:
    first = vector_at(points, a)
    normal = cross(step(vector_at(points, b), first, -1.0), step(vector_at(points, c), first, -1.0))
    normal = step(ORIGIN, normal, 1 / math.sqrt(dot(normal, normal)))
    put_vector(faces.planes, face, normal)
    faces.corners[face, 0], faces.corners[face, 1], faces.corners[face, 2] = a, b, c
    faces.planes[face, 3], faces.outside[face], faces.seen[face] = dot(normal, first), -1, -1


@helper
def _assign_outside(faces: _Faces, heirs: Array, points: Array, chain: Array, point: int) -> None:
    """Give each point of a list to a face that it is above, if there is one."""
    while point >= 0:
        following = integer(chain[point])
        for face in heirs:
            if _height(faces, face, points, point) > _NEAR:
                chain[point], faces.outside[face] = faces.outside[face], point
                break
        point = following


@kernel
def _quickhull(points: Array, first: Array, faces: _Faces, chain: Array, work: Array) -> int:
    """From two faces back to back. Returns how many places for faces were used."""
    visible, fresh, free, waiting, leaving = work[0], work[1], work[2], work[3], work[4]
    for face in range(2):
        _set_face(faces, face, points, first[0], first[1 + face], first[2 - face])
        faces.beside[face], waiting[1 - face] = 1 - face, face
    # A point in the plane of these two may yet be outside, so it goes to the first, which has the farthest point.
    for point in range(first[0]):
        face = integer(_height(faces, integer(1), points, point) > _NEAR)
        chain[point], faces.outside[face] = faces.outside[face], point
    count, spare, pending = 2, 0, 2
    while pending:
        pending -= 1
        face = waiting[pending]
        apex = point = integer(faces.outside[face])
        while point >= 0:
            apex = point if _height(faces, face, points, point) > _height(faces, face, points, apex) else apex
            point = integer(chain[point])
        if apex < 0:
            continue
        visible[0], faces.seen[face], sighted, made, done = face, apex, 1, 0, 0
        while done < sighted:
            old, done = visible[done], done + 1
            for side in range(3):
                other, a, b = faces.beside[old, side], faces.corners[old, side], faces.corners[old, (side + 1) % 3]
                if faces.seen[other] == apex:
                    continue
                if _height(faces, other, points, apex) > 0:
                    visible[sighted], faces.seen[other], sighted = other, apex, sighted + 1
                    continue
                new, spare, count = (free[spare - 1], spare - 1, count) if spare else (count, spare, count + 1)
                _set_face(faces, new, points, a, b, apex)
                for k in range(3):
                    faces.beside[other, k] = new if faces.corners[other, k] == b else faces.beside[other, k]
                faces.beside[new, 0], leaving[a], fresh[made], made = other, new, new, made + 1
        for new in fresh[:made]:
            faces.beside[new, 1], faces.beside[leaving[faces.corners[new, 1]], 2] = leaving[faces.corners[new, 1]], new
        for old in visible[:sighted]:
            point = integer(faces.outside[old])
            _assign_outside(faces, fresh[:made], points, chain, point)
            faces.outside[old], free[spare], spare = _FREE, old, spare + 1
        for new in fresh[:made]:
            waiting[pending], pending = new, pending + (faces.outside[new] >= 0)
    return count


def hull_faces(points: Array) -> Array | None:
    """The three points of each face, anticlockwise from outside. None if the points lie in a plane."""
    if len(points) < 4 or not (extent := np.ptp(points, axis=0).max()):
        return None
    moved = (points - points[0]) / extent + _JOGGLE * np.random.default_rng(0).standard_normal(points.shape)
    a = int(np.argmax(np.einsum("ij,ij->i", moved, moved)))
    away = moved - moved[a]
    b = int(np.argmax(np.einsum("ij,ij->i", away, away)))
    across = np.cross(away, away[b])
    c = int(np.argmax(np.einsum("ij,ij->i", across, across)))
    heights = np.einsum("ij,j->i", away, across[c])
    if np.abs(heights).max() < _FLAT * max(float(np.linalg.norm(across[c])), _FLAT * 1e3):
        return None
    b, c = (c, b) if heights.max() > -heights.min() else (b, c)
    room, rest = 6 * len(points), np.setdiff1d(arange(len(points)), [a, b, c], True)
    order = np.append(rest, [a, b, c])
    faces = _Faces(
        np.empty((room, 3), np.int64),
        np.empty((room, 3), np.int64),
        np.empty((room, 4)),
        *np.empty((2, room), np.int64),
    )
    chain = np.empty(len(order), np.int64)
    count = _quickhull(moved[order], arange(len(rest), len(order)), faces, chain, np.empty((5, room), np.int64))
    return np.asarray(order[faces.corners[:count][faces.outside[:count] != _FREE]])


def hull_vertices(points: Array) -> Array:
    """The corners of the hull of some points, or all of them if they are flat."""
    return points if (faces := hull_faces(points)) is None else points[np.unique(faces)]


def convex_hull(points: ArrayLike) -> Polygons:
    """Make the smallest convex mesh round some points.

    Parameters
    ----------
    points : array
        Of shape (n, 3).

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(geometry.convex_hull([(0, 0, 0), (1, 0, 0), (0, 2, 0), (0, 0, 3)]).volume, 6)
    1.0
    """
    given = points_of(points, "points", 2, (3,))
    if (faces := hull_faces(given)) is None:
        raise PhytomerError(f"the {len(given):,} points lie in one plane, so their hull has no inside")
    used, corners = np.unique(faces, return_inverse=True)
    return polygons(given[used], corners.reshape(-1, 3))


def _through(points: Array) -> Array:
    """The centre of the smallest sphere that passes through all of a few points."""
    spans = points[1:] - points[0]
    return (
        np.asarray(points[0] + np.linalg.lstsq(2 * spans, (spans**2).sum(axis=1), rcond=None)[0])
        if len(spans)
        else points[0]
    )


def smallest_sphere(points: Array) -> tuple[Array, float]:
    """Its centre and radius. The farthest point is taken among the few that hold it, until none is outside."""
    holding, centre, radius = points[:1], points[0], 0.0
    while (far := np.linalg.norm(points - centre, axis=1)).max() > radius * (1 + 1e-9) + 1e-12 * np.abs(centre).max():
        every = np.vstack([holding, points[np.argmax(far)]])
        subsets = (
            every[[*some, -1]] for size in range(4) for some in itertools.combinations(range(len(holding)), size)
        )
        tried = ((np.linalg.norm(every - _through(each), axis=1).max(), each) for each in subsets)
        found, holding = min(tried, key=lambda pair: pair[0])
        if found <= radius:
            break
        centre, radius = _through(holding), float(found)
    return centre, float(far.max())
