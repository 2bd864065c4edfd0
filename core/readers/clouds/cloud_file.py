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
from ..coordinate_systems import System, metres_per_degree, system_beside
from .cloud import Cloud, note
from .e57 import reading_e57
from .las import reading_las
from .pcd import read_pcd
from .ply import read_ply
from .ptx import reading_ptx
from .table import read_text_cloud

MOST_BYTES = 8 << 30
EXTENSIONS = (".xyz", ".txt", ".asc", ".pts", ".csv", ".tsv", ".ply", ".pcd", ".las", ".laz", ".copc", ".e57", ".ptx")

_FARTHEST = 1e10
_SLENDEREST = 1000
"""With no unit, x and y are degrees if the cloud would else be so many times as tall as it is wide."""


def checked_points(values: ArrayLike, units: str, name: str, up: str = "z") -> Array:
    """Points in metres with Z up, without those that are not finite."""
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
    if up == "y":
        points = np.column_stack([points[:, 0], -points[:, 2], points[:, 1]])
    return points if METRES.get(units, 1.0) == 1 else points * METRES[units]


def _reading(path: Path, extension: str) -> Work[Cloud]:
    if extension in (".las", ".laz", ".copc", ".e57"):
        return (yield from (reading_e57 if extension == ".e57" else reading_las)(path))
    data = read_bytes(path, MOST_BYTES)
    if extension == ".ptx":
        return (yield from reading_ptx(path, data))
    if extension == ".pcd":
        return Cloud(read_pcd(path, data))
    return (read_ply if extension == ".ply" else read_text_cloud)(path, data)


def _seems_in_degrees(points: Array) -> bool:
    sample = points[:: 1 + len(points) // 10_000]
    sizes = np.ptp(sample, axis=0)
    return bool((np.abs(sample[:, :2]) <= (360, 90)).all() and 0 < _SLENDEREST * sizes[:2].max() < sizes[2])


def _in_metres(path: Path, points: Array, system: System) -> Array:
    """Degrees become metres from the cloud's south-west corner, which is true enough over the width of a forest."""
    across, height = system.scales
    for message in system.notes():
        note(path, message)
    if system.in_degrees or (system.across is None and _seems_in_degrees(points)):
        (west, south), (east, north) = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
        if max(-west, east) <= 360 and max(-south, north) <= 90:
            origin = f"longitude {west:.8f} and latitude {south:.8f}"
            verb = "is" if system.in_degrees else "seems to be"
            note(path, f"it {verb} in degrees, so x and y are converted to metres east and north of {origin}")
            return np.asarray((points - (west, south, 0)) * (*metres_per_degree((south + north) / 2), height))
        note(path, "it says that it is in degrees, but its x and y are too large for that, and are taken as lengths")
    return points if across == height == 1 else points * (across, across, height)


def reading(path: Path, units: str, up: str = "z") -> Work[Array]:
    """`load_cloud`, stage by stage."""
    extension = extension_of(path, EXTENSIONS, "read a cloud from")
    yield f"Reading {path.name}"
    points, system = yield from _reading(path, extension)
    if system == System():
        system = system_beside(path)
    if units != "auto":
        system = System(METRES[units], METRES[units], system.in_degrees)
    points = _in_metres(path, checked_points(points, "m", str(path)), system)
    return points if up == "z" else checked_points(points, "m", str(path), up)
