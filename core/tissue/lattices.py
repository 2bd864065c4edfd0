"""Tissues to start from: rectangular, hexagonal and random ones, in a plane or in space."""

import math
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, arange, offsets_of, owners_of, rows_of
from ..geometry.polygons import Polygons
from .complexes import OUTSIDE, Tissue
from .settings import Start
from .voronoi import voronoi_faces

_BOTTOM = -2
"""The side of the box that is lowest in Z, as `voronoi_faces` numbers it."""


def _flat(points: Array, corners: Array, offsets: Array) -> Tissue:
    """From polygons that run anticlockwise."""
    used, here = np.unique(corners, return_inverse=True)
    cell, there = owners_of(offsets), here[Polygons(points, here, offsets, points, offsets[1:]).following]
    _, first, wall = np.unique(
        np.minimum(here, there) * len(used) + np.maximum(here, there), return_index=True, return_inverse=True
    )
    cells, is_second = (
        np.column_stack([cell[first], np.full(len(first), OUTSIDE, np.int64)]),
        first[wall] != arange(len(wall)),
    )
    cells[wall[is_second], 1] = cell[is_second]
    ends = np.column_stack([here[first], there[first]]).ravel()
    return Tissue(points[used], ends, 2 * arange(len(first) + 1), cells, np.zeros(len(first)), arange(len(offsets) - 1))


def _tiled(columns: int, rows: int, is_hexagonal: bool) -> tuple[Array, Array, Array]:
    """Polygons of unit area."""
    i, j = (each.reshape(-1, 1) for each in np.indices((columns, rows), np.int64))
    if is_hexagonal:
        u, v = 2 * i + j % 2 + np.array([1, 2, 2, 1, 0, 0], np.int64), 3 * j + np.array([0, 1, 3, 4, 3, 1], np.int64)
    else:
        u, v = i + np.array([0, 1, 1, 0], np.int64), j + np.array([0, 0, 1, 1], np.int64)
    places, corners = np.unique(np.column_stack([u.ravel(), v.ravel()]), axis=0, return_inverse=True)
    step = np.array([3**0.5, 1]) / (6 * 3**0.5) ** 0.5 if is_hexagonal else 1.0
    return places * step, corners.ravel(), u.shape[1] * arange(len(u) + 1)


def _stacked(points: Array, corners: Array, offsets: Array, layers: int) -> Tissue:
    """Prisms over some polygons, whose points are all used."""
    flat, cells, count = _flat(points, corners, offsets), len(offsets) - 1, len(points)
    (a, b), levels = flat.corners.reshape(-1, 2).T, arange(layers + 1)[:, None]
    sides = (np.column_stack([a, b, b + count, a + count]).ravel() + count * levels[:-1]).ravel()
    beside = np.where(flat.cells < 0, OUTSIDE, flat.cells + cells * levels[:-1, None]).reshape(-1, 2)
    floors = np.append(corners[::-1], corners + count * levels[1:])
    under = np.append(arange(cells)[::-1], arange(cells * layers))
    over = np.concatenate(
        [np.full(cells, OUTSIDE, np.int64), arange(cells, cells * layers), np.full(cells, OUTSIDE, np.int64)]
    )
    sizes = np.concatenate(
        [np.full(len(beside), 4, np.int64), np.diff(offsets)[::-1], np.tile(np.diff(offsets), layers)]
    )
    raised = np.column_stack([np.tile(points, (layers + 1, 1)), np.repeat(levels, count)])
    walls = np.vstack([beside, np.column_stack([under, over])])
    return Tissue(
        raised, np.append(sides, floors), offsets_of(sizes), walls, np.zeros(len(walls)), arange(cells * layers)
    )


def _random(counts: Sequence[int], asked: Start) -> Tissue:
    random, size = np.random.default_rng(asked.seed), np.array([*counts, 1][:3], float)
    grid = np.indices([*counts, 1][:3], np.int64).reshape(3, -1).T + 0.5
    sites = (
        grid + asked.disorder * (random.random(grid.shape) - 0.5)
        if asked.disorder < 1
        else random.random(grid.shape) * size
    )
    if len(counts) == 2:
        sites[:, 2] = 0.5
    points, corners, offsets, cells = voronoi_faces(sites, size)
    if len(counts) == 3:
        return Tissue(points, corners, offsets, np.maximum(cells, OUTSIDE), np.zeros(len(cells)), arange(len(sites)))
    faces = np.flatnonzero(cells[:, 1] == _BOTTOM)
    return _flat(points[:, :2], corners[rows_of(offsets, faces)][::-1], offsets_of(np.diff(offsets)[faces][::-1]))


def started(asked: Start) -> Tissue:
    """Centred on zero, but for its last axis, along which it stands on zero."""
    counts = list(map(int, asked.cells))
    if asked.pattern == "random" and math.prod(counts) > 1:
        tissue = _random(counts, asked)
    else:
        polygons = _tiled(counts[0], counts[1], asked.pattern == "hexagonal")
        tissue = _flat(*polygons) if len(counts) == 2 else _stacked(*polygons, counts[2])
    middle = np.append((tissue.points.min(axis=0) + tissue.points.max(axis=0))[:-1] / 2, tissue.points[:, -1].min())
    return tissue.moved((tissue.points - middle) * asked.side)


def cells(
    counts: Sequence[int], pattern: str = "rectangular", side: float = 1.0, disorder: float = 1.0, seed: int = 1
) -> Tissue:
    """Make a tissue to start from.

    Parameters
    ----------
    counts : two or three ints
        Cells along each axis. Two give a tissue in a plane.
    pattern : str
        "rectangular", "hexagonal", or "random" for Voronoi cells.
    side : float
        That of a square or a cube of a cell's mean size.
    disorder : float
        How far random centres stray from a grid, from 0 to 1.
    seed : int

    Returns
    -------
    Tissue

    Examples
    --------
    >>> len(phytomer.cells((4, 3), "hexagonal"))
    12
    """
    return started(Start(tuple(counts), pattern, side, disorder, seed))
