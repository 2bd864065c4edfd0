"""The lie of the ground around a plant's foot, which its roots follow."""

import dataclasses
import warnings

import numpy as np

from ..base.arrays import Array, arange
from ..base.errors import PhytomerWarning
from .columns import ROOT
from .graph import Plant
from .source import Grown

_BURIED = 0.3  # metres under the ground, from which a branch is warned of
_OUTWARD = (0.15, 0.3, 0.5, 0.75, 1.0, 1.3, 1.7, 2.2, 3.0, 4.0, 6.0, 10.0, 20.0)
TICKS = np.array([*(-each for each in _OUTWARD[::-1]), 0.0, *_OUTWARD])
"""Metres from the foot, along X and along Y, at which the ground is sampled."""

SAMPLES = np.stack(np.meshgrid(TICKS, TICKS, indexing="ij"), axis=2).reshape(-1, 2)
"""The X and Y of each sample."""


def ground_at(plant: Plant, points: Array) -> Array:
    """The height of a plant's ground at some of its points. It is 0 for a plant on the level."""
    if not isinstance(source := plant.source, Grown) or source.ground is None:
        return np.zeros(len(points))
    heights = np.reshape(source.ground, (len(TICKS), len(TICKS)))
    u, v = (np.interp(points[:, axis], TICKS, arange(len(TICKS))) for axis in range(2))
    i, j = (np.minimum(each.astype(np.int64), len(TICKS) - 2) for each in (u, v))
    near, far = (heights[i, row] * (i + 1 - u) + heights[i + 1, row] * (u - i) for row in (j, j + 1))
    return np.asarray(near * (j + 1 - v) + far * (v - j))


def on_ground(plant: Plant, heights: Array) -> Plant:
    """A plant that was grown on the level, with its roots laid on other ground. `heights` are those of `SAMPLES`."""
    if not isinstance(source := plant.source, Grown) or not (is_root := plant.internodes.kind == ROOT).any():
        return plant
    plant = dataclasses.replace(
        plant, recipe=dataclasses.replace(source, ground=np.round(heights, 3).tolist()).as_recipe()
    )
    start, end = plant.internodes.start.copy(), plant.internodes.end.copy()
    for points in (start, end):
        points[is_root, 2] += ground_at(plant, points[is_root])
    return dataclasses.replace(plant, internodes=plant.internodes._replace(start=start, end=end))


def warn_if_buried(plant: Plant) -> None:
    """Say so if its ground rises into its crown, since only roots follow the ground."""
    wood, own = plant.internodes, slice(plant.internode_offsets[1])
    ends = wood.end[own][(wood.kind[own] != ROOT) & (wood.order[own] > 0)]
    if (depth := (ground_at(plant, ends) - np.maximum(ends[:, 2], 0)).max(initial=0)) > _BURIED:
        message = (
            f"{plant.name}: its branches reach up to {depth:.1f} m into the slope, since only its roots follow the "
            "ground; raise 'browse_line' in [habit], or grow it in an environment with the slope as an obstacle"
        )
        warnings.warn(message, PhytomerWarning, stacklevel=2)
