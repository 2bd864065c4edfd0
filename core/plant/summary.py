"""The figures that describe any plant."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from .columns import DEAD, FLOWER, FRUIT, LEAF, ROOT, Internodes
from .extent import Extent
from .graph import Plant
from .sums import occurrences


@dataclass(frozen=True)
class Summary:
    """The counts and sizes of a whole plant, above ground.

    Attributes
    ----------
    internodes, leaves, fruits, flowers : int
    substructures : int
        The branches that are stored, each once.
    height_m : float
        From the foot of the stem to the highest internode.
    dbh_m : float
        The diameter of the thickest wood 1.3 m above the foot, or 0 for a shorter plant.
    wood_volume_m3 : float
    leaf_area_m2 : float
        Of one side.
    dead_wood_volume_m3 : float
        The part of the wood that is dead.
    root_volume_m3 : float
        That of the roots that the plant has, which no other figure counts.

    Examples
    --------
    >>> phytomer.summarize(phytomer.grow("oak", 10, season="bare")).leaves
    0
    """

    internodes: int
    leaves: int
    fruits: int
    flowers: int
    substructures: int
    height_m: float
    dbh_m: float
    wood_volume_m3: float
    leaf_area_m2: float
    dead_wood_volume_m3: float = 0.0
    root_volume_m3: float = 0.0


def volumes_of(wood: Internodes) -> Array:
    """That of each internode, as a frustum."""
    span, lower, upper = wood.end - wood.start, wood.start_radius, wood.end_radius
    return np.asarray(
        np.sqrt(np.einsum("ij,ij->i", span, span)) * (lower * (lower + upper) + upper * upper) * (np.pi / 3)
    )


def summarize(plant: Plant) -> Summary:
    """Count and measure a plant. It works from the graph, so it is quick for a plant of any size.

    Parameters
    ----------
    plant : Plant

    Returns
    -------
    Summary

    Examples
    --------
    >>> phytomer.summarize(phytomer.grow("oak", 20)).height_m > 2
    True
    """
    copies = occurrences(plant)
    of_wood, kind = np.repeat(copies, np.diff(plant.internode_offsets)), plant.internodes.kind
    of_internodes, volumes = of_wood * (kind != ROOT), of_wood * volumes_of(plant.internodes)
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
        wood_volume_m3=float((volumes * (kind != ROOT)).sum()),
        leaf_area_m2=float((of_leaves * plant.organs.area).sum()),
        dead_wood_volume_m3=float(volumes[kind == DEAD].sum()),
        root_volume_m3=float(volumes[kind == ROOT].sum()),
    )
