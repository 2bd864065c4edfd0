"""A small hash table of bricks into which one thread draws, and which it empties into a piece of the scene."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.bits import ONE, lowest_bit
from ..base.compiled import helper, inlined, integer
from .lattice import bit_of

WOOD_VOLUME, LEAF_AREA, WOOD_SHADE, ORNAMENT_AREA, DIAMETER, AXIS_AT = range(6)
"""The columns of a voxel. Shade is the mean area of shadow. `AXIS_AT` packs where in it the thickest axis runs."""
COLUMNS = 6

_BRICKS, _VOXELS, _SLOTS = 1 << 15, 1 << 18, 1 << 17
_MIXER = 0x2545F4914F6CDD1D
_USED_BRICKS, _USED_VOXELS, PLANT, BRICKS_OUT, VOXELS_OUT, IS_FULL = range(6)


class BrickList(NamedTuple):
    """Bricks, each of one plant, and the rows of their voxels in order. A brick may come more than once."""

    corners: Array
    masks: Array
    plants: Array
    values: Array


class BrickTable(NamedTuple):
    """A slot is a brick's key and its number. Sums are in double precision, since a coarse voxel takes millions."""

    slots: Array
    slot_of: Array
    masks: Array
    rows: Array
    values: Array
    counts: Array
    out: BrickList


def blank_brick_list(voxels: int) -> BrickList:
    """Pages that are never written cost no memory."""
    return BrickList(
        np.empty((voxels, 3), np.int32),
        np.empty(voxels, np.uint64),
        np.empty(voxels, np.int32),
        np.empty((voxels, COLUMNS), np.float32),
    )


def blank_brick_table() -> BrickTable:
    """With no piece yet."""
    return BrickTable(
        np.full((_SLOTS, 2), -1, np.int64),
        np.empty(_BRICKS, np.int32),
        np.empty(_BRICKS, np.uint64),
        np.empty((_BRICKS, 64), np.int32),
        np.empty((_VOXELS, COLUMNS)),
        np.zeros(6, np.int64),
        blank_brick_list(0),
    )


@helper
def flush(table: BrickTable) -> None:
    """Move all to the piece, or note that it has no room."""
    counts, out = table.counts, table.out
    to, row = counts[BRICKS_OUT], counts[VOXELS_OUT]
    counts[IS_FULL] |= row + counts[_USED_VOXELS] > len(out.values)
    for brick in range(counts[_USED_BRICKS]):
        key, mask = table.slots[table.slot_of[brick], 0], table.masks[brick]
        table.slots[table.slot_of[brick], 0] = -1
        if counts[IS_FULL]:
            continue
        out.corners[to, 0], out.corners[to, 1], out.corners[to, 2] = key >> 40, key >> 20 & 0xFFFFF, key & 0xFFFFF
        out.masks[to], out.plants[to], to = mask, counts[PLANT], to + 1
        while mask:
            source = np.uint64(table.rows[np.uint64(brick), lowest_bit(mask)])
            for column in range(COLUMNS):
                out.values[np.uint64(row), column] = table.values[source, column]
            row, mask = row + 1, mask & mask - ONE
    counts[_USED_BRICKS], counts[_USED_VOXELS], counts[BRICKS_OUT], counts[VOXELS_OUT] = 0, 0, to, row


@inlined
def row_for(table: BrickTable, x: int, y: int, z: int) -> np.uint64:
    """That of a voxel, which is added if it is new."""
    counts, slots = table.counts, table.slots
    if counts[_USED_BRICKS] == _BRICKS or counts[_USED_VOXELS] == _VOXELS:
        flush(table)
    key, bit = (x >> 2) << 40 | (y >> 2) << 20 | (z >> 2), bit_of(x, y, z)
    slot = np.uint64(key) * np.uint64(_MIXER) >> np.uint64(47)
    while slots[slot, 0] != key:
        if slots[slot, 0] < 0:
            new = np.uint64(counts[_USED_BRICKS])
            slots[slot, 0], slots[slot, 1], table.slot_of[new], table.masks[new] = key, new, slot, 0
            counts[_USED_BRICKS] += 1
            break
        slot = (slot + ONE) & np.uint64(_SLOTS - 1)
    brick = np.uint64(slots[slot, 1])
    if table.masks[brick] >> bit & ONE:
        return np.uint64(table.rows[brick, bit])
    row = np.uint64(counts[_USED_VOXELS])
    table.masks[brick] |= ONE << bit
    table.rows[brick, bit], counts[_USED_VOXELS] = row, integer(row) + 1
    for column in range(COLUMNS):
        table.values[row, column] = 0.0
    return row
