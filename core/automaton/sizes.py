"""The sizes of internodes, leaves and fruits, set directly or from biomass. Both engines come here for them."""

from typing import NamedTuple, Protocol

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..base.compiled import helper
from ..plant.leaf_shapes import leaf_of
from ..plant.organ_shapes import fruit_volume
from .greenlab import FRUITS, INTERNODES, LEAVES, allocate, working_cycles
from .program import Program, Record
from .species import Biomass, Species

SQUARE_CENTIMETRE = 1e-4
_SMALLEST_VOLUME = 1e-30
_HARDEST_WORK = 12.0  # times the wood that a leaf makes in the open


class Foliage(NamedTuple):
    """`area[physiological age, birth, elapsed]` of one leaf, the last value holding on, and how long it works."""

    area: Array
    working: int


class Sizes(NamedTuple):
    """The length and radius of each metamer, and the sizes of organs by physiological age and birth cycle."""

    length: Array
    radius: Array
    leaf_length: Array
    leaf_area: Array
    fruit_length: Array


class Income(NamedTuple):
    """For each cycle, the leaf `area` whose wood a tree in a stand makes. It replaces a `share` of the tree's own."""

    area: Array
    share: float


class History(Protocol):
    """What an engine knows of a plant's past."""

    metamers: Array
    age: int

    def census(self, ages: int) -> Array:
        """Organs on unshed branches, by cycle, kind, physiological age and birth."""

    def weigh(self, foliage: Foliage, weights: Array) -> Array:
        """For each cycle: the sum of the metamers' weights, and of each weight times the leaf area above it."""

    def carry(self, foliage: Foliage, rates: Array) -> Array:
        """For each metamer, the sum over the cycles of the rate times the leaf area above it."""


@helper
def working_area(foliage: Foliage, metamer: Record, cycle: int) -> float:
    """The area of a metamer's own leaves that work in a cycle."""
    elapsed = cycle - metamer.birth
    if elapsed >= foliage.working:
        return 0.0
    stage = min(elapsed, foliage.area.shape[2] - 1)
    area: float = metamer.leaves * foliage.area[metamer.physiological_age, metamer.birth, stage]
    return area


def size_organs(
    species: Species, program: Program, history: History, income: Income | None = None
) -> tuple[Sizes, dict[str, Array]]:
    """The sizes, and the ledger of biomass if there is one.

    An `income` counts only with direct sizes.
    """
    # Row by row in a table of physiological age and birth cycle.
    ages = history.metamers["physiological_age"].astype(np.intp)
    cohort = ages * (history.age + 1) + history.metamers["birth"]
    if species.sizes == "direct":
        return _direct(species, program, history, cohort, income), {}
    return _from_biomass(species, program, history, cohort)


def _rings(program: Program, cohort: Array, even: Array, piped: Array) -> Array:
    """The section of each metamer's rings: what it gains `even`ly in each cycle, and what is `piped` to it in all."""
    shares = program.axes["ring_share"][:, None]
    since_birth = cumsum(even[::-1])[::-1]
    sections: Array = piped * np.repeat(shares, len(even)).take(cohort) + (shares * since_birth).take(cohort)
    return sections


def full_lengths(program: Program) -> Array:
    """The direct length of an internode by physiological age and birth cycle, once it has elongated."""
    lengths: Array = program.axes["length"][:, None] * program.vigour ** program.axes["ageing"][:, None]
    return lengths


def full_leaf_lengths(program: Program) -> Array:
    """The same for a leaf."""
    lengths: Array = (
        program.leaf["length"] * program.axes["leaf_scale"][:, None] * program.vigour ** program.leaf["ageing"]
    )
    return lengths


def _working_shares(history: History, foliage: Foliage, income: Income) -> Array:
    own = history.weigh(foliage, (arange(len(history.metamers)) == 0).astype(np.float64))[1]
    return np.asarray(np.minimum(_HARDEST_WORK, income.area / np.maximum(own, 1e-12)) ** income.share)


def without_late_rings(species: Species, program: Program, metamers: Array, radius: Array, dead_for: Array) -> Array:
    """Direct radii, less the even rings of the cycles for which each metamer has been dead."""
    late = program.axes["ring_share"][metamers["physiological_age"]] * dead_for * species.vigour.ring
    return np.asarray(np.sqrt(radius**2 - late * SQUARE_CENTIMETRE / np.pi))


def _direct(species: Species, program: Program, history: History, cohort: Array, income: Income | None) -> Sizes:
    axes, cycles = program.axes[:, None], np.ones(history.age + 1)
    elongated = np.minimum(1, (history.age + 1 - arange(history.age + 1)) / axes["elongation"])
    length = (full_lengths(program) * elongated).take(cohort) * history.metamers["stretch"]
    leaf_length = full_leaf_lengths(program)
    leaf_area = leaf_of(species.leaf).area * leaf_length**2
    foliage = Foliage((leaf_area * axes["pipe_share"])[:, :, None].copy(), working_cycles(species, history.age))
    rates: Array = program.vigour**species.vigour.pipe_ageing
    if income is not None:
        rates = rates ** (1 - income.share) * _working_shares(history, foliage, income)
    piped = species.vigour.pipe * history.carry(foliage, rates) ** (2 / species.vigour.taper)
    rings = _rings(program, cohort, cycles * species.vigour.ring, piped) * SQUARE_CENTIMETRE
    radius = np.sqrt((axes["radius"] ** 2 * cycles).take(cohort) + rings / np.pi)
    return Sizes(length, radius, leaf_length, leaf_area, np.full_like(leaf_length, species.fruit.length))


def allometric_lengths(program: Program, volume: Array) -> tuple[Array, Array]:
    """The volume of each cohort's internode, kept above zero, and the length that goes with it."""
    axes, volume = program.axes[:, None], np.maximum(volume, _SMALLEST_VOLUME)
    return volume, np.sqrt(axes["allometry_b"]) * volume ** ((1 + axes["allometry_a"]) / 2)


def ring_rates(biomass: Biomass, mass: Array, weights: Array, loads: Array) -> tuple[Array, Array]:
    """The section that rings of these masses add: evenly, and for each square metre of leaves above."""
    ring = mass / biomass.wood_density
    # In a cycle with no working leaf there is nothing for the ring to follow, so all of it goes evenly.
    pressler = np.where(loads > 0, biomass.pressler, 0.0)
    even = np.divide(ring * (1 - pressler), weights, out=np.zeros_like(ring), where=weights > 0)
    return even, np.divide(ring * pressler, loads, out=np.zeros_like(ring), where=loads > 0)


def organ_lengths(species: Species, leaf_area: Array, fruit_volumes: Array) -> tuple[Array, Array]:
    """The lengths of leaves and fruits of these sizes."""
    return np.sqrt(leaf_area / leaf_of(species.leaf).area), np.cbrt(fruit_volumes / fruit_volume(species.fruit))


def _from_biomass(
    species: Species, program: Program, history: History, cohort: Array
) -> tuple[Sizes, dict[str, Array]]:
    biomass = species.biomass
    allocation = allocate(species, history.census(len(program.axes)))
    volume, lengths = allometric_lengths(program, allocation.mass[INTERNODES] / biomass.wood_density)
    length = lengths.take(cohort) * history.metamers["stretch"]
    foliage = Foliage(allocation.leaf_area, working_cycles(species, history.age))
    sums = history.weigh(foliage, length * program.axes["ring_share"][cohort // (history.age + 1)])
    even, piped = ring_rates(biomass, np.append(0.0, allocation.ledger["rings"]), *sums)
    section = volume.take(cohort) / length + _rings(program, cohort, even, history.carry(foliage, piped))
    leaf_area = allocation.mass[LEAVES] / biomass.leaf_mass
    leaf_length, fruit_length = organ_lengths(species, leaf_area, allocation.mass[FRUITS] / biomass.fruit_density)
    return Sizes(length, np.sqrt(section / np.pi), leaf_length, leaf_area, fruit_length), allocation.ledger
