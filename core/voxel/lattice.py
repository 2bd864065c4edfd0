"""A sparse set of voxels: a tree in which each node is a cube of 64 parts, with a bit for each that is occupied.

The nodes of the last level are bricks of voxels. Those voxels are numbered in the order of the tree, so that each
channel is a plain array with no row for an empty voxel.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..base.bits import ONE, lowest_bit, ones
from ..base.compiled import inlined, integer, kernel
from ..base.threads import in_parallel

MOST_SIDE = 1 << 20

_HALF = np.uint64(0x330033)
"""The parts of a node's first octant."""


class Lattice(NamedTuple):
    """The children of a node, or the voxels of a brick, are numbered from its `firsts` on."""

    masks: Array
    firsts: Array
    levels: int


class Bricks(NamedTuple):
    """A corner counts bricks, and not voxels."""

    corners: Array
    masks: Array


@inlined
def bit_of(x: int, y: int, z: int) -> np.uint64:
    """The number of a part within its node."""
    return np.uint64((x & 3) << 4 | (y & 3) << 2 | (z & 3))


@inlined
def child_of(lattice: Lattice, node: int, bit: np.uint64) -> int:
    """The number of a part that is occupied."""
    return integer(lattice.firsts[np.uint64(node)] + ones(lattice.masks[np.uint64(node)] & ((ONE << bit) - ONE)))


@inlined
def row_at(lattice: Lattice, x: int, y: int, z: int) -> int:
    """The row of a voxel. For an empty one it is minus the side of an aligned, empty cube that holds it."""
    shift, node = 2 * lattice.levels, 0
    if (x | y | z) >> shift:
        return -1
    while shift:
        shift -= 2
        bit, mask = bit_of(x >> shift, y >> shift, z >> shift), lattice.masks[np.uint64(node)]
        if not mask >> bit & ONE:
            return -(1 if mask >> (bit & np.uint64(42)) & _HALF else 2) << shift
        node = child_of(lattice, node, bit)
    return node


@kernel
def _mark(corners: Array, shift: int, node: Array, masks: Array) -> None:
    for k in range(len(node)):
        masks[node[k]] |= ONE << bit_of(corners[k, 0] >> shift, corners[k, 1] >> shift, corners[k, 2] >> shift)


@kernel
def _unite(own: Array, node: Array, masks: Array) -> None:
    for k in range(len(node)):
        masks[node[k]] |= own[k]


@kernel
def _descend(corners: Array, shift: int, level: Lattice, node: Array) -> None:
    for k in range(len(node)):
        bit = bit_of(corners[k, 0] >> shift, corners[k, 1] >> shift, corners[k, 2] >> shift)
        node[k] = child_of(level, integer(node[k]), bit)


@kernel
def _number(masks: Array, firsts: Array) -> int:
    count = 0
    for node in range(len(masks)):
        firsts[node], count = count, count + ones(masks[node])
    return count


def lattice_of(bricks: Bricks, levels: int) -> tuple[Lattice, Bricks, Array, int]:
    """The union of some bricks: its tree, its own bricks, the node of each given one, and the number of voxels."""
    node, count, masks, firsts = np.zeros(len(bricks.masks), np.int32), 1, [], []
    for shift in range(2 * levels - 4, -3, -2):
        masks.append(np.zeros(count, np.uint64))
        firsts.append(np.empty(count, np.int32))
        if shift < 0:
            _unite(bricks.masks, node, masks[-1])
        else:
            _mark(bricks.corners, shift, node, masks[-1])
        count = _number(masks[-1], firsts[-1])
        if shift >= 0:
            _descend(bricks.corners, shift, Lattice(masks[-1], firsts[-1], 1), node)
    starts, first = cumsum([0, *map(len, masks)]).tolist(), np.zeros(len(masks[-1]), np.int32)
    first[node] = arange(len(node), dtype=np.int32)
    for level in range(levels - 1):
        firsts[level] += starts[level + 1]
    lattice = Lattice(np.concatenate(masks), np.concatenate(firsts), levels)
    corners = bricks.corners.take(first, axis=0) if len(node) else np.zeros((len(first), 3), np.int32)
    return lattice, Bricks(corners, masks[-1]), node + np.int32(starts[-2]), count


@kernel
def _list_rows(lattice: Lattice, masks: Array, node: Array, rows: Array) -> None:
    count = 0
    for k in range(len(masks)):
        mask = masks[k]
        while mask:
            rows[count], count = child_of(lattice, integer(node[k]), lowest_bit(mask)), count + 1
            mask &= mask - ONE


def rows_in(lattice: Lattice, masks: Array, node: Array, count: int) -> Array:
    """Where each of the `count` voxels of some bricks is in a union that has them."""
    rows = np.empty(count, np.int32)
    _list_rows(lattice, masks, node, rows)
    return rows


@kernel
def _list_places(bricks: Bricks, places: Array) -> None:
    count = 0
    for k in range(len(bricks.masks)):
        mask = bricks.masks[k]
        while mask:
            bit = integer(lowest_bit(mask))
            for axis in range(3):
                places[count, axis] = 4 * bricks.corners[k, axis] + (bit >> 4 - 2 * axis & 3)
            count, mask = count + 1, mask & mask - ONE


def places_of(bricks: Bricks, count: int) -> Array:
    """The three indices of each voxel."""
    places = np.empty((count, 3), np.int32)
    _list_places(bricks, places)
    return places


@kernel
def _widen(bricks: Bricks, box: Array) -> None:
    for k in range(len(bricks.masks)):
        for axis in range(3):
            corner, mask = 4 * bricks.corners[k, axis], bricks.masks[k]
            while mask and (corner < box[0, axis] or corner + 4 > box[1, axis]):
                at = corner + (integer(lowest_bit(mask)) >> 4 - 2 * axis & 3)
                box[0, axis], box[1, axis], mask = min(box[0, axis], at), max(box[1, axis], at + 1), mask & mask - ONE


def box_of(bricks: Bricks) -> Array:
    """The lowest indices, and one more than the highest. With no voxels, the first are the greater."""
    box = np.array([[MOST_SIDE] * 3, [0] * 3], np.int64)
    _widen(bricks, box)
    return box


@kernel
def _look_up(first: int, end: int, lattice: Lattice, places: Array, rows: Array) -> None:
    for k in range(first, end):
        rows[k] = max(-1, row_at(lattice, integer(places[k, 0]), integer(places[k, 1]), integer(places[k, 2])))


def rows_at(lattice: Lattice, places: Array) -> Array:
    """The row of each place, or -1."""
    rows = np.empty(len(places), np.int32)
    in_parallel(_look_up, len(rows), lattice, np.ascontiguousarray(places, np.int32), rows)
    return rows
