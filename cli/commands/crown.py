"""`phytomer crown`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...core.base.errors import PhytomerError
from ...core.base.progress import one_stage
from ...core.io.format import Subject
from ...core.io.registry import routes
from ..console import Result, Stopwatch
from ..flags import listed
from ..plant_output import PlantOutputs, add_plant_outputs

SUMMARY = "Make a crown's hull, and foliage in it, in layers or as a fractal"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    parser.add_argument("file", metavar="FILE", help="A preset's name or a crown file")
    parser.add_argument(
        "--hull", metavar="FILE", type=Path, help=f"Write the hull as {', '.join(routes(Subject.MESH))}"
    )
    add_plant_outputs(parser)


def run(arguments: Namespace) -> Result:
    """The foliage is the plant, and the hull can be written beside it."""
    from ...core.crown.crown import crown, load_crown

    asked, watch = load_crown(arguments.file), Stopwatch()
    outputs = PlantOutputs(arguments, (Subject.MESH, listed(arguments.hull)))
    if arguments.hull and asked.hull is None:
        raise PhytomerError(f"{arguments.file}: it has no [hull] to write; leave --hull out")
    plant, hull = watch.run("crown", one_stage("Making the crown", lambda: crown(asked)))
    more = {} if hull is None else {"crown_volume_m3": hull.volume, "crown_surface_m2": hull.area}
    return outputs.write(plant, watch, more, [hull])
