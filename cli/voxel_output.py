"""What the commands that make voxels share: their flags, and their outputs."""

import dataclasses
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.base.atomic_files import spare
from ..core.base.errors import PhytomerError
from ..core.io.format import Options, Subject
from ..core.io.save import Outputs
from ..core.voxel.options import GridOptions, View
from .console import Result, Stopwatch
from .flags import add_outputs, add_settings, given_of, listed, options_of

if TYPE_CHECKING:
    from ..core.voxel.voxels import Voxels


def add_voxel_outputs(parser: ArgumentParser) -> None:
    """The flags that `VoxelOutputs` reads, and the size of the voxels."""
    add_settings(parser, GridOptions)
    add_outputs(parser, Subject.VOXELS)
    parser.add_argument("--layers", metavar="FILE.csv", type=Path, help="Write the wood and leaves of each layer")


class VoxelOutputs:
    """Making it checks the files, and that none is one of the `sources`. Flags replace the keys of `view`."""

    def __init__(self, arguments: Namespace, view: View, sources: Sequence[str]) -> None:
        if given_of(GridOptions, arguments).get("voxel") == 0:
            raise PhytomerError("--voxel must be over 0 m")
        view, self._layers = dataclasses.replace(view, **given_of(View, arguments)), listed(arguments.layers)
        options = Options(view, *options_of(Subject.VOXELS, arguments).tables)
        self._outputs = Outputs(options, (Subject.VOXELS, arguments.output), (Subject.TABLE, self._layers))
        spare([each for each in sources if each], self._outputs.paths)

    def write(self, voxels: "Voxels", watch: Stopwatch) -> Result:
        """Returns the figures of the voxels."""
        saved = watch.run("write", self._outputs.saving(voxels, voxels.layers() if self._layers else None))
        return {**voxels.figures, **watch.ending(saved.paths)}
