"""Writing voxels in any format. bpy is loaded only for an output that needs it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.base.arrays import Array
from ...core.base.atomic_files import staged
from ...core.base.csv_writer import write_columns
from ...core.base.images import png_bytes
from ...core.base.picture import Picture
from ...core.base.progress import Work
from ...core.readers.meshes import MESH_WRITERS
from ...core.voxel.isosurface import extract_isosurface
from ...core.voxel.options import Level, View
from ...core.voxel.pictures import render_voxels
from ...core.voxel.voxels import Voxels
from .checks import check_voxel_outputs, is_session_ours, loading_blender, needs_blender, turn_with_blender

_FAR = 1000.0


def zero_of(voxels: Voxels) -> Array:
    """The point that is zero in Blender, whose coordinates have single precision."""
    return np.rint(voxels.origin) if np.abs(voxels.origin).max() > _FAR else np.zeros(3)


def volume_beside(voxels: Voxels, paths: Sequence[Path]) -> Path | None:
    """The file that any `.blend` among some outputs will show: one of them if that can serve, or else one more."""
    blends, volumes = ([path for path in paths if path.suffix.lower() == each] for each in (".blend", ".vdb"))
    if not blends:
        return None
    return volumes[0] if volumes and not zero_of(voxels).any() else blends[0].with_name(f"{blends[0].stem}_volume.vdb")


def saving_voxels(
    voxels: Voxels, paths: Sequence[Path], view: View, level: Level, picture: Picture, layers: Sequence[Path] = ()
) -> Work[list[Path]]:
    """Every file, or none. Returns those written."""
    check_voxel_outputs(paths, view, layers)
    beside = volume_beside(voxels, paths)
    every = list(dict.fromkeys([*paths, *layers, *filter(None, [beside])]))
    for_blender = [path for path in every if needs_blender(path, view)]
    with turn_with_blender(for_blender), staged(every) as staging:
        drafts = dict(zip(every, staging, strict=True))
        for path in (path for path in every if path not in for_blender):
            yield f"Writing {path.name}"
            if path.suffix.lower() == ".png":
                drafts[path].write_bytes(png_bytes((yield from render_voxels(voxels, view, level, picture))))
            elif path.suffix.lower() in MESH_WRITERS:
                MESH_WRITERS[path.suffix.lower()](extract_isosurface(voxels, level), drafts[path])
            else:
                write_columns(voxels.layers() if path in layers else voxels.plants(), drafts[path])
        if not for_blender:
            return every
        owns_session = is_session_ours()
        yield from loading_blender(for_blender[0])
        from .vdb import writing_vdb
        from .voxel_scene import writing

        zero, scenes = zero_of(voxels), {path: drafts[path] for path in for_blender if path.suffix.lower() != ".vdb"}
        shown = drafts[beside] if beside else drafts[for_blender[0]].with_name("shown.vdb")
        files = {drafts[path]: [0.0] * 3 for path in for_blender if path not in scenes}
        yield from writing_vdb(voxels, list((files | ({shown: zero.tolist()} if scenes else {})).items()))
        if scenes:
            yield from writing(voxels, (beside or shown, shown), zero, scenes, view, picture, owns_session)
    return every
