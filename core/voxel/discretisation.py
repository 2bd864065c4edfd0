"""The paper's discretisation: the lines of a scene are drawn in jobs, whose pieces are then merged."""

import itertools
import threading
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, cumsum, offsets_of, rows_of
from ..base.bits import ONE, lowest_bit, ones
from ..base.compiled import integer, kernel
from ..base.progress import Work
from ..base.threads import streamed
from .brick_table import (
    AXIS_AT,
    BRICKS_OUT,
    COLUMNS,
    DIAMETER,
    IS_FULL,
    VOXELS_OUT,
    BrickList,
    blank_brick_list,
    blank_brick_table,
)
from .budget import Budget
from .lattice import Bricks, Lattice, child_of, lattice_of
from .lines import Lines, Sites
from .rasterizer import Instances, draw

_JOBS, _LEAST_WORK, _MOST_WORK = 24, 1e5, 2e7
_MERGES = 4
"""Neither these nor the jobs follow the number of threads, so that no sum does."""


class SharedVoxels(NamedTuple):
    """What other plants than a voxel's own have in it."""

    row: Array
    plant: Array
    values: Array


class Grid(NamedTuple):
    """`plant` counts from 1, and is the first that has a part in the voxel."""

    lattice: Lattice
    bricks: Bricks
    values: Array
    plant: Array
    shares: SharedVoxels


def _some(todo: Instances, rows: Array | slice) -> Instances:
    return Instances._make(column[rows] for column in todo)


def _split_large(lines: Lines, todo: Instances, is_large: Array) -> Instances:
    """The same instances, with each large node apart from what it places."""
    parts = []
    while len(todo.node):
        parts.append(todo._replace(is_whole=~is_large[todo.node]))
        large = np.flatnonzero(is_large[todo.node])
        rows = rows_of(lines.placed, todo.node[large])
        todo = _some(todo, np.repeat(large, np.diff(lines.placed)[todo.node[large]]))
        position = todo.position + np.einsum("nij,nj->ni", todo.matrix, lines.position[rows])
        matrix = np.einsum("nij,njk->nik", todo.matrix, lines.rotation[rows])
        todo = todo._replace(node=lines.children[rows], matrix=np.ascontiguousarray(matrix), position=position)
    every = Instances._make(map(np.concatenate, zip(todo, *parts, strict=True)))
    return _some(every, np.argsort(every.plant, kind="stable"))


def _jobs(lines: Lines, todo: Instances, budget: Budget, voxel: float) -> list[tuple[Instances, int]]:
    """Each with a guess at the room that it needs."""
    (own, whole), voxels = budget.work(voxel), budget.voxels(voxel)
    size = np.clip(whole[todo.node].sum() / _JOBS, _LEAST_WORK, _MOST_WORK)
    todo = _split_large(lines, todo, whole > size)
    work = np.where(todo.is_whole, whole[todo.node], own[todo.node])
    bounds = np.flatnonzero(np.diff((cumsum(work) - work) // size, prepend=-1, append=np.inf))
    room = np.minimum(2 * work, 2 * voxels[todo.node] + 8)
    return [(_some(todo, slice(a, b)), int(room[a:b].sum()) + 64) for a, b in itertools.pairwise(bounds)]


@kernel
def _merge(
    piece: BrickList, node: Array, first: int, end: int, lattice: Lattice, values: Array, plant: Array, shared: Array
) -> None:
    """Add the bricks that fall in a run of nodes. `shared` gets one more than the row where that is another plant's."""
    source = 0
    for brick in range(len(node)):
        mask = piece.masks[brick]
        if not first <= node[brick] < end:
            source += ones(mask)
            continue
        while mask:
            row, own = (
                np.uint64(child_of(lattice, integer(node[brick]), lowest_bit(mask))),
                piece.values[np.uint64(source)],
            )
            if not plant[row]:
                plant[row] = piece.plants[brick]
                for column in range(COLUMNS):
                    values[row, column] = own[column]
            else:
                for column in range(DIAMETER):
                    values[row, column] += own[column]
                if own[DIAMETER] > values[row, DIAMETER]:
                    values[row, DIAMETER], values[row, AXIS_AT] = own[DIAMETER], own[AXIS_AT]
                if plant[row] != piece.plants[brick]:
                    shared[source, 0], shared[source, 1] = row + ONE, piece.plants[brick]
            source, mask = source + 1, mask & mask - ONE


def _merging(pieces: list[BrickList], levels: int) -> Work[Grid]:
    every = Bricks(np.concatenate([each.corners for each in pieces]), np.concatenate([each.masks for each in pieces]))
    lattice, bricks, node, count = lattice_of(every, levels)
    nodes = np.split(node, offsets_of(np.array([len(each.masks) for each in pieces]))[1:-1])
    values, plant = np.empty((count, COLUMNS), np.float32), np.zeros(count, np.int32)
    shared = [np.zeros((len(each.values), 2), np.int32) for each in pieces]
    bounds = (
        np.linspace(len(lattice.masks) - len(bricks.masks), len(lattice.masks), _MERGES + 1).astype(np.int64).tolist()
    )

    def merge(part: int) -> None:
        for piece, own, marks in zip(pieces, nodes, shared, strict=True):
            _merge(piece, own, bounds[part], bounds[part + 1], lattice, values, plant, marks)

    def shares_of(k: int) -> SharedVoxels:
        rows = np.flatnonzero(shared[k][:, 0] > 0)
        return SharedVoxels(shared[k][rows, 0] - 1, shared[k][rows, 1], pieces[k].values[rows, :2])

    yield from streamed("Merging voxels", merge, range(_MERGES))
    shares = SharedVoxels._make(map(np.concatenate, zip(*map(shares_of, range(len(pieces))), strict=True)))
    return Grid(lattice, bricks, values, plant, shares)


def discretise(
    lines: Lines, roots: Array, sites: Sites, budget: Budget, corner: Array, voxel: float, levels: int
) -> Work[Grid]:
    """The voxels of some sites, counted from a `corner` that lies below them all."""
    count, own = len(sites.model), threading.local()
    position, plants = (sites.position - corner) / voxel, arange(1, count + 1)
    todo = Instances(roots[sites.model], sites.matrix / voxel, position, sites.scale, plants, np.ones(count, np.bool_))
    deepest = int(np.diff(roots).max(initial=0)) + 1

    def drawn(job: tuple[Instances, int]) -> BrickList:
        if not hasattr(own, "table"):
            own.table = blank_brick_table()
            own.stack = np.empty((deepest, 2), np.int64), np.empty((deepest, 3, 3)), np.empty((deepest, 3))
        counts, out = own.table.counts, blank_brick_list(job[1])
        counts[:] = 0
        draw(lines, job[0], voxel, own.stack, own.table._replace(out=out))
        if counts[IS_FULL]:
            return drawn((job[0], 3 * job[1]))
        bricks = slice(counts[BRICKS_OUT])
        return BrickList(out.corners[bricks], out.masks[bricks], out.plants[bricks], out.values[: counts[VOXELS_OUT]])

    pieces = yield from streamed("Drawing lines", drawn, _jobs(lines, todo, budget, voxel))
    return (yield from _merging([blank_brick_list(0), *pieces], levels))
