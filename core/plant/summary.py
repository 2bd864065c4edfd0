"""The figures that describe any plant."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from .columns import FLOWER, FRUIT, LEAF, ROOT, Internodes
from .extent import Extent
from .graph import Plant
from .sums import occurrences


@dataclass(frozen=True)
class Summary:
    """Counts and sizes of a whole plant. Leaf area is that of one side."""

    internodes: int
    leaves: int
    fruits: int
    flowers: int
    substructures: int
    height_m: float
    dbh_m: float
    wood_volume_m3: float
    leaf_area_m2: float


def volumes_of(wood: Internodes) -> Array:
    """That of each internode, as a frustum."""
    span, lower, upper = wood.end - wood.start, wood.start_radius, wood.end_radius
    return np.asarray(
        np.sqrt(np.einsum("ij,ij->i", span, span)) * (lower * (lower + upper) + upper * upper) * (np.pi / 3)
    )


def summarize(plant: Plant) -> Summary:
    """Count and measure a plant from its graph, without expanding it."""
    copies = occurrences(plant)
    of_internodes = np.repeat(copies, np.diff(plant.internode_offsets)) * (plant.internodes.kind != ROOT)
    of_organs = np.repeat(copies, np.diff(plant.organ_offsets))
    of_leaves = of_organs * (plant.organs.kind == LEAF)
    extent = Extent(plant)
    return Summary(
        internodes=int(of_internodes.sum()),
        leaves=int(of_leaves.sum()),
        fruits=int(of_organs[plant.organs.kind == FRUIT].sum()),
        flowers=int(of_organs[plant.organs.kind == FLOWER].sum()) * plant.look.flower.cluster,
        substructures=plant.size,
        height_m=extent.height(),
        dbh_m=extent.diameter_at_breast_height(),
        wood_volume_m3=float((of_internodes * volumes_of(plant.internodes)).sum()),
        leaf_area_m2=float((of_leaves * plant.organs.area).sum()),
    )
