"""Voxels as dense blocks, ground included, which is how OpenVDB takes them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, offsets_of, rows_of
from ..base.errors import TooBigError
from .budget import most_voxels
from .options import GROUND
from .transfer_function import SOLID, TOPSOIL, classify_voxels, surface_tones
from .voxels import Voxels, ground_levels

SIDE = 8
GRIDS = ("label", "diameter", "leaf_area", "wood_volume", "density", "makeup", "tone")
"""`makeup` is the density of wood, leaves and flowers. `tone` is the place on a ramp, times the density."""

_AT_ONCE = 2048
_SKIN = 1.5
"""Voxels of ground that have the colour of its surface."""


class Blocks(NamedTuple):
    """The index of each one's corner, and its values in each grid."""

    corners: Array
    grids: dict[str, Array]


def check_ground(voxels: Voxels) -> None:
    """Unlike `Voxels`, a file stores the ground's surface."""
    if voxels._terrain is not None and (excess := 3 * voxels.shape[0] * voxels.shape[1] / most_voxels()) > 1:
        raise TooBigError(
            f"{voxels.name}: at a voxel of {voxels.voxel:g} m its ground would not fit in memory as a volume; "
            f"a voxel of {1.1 * voxels.voxel * math.sqrt(excess):.2g} m would fit"
        )


def subsoil(voxels: Voxels) -> dict[str, float]:
    """The values of the ground that lies under every block."""
    return {"label": GROUND, "density": SOLID / voxels.voxel, "tone": SOLID / voxels.voxel * TOPSOIL / 2}


def ground_spans(voxels: Voxels) -> Array:
    """For each column of blocks: how many are wholly subsoil, and how many hold any ground."""
    wide, long = (-(-size // SIDE) * (voxels._terrain is not None) for size in voxels.shape[:2])
    spans = np.empty((wide, long, 2), np.int64)
    for i in range(wide):
        levels = ground_levels(voxels, SIDE * i + arange(SIDE), arange(SIDE * long)).reshape(SIDE, long, SIDE)
        spans[i, :, 0] = np.maximum(0, levels.min(axis=(0, 2)) - _SKIN - 1) // SIDE
        spans[i, :, 1] = np.ceil(levels.max(axis=(0, 2)) / SIDE)
    return spans


def _add_ground(voxels: Voxels, corners: Array, grids: dict[str, Array]) -> None:
    assert voxels._terrain is not None
    steps, terrain = arange(SIDE) + 0.5, voxels._terrain
    x, y = (voxels.origin[axis] + voxels.voxel * (corners[:, axis, None] + steps) for axis in range(2))
    x, y = x[:, :, None], y[:, None]
    levels = (terrain.height_at(x, y) - voxels.origin[2]) / voxels.voxel * terrain.has(x, y)
    near = np.flatnonzero(levels.max(axis=(1, 2)) > corners[:, 2])
    under = levels[near, :, :, None] - (corners[near, 2, None] + steps)[:, None, None]
    tone = np.where(
        under < _SKIN, surface_tones(terrain.sample(terrain.wetness, x[near], y[near]))[..., None], TOPSOIL / 2
    )
    # The voxel at the surface is filled in part, or slopes would be terraced.
    density = SOLID / voxels.voxel * np.clip(under + 0.5, 0, 1) ** 2
    grids["label"][near] = np.where(under > 0, GROUND, grids["label"][near])
    grids["density"][near] += density
    grids["tone"][near] += density * tone


def blocks_of(voxels: Voxels, spans: Array) -> Iterator[tuple[float, Blocks]]:
    """Those that hold plants or the surface of the ground, some at a time, each with the share that is done."""
    label, looks = classify_voxels(voxels._grid.values, voxels.plant, voxels._palette, voxels.voxel, True)
    density, sizes = looks[:, 0] + looks[:, 1] + looks[:, 2], np.maximum(np.diff(spans, axis=2).ravel(), 0)
    channels = (
        label,
        voxels.diameter * (label > 0),
        voxels.leaf_area,
        voxels.wood_volume,
        density,
        looks[:, :3],
        looks[:, 3] * density,
    )
    columns = np.repeat(np.indices(spans.shape[:2], np.int64).reshape(2, -1), sizes, axis=1)
    layers = np.repeat(spans[:, :, 0].ravel() - offsets_of(sizes)[:-1], sizes) + arange(sizes.sum())
    shifts, indices = np.array([40, 20, 0], np.int64), voxels.indices
    own = sum((indices[:, axis] // SIDE).astype(np.int64) << shifts[axis] for axis in range(3))
    order = np.argsort(own, kind="stable")
    own = np.take(own, order)
    keys = np.union1d(own[np.diff(own, prepend=-1) > 0], columns[0] << 40 | columns[1] << 20 | layers)
    offsets = np.append(np.searchsorted(own, keys), len(own))
    for first in range(0, len(keys), _AT_ONCE):
        some = arange(first, min(len(keys), first + _AT_ONCE))
        corners, rows = SIDE * (keys[some, None] >> shifts & 0xFFFFF), order[rows_of(offsets, some)]
        places = np.repeat(some - first, np.diff(offsets[first : some[-1] + 2])) * SIDE**3 + (
            indices[rows] % SIDE * (SIDE**2, SIDE, 1)
        ).sum(axis=1)
        grids = {}
        for name, values in zip(GRIDS, channels, strict=True):
            grids[name] = np.zeros((len(some), SIDE, SIDE, SIDE, *values.shape[1:]), np.float32)
            grids[name].reshape(-1, *values.shape[1:])[places] = values[rows]
        if voxels._terrain is not None:
            _add_ground(voxels, corners, grids)
        yield first / len(keys), Blocks(corners, grids)
