"""Moving, turning and scaling a whole plant."""

import dataclasses

import numpy as np

from ..base.arrays import Array
from .graph import Plant

_SKEW = 1e-4
"""The share by which the axes of a matrix in single precision may differ from square and equal ones."""


def is_similarity(matrix: Array) -> bool:
    """Whether a 4 by 4 matrix keeps shapes, so that wood stays round. A mirror does not count."""
    volume = np.linalg.det(linear := matrix[:3, :3])
    return bool(volume > 0 and np.allclose(linear.T @ linear / np.cbrt(volume) ** 2, np.eye(3), atol=_SKEW))


def transformed(plant: Plant, matrix: Array) -> Plant:
    """The plant under such a matrix. Its source would make another plant, so it keeps none."""
    scale = float(np.cbrt(np.linalg.det(matrix[:3, :3])))
    turn = matrix[:3, :3] / scale

    def placed(points: Array, offsets: Array) -> Array:
        """Only the rows of substructure 0 are in the plant's own frame."""
        points = scale * points
        points[: offsets[1]] = points[: offsets[1]] @ turn.T + matrix[:3, 3]
        return points

    def turned(rotations: Array, offsets: Array) -> Array:
        return np.concatenate([turn @ rotations[: offsets[1]], rotations[offsets[1] :]])

    wood, organs, places = plant.internodes, plant.organs, plant.placements
    wood = wood._replace(
        start=placed(wood.start, plant.internode_offsets), end=placed(wood.end, plant.internode_offsets)
    )
    organs = organs._replace(
        position=placed(organs.position, plant.organ_offsets), rotation=turned(organs.rotation, plant.organ_offsets)
    )
    places = places._replace(
        position=placed(places.position, plant.placement_offsets),
        rotation=turned(places.rotation, plant.placement_offsets),
    )
    return dataclasses.replace(
        plant,
        internodes=wood._replace(start_radius=scale * wood.start_radius, end_radius=scale * wood.end_radius),
        organs=organs._replace(length=scale * organs.length, area=scale**2 * organs.area),
        placements=places,
        recipe={},
    )
