"""What the commands that make a plant share: its figures, and its outputs."""

import dataclasses
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.asset.export_options import TABLES, Production
from ..core.automaton.request import Request
from ..core.automaton.species_file import load_species
from ..core.base.errors import PhytomerError
from ..core.base.picture import Picture
from ..core.base.presets import lsystem_files, preset_name
from ..core.base.progress import one_stage
from ..core.mtg.options import Coding, Units
from ..core.plant.stand_ins import ORGANS, with_stand_in
from ..core.readers.meshes import load_mesh
from .arguments import given_of, settings_from
from .console import Stopwatch

if TYPE_CHECKING:
    from ..core.plant.graph import Plant

Result = dict[str, Any]
Made = tuple["Plant", Result, list[Callable[[Path], object]]]
"""A plant, more figures of it, and what writes each of the other files that were asked for."""


def plant_named(arguments: Namespace, watch: Stopwatch) -> "Plant":
    """The plant in a file, or that which a species or an L-system gives."""
    path = lsystem_files().get(preset_name(arguments.plant), Path(arguments.plant))
    if path.suffix.lower() in ("", ".toml"):
        species = load_species(arguments.plant)
        from ..core.grow import growing

        return watch.run("grow", growing(species, settings_from(Request, arguments)))
    if given := given_of(Request, arguments):
        raise PhytomerError(
            f"--{next(iter(given))} is for a species, and {path.name} is a finished plant; leave it out"
        )
    from ..core.io.load import loading

    return watch.run("read", loading(path, settings_from(Units, arguments)))


def figures_of(plant: "Plant") -> Result:
    """Those that every command prints of a plant."""
    from ..core.plant.summary import summarize

    figures = {"name": plant.name} | {key: plant.recipe[key] for key in ("age", "seed") if key in plant.recipe}
    figures |= dataclasses.asdict(summarize(plant))
    figures |= plant.recipe.get("scan", {}) | plant.recipe.get("mtg", {}).get("figures", {})
    if "alive" in plant.cycles:
        figures["alive"] = bool(plant.cycles["alive"][-1])
    return figures | ({"neighbours": [figures_of(each) for each in plant.neighbours]} if plant.neighbours else {})


def deliver(making: "Callable[[Stopwatch], Made]", arguments: Namespace, others: Sequence[Path] = ()) -> Result:
    """Check the outputs, make the plant, measure it and write it."""
    from ..addon.export.outputs import check_outputs, saving

    picture, stopwatch = settings_from(Picture, arguments), Stopwatch()
    production = Production._make(settings_from(table, arguments) for table in TABLES)
    check_outputs(arguments.output, arguments.cycles, others, production)
    stand_ins = {organ: load_mesh(path) for organ in ORGANS if (path := getattr(arguments, organ))}
    plant, more, writers = making(stopwatch)
    if dialect := given_of(Coding, arguments).get("dialect"):
        plant = dataclasses.replace(plant, recipe={**plant.recipe, "dialect": dialect})
    for organ, mesh in stand_ins.items():
        plant = with_stand_in(plant, organ, mesh)
    figures = stopwatch.run("measure", one_stage("Measuring", lambda: figures_of(plant)))
    outputs = [str(path) for path in (*arguments.output, *arguments.cycles, *others)]
    if outputs or production.shelving.library:
        companions = list(zip(others, writers, strict=True))
        more |= stopwatch.run(
            "write", saving(plant, arguments.output, picture, arguments.cycles, companions, production)
        )
    return figures | more | {"outputs": outputs, "seconds": stopwatch.seconds}
