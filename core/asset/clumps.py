"""Gathering a plant's triangles into clumps of foliage, by weighted k-means over small cells."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, cumsum, offsets_of
from ..base.compiled import integer, kernel, real
from ..base.threads import SHORTEST_RUN, in_parallel
from ..geometry.kd_tree import DEEPEST, KDTree, kd_tree_of, squared_distance, squared_gap
from ..geometry.vectors import vector_at

_CELLS = 256
_ROUNDS = 6
_HEART, _FAINT = 0.8, 0.15  # shares of the cells


class Cells(NamedTuple):
    """The cell of each triangle, and the middle of each cell."""

    of_triangle: Array
    middle: Array


class Clumps(NamedTuple):
    """Clump `c` has the triangles `rows[offsets[c]:offsets[c + 1]]`, and so many `cards`.

    They look along the first rows of its frame.
    """

    rows: Array
    offsets: Array
    centre: Array
    frame: Array
    cards: int


@kernel
def _number_cells(anchors: Array, low: Array, per: float, numbers: Array, cell: Array, middle: Array) -> int:
    count = integer(0)
    for row in range(len(anchors)):
        key = integer(0)
        for axis in range(3):
            key = key * _CELLS + min(_CELLS - 1, max(0, integer((anchors[row, axis] - low[axis]) * per)))
        if numbers[key] == 0:
            middle[count, 0], middle[count, 1], middle[count, 2] = anchors[row, 0], anchors[row, 1], anchors[row, 2]
            count += 1
            numbers[key] = count
        cell[row] = numbers[key] - 1
    return count


def cells_of(anchors: Array, box: Array) -> Cells:
    """`box` is the low and the high corner of the plant."""
    cell, middle = np.empty(len(anchors), np.int32), np.empty((min(len(anchors), _CELLS**3), 3))
    per = _CELLS / max(float(np.ptp(box, axis=0).max()), 1e-9)
    return Cells(
        cell, middle[: _number_cells(anchors, box[0], per, np.zeros(_CELLS**3, np.int32), cell, middle)].copy()
    )


@kernel
def _find_nearest(first: int, end: int, tree: KDTree, points: Array, stacks: Array, found: Array) -> None:
    stack, inner = stacks[first // SHORTEST_RUN], len(tree.runs) // 2
    for row in range(first, end):
        point = vector_at(points, row)
        best = found[row - 1] if row > first else 0
        least, stack[0], depth = real(squared_distance(tree.points, best, point)), 0, 1
        while depth:
            depth -= 1
            node = stack[depth]
            if squared_gap(tree.boxes, node, point) >= least:
                continue
            if node < inner:
                stack[depth], stack[depth + 1], depth = 2 * node + 1, 2 * node + 2, depth + 2
                continue
            for other in range(tree.runs[node, 0], tree.runs[node, 1]):
                square = squared_distance(tree.points, other, point)
                best, least = (other, square) if square < least else (best, least)
        found[row] = best


def nearest_of(centres: Array, points: Array) -> Array:
    """The centre that is nearest to each point."""
    (tree, order), found = kd_tree_of(centres, 8), np.empty(len(points), np.int64)
    stacks = np.empty((len(points) // SHORTEST_RUN + 1, DEEPEST), np.int64)
    in_parallel(_find_nearest, len(points), tree, points, stacks, found)
    return np.asarray(order[found])


def _means(label: Array, values: Array, weight: Array) -> Array:
    return (
        np.column_stack([np.bincount(label, weight * each) for each in values.T]) / np.bincount(label, weight)[:, None]
    )


def _labels(points: Array, weight: Array, count: int) -> Array:
    """Every label from 0 up is used."""
    lots = np.random.default_rng(0).exponential(size=len(points)) / weight
    centres = points[np.argsort(lots)[:count]]
    for _ in range(_ROUNDS):
        label = nearest_of(centres, points)
        label = (cumsum(np.bincount(label) > 0) - 1)[label]
        centres = _means(label, points, weight)
    return label


@kernel
def _sort(rows: Array, cell: Array, label: Array, at: Array, out: Array) -> None:
    for row in rows:
        out[at[label[cell[row]]]] = row
        at[label[cell[row]]] += 1


def _gathered(cells: Cells, rows: Array, count: int, onto: Array) -> tuple[Array, Array, Array, Array]:
    """Cells are compared after a projection `onto` some axes. Gives rows, offsets, centres and covariances."""
    filled = np.bincount(cells.of_triangle[rows], minlength=len(cells.middle))
    used = np.flatnonzero(filled)
    # A sparse cell counts nearly as much as a full one, since it is the sparse ones that make the outline.
    points, weight, label = cells.middle[used], filled[used] ** 0.25, np.zeros(len(filled), np.int64)
    label[used] = own = _labels(points @ onto, weight, count)
    centre, offsets = _means(own, points, weight), offsets_of(np.bincount(own, filled[used]).astype(np.int64))
    gaps, ordered = points - centre[own], np.empty(len(rows), np.int32)
    _sort(rows, cells.of_triangle, label, offsets[:-1].copy(), ordered)
    return (
        ordered,
        offsets,
        centre,
        _means(own, (gaps[:, :, None] * gaps[:, None]).reshape(-1, 9), weight).reshape(-1, 3, 3),
    )


def _upright(azimuths: Array) -> Array:
    cosine, sine, zero = np.cos(azimuths), np.sin(azimuths), 0 * azimuths
    return np.column_stack([cosine, sine, zero, -sine, cosine, zero, zero, zero, zero + 1]).reshape(-1, 3, 3)


def clumps_of(cells: Cells, rows: Array, cards: int) -> Clumps:
    """Round clumps for at most so many cards: one level, and two upright along the clump and across it."""
    ordered, offsets, centre, spread = _gathered(cells, rows, cards // 3, np.eye(3))
    azimuths = np.arctan2(2 * spread[:, 0, 1], spread[:, 0, 0] - spread[:, 1, 1]) / 2
    return Clumps(ordered, offsets, centre, _upright(azimuths), 3)


def _inner(cells: Cells, rows: Array) -> Array:
    """Some of the rows in the heart of the crown. A level slice of them all shows from the side as a hard line."""
    out = np.linalg.norm(cells.middle[:, :2] - cells.middle[:, :2].mean(axis=0), axis=1)
    is_kept = (out <= np.quantile(out, _HEART)) & (np.random.default_rng(0).random(len(out)) < _FAINT)
    return kept if len(kept := rows[is_kept[cells.of_triangle[rows]]]) else rows


def slices_of(cells: Cells, rows: Array, cards: int) -> Clumps:
    """A few cards stray least from their triangles as slices through the whole crown: upright two ways, and level."""
    level = max(1, cards // 10)
    frames = [*_upright(np.radians([0, 90])), np.roll(np.eye(3), 1, axis=0)]
    counts = [(cards - level) // 2, (cards - level + 1) // 2, level]
    ordered, offsets, centres, _ = zip(
        *(
            _gathered(cells, own, count, np.outer(frame[0], frame[0]))
            for frame, count, own in zip(frames, counts, (rows, rows, _inner(cells, rows)), strict=True)
        ),
        strict=True,
    )
    sizes, own = np.concatenate([np.diff(each) for each in offsets]), np.repeat(frames, list(map(len, centres)), axis=0)
    return Clumps(np.concatenate(ordered), offsets_of(sizes), np.vstack(centres), own, 1)
