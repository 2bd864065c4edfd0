"""Voronoi cells in a box.

Each cell starts as the box, and is clipped by the plane halfway to each other site, the nearest first, until the
rest are too far to touch it. A cell is kept as its vertices alone, each named by the three planes that meet in it. So
two vertices share an edge if they share two planes.

The cells are then joined. Vertices with the same four names, the cell's own among them, are one. Regular sites have
more than four cells at a vertex, so vertices in the same place are one too. A wall is all the vertices that two cells
share, in order round its middle.
"""

import math

import numpy as np

from ..base.arrays import Array, arange, cumsum, offsets_of
from ..base.compiled import helper, integer, kernel
from ..base.errors import PhytomerError
from ..base.threads import in_parallel
from ..geometry.kd_tree import kd_tree_of, nearest_neighbours
from ..geometry.vectors import ORIGIN, Vector, blend, cross, distance, dot, put_vector, step, vector_at

_MOST_VERTICES = 120
"""Of one cell. A cell of random sites has 27 on average."""
_NEAREST = 48
"""Sites that are tried in order of distance. They nearly always close a cell."""
_SIDES = 6
"""The sides of the box are the first planes: low X, high X, low Y and so on. Site `s` is plane `s + 6`."""
_TOLERANCES = (1e-12, 1e-9, 1e-6)
"""Shares of the box within which two places are one. The next is tried if the cells do not fit together."""
_OBLIQUE = (0.31, 0.57, 0.76)
"""A direction to which no wall of a regular lattice is square."""


@helper
def _plane(sites: Array, size: Array, site: int, number: int) -> tuple[Vector, float]:
    """A normal out of a site's cell, and its product with the points of the plane."""
    if number < _SIDES:
        sign, axis = 2.0 * (number % 2) - 1, number // 2
        return (sign * (axis == 0), sign * (axis == 1), sign * (axis == 2)), float(size[axis] * (number % 2))
    own, other = vector_at(sites, site), vector_at(sites, number - _SIDES)
    return step(other, own, -1.0), dot(step(other, own, -1.0), blend(own, 0.5, other, 0.5))


@helper
def _put_vertex(
    sites: Array, size: Array, site: int, planes: Array, points: Array, row: int, a: int, b: int, c: int
) -> None:
    """Write the vertex in which three planes meet, by Cramer's rule."""
    (u, p), (v, q), (w, r) = _plane(sites, size, site, a), _plane(sites, size, site, b), _plane(sites, size, site, c)
    planes[row, 0], planes[row, 1], planes[row, 2] = a, b, c
    scaled = step(blend(cross(v, w), p, cross(w, u), q), cross(u, v), r)
    put_vector(points, row, step(ORIGIN, scaled, 1 / dot(u, cross(v, w))))


@helper
def _lies_on(planes: Array, row: int, plane: int) -> bool:
    return bool(planes[row, 0] == plane or planes[row, 1] == plane or planes[row, 2] == plane)


@helper
def _clip(
    sites: Array, size: Array, site: int, plane: int, planes: Array, points: Array, count: int, tolerance: float
) -> int:
    """Replace the vertices beyond a plane by one on each edge that leaves them. Returns the new count."""
    (normal, level), end = _plane(sites, size, site, plane), count
    level += tolerance * math.sqrt(dot(normal, normal))
    for row in range(count):
        if dot(normal, vector_at(points, row)) <= level:
            continue
        for edge in range(3):
            a, b = integer(planes[row, edge]), integer(planes[row, (edge + 1) % 3])
            for other in range(count):
                shares_edge = _lies_on(planes, other, a) and _lies_on(planes, other, b)
                if shares_edge and end < len(planes) and dot(normal, vector_at(points, other)) <= level:
                    _put_vertex(sites, size, site, planes, points, end, a, b, plane)
                    end += 1
    kept = 0
    for row in range(end):
        if row >= count or dot(normal, vector_at(points, row)) <= level:
            for axis in range(3):
                planes[kept, axis], points[kept, axis] = planes[row, axis], points[row, axis]
            kept += 1
    return kept


@kernel
def _cells(
    first: int,
    end: int,
    sites: Array,
    size: Array,
    near: Array,
    planes: Array,
    points: Array,
    counts: Array,
    tolerance: float,
) -> None:
    for site in range(first, end):
        own, count, reach = vector_at(sites, site), integer(8), math.inf  # `reach` is that of the farthest vertex
        for k in range(8):
            _put_vertex(sites, size, site, planes[site], points[site], k, k & 1, 2 + (k >> 1 & 1), 4 + (k >> 2))
        # The nearest sites come first. If they do not close the cell, every site that is as far or further is tried.
        farthest = distance(own, vector_at(sites, integer(near[site, -1])))
        for k in range(near.shape[1] + len(sites)):
            is_near = k < near.shape[1]
            other = integer(near[site, k]) if is_near else k - near.shape[1]
            gap = distance(own, vector_at(sites, other))
            if is_near and gap > 2 * reach:
                break
            if gap < 2 * reach and (is_near or gap >= farthest - tolerance):
                count = _clip(sites, size, site, other + _SIDES, planes[site], points[site], count, tolerance)
                reach = 0.0
                for row in range(count):
                    reach = max(reach, distance(own, vector_at(points[site], row)))
        counts[site] = count


def _numbered(keys: Array) -> tuple[Array, Array]:
    """The same number for equal rows, and one row for each number."""
    order = np.lexsort(keys.T)
    is_new, number = np.append(True, np.diff(keys[order], axis=0).any(axis=1)), np.empty(len(keys), np.int64)
    number[order] = cumsum(is_new) - 1
    return number, order[is_new]


def _first_in_place(points: Array, tolerance: float) -> Array:
    """For each point, the first that is in the same place. Unlike rounding, this never parts two near points."""
    group = np.zeros(len(points), np.int64)
    for values in points.T:
        order = np.lexsort((values, group))
        group[order] = cumsum(np.append(False, (np.diff(group[order]) != 0) | (np.diff(values[order]) > tolerance)))
    return np.asarray(np.unique(group, return_index=True)[1][group])


def _vertices(sites: Array, size: Array, near: Array, tolerance: float) -> tuple[Array, Array]:
    """The points, and a row for each corner of each wall of each cell: the cell, the wall's plane, and the point."""
    planes, points = np.empty((len(sites), _MOST_VERTICES, 3), np.int32), np.empty((len(sites), _MOST_VERTICES, 3))
    counts = np.empty(len(sites), np.int64)
    in_parallel(_cells, len(sites), sites, size, near, planes, points, counts, tolerance)
    is_used, cell = arange(_MOST_VERTICES) < counts[:, None], np.repeat(arange(len(sites)), counts)
    planes, points = planes[is_used], points[is_used]
    named, rows = _numbered(np.sort(np.column_stack([cell + _SIDES, planes])))
    # Cells may place one vertex apart by a few times the tolerance of their clipping.
    used, vertex = np.unique(_first_in_place(points[rows], 10 * tolerance), return_inverse=True)
    return points[rows[used]], np.column_stack([np.repeat(cell, 3), planes.ravel(), np.repeat(vertex[named], 3)])


def _walls(corners: Array, cells: int) -> tuple[Array, Array, Array] | None:
    """Each wall's first cell and plane, and the wall and point of each corner. None if two cells disagree on a wall."""
    cell, plane, vertex = corners.T
    is_first = (plane < _SIDES) | (plane - _SIDES > cell)
    low, high = np.where(is_first, cell, plane - _SIDES), np.where(is_first, plane, cell + _SIDES)
    pairs, wall = np.unique(low * (cells + _SIDES) + high, return_inverse=True)
    count, seen = vertex.max() + 1, []
    for side in (is_first, ~is_first):
        keys = np.unique((wall * count + vertex)[side])
        # Cells that only touch at an edge or a vertex have no wall.
        seen.append(keys[np.bincount(keys // count, minlength=len(pairs))[keys // count] > 2])
    if not np.array_equal(seen[0][pairs[seen[0] // count] % (cells + _SIDES) >= _SIDES], seen[1]):
        return None
    used, wall = np.unique(seen[0] // count, return_inverse=True)
    return np.column_stack(np.divmod(pairs[used], cells + _SIDES)), wall, seen[0] % count


def _in_order(points: Array, wall: Array, normals: Array) -> Array:
    """An order of some corners in which each wall's run anticlockwise about its normal."""
    middles = np.column_stack([np.bincount(wall, each) for each in points.T]) / np.bincount(wall)[:, None]
    across = np.cross(normals, _OBLIQUE)
    up, away = np.cross(normals, across) / np.linalg.norm(normals, axis=1, keepdims=True), points - middles[wall]
    return np.asarray(np.lexsort((np.arctan2((away * up[wall]).sum(axis=1), (away * across[wall]).sum(axis=1)), wall)))


def voronoi_faces(sites: Array, size: Array) -> tuple[Array, Array, Array, Array]:
    """The vertices; the corners and offsets of the faces, each seen from outside its first cell; and their two cells.

    A side of the box is the cell of its number less 6. The sites must be two or more, and no two the same.
    """
    tree, size = kd_tree_of(sites)[0], np.asarray(size, np.float64)
    sites, near = tree.points, nearest_neighbours(tree, min(_NEAREST, len(sites) - 1))[0]
    for tolerance in _TOLERANCES:
        points, corners = _vertices(sites, size, near, tolerance * float(size.max()))
        if walls := _walls(corners, len(sites)):
            break
    else:
        raise PhytomerError("the cells' walls do not fit together; try another seed")
    sides, wall, vertex = walls
    cell, plane = sides.T
    outward = np.kron(np.eye(3), [[-1], [1]])[plane % _SIDES]
    normals = np.where((plane < _SIDES)[:, None], outward, sites[np.maximum(plane - _SIDES, 0)] - sites[cell])
    order = _in_order(points[vertex], wall, normals)
    return points, vertex[order], offsets_of(np.bincount(wall)), np.column_stack([cell, plane - _SIDES])
