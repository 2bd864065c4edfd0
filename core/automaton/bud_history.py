"""A plant's past, read from the bud engine's rows: one pass over the metamers for each cycle."""

import math

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..base.compiled import kernel
from .buds import Growth
from .program import Program
from .sizes import Foliage, working_area


@kernel
def _load(growth: Growth, until: Array, foliage: Foliage, cycle: int, above: Array) -> None:
    """Fill `above` with the working leaf area on and beyond each metamer that is there in a cycle."""
    for row in range(len(above) - 1, -1, -1):
        if growth.metamers[row].birth <= cycle <= until[row]:
            above[row] += working_area(foliage, growth.metamers[row], cycle)
            if growth.parent[row] >= 0:
                above[growth.parent[row]] += above[row]


class BudHistory:
    """The `History` of a plant grown bud by bud."""

    def __init__(self, growth: Growth) -> None:
        self._growth, self.metamers, self.age = growth, growth.metamers, growth.age
        self._until = growth.axes["until"][growth.axis]
        earliest = np.minimum.accumulate(growth.metamers["birth"][::-1])[::-1]
        # No metamer from that row on is born by that cycle.
        self._born = np.searchsorted(earliest, arange(growth.age + 1), "right")

    def _above(self, foliage: Foliage, cycle: int) -> Array:
        above = np.zeros(self._born[cycle])
        _load(self._growth, self._until, foliage, cycle, above)
        return above

    def census(self, ages: int) -> Array:
        """Organs on unshed branches, by cycle, kind, physiological age and birth."""
        shape, metamers = (self.age + 1, ages, self.age + 1), self.metamers
        cells = np.ravel_multi_index((self._until, metamers["physiological_age"], metamers["birth"]), shape)
        kinds = (np.ones(len(cells)), metamers["leaves"], metamers["fruits"])
        by_last_cycle = np.stack([np.bincount(cells, kind, math.prod(shape)).reshape(shape) for kind in kinds], 1)
        census: Array = cumsum(by_last_cycle[::-1], axis=0)[::-1]
        return census

    def organ_counts(self, program: Program) -> dict[str, Array]:
        """The internodes, leaves and fruits on the plant in each cycle."""
        birth, counts = self.metamers["birth"].astype(np.int64), {}
        for name, each, lifespan in (
            ("internode_count", np.ones(len(birth)), self.age),
            ("leaf_count", self.metamers["leaves"], program.axes["leafy_cycles"][self.metamers["physiological_age"]]),
            ("fruit_count", self.metamers["fruits"], program.fruit["lifespan"][0]),
        ):
            gone = np.minimum(self._until + 1, birth + lifespan)
            counts[name] = cumsum(np.bincount(birth, each, self.age + 2) - np.bincount(gone, each, self.age + 2))[1:-1]
        return counts

    def weigh(self, foliage: Foliage, weights: Array) -> Array:
        """For each cycle: the sum of the metamers' weights, and of each weight times the leaf area above it."""
        sums = np.zeros((2, self.age + 1))
        for cycle in range(1, self.age + 1):
            present = weights[: self._born[cycle]] * (self._until[: self._born[cycle]] >= cycle)
            present *= self.metamers["birth"][: self._born[cycle]] <= cycle
            sums[:, cycle] = present.sum(), (present * self._above(foliage, cycle)).sum()
        return sums

    def carry(self, foliage: Foliage, rates: Array) -> Array:
        """For each metamer, the sum over the cycles of the rate times the leaf area above it."""
        carried = np.zeros(len(self.metamers))
        for cycle in range(1, self.age + 1):
            carried[: self._born[cycle]] += rates[cycle] * self._above(foliage, cycle)
        return carried
