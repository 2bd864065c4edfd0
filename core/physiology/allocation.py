"""How the biomass of a cycle is spent. Whatever comes in goes to organs, rings, the reserve or the roots."""

import numpy as np

from ..automaton.greenlab import FRUITS, INTERNODES, LEAVES, Pool, leaf_yield
from ..automaton.program import Program
from ..automaton.sizes import SQUARE_CENTIMETRE, allometric_lengths, full_leaf_lengths, full_lengths, ring_rates
from ..automaton.species import Species
from ..base.arrays import Array, arange
from ..base.compiled import kernel
from ..base.threads import in_parallel
from ..plant.leaf_shapes import leaf_of
from ..plant.organ_shapes import fruit_volume
from .body import Body
from .census import STRETCH

_RINGS_FIRST = 0.25  # of the last cycle's rings, which compete with new shoots and do not wait for what is left
_STORE = 0.15  # of the mass of the wood, which the reserve may reach; the rest goes to the roots
_USUAL_LEAF = 0.002  # m²
_EXHAUSTED = 0.02


@kernel
def _ring_demand(
    first: int, end: int, carried: Array, above: Array, pipe: float, power: float, ring: float, volume: Array
) -> None:
    """Multiply `volume` by what a cycle adds to the section of direct sizes, in square centimetres."""
    for row in range(first, end):
        volume[row] *= pipe * ((carried[row] + above[row]) ** power - carried[row] ** power) + ring
        carried[row] += above[row]


class Allocation:
    """The sizes of each cohort, by physiological age and birth cycle, and the `account` of the last cycle in kg."""

    def __init__(self, species: Species, program: Program, age: int) -> None:
        self.species, self.program = species, program
        self.volume, self.length, self.leaf_area, self.fruit_volume = np.zeros((4, len(species.axis), age + 1))
        self.account: dict[str, float] = {}
        self.income = self.reserve = 0.0
        self.leaves_at_work = 0.0
        self.satisfaction = 1.0

    def is_exhausted(self, cycle: int) -> bool:
        """Whether the plant has too little left to live on."""
        raise NotImplementedError

    def expected_lengths(self, cycle: int) -> Array:
        """About how long this cycle's internodes of each physiological age will be."""
        raise NotImplementedError

    def build_organs(self, cycle: int, census: Array) -> None:
        """Size the cohorts that draw in this cycle. `census` is by kind, physiological age and birth."""
        raise NotImplementedError

    def yields(self) -> Array:
        """The biomass that an unshaded leaf of each cohort makes in a cycle."""
        return leaf_yield(self.species.biomass, self.leaf_area)

    def fruit_masses(self) -> Array:
        """The mean mass of a fruit of each cohort."""
        masses: Array = self.fruit_volume * self.species.biomass.fruit_density
        return masses

    def pith(self, cohort: Array, stretch: Array) -> Array:
        """The volume of each internode, without its rings."""
        raise NotImplementedError

    def build_rings(self, body: Body, copies: Array, shares: Array, above: Array) -> None:
        """Thicken the internodes, which occur so often and have so much working leaf area above them."""
        raise NotImplementedError


class DirectAllocation(Allocation):
    """The sizes that the species sets are those of a plant that can pay for them. Shoots are paid before rings."""

    def __init__(self, species: Species, program: Program, age: int) -> None:
        super().__init__(species, program, age)
        self._full = full_lengths(program)
        self._last_demand = self._last_rings = 0.0

    def is_exhausted(self, cycle: int) -> bool:
        return cycle > 1 and self.income + self.reserve <= _EXHAUSTED * self._last_demand

    def expected_lengths(self, cycle: int) -> Array:
        lengths: Array = self._full[:, cycle].copy()
        return lengths

    def build_organs(self, cycle: int, census: Array) -> None:
        species, biomass, axes = self.species, self.species.biomass, self.program.axes[:, None]
        elapsed = cycle - arange(self.length.shape[1])
        length = self._full * ((elapsed >= 0) & (elapsed < axes["elongation"])) / axes["elongation"]
        volume = np.pi * axes["radius"] ** 2 * length
        area = leaf_of(species.leaf).area * full_leaf_lengths(self.program)[:, cycle] ** 2
        fruit = fruit_volume(species.fruit) * species.fruit.length**3
        demands = {
            "internodes": (census[STRETCH] * volume).sum() * biomass.wood_density,
            "leaves": (census[LEAVES, :, cycle] * area).sum() * biomass.leaf_mass,
            "fruits": census[FRUITS, :, cycle].sum() * fruit * species.fruit.kept * biomass.fruit_density,
        }
        self._last_demand = sum(demands.values())
        # The seed is taken to be large enough for the seedling that the species describes.
        supply = self.income + self.reserve + (max(biomass.seed_mass, 2 * self._last_demand) if cycle == 1 else 0.0)
        wanted = self._last_demand + _RINGS_FIRST * self._last_rings
        self.satisfaction = met = min(1.0, supply / wanted) if wanted > 0 else 1.0
        self.volume += met * volume
        self.length += np.sqrt(met) * length
        self.leaf_area[:, cycle], self.fruit_volume[:, cycle] = met * area, met * fruit
        self.account = {"supply": supply, **{name: met * demand for name, demand in demands.items()}}
        self.reserve = max(0.0, supply - met * self._last_demand)

    def yields(self) -> Array:
        # By area alone, or a species would starve for having large leaves.
        made: Array = self.leaf_area * leaf_yield(self.species.biomass, np.array(_USUAL_LEAF)) / _USUAL_LEAF
        return made

    def fruit_masses(self) -> Array:
        return super().fruit_masses() * self.species.fruit.kept

    def pith(self, cohort: Array, stretch: Array) -> Array:
        volumes: Array = self.volume.take(cohort) * stretch
        return volumes

    def build_rings(self, body: Body, copies: Array, shares: Array, above: Array) -> None:
        density = self.species.biomass.wood_density
        vigour, volume = self.species.vigour, shares * body.length * SQUARE_CENTIMETRE
        in_parallel(_ring_demand, len(volume), body.carried, above, vigour.pipe, 2 / vigour.taper, vigour.ring, volume)
        self._last_rings = float((volume * copies).sum() * density)
        spent = min(self.reserve, self._last_rings)
        body.rings[:] += volume * (spent / self._last_rings if spent else 0.0)
        store = self._last_demand + _STORE * density * float(((body.pith + body.rings) * copies).sum())
        # What is left of the seed stays at hand, for a seedling that has no leaves yet.
        store = max(store, self.species.biomass.seed_mass)
        left, self.reserve = self.reserve - spent, min(self.reserve - spent, store)
        demand = self._last_demand + self._last_rings
        self.account |= {"rings": spent, "reserve": self.reserve, "roots": left - self.reserve, "demand": demand}


class SinkAllocation(Allocation):
    """GreenLab's common pool: all of the supply is shared by the sinks, and sizes follow."""

    def __init__(self, species: Species, program: Program, age: int) -> None:
        super().__init__(species, program, age)
        self._pool = Pool(species, age)

    def is_exhausted(self, cycle: int) -> bool:
        return self._pool.supply(cycle, self.income) <= _EXHAUSTED**2 * self.species.biomass.seed_mass

    def expected_lengths(self, cycle: int) -> Array:
        recent = self.length[:, max(0, cycle - self.species.biomass.internode_expansion.cycles) : cycle].max(axis=1)
        return np.where(recent > 1e-6, recent, max(recent.max(), 1e-3))

    def build_organs(self, cycle: int, census: Array) -> None:
        biomass, mass = self.species.biomass, self._pool.mass
        self.account = self._pool.share(cycle, census[:STRETCH], self.income, self.leaves_at_work) | {"roots": 0.0}
        self.volume, self.length = allometric_lengths(self.program, mass[INTERNODES] / biomass.wood_density)
        self.leaf_area, self.fruit_volume = mass[LEAVES] / biomass.leaf_mass, mass[FRUITS] / biomass.fruit_density

    def pith(self, cohort: Array, stretch: Array) -> Array:
        volumes: Array = self.volume.take(cohort) * (stretch > 0)
        return volumes

    def build_rings(self, body: Body, copies: Array, shares: Array, above: Array) -> None:
        weights = shares * body.length
        shown = weights * copies
        if not shown.any():
            # The leaves that made the supply have been cut off or shed, with all the wood that could thicken.
            self.account |= {"rings": 0.0, "roots": self.account["rings"]}
        sums = np.array([[self.account["rings"]], [shown.sum()], [(shown * above).sum()]])
        even, piped = ring_rates(self.species.biomass, *sums)
        body.rings[:] += weights * (even + piped * above)


def allocation_of(species: Species, program: Program, age: int) -> Allocation:
    """The allocation that a species' `sizes` call for."""
    return (DirectAllocation if species.sizes == "direct" else SinkAllocation)(species, program, age)
