"""Growing a plant from a species, with either engine, alone or in an environment."""

import dataclasses
import re

from .automaton.engines import growing_alone
from .automaton.request import Request, engine_for
from .automaton.species import Species
from .automaton.species_file import SpeciesLike, load_species, parse_species, species_text
from .base.errors import PhytomerError, brief
from .base.progress import Progress, Work, finish
from .base.settings import from_mapping, settings_of, to_mapping
from .physiology.environment import Environment
from .physiology.environment_file import EnvironmentLike, load_environment
from .plant.graph import Plant
from .plant.parts import substructure
from .plant.seasons import in_season
from .plant.source import Grown


def grow(
    species: SpeciesLike,
    age: int | None = None,
    seed: int = 1,
    engine: str | None = None,
    *,
    season: str = "summer",
    environment: EnvironmentLike | None = None,
    progress: Progress | None = None,
) -> Plant:
    """Grow a plant from a species.

    Parameters
    ----------
    species : str, path or Species
        A preset's name, a species file, or a `Species`.
    age : int, optional
        In growth cycles, which are years for a tree. Left out, the mature age of the species.
    seed : int
        Which individual to grow. The same seed always gives the same plant.
    engine : str, optional
        "substructure" shares like branches, and is the fastest. "bud" makes every internode in turn. Left out, it is
        "bud" in an environment and "substructure" otherwise.
    season : str
        "spring", "summer", "autumn" or "bare". "fall" and "winter" stand for the last two.
    environment : str, path or Environment, optional
        The site: its light, weather, obstacles, pruning and neighbours.
    progress : callable, optional
        Called with the name of each stage.

    Returns
    -------
    Plant

    Examples
    --------
    >>> oak = phytomer.grow("oak", age=20, seed=1)
    >>> oak.name, oak.source.age
    ('Oak', 20)
    """
    request = Request(age, seed, engine_for(engine, environment is not None), season)
    site = None if environment is None else load_environment(environment)
    return finish(growing(load_species(species), request, site), progress)


def growing(species: Species, request: Request, environment: Environment | None = None) -> Work[Plant]:
    """`grow`, stage by stage. The environment is one that `load_environment` gave."""
    age, part = request.age or species.age, _parse_part(request.substructure)
    if environment is not None:
        plant = yield from _growing_together(species, dataclasses.replace(request, age=age), environment)
    elif part and request.engine == "bud":
        raise PhytomerError("the bud engine makes no substructures; use the substructure engine to show one alone")
    else:
        plant = yield from growing_alone(species, age, request.seed, request.engine)
    recipe = _recipe(species, dataclasses.replace(request, age=age), environment)
    return dataclasses.replace(in_season(substructure(plant, *part) if part else plant, request.season), recipe=recipe)


def _recipe(species: Species, request: Request, environment: Environment | None = None) -> dict[str, object]:
    source = Grown(species=species_text(species), **dataclasses.asdict(request))
    if environment is not None:
        source = dataclasses.replace(source, engine="bud", environment=to_mapping(environment))
    return source.as_recipe()


def inputs_of(source: Grown, name: str) -> tuple[Species, Request, Environment | None]:
    """The arguments with which `growing` makes a plant again. `name` is for messages."""
    asked = {each.name: value for each in settings_of(Request) if (value := getattr(source, each.name)) is not None}
    environment = None if source.environment is None else from_mapping(Environment, source.environment)
    return parse_species(source.species, name), Request(**asked), environment


def _growing_together(species: Species, request: Request, environment: Environment) -> Work[Plant]:
    from .physiology.site import growing_in, seedlings_of  # Its kernels take a moment to declare.

    seedlings = seedlings_of(species, request.age or species.age, request.seed, environment)
    plant, *others = yield from growing_in(seedlings, environment)
    recipes = (_recipe(each.species, Request(each.age, each.seed, "bud", request.season)) for each in seedlings[1:])
    neighbours = (
        dataclasses.replace(in_season(other, request.season), recipe=recipe)
        for other, recipe in zip(others, recipes, strict=True)
    )
    return dataclasses.replace(plant, neighbours=tuple(neighbours))


def _parse_part(text: str) -> tuple[int, int] | None:
    if not text.strip():
        return None
    if ages := re.fullmatch(r"\s*(\d{1,9})\s*[:,]\s*(\d{1,9})\s*", text):
        return int(ages[1]), int(ages[2])
    raise PhytomerError(
        f"'substructure' must be a physiological and a chronological age such as 3:8, not {brief(text)}"
    )
