"""`phytomer landscape`."""

from argparse import ArgumentParser, Namespace

from ...core.forest.landscape_file import load_landscape
from ...core.forest.landscape_settings import Landscape
from ...core.io.load import load
from ..console import Result, Stopwatch
from ..flags import add_settings, given_of
from ..voxel_output import VoxelOutputs, add_voxel_outputs

SUMMARY = "Draw plants on a terrain into voxels"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    parser.add_argument("file", metavar="FILE", help="A preset's name or a landscape file")
    add_settings(parser, Landscape, only=("seed", "season", "growth"))
    add_voxel_outputs(parser)


def run(arguments: Namespace) -> Result:
    """Flags replace the keys of the file."""
    asked, watch = load_landscape(arguments.file).changed(given_of(Landscape, arguments)), Stopwatch()
    sources = [asked.table, asked.climate, asked.terrain.file, *(each.species for each in asked.plants)]
    outputs = VoxelOutputs(arguments, asked.view, sources)
    from ...core.forest.landscape import build_landscape

    return {"name": asked.name} | outputs.write(watch.run("landscape", build_landscape(asked, load)), watch)
