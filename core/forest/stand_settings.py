"""The settings of a stand."""

from dataclasses import dataclass

from ..base.settings import Table, setting
from ..plant.look import MOST_CYCLES
from .landscape_settings import Land

MOST_TREES = 200_000


@dataclass(frozen=True)
class AgeClass(Table):
    """The trees of one species and age in a stand. It is a `[[trees]]` table.

    A size that is left at 0 is that of the species, grown alone to this age.

    Examples
    --------
    >>> phytomer.Stand(trees=[phytomer.AgeClass("beech", 30, count=40, height=18)]).trees[0].count
    40
    """

    species: str = setting("beech", "A preset, a species file or a plant file")
    age: int | None = setting(None, "Growth cycles; left out, the mature age of the species", 1, MOST_CYCLES)
    count: int = setting(100, "How many", 0, MOST_TREES)
    height: float = setting(0.0, "Their mean height", 0, 200, "m")
    crown_radius: float = setting(0.0, "Radius of the crown at that height", 0, 100, "m")
    crown_base: float = setting(0.0, "Height at which that crown starts", 0, 200, "m")
    dbh: float = setting(0.0, "Diameter of that stem at 1.3 m", 0, 20, "m")
    spread: float = setting(0.12, "Standard deviation of the logarithm of their heights", 0, 1)
    crown_power: float = setting(1.0, "Allometry: crown radius goes as this power of the height", 0, 3)
    dbh_power: float = setting(1.5, "Allometry: DBH goes as this power of the height", 0, 3)
    variants: int = setting(2, "Different individuals that they share", 1, 20)


@dataclass(frozen=True)
class Stand(Table):
    """The trees of a stand and their ground, for `stand`. It has the keys of a stand file.

    Examples
    --------
    >>> wood = phytomer.Stand(trees=[phytomer.AgeClass("birch", 8, count=10)])
    >>> phytomer.stand(wood).figures["trees"]
    10
    """

    name: str = setting("Stand", "Its name")
    seed: int = setting(1, "Seed of the places, the sizes and the plants", 0, 2**31 - 1)
    season: str = setting("summer", "Time of year", choices=("spring", "summer", "autumn", "bare"))
    show: str = setting("plants", "Show each tree as a plant, or as the hull of its crown", choices=("plants", "hulls"))
    repulsion: float = setting(30.0, "Cost of two crowns that wholly overlap; below 0, trees attract", -5, 1000)
    plasticity: float = setting(0.4, "How far a crown can shift from its stem, as a share of its radius", 0, 0.9)
    sweeps: int = setting(40, "Times that each tree is taken out and put back", 0, 10_000)
    count: int | None = setting(None, "Trees in all, shared as the age classes' own counts are", 1, MOST_TREES)
    cover: float = setting(0.0, "Above 0, the hillside is scaled until the crowns cover it so many times", 0, 20)
    terrain: Land = setting(Land(), "Terrain")
    trees: tuple[AgeClass, ...] = setting((), "Age classes", 0, 50)
