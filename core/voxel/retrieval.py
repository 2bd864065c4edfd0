"""Diameter retrieval in three dimensions: the union of the spheres that the skeleton's voxels stand for.

The depth of a voxel is the greatest, over the spheres, of the radius less the distance to the centre. Space is halved
again and again, and each cube keeps only the spheres that can be the deepest somewhere in it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..base.bits import ONE, lowest_bit
from ..base.compiled import helper, inlined, integer, kernel
from ..base.progress import Work
from ..base.threads import in_parallel, streamed
from .brick_table import AXIS_AT, COLUMNS, DIAMETER
from .discretisation import Grid
from .lattice import Bricks, lattice_of, rows_in

DEPTH = AXIS_AT
"""The column that, once diameters are retrieved, holds how far a voxel's centre is under the bark, in metres."""
THICK, MARGIN = 0.5, 1.0
"""In voxels: the least diameter that is retrieved, and how far outside the bark depths are kept."""

_SPHERES_AT_ONCE = 20_000


class _Solid(NamedTuple):
    corners: Array
    masks: Array
    depth: Array
    sphere: Array


@inlined
def _axis_at(values: Array, row: int, axis: int) -> float:
    return ((integer(values[row, AXIS_AT]) >> 16 - 8 * axis & 255) + 0.5) / 256


@kernel
def _list_spheres(bricks: Bricks, values: Array, least: float, voxel: float, spheres: Array, rows: Array) -> int:
    row = count = 0
    for brick in range(len(bricks.masks)):
        mask = bricks.masks[brick]
        while mask:
            if values[row, DIAMETER] >= least:
                for axis in range(3):
                    place = 4 * bricks.corners[brick, axis] + (integer(lowest_bit(mask)) >> 4 - 2 * axis & 3)
                    spheres[count, axis] = place + _axis_at(values, row, axis)
                spheres[count, 3], rows[count], count = values[row, DIAMETER] / voxel / 2, row, count + 1
            row, mask = row + 1, mask & mask - ONE
    return count


@helper
def _narrow(spheres: Array, cube: Array, lists: Array, first: int, end: int) -> int:
    """Append those of a run of `lists` that matter in a cube. Returns the new end."""
    sure, last, half = -MARGIN, end, (cube[3] - 1) / 2
    for is_listing in range(2):
        for k in range(first, end):
            near = far = 0.0
            for axis in range(3):
                gap = abs(spheres[lists[k], axis] - (cube[axis] + 0.5 + half))
                near, far = near + max(0.0, gap - half) ** 2, far + (gap + half) ** 2
            if not is_listing:
                sure = (
                    max(sure, spheres[lists[k], 3] - math.sqrt(far))
                    if far < (spheres[lists[k], 3] - sure) ** 2
                    else sure
                )
            elif spheres[lists[k], 3] >= sure and near <= (spheres[lists[k], 3] - sure + 1e-9) ** 2:
                lists[last], last = lists[k], last + 1
    return last


@helper
def _fill_brick(spheres: Array, cube: Array, members: Array, best: Array, which: Array) -> None:
    best[:] = -MARGIN
    for sphere in members:
        x, y, z = (
            cube[0] + 0.5 - spheres[sphere, 0],
            cube[1] + 0.5 - spheres[sphere, 1],
            cube[2] + 0.5 - spheres[sphere, 2],
        )
        a, b, c, radius = np.float32(x), np.float32(y), np.float32(z), np.float32(spheres[sphere, 3])
        for bit in range(64):
            u, v, w = a + np.float32(bit >> 4), b + np.float32(bit >> 2 & 3), c + np.float32(bit & 3)
            depth = radius - math.sqrt(u * u + v * v + w * w)
            which[bit] = sphere if depth > best[bit] else which[bit]
            best[bit] = max(depth, best[bit])


@kernel
def _fill(
    spheres: Array, floor: int, cubes: Array, lists: Array, work: tuple[Array, Array], out: _Solid
) -> tuple[int, int]:
    """A cube is its corner, its side and its parent's run of `lists`. Returns the bricks and voxels, or -1 if full."""
    (best, which), cube, depth, bricks, count = work, cubes[len(cubes) - 1], 1, 0, 0
    while depth:
        depth -= 1
        for column in range(6):
            cube[column] = cubes[depth, column]
        end = _narrow(spheres, cube, lists, cube[4], cube[5])
        if end > cube[5] and cube[3] > 4:
            for octant in range(8):
                for axis in range(3):
                    cubes[depth, axis] = cube[axis] + (octant >> axis & 1) * (cube[3] // 2)
                cubes[depth, 3], cubes[depth, 4], cubes[depth, 5], depth = cube[3] // 2, cube[5], end, depth + 1
        elif end > cube[5]:
            if count + 64 > len(out.depth):
                return -1, -1
            _fill_brick(spheres, cube, lists[cube[5] : end], best, which)
            mask = np.uint64(0)
            for bit in range(64):
                is_in = best[bit] > -MARGIN and cube[2] + (bit & 3) >= floor
                out.depth[count], out.sphere[count] = best[bit], which[bit]
                mask, count = mask | np.uint64(is_in) << np.uint64(bit), count + is_in
            for axis in range(3):
                out.corners[bricks, axis] = cube[axis] // 4
            out.masks[bricks], bricks = mask, bricks + (mask != 0)
    return bricks, count


def _solid_of(spheres: Array, first: int, floor: int, levels: int) -> _Solid:
    own = spheres[first : first + _SPHERES_AT_ONCE]
    room, cubes = int(4 * ((own[:, 3] + 2) ** 2).sum()) + 64, np.empty((16 * levels + 2, 6), np.int64)
    lists, work = np.empty((2 * levels + 1) * len(own), np.int32), (np.empty(64, np.float32), np.empty(64, np.int32))
    while True:
        out = _Solid(
            np.empty((room, 3), np.int32),
            np.empty(room, np.uint64),
            np.empty(room, np.float32),
            np.empty(room, np.int32),
        )
        cubes[0], lists[: len(own)] = (0, 0, 0, 4**levels, 0, len(own)), first + arange(len(own))
        bricks, count = _fill(spheres, floor, cubes, lists, work, out)
        if count >= 0:
            return _Solid(out.corners[:bricks], out.masks[:bricks], out.depth[:count], out.sphere[:count])
        room *= 3


@kernel
def _carry_over(first: int, end: int, old: Grid, rows: Array, voxel: float, values: Array, plant: Array) -> None:
    """A line too thin to retrieve gives a depth in its own voxels only."""
    for source in range(first, end):
        row, square = np.uint64(rows[source]), 0.0
        for column in range(COLUMNS):
            values[row, column] = old.values[source, column]
        for axis in range(3):
            square += (_axis_at(old.values, source, axis) - 0.5) ** 2
        depth = values[row, DIAMETER] / 2 - math.sqrt(square) * voxel
        values[row, DEPTH], plant[row] = depth if values[row, DIAMETER] > 0 else -MARGIN * voxel, old.plant[source]


@kernel
def _deepen(
    solid: _Solid, rows: Array, spheres: Array, owners: Array, voxel: float, values: Array, plant: Array
) -> None:
    for k in range(len(rows)):
        row, sphere = rows[k], solid.sphere[k]
        if not plant[row] or solid.depth[k] * voxel > values[row, DEPTH]:
            values[row, DEPTH], plant[row] = solid.depth[k] * voxel, plant[row] or owners[sphere]
            values[row, DIAMETER] = max(values[row, DIAMETER], 2 * voxel * spheres[sphere, 3])


def retrieve_diameters(grid: Grid, voxel: float, floor: int) -> Work[Grid]:
    """The grid with solid wood and its depths. Nothing is added below the layer `floor`, and no volume moves."""
    levels, spheres, sources = grid.lattice.levels, np.empty((len(grid.plant), 4)), np.empty(len(grid.plant), np.int32)
    spheres = spheres[: _list_spheres(grid.bricks, grid.values, THICK * voxel, voxel, spheres, sources)]
    solids = yield from streamed(
        "Retrieving diameters",
        lambda first: _solid_of(spheres, first, floor, levels),
        range(0, len(spheres), _SPHERES_AT_ONCE),
    )
    parts = [grid.bricks, *(Bricks(each.corners, each.masks) for each in solids)]
    lattice, bricks, node, count = lattice_of(Bricks._make(map(np.concatenate, zip(*parts, strict=True))), levels)
    own, *nodes = np.split(node, cumsum([len(each.masks) for each in parts])[:-1])
    values, plant = np.zeros((count, COLUMNS), np.float32), np.zeros(count, np.int32)
    moved, owners = rows_in(lattice, grid.bricks.masks, own, len(grid.plant)), grid.plant[sources[: len(spheres)]]
    in_parallel(_carry_over, len(moved), grid, moved, voxel, values, plant)
    for solid, each in zip(solids, nodes, strict=True):
        _deepen(solid, rows_in(lattice, solid.masks, each, len(solid.depth)), spheres, owners, voxel, values, plant)
    return Grid(lattice, bricks, values, plant, grid.shares._replace(row=moved[grid.shares.row]))
