"""The commands. Each gathers its arguments, calls the core, and returns what to print.

Each imports its part of the core when it runs, so that the others start at once.
"""

import dataclasses
import functools
import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..core.automaton import counts as counting
from ..core.automaton import species_file
from ..core.automaton.request import Request, engine_for
from ..core.base.atomic_files import spare
from ..core.base.errors import PhytomerError, PhytomerWarning
from ..core.base.presets import presets
from ..core.base.progress import one_stage
from ..core.base.text_files import extension_of
from ..core.batch.settings import Running
from ..core.lsystem.options import Options, parse_constants
from ..core.mtg.options import Coding, Units
from ..core.physiology.environment_file import load_environment
from ..core.scan.options import Finish, Reading
from . import learning, toolkit
from .arguments import settings_from
from .console import Stopwatch
from .delivering import Made, Result, deliver
from .voxels import landscape, voxelize

if TYPE_CHECKING:
    from ..core.plant.graph import Plant


def _presets(_arguments: Namespace) -> Result:
    return presets()


def _count(arguments: Namespace) -> Result:
    species, request = species_file.load_species(arguments.species), settings_from(Request, arguments)
    counts = counting.count(species, request.age, request.seed)
    return {"name": species.name, "age": request.age or species.age, **dataclasses.asdict(counts)}


def _grow(arguments: Namespace) -> Result:
    species, request = species_file.load_species(arguments.species), settings_from(Request, arguments)
    request = dataclasses.replace(
        request, engine=engine_for(arguments.engine and request.engine, bool(arguments.environment))
    )
    environment = load_environment(arguments.environment) if arguments.environment else None
    from ..core.grow import growing

    return deliver(lambda watch: (watch.run("grow", growing(species, request, environment)), {}, []), arguments)


def _lsystem(arguments: Namespace) -> Result:
    options, constants, objects = settings_from(Options, arguments), parse_constants(arguments.set), {}
    for pair in arguments.object:
        # A symbol may itself be an equals sign.
        rest, _, mesh = pair[1:].partition("=")
        objects[pair[:1] + rest] = mesh
    if "" in objects.values():
        raise PhytomerError("an object is given as SYMBOL=MESH, such as --object L=leaf.obj")
    asked = [(path, is_drawn) for path, is_drawn in ((arguments.derived, False), (arguments.drawn, True)) if path]
    texts = [path for path, _ in asked]
    from ..core.lsystem.run import Job, Run

    def making(watch: Stopwatch) -> Made:
        job = Job(arguments.model, arguments.view, arguments.colours, options, constants, objects)
        run = watch.run("read", one_stage("Reading the model", lambda: Run(job)))
        run.spare([*arguments.output, *texts])
        watch.run("derive", run.growing())
        plant = watch.run("draw", run.planting())
        more = {"steps": plant.recipe["lsystem"]["steps"], "modules": int(min(run.modules, 1e300))}
        more |= {"constants": {**run.model.constants, **constants}, **run.model.companions}
        strings = [watch.run("drawn" if each else "derived", run.spelling(each)) for _, each in asked]
        return plant, more, [functools.partial(Path.write_text, data=each, encoding="utf-8") for each in strings]

    return deliver(making, arguments, texts)


def _finished(plant: "Plant", asked: Finish, watch: Stopwatch) -> "Plant":
    if not asked.shoots and asked.season != Finish.season:
        message = "--season is for --shoots, and the plant stays as it is; give it when you grow the plant"
        warnings.warn(message, PhytomerWarning, stacklevel=2)
    if not asked.shoots and asked.colour == "bark":
        return plant
    from ..core.scan.shoots import finishing

    return watch.run("dress", finishing(plant, asked))


def _scan(arguments: Namespace) -> Result:
    asked, finish = settings_from(Reading, arguments), settings_from(Finish, arguments)
    tables = {name: path for name in ("nodes", "branches", "points") if (path := getattr(arguments, name))}
    for path in tables.values():
        extension_of(path, (".csv",), "write a table as")
    spare([arguments.cloud], [*arguments.output, *tables.values()])
    if finish.shoots:
        species_file.load_species(finish.shoots)
    from ..core.io.formats.scan_tables import write_branches, write_nodes, write_points
    from ..core.readers.clouds.cloud_file import reading
    from ..core.scan.reconstruction import reconstructing

    def making(watch: Stopwatch) -> Made:
        points = watch.run("read", reading(arguments.cloud, asked.units))
        made = watch.run("reconstruct", reconstructing(points, asked, str(arguments.cloud)))
        writers: dict[str, Callable[[Path], object]] = {
            "nodes": functools.partial(write_nodes, made.plant),
            "branches": functools.partial(write_branches, made.plant),
            "points": functools.partial(write_points, made.points, made.kind, made.tree, made.distance),
        }
        kinds = dict(
            zip(("stray", "ground", "wood", "foliage"), np.bincount(made.kind, minlength=4).tolist(), strict=True)
        )
        more = {"trees": 1 + len(made.plant.neighbours), "cloud_points": len(points), "points_by_kind": kinds}
        return _finished(made.plant, finish, watch), more, [writers[name] for name in tables]

    return deliver(making, arguments, list(tables.values()))


def _convert(arguments: Namespace) -> Result:
    from ..core.io.load import loading

    if arguments.plant.suffix.lower() == ".l":
        spare([arguments.plant], arguments.output)
    finish, units, coding = (settings_from(table, arguments) for table in (Finish, Units, Coding))

    def making(watch: Stopwatch) -> Made:
        plant = watch.run("read", loading(arguments.plant, units))
        if coding.scale != Coding.scale:
            from ..core.mtg.scales import at_scale

            plant = at_scale(plant, coding.scale)
        return _finished(plant, finish, watch), {}, []

    return deliver(making, arguments)


def _batch(arguments: Namespace) -> Result:
    running, watch = settings_from(Running, arguments), Stopwatch()
    from ..addon.batches.running import batching

    made = watch.run("batch", batching(arguments.file, arguments.folder, running))
    return {key: value for key, value in made.items() if arguments.json or key != "results"} | {
        "seconds": watch.seconds
    }


def _compile(arguments: Namespace) -> Result:
    from ..core.base.kernels.ahead import compiling

    return Stopwatch().run("compile", compiling(arguments.kinds))


COMMANDS: dict[str, Callable[[Namespace], Result]] = {
    "presets": _presets,
    "grow": _grow,
    "count": _count,
    "lsystem": _lsystem,
    "scan": _scan,
    "learn": learning.learn,
    "grow-on": learning.grow_on,
    "voxelize": voxelize,
    "landscape": landscape,
    "convert": _convert,
    "batch": _batch,
    "compile": _compile,
    **{name: getattr(toolkit, name) for name in ("crown", "fit", "measure", "stand", "tissue")},
}
