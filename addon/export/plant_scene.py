"""Filling an empty scene with a plant as it was asked for, and writing that scene's outputs."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import bpy
import numpy as np

from ...core.asset.options import Export
from ...core.base.arrays import Array
from ...core.base.picture import Picture
from ...core.base.progress import Work
from ...core.io.conversions import TO_ASSETS
from ...core.io.format import Output
from ...core.mesh.plant_mesh import check_showable
from ...core.motion.options import Timelapse, Wind
from ...core.plant.graph import Plant
from ..objects.plant_objects import blowing, new_plants, preparing
from ..scene import studio
from ..scene.drafts import Draft
from ..scene.meadow import add_meadow
from . import scene_files
from .blender_writer import owns_session
from .video import filming

if TYPE_CHECKING:
    from ...core.asset.model import Asset

Shown = tuple[list[bpy.types.Object], Array]
"""The objects that stand for the plants, and points that span them."""


def _growing(plant: Plant, output: Output, scene: bpy.types.Scene, draft: Draft) -> Work[Shown]:
    from ...core.motion.growth import animate_growth
    from ..scene.growth import new_growing_plant

    timelapse = output.options[Timelapse]
    lives, targets = (yield from animate_growth(plant, timelapse.growth_leaves)), []
    yield "Building the scene"
    scene.frame_end = scene.frame_current = timelapse.animate
    for number, life in enumerate(lives):
        targets.append(new_growing_plant(life, (1, scene.frame_end), output.save.materials.of(number), draft))
        targets[-1].location = np.subtract(life.plant.origin, plant.origin)
        targets[-1].rotation_euler.z = math.radians(life.plant.turn)
        scene.collection.objects.link(targets[-1])
    return targets, np.vstack([life.outline() for life in lives]) - plant.origin


def assets_to_show(plant: Plant, output: Output) -> "Work[list[Asset]]":
    """The levels of detail, if the options ask for them. A plant that is too large for Blender is refused."""
    for each in (plant, *plant.neighbours):
        check_showable(each)
    return (yield from TO_ASSETS.converting(plant, output)) if output.options[Export].is_baked else []


def filling(
    plant: Plant, assets: Sequence["Asset"], output: Output, scene: bpy.types.Scene, draft: Draft
) -> Work[Shown]:
    """Add the plant to a scene: growing, as its `assets`, or as it is."""
    wind, timelapse = output.options[Wind], output.options[Timelapse]
    if timelapse.animate:
        return (yield from _growing(plant, output, scene, draft))
    if wind.wind:
        scene.frame_end = round(wind.loop * scene.render.fps)
    if assets:
        from ..scene.assets import new_levels, set_in_a_row

        yield "Building the scene"
        objects = [new_levels(each, scene.collection, wind, draft) for each in assets]
        return [each for levels in objects for each in levels], set_in_a_row(assets, objects)
    prepared = yield from preparing(plant)
    members = new_plants(prepared, scene.collection, (0, 0, 0), draft, materials=output.save.materials)
    for member, each in zip(members, prepared, strict=True) if wind.wind else ():
        yield from blowing(member, each.meshed, wind, draft)
    return members, np.vstack([studio.outline_of(each.plant, each.meshed) for each in prepared]) - plant.origin


def writing(plant: Plant, outputs: Sequence[Output]) -> Work[None]:
    """Each `.blend`, and then each `.png` and `.mp4` with a ground added."""
    assets = yield from assets_to_show(plant, outputs[0])
    with scene_files.own_scene(outputs) as (scene, draft):
        targets, points = yield from filling(plant, assets, outputs[0], scene, draft)
        if owns_session(outputs[0].save):
            bpy.context.view_layer.objects.active = targets[0]
        is_wide = bool(assets) and len(assets[0].levels) > 1
        studio.set_up(scene, points, outputs[0].options[Picture], draft, is_wide=is_wide)
        yield from scene_files.writing_blends(scene, outputs)
        if assets:
            add_meadow(scene, points, min(0.0, *(each.place[2] for each in assets)), draft)
        else:
            studio.add_ground(scene, plant, points, draft)
        yield from scene_files.rendering(scene, outputs)
        for output in scene_files.having(".mp4", outputs):
            yield from filming(scene, output, draft)
