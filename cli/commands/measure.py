"""`phytomer measure`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...core.base.atomic_files import spare
from ...core.base.errors import PhytomerError
from ...core.base.picture import Picture
from ...core.geometry.polygons import Polygons
from ...core.io.format import Options, Subject
from ...core.io.registry import routes
from ...core.io.save import Outputs
from ...core.measure.options import MeasureOptions
from ..console import Result, Stopwatch
from ..flags import add_files, add_outputs, add_settings, listed, settings_from
from ..plant_input import add_plant, plant_or_mesh

SUMMARY = "Measure the sizes, fractal dimension and light interception of a plant or a mesh"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    add_plant(parser, or_mesh=True)
    add_settings(parser, MeasureOptions)
    add_outputs(parser, Subject.MEASURES)
    add_files(
        parser, "--light", text="Write the light on each leaf as .csv, or as colour in a .png, .blend, .ply or .npz"
    )
    add_settings(parser, Picture)
    parser.add_argument("--table", metavar="FILE.csv", type=Path, help="Write a row for each component at a scale")
    parser.add_argument("--scale", help="That scale: axis (the default), growth-unit, internode, or an MTG's number")


def _outputs(arguments: Namespace) -> Outputs:
    """Of the measures, the lit plant, its leaves' light, and the components."""
    tables = [path for path in arguments.light if path.suffix.lower() in routes(Subject.TABLE)]
    return Outputs(
        Options(settings_from(Picture, arguments)),
        (Subject.MEASURES, arguments.output),
        (Subject.PLANT, [path for path in arguments.light if path not in tables]),
        (Subject.TABLE, tables),
        (Subject.TABLE, listed(arguments.table)),
    )


def run(arguments: Namespace) -> Result:
    """Without --json, the tables are left to the files."""
    asked, outputs, watch = settings_from(MeasureOptions, arguments), _outputs(arguments), Stopwatch()
    spare([arguments.plant], outputs.paths)
    source = plant_or_mesh(arguments, watch)
    plant = None if isinstance(source, Polygons) else source
    if plant is None and (arguments.light or arguments.table):
        raise PhytomerError(f"{arguments.plant}: a mesh has no leaves or axes; leave out --light and --table")
    from ...core.measure.light import light_leaves
    from ...core.measure.measures import measuring
    from ...core.mtg.scales import components

    rows = components(plant, arguments.scale or "axis") if plant and arguments.table else None
    measures = watch.run("measure", measuring(source, asked, plant.name if plant else Path(arguments.plant).stem))
    lit, light = watch.run("light", light_leaves(plant)) if plant and arguments.light else (None, None)
    watch.run("write", outputs.saving(measures, lit, light, rows))
    told = measures.as_dict() if arguments.json else {"name": measures.name, **measures.figures}
    return told | watch.ending(outputs.paths)
