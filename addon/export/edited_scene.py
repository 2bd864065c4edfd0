"""Writing a plant whose mesh was edited as a `.blend` file or a render."""

from collections.abc import Sequence

import bpy

from ...core.asset.edited_plant import EditedPlant
from ...core.base.picture import Picture
from ...core.base.progress import Work
from ...core.io.format import Output
from ..scene import studio
from ..scene.meadow import add_meadow
from ..scene.meshes import fill_surface
from ..scene.plants import filled_slots, short_name
from .scene_files import own_scene, rendering, writing_blends

_MOST_FRAMED = 20_000  # points, which are enough to aim a camera by


def writing(edited: EditedPlant, outputs: Sequence[Output]) -> Work[None]:
    """All the outputs from one scene."""
    (plant, surface), name = edited, short_name(edited.plant.name)
    points = surface.position[:: 1 + len(surface.position) // _MOST_FRAMED].astype(float)
    with own_scene(outputs) as (scene, draft):
        fill_surface(
            mesh := draft.add(bpy.data.meshes.new(name)),
            surface,
            filled_slots(plant, outputs[0].save.materials.of(0), draft),
        )
        scene.collection.objects.link(draft.add(bpy.data.objects.new(plant.name, mesh)))
        studio.set_up(scene, points, outputs[0].options[Picture], draft)
        yield from writing_blends(scene, outputs)
        add_meadow(scene, points, float(points[:, 2].min()), draft)
        yield from rendering(scene, outputs)
