"""Writing voxels as a `.vdb` volume, and as a `.blend` file or a render that shows such a volume."""

import math
from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ...core.base.arrays import Array
from ...core.base.atomic_files import companions_of
from ...core.base.picture import Picture
from ...core.base.progress import Work
from ...core.geometry.far_origin import local_zero
from ...core.io.format import Output
from ...core.voxel.camera import camera_of
from ...core.voxel.options import View
from ...core.voxel.voxels import Voxels
from ..scene import studio
from ..scene.drafts import Draft
from ..scene.meadow import add_meadow
from ..scene.openvdb import writing_vdb
from ..scene.volumes import new_volume, prepare_cycles
from .scene_files import having, own_scene, rendering, writing_blends


def _set_up(scene: bpy.types.Scene, voxels: Voxels, zero: Array, view: View, picture: Picture, draft: Draft) -> Array:
    """Returns the corners of the voxels' box."""
    box: Array = np.add(voxels.origin, np.outer((0, voxels.voxel), voxels.shape)) - zero
    studio.set_up(scene, box, picture, draft)
    prepare_cycles(scene)
    scene.cycles.volume_bounces = 1
    camera, lens = camera_of(voxels, view), scene.camera.data
    lens.shift_x, lens.shift_y, lens.angle = 0, 0, 2 * math.atan(camera.half_width)
    scene.camera.location = camera.eye - zero
    scene.camera.rotation_euler = Matrix(camera.axes.T * (1, 1, -1)).to_euler()
    sun = next(each for each in scene.objects if each.type == "LIGHT")
    sun.rotation_euler = Vector(camera.sun).to_track_quat("Z", "Y").to_euler()
    return box


def _shown_volume(outputs: Sequence[Output], zero: Array) -> tuple[Path, Path]:
    """The path and the draft of the file that the scene shows: a `.vdb` output if one can serve, or else one more."""
    blends, volumes = having(".blend", outputs), having(".vdb", outputs)
    if not blends:
        return (scratch := outputs[0].draft.with_name("shown.vdb")), scratch
    path = (
        volumes[0].path if volumes and not zero.any() else blends[0].path.with_name(f"{blends[0].path.stem}_volume.vdb")
    )
    outputs[0].save.more_files.append(path)
    return path, next((each.draft for each in volumes if each.path == path), companions_of(blends[0].draft) / path.name)


def writing(voxels: Voxels, outputs: Sequence[Output]) -> Work[None]:
    """A `.vdb` output has the voxels' own coordinates. A scene has local ones, and names its volume from its folder."""
    zeros = {each.draft: np.zeros(3) for each in having(".vdb", outputs)}
    if len(zeros) == len(outputs):
        yield from writing_vdb(voxels, zeros)
        return
    zero, view, picture = local_zero(voxels.origin), outputs[0].options[View], outputs[0].options[Picture]
    path, shown = _shown_volume(outputs, zero)
    yield from writing_vdb(voxels, zeros | {shown: zero})
    with own_scene(outputs) as (scene, draft):
        target = new_volume(voxels, str(shown.resolve()), view.opacity, draft)
        scene.collection.objects.link(target)
        box = _set_up(scene, voxels, zero, view, picture, draft)
        for output in having(".blend", outputs):
            target.data.filepath = bpy.path.relpath(str(path.resolve()), start=str(output.path.resolve().parent))
            yield from writing_blends(scene, [output])
        target.data.filepath = str(shown.resolve())
        if voxels._terrain is None:
            add_meadow(scene, box, box[0, 2], draft)
        yield from rendering(scene, outputs)
