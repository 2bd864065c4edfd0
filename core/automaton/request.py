"""What to grow from a species, declared once for the command line, the panel and Python."""

from dataclasses import dataclass

from ..base.errors import PhytomerError
from ..base.settings import Table, setting
from ..plant.look import MOST_CYCLES


@dataclass(frozen=True)
class Request(Table):
    """The age, seed, engine and season of one plant, and the part of it to keep."""

    age: int | None = setting(None, "Growth cycles; left out, the mature age of the species", 1, MOST_CYCLES, "cycles")
    seed: int = setting(1, "Which individual of the species to grow", 0, 2**31 - 1)
    engine: str = setting(
        "substructure", "Share substructures, or make every internode in turn", choices=("substructure", "bud")
    )
    season: str = setting("summer", "Time of year at which it is shown", choices=("spring", "summer", "autumn", "bare"))
    substructure: str = setting("", "Keep one substructure alone, as physiological age:chronological age, such as 3:8")


def engine_for(asked: str | None, has_environment: bool) -> str:
    """The engine to use, if none was asked for."""
    if has_environment and asked is not None and Request(engine=asked).engine != "bud":
        raise PhytomerError("only the bud engine answers an environment; leave the engine out, or the environment")
    return asked or ("bud" if has_environment else Request.engine)
