"""The commands for crowns, fits, measures, stands and tissues."""

import dataclasses
import functools
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..addon.export import other_outputs
from ..addon.export.checks import (
    MEASURE_FORMATS,
    MESH_FORMATS,
    POPULATION_FORMATS,
    SCENE_FORMATS,
    check_apart,
    check_formats,
)
from ..core.base.atomic_files import spare, staged
from ..core.base.csv_writer import write_columns
from ..core.base.errors import PhytomerError
from ..core.base.picture import Picture
from ..core.base.progress import one_stage
from ..core.crown.settings import FitOptions
from ..core.forest.stand_settings import Stand
from ..core.geometry.polygons import Polygons
from ..core.io.load import load
from ..core.measure.options import MeasureOptions
from ..core.readers.meshes import MESH_WRITERS, load_mesh
from ..core.tissue.settings import Culture
from ..core.voxel.options import GridOptions
from .arguments import given_of, settings_from
from .console import Stopwatch
from .delivering import Made, Result, deliver, plant_named

if TYPE_CHECKING:
    from ..core.plant.graph import Plant


def _plant_or_mesh(arguments: Namespace, watch: Stopwatch) -> "Plant | Polygons":
    if Path(arguments.plant).suffix.lower() in (".obj", ".stl"):
        return watch.run("read", one_stage("Reading the mesh", lambda: load_mesh(arguments.plant)))
    return plant_named(arguments, watch)


def _ending(paths: list[Path], watch: Stopwatch) -> Result:
    return {"outputs": list(map(str, paths)), "seconds": watch.seconds}


def crown(arguments: Namespace) -> Result:
    """The foliage is the plant, and the hull can be written beside it."""
    from ..core.crown.crown import crown, load_crown

    asked, paths = load_crown(arguments.file), [arguments.hull] * bool(arguments.hull)
    check_formats(paths, MESH_WRITERS, "a hull")
    if paths and asked.hull is None:
        raise PhytomerError(f"{arguments.file}: it has no [hull] to write; leave --hull out")

    def making(watch: Stopwatch) -> Made:
        plant, hull = watch.run("crown", one_stage("Making the crown", lambda: crown(asked)))
        if hull is None:
            return plant, {}, []
        figures = {"crown_volume_m3": hull.volume, "crown_surface_m2": hull.area}
        return plant, figures, [functools.partial(MESH_WRITERS[path.suffix.lower()], hull) for path in paths]

    return deliver(making, arguments, paths)


def fit(arguments: Namespace) -> Result:
    """An envelope, and what defines it."""
    asked, picture, watch = settings_from(FitOptions, arguments), settings_from(Picture, arguments), Stopwatch()
    check_formats(arguments.output, MESH_FORMATS, "an envelope", SCENE_FORMATS)
    spare([arguments.plant], arguments.output)
    source = _plant_or_mesh(arguments, watch)
    from ..core.measure.envelopes import fit_envelope

    found = watch.run("fit", one_stage("Fitting", lambda: fit_envelope(source, asked)))
    watch.run("write", other_outputs.saving_mesh(found.mesh, asked.fit.title(), arguments.output, picture))
    return {**found.figures, **_ending(arguments.output, watch)}


def _light(plant: "Plant", arguments: Namespace, watch: Stopwatch) -> None:
    from ..addon.export.outputs import saving
    from ..core.measure.light import light_leaves

    shown, table = watch.run("light", light_leaves(plant))
    tables = [
        (path, functools.partial(write_columns, table)) for path in arguments.light if path.suffix.lower() == ".csv"
    ]
    others = [path for path in arguments.light if path not in dict(tables)]
    watch.run("write light", saving(shown, others, settings_from(Picture, arguments), others=tables))


def measure(arguments: Namespace) -> Result:
    """Without --json, the tables are left to the files."""
    asked, watch, table = (
        settings_from(MeasureOptions, arguments),
        Stopwatch(),
        [arguments.table] * bool(arguments.table),
    )
    check_formats(arguments.output, MEASURE_FORMATS, "measures")
    check_formats(arguments.light, (".csv", ".npz", ".ply", *SCENE_FORMATS), "lit leaves", SCENE_FORMATS)
    check_formats(table, (".csv",), "a table")
    check_apart(arguments.output, more := [*arguments.light, *table])
    spare([arguments.plant], [*arguments.output, *more])
    source = _plant_or_mesh(arguments, watch)
    if isinstance(source, Polygons) and more:
        raise PhytomerError(f"{arguments.plant}: a mesh has no leaves or axes; leave out --light and --table")
    from ..core.measure.measures import measuring
    from ..core.mtg.scales import components

    rows = components(source, arguments.scale or "axis") if table and not isinstance(source, Polygons) else {}
    measures = watch.run("measure", measuring(source, asked, getattr(source, "name", Path(arguments.plant).stem)))
    with staged(table) as drafts:
        for draft in drafts:
            write_columns(rows, draft)
        if arguments.light and not isinstance(source, Polygons):
            _light(source, arguments, watch)
        watch.run("write", other_outputs.saving_measures(measures, arguments.output))
    return (measures.as_dict() if arguments.json else {"name": measures.name, **measures.figures}) | _ending(
        [*arguments.output, *more], watch
    )


def stand(arguments: Namespace) -> Result:
    """Flags replace the keys of the file."""
    from ..core.forest.stand import build_stand
    from ..core.forest.stand_file import load_stand

    asked, watch = dataclasses.replace(load_stand(arguments.file), **given_of(Stand, arguments)), Stopwatch()
    other_outputs.check_stand_outputs(arguments.output)
    spare([asked.terrain.file, *(each.species for each in asked.trees)], arguments.output)
    picture, gridding = settings_from(Picture, arguments), settings_from(GridOptions, arguments)
    trees = watch.run("place", build_stand(asked, load))
    watch.run("write", other_outputs.saving_stand(trees, arguments.output, picture, gridding))
    return {"name": trees.name, **trees.figures, **_ending(arguments.output, watch)}


def tissue(arguments: Namespace) -> Result:
    """The figures are those of the last step."""
    from ..core.tissue.growth import culturing, load_culture

    asked, watch = dataclasses.replace(load_culture(arguments.file), **given_of(Culture, arguments)), Stopwatch()
    check_formats(arguments.output, POPULATION_FORMATS, "a tissue", SCENE_FORMATS)
    picture, steps = settings_from(Picture, arguments), watch.run("grow", culturing(asked))
    watch.run("write", other_outputs.saving_tissue(steps, asked.name, arguments.output, picture))
    last = steps[-1]
    figures = {"name": asked.name, "dimensions": last.dimensions, "first_cells": len(steps[0]), "cells": len(last)}
    return (
        figures
        | {"walls": len(last.cells), "vertices": len(last.points), "size": float(last.sizes.sum())}
        | _ending(arguments.output, watch)
    )
