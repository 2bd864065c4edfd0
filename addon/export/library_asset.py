"""Writing a plant as a file of a Blender asset library."""

import re
from collections.abc import Sequence

import bpy
import numpy as np

from ...core.asset.library import catalogue_path, ensure_catalogue, title_of
from ...core.asset.options import LibraryOptions
from ...core.asset.silhouettes import render_preview
from ...core.base.arrays import Array
from ...core.base.progress import Work
from ...core.io.format import Output
from ...core.plant.graph import Plant
from ...core.plant.summary import summarize
from .plant_scene import assets_to_show, filling
from .scene_files import own_scene
from .slot_materials import path_remap

_PREVIEW_PIXELS = 256


def _set_preview(block: bpy.types.ID, picture: Array) -> None:
    preview, light = block.preview_ensure(), picture[::-1] / 255
    preview.image_size = picture.shape[:2]
    premultiplied = np.dstack([light[..., :3] * light[..., 3:], light[..., 3]])
    preview.image_pixels_float.foreach_set(premultiplied.astype(np.float32).ravel())


def writing(plant: Plant, outputs: Sequence[Output]) -> Work[None]:
    """The one output. A plant that is several objects is a collection there."""
    (output,) = outputs
    assets = yield from assets_to_show(plant, output)
    picture, summary = (yield from render_preview(plant, _PREVIEW_PIXELS)), summarize(plant)
    with own_scene(outputs) as (scene, draft):
        targets, _ = yield from filling(plant, assets, output, scene, draft)
        yield f"Writing {output.path.name}"
        block = targets[0] if len(scene.objects) == 1 else draft.add(bpy.data.collections.new("Plant"))
        for each in scene.objects if block is not targets[0] else ():
            block.objects.link(each)
        block.name = title_of(plant) + "".join(f" ({each})" for each in re.findall(r"_(\d+)$", output.path.stem))
        block.asset_mark()
        block.asset_data.description = f"{summary.height_m:.3g} m tall, with {summary.leaves:,} leaves"
        catalogue = catalogue_path(output.options[LibraryOptions].catalogue, plant)
        block.asset_data.catalog_id = ensure_catalogue(output.path.parent, catalogue)
        for tag in ("plant", plant.name):
            block.asset_data.tags.new(tag, skip_if_exists=True)
        _set_preview(block, picture)
        remap = path_remap(output.save.materials)
        bpy.data.libraries.write(str(output.draft), {block}, path_remap=remap, compress=True, fake_user=True)
