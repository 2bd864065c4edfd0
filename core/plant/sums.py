"""Sums over the graph, at a cost that follows the library and not the number of organs."""

import numpy as np

from ..base.arrays import Array, owners_of
from ..base.compiled import kernel
from .graph import Plant


@kernel
def _pass_down(offsets: Array, children: Array, copies: Array) -> None:
    for parent in range(len(copies)):
        for placement in range(offsets[parent], offsets[parent + 1]):
            copies[children[placement]] += copies[parent]


@kernel
def _pass_up(offsets: Array, children: Array, apart: Array, totals: Array) -> None:
    for parent in range(len(totals) - 1, -1, -1):
        for placement in range(offsets[parent], offsets[parent + 1]):
            if not apart[children[placement]]:
                totals[parent] += totals[children[placement]]


def occurrences(plant: Plant, within: int = 0) -> Array:
    """How often each substructure occurs in the one numbered `within`."""
    copies = np.zeros(plant.size)
    copies[within] = 1
    _pass_down(plant.placement_offsets, plant.placements.substructure, copies)
    return copies


def contents(plant: Plant, own: Array, apart: Array | None = None) -> Array:
    """A quantity of each substructure's `own`, plus that of all it bears except what is kept `apart`."""
    totals = own.astype(np.float64)
    apart = np.zeros(plant.size, np.bool_) if apart is None else apart
    _pass_up(plant.placement_offsets, plant.placements.substructure, apart, totals)
    return totals


def per_substructure(offsets: Array, values: Array) -> Array:
    """The sum of a column within each substructure."""
    return np.bincount(owners_of(offsets), values, len(offsets) - 1)


def organ_count(plant: Plant) -> float:
    """Internodes, leaves and fruits together."""
    return float(contents(plant, np.diff(plant.internode_offsets) + np.diff(plant.organ_offsets))[0])
