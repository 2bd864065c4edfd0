"""Bézier and NURBS curves and patches. Their parameters run from 0 to 1."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import PhytomerError
from .polygons import Polygons, points_of
from .sweeps import checked_count, grid_surface


def _knots(given: ArrayLike | None, count: int, degree: int) -> Array:
    """Knots scaled so that the curve runs from 0 to 1. Left out, they are even, and it ends at its end points."""
    if not 1 <= degree < count:
        raise PhytomerError(f"'degree' must be from 1 to {count - 1} for {count} control points, not {degree}")
    if given is None:
        return np.pad(np.linspace(0, 1, count - degree + 1), degree, "edge")
    knots = np.array(given, np.float64)
    if knots.shape != (count + degree + 1,) or not (np.diff(knots) >= 0).all() or knots[count] <= knots[degree]:
        raise PhytomerError(f"'knots' must be {count + degree + 1} numbers that rise")
    scaled: Array = (knots - knots[degree]) / (knots[count] - knots[degree])
    return scaled


def _weighted(points: Array, weights: ArrayLike | None) -> Array:
    """Homogeneous coordinates."""
    scale = np.ones(points.shape[:-1]) if weights is None else np.array(weights, np.float64)
    if scale.shape != points.shape[:-1] or not (scale > 0).all():
        raise PhytomerError("'weights' must be one number above 0 for each control point")
    return np.concatenate([points * scale[..., None], scale[..., None]], axis=-1)


def _basis(knots: Array, count: int, parameters: ArrayLike) -> Array:
    """The weight of each control point at each parameter, by the recurrence of Cox and de Boor."""
    t = np.clip(np.asarray(parameters, np.float64), 0, np.nextafter(1, 0))[..., None]
    basis: Array = ((knots[:-1] <= t) & (t < knots[1:])).astype(np.float64)
    for degree in range(1, len(knots) - count):
        spans = knots[degree:] - knots[:-degree]
        rising = (t - knots[:-degree]) / np.where(spans > 0, spans, np.inf)
        basis = (rising * basis)[..., :-1] + ((1 - rising) * basis)[..., 1:]
    return basis


@dataclass(frozen=True, eq=False)
class Curve:
    """A curve in two or three dimensions. Call it with a parameter from 0 to 1, or an array of them, for its points.

    `bezier_curve` and `nurbs_curve` make one.

    Examples
    --------
    >>> geometry.bezier_curve([(0, 0), (1, 2), (2, 0)]).sampled(3).round(9).tolist()
    [[0.0, 0.0], [1.0, 1.0], [2.0, 0.0]]
    """

    weighted: Array
    knots: Array

    def __call__(self, parameters: ArrayLike) -> Array:
        points = _basis(self.knots, len(self.weighted), parameters) @ self.weighted
        return np.asarray(points[..., :-1] / points[..., -1:])

    def sampled(self, count: int = 24) -> Array:
        """So many points from end to end, as a profile, a path or a cross-section takes them."""
        return self(np.linspace(0, 1, checked_count(count, "count", 2)))


@dataclass(frozen=True, eq=False)
class Patch:
    """A curved surface. Call it with the parameters `u` and `v`, each from 0 to 1, for its points.

    `bezier_patch` and `nurbs_patch` make one.

    Examples
    --------
    >>> square = geometry.bezier_patch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]])
    >>> round(square.mesh().area, 6)
    1.0
    """

    weighted: Array
    knots: tuple[Array, Array]

    def __call__(self, u: ArrayLike, v: ArrayLike) -> Array:
        bases = (
            _basis(knots, count, t) for knots, count, t in zip(self.knots, self.weighted.shape, (u, v), strict=False)
        )
        points = np.einsum("...i,...j,ijk->...k", *bases, self.weighted)
        return np.asarray(points[..., :-1] / points[..., -1:])

    def mesh(self, rows: int = 12, columns: int = 12) -> Polygons:
        """A grid of so many faces along `u` and `v`."""
        u, v = (
            np.linspace(0, 1, checked_count(count, name, 1) + 1)
            for count, name in ((rows, "rows"), (columns, "columns"))
        )
        return grid_surface(self(u[:, None], v[None, :]))


def nurbs_curve(
    points: ArrayLike, degree: int = 3, weights: ArrayLike | None = None, knots: ArrayLike | None = None
) -> Curve:
    """Make a rational B-spline curve.

    Parameters
    ----------
    points : array
        Control points, in two or three dimensions.
    degree : int
    weights : array, optional
        One for each control point.
    knots : array, optional
        Left out, they are evenly spread, and the curve starts and ends at a control point.

    Returns
    -------
    Curve

    Examples
    --------
    >>> arc = geometry.nurbs_curve([(1, 0), (1, 1), (0, 1)], degree=2, weights=[1, 0.5**0.5, 1])
    >>> np.allclose(np.linalg.norm(arc.sampled(), axis=1), 1)
    True
    """
    control = points_of(points, "points", 2, (2, 3), 2)
    return Curve(_weighted(control, weights), _knots(knots, len(control), degree))


def bezier_curve(points: ArrayLike, weights: ArrayLike | None = None) -> Curve:
    """Make a Bézier curve, of the degree that its control points give.

    Parameters
    ----------
    points : array
        Control points, in two or three dimensions.
    weights : array, optional
        One for each, for a rational curve.

    Returns
    -------
    Curve

    Examples
    --------
    >>> geometry.bezier_curve([(0, 0), (1, 2), (2, 0)]).sampled(3)[1].round(9).tolist()
    [1.0, 1.0]
    """
    return nurbs_curve(points, len(points_of(points, "points", 2, (2, 3), 2)) - 1, weights)


def nurbs_patch(
    points: ArrayLike,
    degrees: tuple[int, int] = (3, 3),
    weights: ArrayLike | None = None,
    knots: tuple[ArrayLike | None, ArrayLike | None] = (None, None),
) -> Patch:
    """Make a rational B-spline surface.

    Parameters
    ----------
    points : array
        Control points, of shape (rows, columns, 3). `u` runs down the rows, and `v` along them.
    degrees : (int, int)
        Along `u` and `v`.
    weights : array, optional
        One for each control point.
    knots : (array, array), optional
        Along `u` and `v`. Left out, they are evenly spread.

    Returns
    -------
    Patch

    Examples
    --------
    >>> grid = [[(x, y, 0) for y in range(4)] for x in range(4)]
    >>> round(geometry.nurbs_patch(grid).mesh().area, 6)
    9.0
    """
    control = points_of(points, "points", 3, (3,), 2)
    down, along = (_knots(*each) for each in zip(knots, control.shape, degrees, strict=False))
    return Patch(_weighted(control, weights), (down, along))


def bezier_patch(points: ArrayLike, weights: ArrayLike | None = None) -> Patch:
    """Make a Bézier surface, of the degrees that its control points give.

    Parameters
    ----------
    points : array
        Rows of control points, of shape (rows, columns, 3).
    weights : array, optional
        One for each.

    Returns
    -------
    Patch

    Examples
    --------
    >>> saddle = geometry.bezier_patch([[(0, 0, 0), (0, 1, 1)], [(1, 0, 1), (1, 1, 0)]])
    >>> saddle.mesh().area > 1
    True
    """
    rows, columns, _ = points_of(points, "points", 3, (3,), 2).shape
    return nurbs_patch(points, (rows - 1, columns - 1), weights)
