"""Triangles as pieces and the instances that show them, with the area, hull and boxes of the whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array, arange, cumsum, offsets_of
from .convex_hull import hull_vertices


@dataclass(frozen=True, eq=False)
class InstancedTriangles:
    """Instance `i` is the triangles `pieces[piece[i]]` through a 3 by 4 matrix. Coordinates count from `origin`."""

    pieces: list[Array]
    piece: Array
    matrices: Array
    origin: Array

    @cached_property
    def _areas(self) -> list[Array]:
        spans = (np.cross(each[:, 1] - each[:, 0], each[:, 2] - each[:, 0]) for each in self.pieces)
        return [cumsum(np.sqrt(np.einsum("ij,ij->i", each, each)), dtype=np.float64) / 2 for each in spans]

    @cached_property
    def _instance_areas(self) -> Array:
        return cumsum(np.array([each[-1] for each in self._areas])[self.piece])

    @property
    def area(self) -> float:
        """The area of one side."""
        return float(self._instance_areas[-1]) if len(self.piece) else 0.0

    @cached_property
    def _outlines(self) -> list[Array]:
        """For each piece, the corners of its hull in each of its instances."""
        own = (hull_vertices(each.reshape(-1, 3).astype(np.float64)) for each in self.pieces)
        matrices = (self.matrices[self.piece == number] for number in range(len(self.pieces)))
        return [
            points @ each[:, :, :3].transpose(0, 2, 1) + each[:, None, :, 3]
            for points, each in zip(own, matrices, strict=True)
        ]

    @cached_property
    def corners(self) -> Array:
        """The corners of its convex hull."""
        return hull_vertices(np.vstack([each.reshape(-1, 3) for each in self._outlines]))

    @cached_property
    def boxes(self) -> Array:
        """The low and the high corner of each instance."""
        boxes = np.empty((len(self.piece), 2, 3))
        for number, points in enumerate(self._outlines):
            boxes[self.piece == number] = np.stack([points.min(axis=1), points.max(axis=1)], axis=1)
        return boxes

    def sampled(self, count: int) -> tuple[Array, Array]:
        """Points spread evenly over it, the same ones every time, and their unit normals."""
        random, triangles = np.random.default_rng(0), np.empty((count, 3, 3))
        instance = np.searchsorted(self._instance_areas, (arange(count) + 0.5) / count * self.area)
        for number, areas in enumerate(self._areas):
            own = np.flatnonzero(self.piece[instance] == number)
            lots = random.permutation((arange(len(own)) + random.random()) / max(1, len(own)))
            triangles[own] = self.pieces[number][np.searchsorted(areas, lots * areas[-1])]
        triangles = triangles @ self.matrices[instance, :, :3].transpose(0, 2, 1) + self.matrices[instance, None, :, 3]
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        points = np.einsum("ni,nij->nj", random.dirichlet((1, 1, 1), count), triangles)
        return points, normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300)


def merge_instances(parts: Sequence[InstancedTriangles]) -> InstancedTriangles:
    """Several as one, from the origin of the first."""
    firsts, origin = offsets_of(np.array([len(each.pieces) for each in parts])), parts[0].origin
    return (
        InstancedTriangles(
            [piece for each in parts for piece in each.pieces],
            np.concatenate([each.piece + first for each, first in zip(parts, firsts, strict=False)]),
            np.vstack([each.matrices + np.outer(each.origin - origin, (0, 0, 0, 1)) for each in parts]),
            origin,
        )
        if len(parts) > 1
        else parts[0]
    )
