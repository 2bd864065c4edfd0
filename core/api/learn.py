"""Learning a species and growing a tree on, from plants or from their files."""

from ..automaton.species_file import SpeciesLike, load_species
from ..base.progress import Progress, finish
from ..io.measured_plants import PlantLike, reading_plant
from ..learn.grow_on import growing_on
from ..learn.learned_species import Learned, learning
from ..learn.options import Learning, Onward
from ..mtg.options import Units
from ..plant.graph import Plant


def learn(
    *plants: PlantLike,
    age: int | None = None,
    like: SpeciesLike | None = None,
    name: str = "",
    physiological_ages: int | None = None,
    progress: Progress | None = None,
) -> Learned:
    """Learn a species from plants or their files. `like` lends its leaves, fruits, bark and responses.

    `save` writes the result as a species (`.toml`), a report (`.html`), a picture (`.png`) or labelled wood (`.csv`).
    """
    asked, lender = Learning(age, "", name, physiological_ages), load_species(like) if like else None
    return finish(
        learning([finish(reading_plant(each, Units()), progress) for each in plants], asked, lender), progress
    )


def grow_on(
    plant: PlantLike,
    species: SpeciesLike | None = None,
    years: int = Onward.years,
    seed: int = 1,
    *,
    season: str = "summer",
    progress: Progress | None = None,
) -> Plant:
    """A measured tree some years later, or earlier if they are negative. Without a species, one is learned from it."""
    asked, loaded = Onward(years, seed, season), load_species(species) if species else None
    return finish(growing_on(finish(reading_plant(plant, Units()), progress), loaded, asked), progress)
