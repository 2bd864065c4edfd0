"""A polygon mesh as a value, with the transformations and the grouping of PlantGL's scene graph."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, arange, offsets_of, owners_of
from ..base.errors import PhytomerError


def points_of(values: ArrayLike, name: str, dimensions: int, widths: Sequence[int], fewest: int = 1) -> Array:
    """Points as an array of so many dimensions, or an error that says what was wanted."""
    try:
        points = np.array(values, np.float64)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != dimensions or points.shape[-1] not in widths or min(points.shape[:-1], default=1) < fewest:
        shape = " by ".join([f"at least {fewest}"] * (dimensions - 1))
        raise PhytomerError(f"'{name}' must be {shape} points of {' or '.join(map(str, widths))} numbers")
    if not np.isfinite(points).all():
        raise PhytomerError(f"'{name}' has a value that is not a finite number")
    return points


@dataclass(frozen=True, eq=False)
class Polygons:
    """A mesh. It never changes: each method that moves or shapes it gives a new one. `polygons` makes one.

    Attributes
    ----------
    points : array
        Of shape (n, 3).
    corners, offsets : array
        Face `f` has the points `corners[offsets[f]:offsets[f + 1]]`, anticlockwise from outside.
    uv : array
        A row for each corner.
    part : array
        For each face, the number of its colour.
    colours : tuple of str
        Each written `#rrggbb`.

    Examples
    --------
    >>> egg = geometry.sphere().scaled((1, 1, 2)).moved((0, 0, 2)).coloured("#f0e8d8")
    >>> round(egg.volume / geometry.sphere().volume, 6)
    2.0
    """

    points: Array
    corners: Array
    offsets: Array
    uv: Array
    part: Array
    colours: tuple[str, ...] = ("",)

    def moved(self, offset: ArrayLike) -> "Polygons":
        """Translated."""
        return dataclasses.replace(self, points=self.points + np.asarray(offset, np.float64))

    def scaled(self, factor: ArrayLike) -> "Polygons":
        """Scaled about the origin, by one factor or by one for each axis."""
        return self.transformed(np.eye(3) * np.asarray(factor, np.float64))

    def turned(self, axis: ArrayLike, degrees: float) -> "Polygons":
        """Rotated about an axis through the origin."""
        direction, angle = np.asarray(axis, np.float64), np.radians(degrees)
        if direction.shape != (3,) or not direction.any():
            raise PhytomerError("'axis' must be three numbers, not all zero")
        crossing = np.cross(np.eye(3), direction / np.linalg.norm(direction))
        return self.transformed(np.eye(3) + np.sin(angle) * crossing + (1 - np.cos(angle)) * crossing @ crossing)

    def transformed(self, matrix: ArrayLike) -> "Polygons":
        """Through a 3 x 3 matrix. One that mirrors also turns the faces over, so that they still look outward."""
        matrix = np.asarray(matrix, np.float64)
        moved = dataclasses.replace(self, points=self.points @ matrix.T)
        if np.linalg.det(matrix) >= 0:
            return moved
        backward = (self.offsets[:-1] + self.offsets[1:] - 1)[owners_of(self.offsets)] - arange(len(self.corners))
        return dataclasses.replace(moved, corners=self.corners[backward], uv=self.uv[backward])

    def tapered(self, base: float, top: float) -> "Polygons":
        """With its width scaled by `base` at its lowest Z, `top` at its highest, and evenly between."""
        z = self.points[:, 2]
        factor = np.interp(z, (z.min(), z.max()), (base, top))
        return dataclasses.replace(self, points=np.column_stack([self.points[:, :2] * factor[:, None], z]))

    def curled(self, degrees: float) -> "Polygons":
        """With Z bent toward negative Y, by so much for each unit of length."""
        if not degrees:
            return self
        (x, y, z), radius = self.points.T, 1 / np.radians(degrees)
        bent = np.column_stack([x, (radius + y) * np.cos(z / radius) - radius, (radius + y) * np.sin(z / radius)])
        return dataclasses.replace(self, points=bent)

    def coloured(self, colour: str) -> "Polygons":
        """All in one sRGB colour, written `#rrggbb`."""
        if len(colour) != 7 or colour[0] != "#" or colour[1:].lower().strip("0123456789abcdef"):
            raise PhytomerError(f'a colour is written like "#4a6b2a", not {colour!r}')
        return dataclasses.replace(self, part=np.zeros_like(self.part), colours=(colour,))

    @property
    def following(self) -> Array:
        """For each corner, the next one round its face."""
        following = arange(1, len(self.corners) + 1)
        following[self.offsets[1:] - 1] = self.offsets[:-1]
        return following

    def _area_vectors(self) -> Array:
        points = self.points[self.corners]
        vectors: Array = np.add.reduceat(np.cross(points, points[self.following]), self.offsets[:-1]) / 2
        return vectors

    @property
    def area(self) -> float:
        """The area of one side."""
        return float(self.face_areas.sum())

    @property
    def face_areas(self) -> Array:
        """The same for each face."""
        return np.asarray(np.linalg.norm(self._area_vectors(), axis=1)) if len(self.part) else np.zeros(0)

    @property
    def volume(self) -> float:
        """The volume inside, if it is closed."""
        middles = np.add.reduceat(self.points[self.corners], self.offsets[:-1]) / np.diff(self.offsets)[:, None]
        return float((self._area_vectors() * middles).sum() / 3)

    def triangulated(self) -> "Polygons":
        """With each face cut into triangles."""
        from .triangulation import triangulate  # Enabling the add-on loads this module, and must not load numba.

        own, part = (
            triangulate(self.points, self.corners, self.offsets).ravel(),
            np.repeat(self.part, np.diff(self.offsets) - 2),
        )
        return Polygons(self.points, self.corners[own], arange(0, len(own) + 1, 3), self.uv[own], part, self.colours)

    @property
    def triangles(self) -> Array:
        """The same as an array of shape (n, 3, 3)."""
        return np.asarray(self.points[self.triangulated().corners].reshape(-1, 3, 3))

    def point_colours(self) -> Array:
        """The sRGB bytes of each point, from one of its faces."""
        palette = np.array([list(bytes.fromhex((colour or "#cccccc")[1:])) for colour in self.colours], np.uint8)
        colours = np.zeros((len(self.points), 3), np.uint8)
        colours[self.corners] = palette[np.repeat(self.part, np.diff(self.offsets))]
        return colours


def polygons(points: ArrayLike, faces: Sequence[Sequence[int]] | Array, uv: ArrayLike | None = None) -> Polygons:
    """Make a mesh from its points and faces.

    Parameters
    ----------
    points : array
        Of shape (n, 3).
    faces : list of lists of int
        The numbers of each face's points, anticlockwise from outside.
    uv : array, optional
        A row for each point.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> geometry.polygons([(0, 0, 0), (2, 0, 0), (0, 1, 0)], [[0, 1, 2]]).area
    1.0
    """
    points = points_of(points, "points", 2, (3,), 3)
    sizes = np.array([len(face) for face in faces], np.int64)
    corners = np.concatenate([np.zeros(0, np.int64), *faces]).astype(np.int64)
    if not len(sizes) or sizes.min() < 3 or corners.min() < 0 or corners.max() >= len(points):
        raise PhytomerError(f"'faces' must each have three or more of the points 0 to {len(points) - 1}")
    flat = points[:, :2] if uv is None else points_of(uv, "uv", 2, (2,), len(points))
    return Polygons(points, corners, offsets_of(sizes), flat[corners], np.zeros(len(sizes), np.int64))


def group(parts: Iterable[Polygons]) -> Polygons:
    """Join several meshes into one. Each keeps its colours.

    Parameters
    ----------
    parts : list of Polygons

    Returns
    -------
    Polygons

    Examples
    --------
    >>> ball = geometry.sphere()
    >>> round(geometry.group([ball, ball.moved((3, 0, 0))]).volume / ball.volume, 6)
    2.0
    """
    parts = list(parts)
    if not parts:
        raise PhytomerError("a group needs at least one mesh")
    colours = tuple(dict.fromkeys(colour for each in parts for colour in each.colours))
    firsts = offsets_of(np.array([len(each.points) for each in parts]))
    return Polygons(
        np.vstack([each.points for each in parts]),
        np.concatenate([each.corners + first for each, first in zip(parts, firsts, strict=False)]),
        offsets_of(np.concatenate([np.diff(each.offsets) for each in parts])),
        np.vstack([each.uv for each in parts]),
        np.concatenate(
            [np.array([colours.index(colour) for colour in each.colours], np.int64)[each.part] for each in parts]
        ),
        colours,
    )
