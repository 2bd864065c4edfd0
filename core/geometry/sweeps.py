"""Surfaces of revolution, generalized cylinders and elevation grids."""

import numbers

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, arange, cumsum, offsets_of
from ..base.errors import PhytomerError
from .polygons import Polygons, points_of

MOST_STEPS = 4096


def checked_count(count: int, name: str, fewest: int) -> int:
    """A number of steps of a discretisation."""
    if not isinstance(count, numbers.Integral) or not fewest <= count <= MOST_STEPS:
        raise PhytomerError(f"'{name}' must be a whole number from {fewest} to {MOST_STEPS}, not {count!r}")
    return int(count)


def _quads(grid: Array) -> Array:
    corners: Array = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=2)
    return corners.reshape(-1, 4, *grid.shape[2:])


def grid_surface(grid: Array, wraps: bool = False) -> Polygons:
    """The faces of a grid of points. If it `wraps`, each row is a ring. A row that is all one point is a pole."""
    rows, columns, _ = grid.shape
    numbers = arange(rows * columns).reshape(rows, columns)
    numbers = np.where((np.ptp(grid, axis=1).max(axis=1) <= 1e-12 * np.ptp(grid))[:, None], numbers[:, :1], numbers)
    numbers = np.hstack([numbers, numbers[:, :1]]) if wraps else numbers
    faces = _quads(numbers)
    uv = _quads(np.stack(np.meshgrid(np.linspace(0, 1, numbers.shape[1]), np.linspace(0, 1, rows)), axis=2))
    is_kept = faces != np.roll(faces, 1, axis=1)
    is_kept &= is_kept.sum(axis=1, keepdims=True) > 2
    used, corners = np.unique(faces[is_kept], return_inverse=True)
    sizes = is_kept.sum(axis=1)[is_kept.any(axis=1)]
    if not len(sizes):
        raise PhytomerError("the surface has no width; give it a size above 0")
    return Polygons(grid.reshape(-1, 3)[used], corners, offsets_of(sizes), uv[is_kept], np.zeros(len(sizes), np.int64))


def circle(sides: int = 16) -> Array:
    """Make the points of a circle of radius 1, as a cross-section or an outline.

    Parameters
    ----------
    sides : int

    Returns
    -------
    array
        Of shape (sides, 2), anticlockwise.

    Examples
    --------
    >>> geometry.circle(8).shape
    (8, 2)
    """
    turns = arange(checked_count(sides, "sides", 3)) * 2 * np.pi / sides
    return np.column_stack([np.cos(turns), np.sin(turns)])


def revolution(profile: ArrayLike, sides: int = 24) -> Polygons:
    """Turn a profile about Z.

    Parameters
    ----------
    profile : array
        Pairs of radius and height, from the bottom up. The mesh is closed where the radius is 0.
    sides : int
        Faces round it.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(geometry.revolution([(0, 0), (1, 0), (0, 3)], sides=400).volume, 2)
    3.14
    """
    radius, height = points_of(profile, "profile", 2, (2,), 2).T
    rings = radius[:, None, None] * circle(sides)
    return grid_surface(np.dstack([rings, np.repeat(height[:, None], sides, axis=1)]), wraps=True)


def sphere(radius: float = 1.0, sides: int = 24, stacks: int = 12) -> Polygons:
    """Make a sphere about the origin.

    Parameters
    ----------
    radius : float
    sides, stacks : int
        Faces round it, and from pole to pole.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(geometry.sphere(1, sides=200, stacks=100).volume, 2)
    4.19
    """
    latitudes = np.linspace(0, np.pi, checked_count(stacks, "stacks", 2) + 1)
    return revolution(radius * np.column_stack([np.sin(latitudes).round(12), -np.cos(latitudes)]), sides)


def frustum(radius: float = 1.0, top_radius: float = 0.5, height: float = 1.0, sides: int = 24) -> Polygons:
    """Make a closed, cut-off cone that stands on the origin.

    Parameters
    ----------
    radius, top_radius : float
        At its foot and at its top. A top radius of 0 gives a cone.
    height : float
    sides : int
        Faces round it.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(geometry.frustum(1, 0, height=3, sides=400).volume, 2)
    3.14
    """
    return revolution([(0, 0), (radius, 0), (top_radius, height), (0, height)][: 4 if top_radius else 3], sides)


def cylinder(radius: float = 1.0, height: float = 1.0, sides: int = 24) -> Polygons:
    """Make a closed cylinder that stands on the origin.

    Parameters
    ----------
    radius, height : float
    sides : int
        Faces round it.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(geometry.cylinder(radius=1, height=1, sides=400).volume, 2)
    3.14
    """
    return frustum(radius, radius, height, sides)


def paraboloid(
    radius: float = 1.0, height: float = 1.0, power: float = 2.0, sides: int = 24, stacks: int = 12
) -> Polygons:
    """Make a closed dome that stands on the origin. Its surface is z = height (1 - (r / radius)^power).

    Parameters
    ----------
    radius, height : float
    power : float
        1 gives a cone, and higher powers a flatter top.
    sides, stacks : int
        Faces round it, and up it.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(geometry.paraboloid(1, 2, sides=400, stacks=100).volume, 2)
    3.14
    """
    shares = np.linspace(1, 0, checked_count(stacks, "stacks", 1) + 1)
    return revolution([(0, 0), *zip(radius * shares, height * (1 - shares**power), strict=True)], sides)


def _frames(path: Array) -> Array:
    """The two directions across a path at each point, carried along it without twisting."""
    steps = np.diff(path, axis=0)
    if not steps.any(axis=1).all():
        raise PhytomerError("'path' has the same point twice in a row; remove one")
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    headings = np.vstack([steps[:1], steps[:-1] + steps[1:] * (1 + 1e-9), steps[-1:]])
    left, frames = np.eye(3)[int(abs(steps[0, 0]) > 0.9)], []
    for heading in headings / np.linalg.norm(headings, axis=1, keepdims=True):
        left = left - heading * (left @ heading)
        left /= np.linalg.norm(left)
        frames.append((left, np.cross(heading, left)))
    return np.array(frames)


def extrusion(
    path: ArrayLike, section: ArrayLike | None = None, scale: ArrayLike = 1.0, twist: float = 0.0, closed: bool = True
) -> Polygons:
    """Sweep a cross-section along a path, which gives a generalized cylinder.

    Parameters
    ----------
    path : array
        Of shape (n, 3).
    section : array, optional
        Of shape (m, 2). Left out, a circle of radius 1.
    scale : float or array
        One factor for the section, or several that are spread evenly along the path.
    twist : float
        The whole turn of the section, in degrees.
    closed : bool
        Whether the section is a loop, anticlockwise, and the ends are capped. If not, the result is a ribbon.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    >>> round(geometry.extrusion([(0, 0, 0), (0, 0, 5)], square).volume, 6)
    5.0
    """
    path = points_of(path, "path", 2, (3,), 2)
    x, y = (circle() if section is None else points_of(section, "section", 2, (2,), 2 + closed)).T
    along = np.append(0, cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    frames, factors = _frames(path), np.atleast_1d(np.asarray(scale, np.float64))
    shares = along / along[-1]
    turned = (np.interp(shares, np.linspace(0, 1, len(factors)), factors) * np.exp(1j * np.radians(twist) * shares))[
        :, None
    ] * (x + 1j * y)
    grid = path[:, None] + turned.real[..., None] * frames[:, None, 0] + turned.imag[..., None] * frames[:, None, 1]
    if closed:
        caps = np.repeat(grid[[0, -1]].mean(axis=1, keepdims=True), len(x), axis=1)
        grid = np.concatenate([caps[: int(factors[0] != 0)], grid, caps[1 : 1 + int(factors[-1] != 0)]])
    return grid_surface(grid, wraps=closed)


def elevation_grid(heights: ArrayLike, spacing: tuple[float, float] = (1.0, 1.0)) -> Polygons:
    """Make terrain from rows of heights.

    Parameters
    ----------
    heights : array
        Columns run along X and rows along Y, from the origin.
    spacing : (float, float)
        Between columns, and between rows.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(geometry.elevation_grid(np.zeros((3, 4)), spacing=(2, 2)).area, 6)
    24.0
    """
    z = points_of(np.asarray(heights, object)[..., None], "heights", 3, (1,), 2)[..., 0]
    return grid_surface(np.dstack([*np.meshgrid(arange(z.shape[1]) * spacing[0], arange(len(z)) * spacing[1]), z]))
