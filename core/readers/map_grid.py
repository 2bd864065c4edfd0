"""Turning a georeferenced raster into metres, with north up."""

import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange
from ..base.errors import PhytomerError, PhytomerWarning
from ..base.images import check_size
from ..base.units import unit_name
from .coordinate_systems import System, metres_per_degree

_ASKEW = 0.01
"""Cells by which the far edge may be off north for the grid to be kept as it is."""
_COARSEST_DEGREES, _STEEPEST = 0.01, 10
"""With no system, cells under this size are degrees if the relief would else be so many times the whole width."""
_CELLS_AT_ONCE = 1 << 20


class Raster(NamedTuple):
    """Rows from north to south. A map has its `corner` and `cell`, in metres; an image has neither."""

    rows: Array
    corner: tuple[float, float] | None = None
    cell: tuple[float, float] | None = None


def note(path: Path, message: str) -> None:
    """Say what was guessed or converted."""
    warnings.warn(f"{path}: {message}", PhytomerWarning, stacklevel=3)


def _bounds(matrix: Array, rows: Array) -> tuple[Array, Array]:
    corners = np.array([(column, row, 1) for column in (0, rows.shape[1]) for row in (0, len(rows))]) @ matrix.T
    return corners.min(axis=0), corners.max(axis=0)


def _seems_in_degrees(matrix: Array, rows: Array) -> bool:
    (low, high), known = _bounds(matrix, rows), rows[np.isfinite(rows)]
    is_steep = len(known) > 0 and np.ptp(known) > _STEEPEST * max(high - low)
    return bool(is_steep and np.abs(matrix[:, :2]).max() < _COARSEST_DEGREES and _is_on_globe(low, high))


def _is_on_globe(low: Array, high: Array) -> bool:
    """A map's outer cells may overhang a pole by a little."""
    return bool((np.abs([low, high]) <= (361, 91)).all())


def _across_in_metres(path: Path, matrix: Array, rows: Array, system: System) -> Array:
    low, high = _bounds(matrix, rows)
    is_guess = system.across is None and not system.in_degrees and _seems_in_degrees(matrix, rows)
    if system.in_degrees and not _is_on_globe(low, high):
        raise PhytomerError(
            f"{path}: its system is in degrees, but its place is off the globe; give it its true system"
        )
    if system.in_degrees or is_guess:
        matrix = (matrix - np.outer(low, (0, 0, 1))) * np.array(metres_per_degree((low[1] + high[1]) / 2))[:, None]
        cell = "{:.4g} by {:.4g} m".format(*np.hypot(*matrix[:, :2]))
        verb = "seem to be" if is_guess else "are"
        corner = f"longitude {low[0]:.7f} and latitude {low[1]:.7f}"
        note(path, f"its cells {verb} in degrees, and are converted to {cell}; zero is at {corner}")
    elif system.scales[0] != 1:
        note(path, f"it is in {unit_name(system.scales[0])}, and is converted; give the places of plants in metres")
    return matrix * system.scales[0]


def _sampled(rows: Array, column: Array, row: Array) -> Array:
    """Between the centres of cells. Beside a hole it is the nearest cell, and outside the raster it is NaN."""
    (height, width), is_inside = rows.shape, (column >= 0) & (row >= 0)
    u, v = np.clip(column - 0.5, 0, width - 1), np.clip(row - 0.5, 0, height - 1)
    i, j = np.minimum(u.astype(np.int64), width - 2), np.minimum(v.astype(np.int64), height - 2)
    upper, lower = (rows[each, i] * (i + 1 - u) + rows[each, i + 1] * (u - i) for each in (j, j + 1))
    blended = upper * (j + 1 - v) + lower * (v - j)
    nearest = rows[np.rint(v).astype(np.int64), np.rint(u).astype(np.int64)]
    return np.where(
        is_inside & (column <= width) & (row <= height), np.where(np.isnan(blended), nearest, blended), np.nan
    )


def _resampled(path: Path, rows: Array, matrix: Array) -> Raster:
    (low, high), side = _bounds(matrix, rows), float(np.hypot(*matrix[:, :2]).min())
    width, height = (max(2, int(each)) for each in np.ceil((high - low) / side))
    check_size(path, width, height)
    note(path, f"its grid is turned from north, so it is resampled into cells of {side:.4g} m with north up")
    back, level = np.linalg.inv(matrix[:, :2]), np.empty((height, width))
    x, at_once = low[0] - matrix[0, 2] + side * (arange(width) + 0.5), max(1, _CELLS_AT_ONCE // width)
    for first in range(0, height, at_once):
        y = low[1] - matrix[1, 2] + side * (height - 0.5 - arange(first, min(height, first + at_once)))[:, None]
        level[first : first + at_once] = _sampled(
            rows, back[0, 0] * x + back[0, 1] * y, back[1, 0] * x + back[1, 1] * y
        )
    return Raster(level, (float(low[0]), float(low[1])), (side, side))


def map_of(path: Path, rows: Array, matrix: Array, system: System) -> Raster:
    """The map of some heights in metres, which a matrix places in the units of a system."""
    if not (np.abs(matrix) < 1e12).all() or abs(np.linalg.det(matrix[:, :2])) < 1e-24:
        raise PhytomerError(f"{path}: its corner or the size of its cells is no usable number; export it again")
    matrix = _across_in_metres(path, matrix, rows, system)
    if abs(matrix[0, 1] * matrix[1, 0]) > abs(matrix[0, 0] * matrix[1, 1]):
        rows, matrix = rows.T, matrix[:, [1, 0, 2]]
    (dx, slip_x, x), (slip_y, dy, y) = matrix.tolist()
    height, width = rows.shape
    if abs(slip_x) * height > _ASKEW * abs(dx) or abs(slip_y) * width > _ASKEW * abs(dy):
        return _resampled(path, rows, matrix)
    corner = min(x, x + width * dx), min(y, y + height * dy)
    return Raster(rows[:: 1 if dy < 0 else -1, :: 1 if dx > 0 else -1], corner, (abs(dx), abs(dy)))
