"""The two engines that need no environment."""

import dataclasses

from ..base.arrays import Array
from ..base.errors import TooBigError, amount
from ..base.progress import Work
from ..plant.graph import MOST_ORGANS, Plant
from .assembly import assemble
from .bud_assembly import assemble_buds
from .bud_history import BudHistory
from .buds import MOST_METAMERS, grow_buds
from .equation import solve
from .library import Library, develop, organ_counts
from .library_history import LibraryHistory
from .program import Program, compile_species, has_random_counts
from .sizes import size_organs
from .species import MOST_CYCLES_OF_BIOMASS, Species

_Grown = tuple[Plant, dict[str, Array]]


def growing_alone(species: Species, age: int, seed: int, engine: str) -> Work[Plant]:
    """Grow a plant that nothing hinders."""
    if species.sizes == "source-sink" and age > MOST_CYCLES_OF_BIOMASS:
        raise TooBigError(f"{species.name}: source and sink run for at most {MOST_CYCLES_OF_BIOMASS} cycles, not {age}")
    program = compile_species(species, age)
    try:
        yield "Developing substructures"
        library = develop(program, age, seed)
        if engine == "bud":
            plant, cycles = yield from _bud_by_bud(species, program, library, seed)
        else:
            plant, cycles = yield from _from_library(species, program, library)
    except TooBigError as error:
        raise TooBigError(f"{species.name}{_size_if_known(species, age)}: {error}") from None
    return dataclasses.replace(plant, name=species.name, look=species.look, cycles=cycles)


def _size_if_known(species: Species, age: int) -> str:
    if any(has_random_counts(axis, species) for axis in species.axis):
        return ""
    return f" ({amount(sum(solve(species, age)[:-2]))} internodes)"


def _from_library(species: Species, program: Program, library: Library) -> Work[_Grown]:
    _, organs = organ_counts(library)
    if organs > MOST_ORGANS:
        raise TooBigError(
            f"at age {library.age} it has up to {amount(organs)} organs, and a plant may have {amount(MOST_ORGANS)}; "
            "lower the age or the number of buds ('count' has no such limit)"
        )
    yield "Sizing organs"
    sizes, cycles = size_organs(species, program, LibraryHistory(library))
    yield "Shaping substructures"
    return assemble(program, library, sizes, species.inclination_step), cycles


def expected_metamers(library: Library) -> int:
    """About how many the bud engine would make, if it can make that many."""
    metamers, organs = organ_counts(library)
    if max(metamers, organs / 2) > MOST_METAMERS:
        raise TooBigError(
            f"by age {library.age} it makes up to {amount(metamers)} metamers and keeps up to {amount(organs)} organs; "
            f"the bud engine takes {MOST_METAMERS:,} and {2 * MOST_METAMERS:,}; lower the age, or use the substructure "
            "engine"
        )
    return int(metamers)


def _bud_by_bud(species: Species, program: Program, library: Library, seed: int) -> Work[_Grown]:
    expected = expected_metamers(library)
    yield "Growing buds"
    growth = grow_buds(program, library.age, seed, expected)
    yield "Sizing organs"
    history = BudHistory(growth)
    sizes, cycles = size_organs(species, program, history)
    yield "Placing internodes"
    return assemble_buds(program, growth, sizes), cycles | history.organ_counts(program)
