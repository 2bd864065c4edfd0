"""The surface at which a channel has some value, as a closed mesh, by surface nets."""

import numpy as np

from ..base.arrays import Array, arange
from ..base.errors import PhytomerError
from ..geometry.polygons import Polygons
from .lattice import rows_at
from .options import Level
from .retrieval import MARGIN
from .voxels import Voxels

_FINEST = 1.2
"""In voxels. Thinner wood has a centre inside it only here and there, and would show as specks."""


def field_of(voxels: Voxels, level: Level) -> tuple[Array, float]:
    """A channel less the threshold, and what that is in an empty voxel.

    For the diameter it is the paper's grey level, which falls by two for each unit of distance from an axis.
    """
    if level.channel == "diameter":
        outside = -2 * MARGIN * voxels.voxel
        is_thick = voxels.diameter > level.threshold + _FINEST * voxels.voxel
        field = 2 * voxels.depth - np.float32(level.threshold)
        return np.maximum(np.where(is_thick, field, np.minimum(field, outside / 8)), outside, dtype=np.float32), outside
    values = getattr(voxels, level.channel)
    threshold = level.threshold or 0.25 * float(np.median(values[values > 0]) if values.any() else 1)
    # A far denser voxel would push the surface out to the centres of its neighbours.
    return np.minimum(values - threshold, 2 * threshold, dtype=np.float32), -threshold


def extract_isosurface(voxels: Voxels, level: Level) -> Polygons:
    """`isosurface`, from settings."""
    field, outside = field_of(voxels, level)
    if not len(inside := np.flatnonzero(field > 0)):
        most = float(getattr(voxels, level.channel).max(initial=0))
        raise PhytomerError(
            f"{voxels.name}: nothing is over the threshold of {level.threshold:g}, as the greatest {level.channel} is "
            f"{most:.3g} and a voxel is {voxels.voxel:.3g} m; use finer voxels"
            + ", or lower the threshold"
            * bool(level.threshold)
        )
    places, padded, steps = voxels.indices[inside], np.append(field, outside), np.eye(3, dtype=np.int64)
    cells, crossings = [], []
    for axis, sign in ((axis, sign) for axis in range(3) for sign in (1, -1)):
        beyond = padded[rows_at(voxels._grid.lattice, places + voxels._low + sign * steps[axis])]
        own, start = field[inside[beyond <= 0]], places[beyond <= 0]
        crossings.append(start + 0.5 + sign * steps[axis] * (own / (own - beyond[beyond <= 0]))[:, None])
        u, v = steps[(axis + 1) % 3], steps[(axis + 2) % 3]
        around = np.array([0 * u, u, u + v, v])[::sign] + steps[axis] * (sign > 0)
        cells.append(((start[:, None] + around) << np.array([42, 21, 0], np.int64)).sum(axis=2))
    corners = np.unique(np.concatenate(cells).ravel(), return_inverse=True)[1]
    sums = [np.bincount(corners, np.repeat(each, 4)) for each in np.concatenate(crossings).T]
    points = np.column_stack(sums) / np.bincount(corners)[:, None] * voxels.voxel + voxels.origin
    return Polygons(
        points,
        corners,
        arange(0, len(corners) + 1, 4),
        np.zeros((len(corners), 2)),
        np.zeros(len(corners) // 4, np.int64),
    )


def isosurface(voxels: Voxels, threshold: float = 0.0, channel: str = "diameter") -> Polygons:
    """Make a mesh of the surface where a channel of some voxels passes a threshold.

    Parameters
    ----------
    voxels : Voxels
    threshold : float
        For the diameter, wood that is thinner than this is left out, and 0 gives all the bark. For the other channels,
        0 stands for a quarter of the median.
    channel : str
        "diameter", "density" or "leaf_area".

    Returns
    -------
    Polygons

    Examples
    --------
    >>> phytomer.isosurface(phytomer.voxelize(phytomer.grow("oak", 8), 0.05), channel="density").volume > 0
    True
    """
    return extract_isosurface(voxels, Level(channel, threshold))
