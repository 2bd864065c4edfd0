"""Writing voxels with Blender's own OpenVDB."""

import errno
import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import PhytomerError
from ...core.base.file_endings import check_whole
from ...core.base.progress import Stage, Work
from ...core.voxel.blocks import GRIDS, SIDE, blocks_of, check_ground, ground_spans, subsoil
from ...core.voxel.voxels import Voxels

FORMAT = 1


def openvdb() -> Any:
    """The module."""
    bpy.utils.expose_bundled_modules()
    try:
        return importlib.import_module("openvdb")
    except ImportError:
        raise PhytomerError("this build of Blender has no OpenVDB for Python; use an official one") from None


def _check_written(vdb: Any, path: Path, voxels: list[int]) -> None:
    """OpenVDB says nothing when a write fails, so the file is read back."""
    check_whole(path)
    if sorted(each.activeVoxelCount() for each in vdb.readAll(str(path))[0]) != sorted(voxels):
        raise OSError(errno.EIO, "it was cut short")


def writing_vdb(voxels: Voxels, files: Mapping[Path, Array]) -> Work[None]:
    """Write each file with the point that is its zero."""
    check_ground(voxels)
    vdb, spans = openvdb(), ground_spans(voxels)
    grids = {name: vdb.Vec3SGrid() if name == "makeup" else vdb.FloatGrid() for name in GRIDS}
    try:
        for name, value in subsoil(voxels).items():
            for i, j in np.argwhere(spans[:, :, 0] > 0).tolist():
                top = (SIDE * i + SIDE - 1, SIDE * j + SIDE - 1, SIDE * int(spans[i, j, 0]) - 1)
                grids[name].fill((SIDE * i, SIDE * j, 0), top, float(value))
        for share, blocks in blocks_of(voxels, spans):
            yield Stage("Filling the volume", share)
            corners = list(map(tuple, blocks.corners.tolist()))
            for name, values in blocks.grids.items():
                for k in np.flatnonzero(values.reshape(len(values), -1).any(axis=1)).tolist():
                    grids[name].copyFromArray(values[k], corners[k])
        for path, zero in files.items():
            yield "Writing the volume"
            matrix = np.diag([voxels.voxel] * 3 + [1.0])
            matrix[3, :3] = np.subtract(voxels.origin, zero) + voxels.voxel / 2
            for name in GRIDS:
                grids[name].name, grids[name].transform = name, vdb.createLinearTransform(matrix.tolist())
            grids["density"].gridClass = vdb.GridClass.FOG_VOLUME
            vdb.write(str(path), list(grids.values()), {"creator": "Phytomer", "phytomer_format": FORMAT})
            _check_written(vdb, path, [each.activeVoxelCount() for each in grids.values()])
    finally:
        # Grids that an error's traceback keeps alive are reported as leaks at exit.
        grids.clear()
