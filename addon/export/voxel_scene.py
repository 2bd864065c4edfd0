"""Writing voxels as a `.blend` file or a picture by Cycles, in a scene of their own."""

import math
from collections.abc import Mapping
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ...core.base.arrays import Array
from ...core.base.picture import Picture
from ...core.base.progress import Work
from ...core.voxel.camera import camera_of
from ...core.voxel.options import View
from ...core.voxel.voxels import Voxels
from ..scene import studio
from ..scene.drafts import Draft
from ..scene.volumes import new_volume, prepare_cycles
from .scene_files import own_scene, rendering, writing_blends


def _stage(scene: bpy.types.Scene, voxels: Voxels, zero: Array, view: View, picture: Picture, draft: Draft) -> Array:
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


def writing(
    voxels: Voxels,
    volume: tuple[Path, Path],
    zero: Array,
    drafts: Mapping[Path, Path],
    view: View,
    picture: Picture,
    owns_session: bool,
) -> Work[None]:
    """`volume` is where the file of the voxels will be, and its draft. Each `.blend` names it from its own folder."""
    with own_scene(drafts, owns_session) as (scene, draft):
        target = new_volume(voxels, str(volume[1].resolve()), view.opacity, draft)
        scene.collection.objects.link(target)
        box = _stage(scene, voxels, zero, view, picture, draft)
        for path in (path for path in drafts if path.suffix.lower() == ".blend"):
            target.data.filepath = bpy.path.relpath(str(volume[0].resolve()), start=str(path.resolve().parent))
            yield from writing_blends(scene, {path: drafts[path]}, owns_session)
        target.data.filepath = str(volume[1].resolve())
        if voxels._terrain is None:
            studio.add_plain(scene, box, box[0, 2], draft)
        yield from rendering(scene, drafts)
