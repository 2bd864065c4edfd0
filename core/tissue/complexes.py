"""`Tissue`: cells, the walls between them, and the vertices from which all their geometry follows."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, arange, owners_of
from ..base.compiled import kernel
from ..base.errors import PhytomerError
from ..geometry.vectors import ORIGIN, blend, cross, distance, dot, put_vector, step, vector_at

OUTSIDE = -1


@kernel
def _centre_walls(points: Array, corners: Array, offsets: Array, bulge: Array, centres: Array, areas: Array) -> None:
    """The centre of a wall is that of its outline, which a new vertex on an edge does not move."""
    for wall in range(len(bulge)):
        loop, middle, area, length = corners[offsets[wall] : offsets[wall + 1]], ORIGIN, ORIGIN, 1e-300
        first = vector_at(points, loop[0])
        for k in range(len(loop)):
            a, b = step(vector_at(points, loop[k - 1]), first, -1.0), step(vector_at(points, loop[k]), first, -1.0)
            middle, area = step(middle, blend(a, 0.5, b, 0.5), distance(a, b)), step(area, cross(a, b), 0.5)
            length += distance(a, b)
        put_vector(
            centres,
            wall,
            step(step(first, middle, 1 / length), area, bulge[wall] / math.sqrt(dot(area, area) + 1e-300)),
        )
        put_vector(areas, wall, area)


@dataclass(frozen=True, eq=False, repr=False)
class Tissue:
    """Cells in a plane or in space, stored as the walls between them. `len` gives the number of cells.

    Attributes
    ----------
    points : array
        The vertices.
    corners, offsets : array
        Wall `w` has the vertices `corners[offsets[w]:offsets[w + 1]]`: two in a plane, or a loop in space.
    cells : array
        Wall `w` faces out of `cells[w, 0]` and into `cells[w, 1]`, which is -1 on the outside.
    bulge : array
        A loop is a fan about its centre. This sets the centre off, so that cutting a warped wall moves no volume.
    clone : array
        The first ancestor of each cell.

    Examples
    --------
    >>> round(float(phytomer.cells((2, 2, 2)).sizes.sum()), 6)
    8.0
    """

    points: Array
    corners: Array
    offsets: Array
    cells: Array
    bulge: Array
    clone: Array

    def __len__(self) -> int:
        return len(self.clone)

    def __repr__(self) -> str:
        return f"<Tissue of {len(self):,} cells in {self.dimensions} dimensions>"

    @property
    def dimensions(self) -> int:
        """2 or 3."""
        return int(self.points.shape[1])

    @cached_property
    def _walls(self) -> tuple[Array, Array]:
        """The centre of each, and its outward normal times its size."""
        if self.dimensions == 2:
            a, b = self.points[self.corners[::2]], self.points[self.corners[1::2]]
            return (a + b) / 2, (b - a)[:, ::-1] * (1, -1)
        centres, areas = np.empty((2, len(self.cells), 3))
        _centre_walls(self.points, self.corners, self.offsets, self.bulge, centres, areas)
        return centres, areas

    @cached_property
    def _moments(self) -> tuple[Array, Array]:
        """Each cell is a cone over each of its walls, from a point on one of them."""
        (centres, areas), is_inner = self._walls, self.cells[:, 1] >= 0
        cell, wall = (
            np.append(self.cells[:, 0], self.cells[is_inner, 1]),
            np.append(arange(len(centres)), np.flatnonzero(is_inner)),
        )
        apex = np.empty((len(self), self.dimensions))
        apex[cell] = centres[wall]
        away = centres[wall] - apex[cell]
        cones = (
            np.einsum("ij,ij->i", away, areas[wall])
            * np.where(arange(len(wall)) < len(centres), 1.0, -1.0)
            / self.dimensions
        )
        sizes = np.bincount(cell, cones, len(self))
        moments = np.column_stack([np.bincount(cell, cones * each, len(self)) for each in away.T])
        return sizes, apex + moments / (sizes[:, None] + 1e-300) * self.dimensions / (self.dimensions + 1)

    @property
    def sizes(self) -> Array:
        """The area or the volume of each cell."""
        return self._moments[0]

    @property
    def centres(self) -> Array:
        """That of each cell."""
        return self._moments[1]

    @property
    def wall_sizes(self) -> Array:
        """The length or the area of each wall."""
        return np.asarray(np.linalg.norm(self._walls[1], axis=1))

    @property
    def neighbours(self) -> Array:
        """The pairs of cells that share a wall."""
        return np.asarray(np.unique(np.sort(self.cells[self.cells[:, 1] >= 0]), axis=0))

    def moved(self, points: ArrayLike) -> "Tissue":
        """With its vertices in other places."""
        new = np.array(points, np.float64)
        if new.shape != self.points.shape or not np.isfinite(new).all():
            raise PhytomerError(f"the points must be finite numbers in the shape {self.points.shape}")
        return dataclasses.replace(self, points=new)


def following(tissue: Tissue) -> Array:
    """For each corner, the next one round its wall."""
    after = arange(1, len(tissue.corners) + 1)
    after[tissue.offsets[1:] - 1] = tissue.offsets[:-1]
    return after


def wall_of(tissue: Tissue) -> Array:
    """That of each corner."""
    return owners_of(tissue.offsets)
