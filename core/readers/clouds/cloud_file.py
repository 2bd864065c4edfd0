"""Reading a cloud in any format."""

import warnings
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array
from ...base.errors import PhytomerError, PhytomerWarning
from ...base.progress import Work
from ...base.text_files import extension_of, read_bytes
from ...base.units import METRES
from .pcd import read_pcd
from .ply import read_ply
from .scanners import reading_e57, reading_las
from .text import as_bytes, layout_of, parse_points

MOST_BYTES = 8 << 30
EXTENSIONS = (".xyz", ".txt", ".asc", ".pts", ".csv", ".tsv", ".ply", ".pcd", ".las", ".laz", ".e57")

_FARTHEST = 1e10


def checked_points(values: ArrayLike, units: str, name: str) -> Array:
    """Points in metres, without those that are not finite."""
    try:
        points = np.asarray(values, np.float64)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != 2 or points.shape[1] < 3:
        raise PhytomerError(f"{name}: a cloud is a path, or an array with a row of x, y and z for each point")
    points = np.ascontiguousarray(points[:, :3])
    if len(points) and not max(points.max(), -points.min()) < _FARTHEST:
        is_kept = (np.abs(points) < _FARTHEST).all(axis=1)
        warnings.warn(
            f"{name}: {len(points) - is_kept.sum():,} points have no finite position, and are left out",
            PhytomerWarning,
            stacklevel=2,
        )
        points = points[is_kept]
    if not len(points):
        raise PhytomerError(f"{name}: it has no points")
    return points if METRES.get(units, 1.0) == 1 else points * METRES[units]


def reading(path: Path, units: str) -> Work[Array]:
    """`load_cloud`, stage by stage."""
    extension, stated = extension_of(path, EXTENSIONS, "read a cloud from"), ""
    yield f"Reading {path.name}"
    if extension in (".las", ".laz", ".e57"):
        points = yield from (reading_e57 if extension == ".e57" else reading_las)(path)
    elif extension in (".ply", ".pcd"):
        points = (read_ply if extension == ".ply" else read_pcd)(path, read_bytes(path, MOST_BYTES))
    else:
        data = as_bytes(path, read_bytes(path, MOST_BYTES))
        layout, stated = layout_of(path, data)
        points = parse_points(path, data, layout)
    return checked_points(points, stated if units == "auto" else units, str(path))
