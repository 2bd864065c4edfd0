"""Filling an empty scene with a plant as it was asked for, and writing that scene's outputs."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import bpy
import numpy as np

from ...core.asset.export_options import Production
from ...core.base.arrays import Array
from ...core.base.picture import Picture
from ...core.base.progress import Work
from ...core.plant.graph import Plant
from ..objects.plant_objects import blowing, new_plants, preparing
from ..scene import studio
from ..scene.drafts import Draft
from . import scene_files

if TYPE_CHECKING:
    from ...core.asset.model import Asset

Shown = tuple[list[bpy.types.Object], Array]
"""The objects that stand for the plants, and points that span them."""

_PREVIEW_PIXELS = 256


def _growing(plant: Plant, production: Production, scene: bpy.types.Scene, draft: Draft) -> Work[Shown]:
    from ...core.motion.growth import animate_growth
    from ..scene.growth import new_growing_plant

    lives, targets = (yield from animate_growth(plant, production.timelapse.growth_leaves)), []
    yield "Building the scene"
    scene.frame_end = scene.frame_current = production.timelapse.animate
    for life in lives:
        targets.append(new_growing_plant(life, (1, scene.frame_end), [], draft))
        targets[-1].location = np.subtract(life.plant.origin, plant.origin)
        targets[-1].rotation_euler.z = math.radians(life.plant.turn)
        scene.collection.objects.link(targets[-1])
    return targets, np.vstack([life.outline() for life in lives]) - plant.origin


def _filling(
    plant: Plant, production: Production, assets: Sequence["Asset"], scene: bpy.types.Scene, draft: Draft
) -> Work[Shown]:
    if production.timelapse.animate:
        return (yield from _growing(plant, production, scene, draft))
    if production.wind.wind:
        scene.frame_end = round(production.wind.loop * scene.render.fps)
    if production.is_baked:
        from ..scene.assets import new_levels, set_in_a_row

        yield "Building the scene"
        objects = [new_levels(each, scene.collection, production.wind, draft) for each in assets]
        return [each for levels in objects for each in levels], set_in_a_row(assets, objects)
    prepared = yield from preparing(plant)
    members = new_plants(prepared, scene.collection, (0, 0, 0), draft)
    for member, each in zip(members, prepared, strict=True) if production.wind.wind else ():
        yield from blowing(member, each.meshed, production.wind, draft)
    return members, np.vstack([studio.outline_of(each.plant, each.meshed) for each in prepared]) - plant.origin


def showing(
    plant: Plant,
    production: Production,
    assets: Sequence["Asset"],
    drafts: Mapping[Path, Path],
    picture: Picture,
    owns_session: bool,
) -> Work[None]:
    """Write each `.blend`, `.png` and `.mp4` to its draft."""
    with scene_files.own_scene(drafts, owns_session) as (scene, draft):
        targets, points = yield from _filling(plant, production, assets, scene, draft)
        if owns_session:
            bpy.context.view_layer.objects.active = targets[0]
        studio.set_up(scene, points, picture, draft, is_wide=production.is_baked and len(assets[0].levels) > 1)
        yield from scene_files.writing_blends(scene, drafts, owns_session)
        if production.is_baked:
            studio.add_plain(scene, points, min(0.0, *(each.place[2] for each in assets)), draft)
        else:
            studio.add_ground(scene, plant, points, draft)
        yield from scene_files.rendering(scene, drafts)
        for path in (path for path in drafts if path.suffix.lower() == ".mp4"):
            from .movies import filming

            yield from filming(scene, path, drafts[path], draft)


def shelving(
    plant: Plant, production: Production, assets: Sequence["Asset"], drafts: Mapping[Path, Path], owns_session: bool
) -> Work[None]:
    """Write the one file of an asset library. A plant that is several objects is a collection there."""
    from ...core.asset.library import catalogue_path, ensure_catalogue, title_of
    from ...core.asset.silhouettes import render_preview
    from ...core.plant.summary import summarize

    ((path, to),), picture, summary = (
        drafts.items(),
        (yield from render_preview(plant, _PREVIEW_PIXELS)),
        summarize(plant),
    )
    with scene_files.own_scene(drafts, owns_session) as (scene, draft):
        targets, _ = yield from _filling(plant, production, assets, scene, draft)
        yield f"Writing {path.name}"
        block = targets[0] if len(scene.objects) == 1 else draft.add(bpy.data.collections.new("Plant"))
        for each in scene.objects if block is not targets[0] else ():
            block.objects.link(each)
        block.name = title_of(plant)
        block.asset_mark()
        block.asset_data.description = f"{summary.height_m:.3g} m tall, with {summary.leaves:,} leaves"
        block.asset_data.catalog_id = ensure_catalogue(
            path.parent, catalogue_path(production.shelving.catalogue, plant)
        )
        for tag in ("plant", plant.name):
            block.asset_data.tags.new(tag, skip_if_exists=True)
        preview = block.preview_ensure()
        preview.image_size = picture.shape[:2]
        light = picture[::-1] / 255
        preview.image_pixels_float.foreach_set(
            np.dstack([light[..., :3] * light[..., 3:], light[..., 3]]).astype(np.float32).ravel()
        )
        bpy.data.libraries.write(str(to), {block}, compress=True, fake_user=True)
