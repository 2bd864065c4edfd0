"""`phytomer voxelize`."""

from argparse import ArgumentParser, Namespace

from ...core.base.progress import one_stage
from ...core.voxel.options import GridOptions, View
from ..console import Result, Stopwatch
from ..flags import settings_from
from ..plant_input import add_plant, plant_named
from ..plant_output import figures_of
from ..voxel_output import VoxelOutputs, add_voxel_outputs

SUMMARY = "Draw a plant into voxels"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    add_plant(parser)
    add_voxel_outputs(parser)


def run(arguments: Namespace) -> Result:
    """The figures of the plant, but with its wood and leaves as the voxels give them back."""
    asked, watch = settings_from(GridOptions, arguments), Stopwatch()
    outputs = VoxelOutputs(arguments, View(), [arguments.plant])
    plant = plant_named(arguments, watch)
    from ...core.voxel.voxelize import scene_of, voxelizing

    voxels = watch.run("voxelize", voxelizing(scene_of(plant), asked))
    return watch.run("measure", one_stage("Measuring", lambda: figures_of(plant))) | outputs.write(voxels, watch)
