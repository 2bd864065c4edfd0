"""The commands that make voxels."""

import dataclasses
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..addon.export.checks import check_voxel_outputs
from ..core.base.atomic_files import spare
from ..core.base.errors import PhytomerError
from ..core.base.picture import Picture
from ..core.base.progress import one_stage
from ..core.forest.landscape_file import load_landscape
from ..core.forest.landscape_settings import Landscape
from ..core.io.load import load
from ..core.voxel.options import GridOptions, Level, View
from .arguments import given_of, settings_from
from .console import Stopwatch
from .delivering import Result, figures_of, plant_named

if TYPE_CHECKING:
    from ..core.voxel.voxels import Voxels


class _Outputs:
    """Checked before the work, and written after it."""

    def __init__(self, arguments: Namespace, view: View, sources: list[str]) -> None:
        if given_of(GridOptions, arguments).get("voxel") == 0:
            raise PhytomerError("--voxel must be over 0 m")
        self.paths, self.layers = arguments.output, [arguments.layers] * bool(arguments.layers)
        self.view = dataclasses.replace(view, **given_of(View, arguments))
        self.level, self.picture = settings_from(Level, arguments), settings_from(Picture, arguments)
        check_voxel_outputs(self.paths, self.view, self.layers)
        spare([Path(each) for each in sources if each], [*self.paths, *self.layers])

    def write(self, voxels: "Voxels", watch: Stopwatch) -> Result:
        from ..addon.export.voxel_outputs import saving_voxels

        work = saving_voxels(voxels, self.paths, self.view, self.level, self.picture, self.layers)
        return {**voxels.figures, "outputs": list(map(str, watch.run("write", work))), "seconds": watch.seconds}


def voxelize(arguments: Namespace) -> Result:
    """The figures of the plant, but with its wood and leaves as the voxels give them back."""
    asked, outputs, watch = (
        settings_from(GridOptions, arguments),
        _Outputs(arguments, View(), [arguments.plant]),
        Stopwatch(),
    )
    plant = plant_named(arguments, watch)
    from ..core.voxel.voxelize import scene_of, voxelizing

    voxels = watch.run("voxelize", voxelizing(scene_of(plant), asked))
    return watch.run("measure", one_stage("Measuring", lambda: figures_of(plant))) | outputs.write(voxels, watch)


def landscape(arguments: Namespace) -> Result:
    """Flags replace the keys of the file."""
    asked, watch = load_landscape(arguments.file).changed(given_of(Landscape, arguments)), Stopwatch()
    sources = [asked.table, asked.climate, asked.terrain.file, *(each.species for each in asked.plants)]
    outputs = _Outputs(arguments, asked.view, sources)
    from ..core.forest.landscape import build_landscape

    return {"name": asked.name} | outputs.write(watch.run("landscape", build_landscape(asked, load)), watch)
