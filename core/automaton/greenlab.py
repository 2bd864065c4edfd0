"""GreenLab's source and sink model, computed on the counts of organs.

All organs of one kind, physiological age and birth cycle form a cohort and are alike. In each cycle the biomass made
in the last one is shared among cohorts and rings, in proportion to their sinks.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, arange
from .species import Biomass, Expansion, Species

INTERNODES, LEAVES, FRUITS = range(3)


@dataclass(frozen=True)
class Allocation:
    """The outcome, in kilograms and square metres.

    `mass[kind, physiological age, birth]` is that of one organ. `leaf_area[physiological age, birth, elapsed]` is
    that of one leaf in each cycle of its expansion. `ledger` has one row for each cycle, from the first.
    """

    mass: Array
    leaf_area: Array
    ledger: dict[str, Array]


def beta_law(expansion: Expansion) -> Array:
    """The sink of an organ in each cycle of its expansion, scaled so that the largest is 1."""
    x = (arange(expansion.cycles) + 0.5) / expansion.cycles
    law: Array = x ** (expansion.a - 1) * (1 - x) ** (expansion.b - 1)
    return law / float(law.max())


def leaf_yield(biomass: Biomass, areas: Array) -> Array:
    """The biomass that an unshaded leaf of each area makes in a cycle."""
    if biomass.production == "canopy":
        return biomass.climate * biomass.extinction / biomass.resistance * areas
    made: Array = biomass.climate * areas / (biomass.blade_resistance + biomass.petiole_resistance * areas)
    return made


def production(biomass: Biomass, leaves: Array, areas: Array) -> float:
    """The biomass that so many working leaves of these areas make in a cycle, in their own shade."""
    depth = biomass.extinction * (leaves * areas).sum() / biomass.ground_area
    lit = -np.expm1(-depth) / depth if biomass.production == "canopy" and depth > 0 else 1.0
    return float((leaves * leaf_yield(biomass, areas)).sum() * lit)


def working_cycles(species: Species, age: int) -> int:
    """For how many cycles a leaf makes biomass."""
    return min(species.leaf.lifespan or age, species.biomass.working_cycles or age, age)


def _sinks(species: Species, age: int) -> Array:
    """The sink of one organ, by kind, physiological age and cycles since it appeared."""
    biomass = species.biomass
    laws = np.zeros((3, age))
    for kind, law, lifespan in (
        (INTERNODES, beta_law(biomass.internode_expansion), None),
        (LEAVES, beta_law(biomass.leaf_expansion), species.leaf.lifespan),
        # A fruit begins to draw one cycle after it appears.
        (FRUITS, np.append(0.0, beta_law(biomass.fruit_expansion)), species.fruit.lifespan),
    ):
        drawing = min(len(law), lifespan or age, age)
        laws[kind, :drawing] = law[:drawing]
    strengths = np.array([(axis.internode_sink, axis.leaf_sink, axis.fruit_sink) for axis in species.axis])
    sinks: Array = strengths.T[:, :, None] * laws[:, None, :]
    return sinks


class Pool:
    """The common pool. `mass[kind, physiological age, birth]` is that of one organ so far."""

    def __init__(self, species: Species, age: int) -> None:
        self._biomass, self._sinks, self._reserve = species.biomass, _sinks(species, age), 0.0
        self.mass = np.zeros((3, len(species.axis), age + 1))

    def supply(self, cycle: int, made: float) -> float:
        """What the last cycle made, with the reserve and this cycle's share of the seed."""
        keeps = self._biomass.seed_retention
        return float(made + self._reserve + self._biomass.seed_mass * (1 - keeps) * keeps ** (cycle - 1))

    def share(self, cycle: int, census: Array, made: float, leaves_at_work: float) -> dict[str, float]:
        """Share out the supply of a cycle among the organs of a census, and say where it went."""
        born, sink, supply = slice(1, cycle + 1), self._sinks[:, :, cycle - 1 :: -1], self.supply(cycle, made)
        demands = np.append((census[:, :, born] * sink).sum(axis=(1, 2)), self._biomass.ring_sink * leaves_at_work)
        demand = demands.sum()
        share, self._reserve = (supply / demand, 0.0) if demand > 0 else (0.0, supply)
        self.mass[:, :, born] += sink * share
        spent = dict(zip(("internodes", "leaves", "fruits", "rings"), demands * share, strict=True))
        return {"supply": supply, **spent, "reserve": self._reserve, "demand": demand}


def allocate(species: Species, census: Array) -> Allocation:
    """Run the model. `census[cycle, kind, physiological age, birth]` counts the organs of unshed branches."""
    biomass, age = species.biomass, len(census) - 1
    pool, working, rows = Pool(species, age), working_cycles(species, age), []
    leaf_area = np.zeros((len(species.axis), age + 1, biomass.leaf_expansion.cycles))
    made = leaves_at_work = 0.0
    for cycle in range(1, age + 1):
        account = pool.share(cycle, census[cycle], made, leaves_at_work)
        births = arange(max(1, cycle + 1 - leaf_area.shape[2]), cycle + 1)
        leaf_area[:, births, cycle - births] = pool.mass[LEAVES][:, births] / biomass.leaf_mass
        at_work = slice(max(1, cycle + 1 - working), cycle + 1)
        leaves, areas = census[cycle, LEAVES, :, at_work], pool.mass[LEAVES, :, at_work] / biomass.leaf_mass
        made, leaves_at_work = production(biomass, leaves, areas), leaves.sum()
        rows.append(account | {"production": made, "leaf_area": (leaves * areas).sum()})
    return Allocation(pool.mass, leaf_area, {name: np.array([row[name] for row in rows]) for name in rows[0]})
