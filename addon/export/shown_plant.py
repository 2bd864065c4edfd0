"""Writing the plant of an object as the scene shows it."""

import dataclasses
import warnings
from pathlib import Path

import bpy
import numpy as np

from ...core.asset.options import Export
from ...core.base.errors import PhytomerWarning
from ...core.base.progress import Work
from ...core.io.format import Options, Subject
from ...core.io.registry import routes
from ...core.io.save import Outputs, saving
from ...core.motion.options import Timelapse, Wind
from ...core.plant.graph import Plant
from ...core.plant.transform import is_similarity, transformed
from ..objects import plant_objects
from ..scene import landmarks
from ..scene.meshes import read_surface
from ..scene.real_meshes import new_shown_mesh


def _takes_any_mesh(path: Path, options: Options) -> bool:
    """Levels, bones, instances, wind and growth are worked out from the skeleton."""
    needs_skeleton = (
        options[Export].is_baked or options[Export].instanced or options[Wind].wind or options[Timelapse].animate
    )
    return path.suffix.lower() in routes(Subject.EDITED) and not needs_skeleton


def _saving_mesh(target: bpy.types.Object, plant: Plant, outputs: Outputs) -> Work[object]:
    from ...core.asset.edited_plant import EditedPlant

    yield "Making one mesh"
    mesh = new_shown_mesh(target)
    try:
        surface = read_surface(mesh)
    finally:
        bpy.data.meshes.remove(mesh)
    return (yield from saving(Subject.EDITED, EditedPlant(plant, surface), outputs.paths, outputs.options))


def saving_shown(target: bpy.types.Object, outputs: Outputs) -> Work[object]:
    """Write one file. The object's own transform is left out, but one that was applied to its mesh is not."""
    first, difference = yield from plant_objects.shown_whole(target)
    plants, place = [dataclasses.replace(first, neighbours=()), *first.neighbours], plant_objects.place_of(target)
    matrix = landmarks.changes_of(target.data).matrix
    if not is_similarity(matrix):
        difference = difference or "has been stretched or mirrored"
    elif not np.allclose(matrix, np.eye(4), atol=1e-6):
        plants[place] = transformed(plants[place], matrix)
    if difference and _takes_any_mesh(outputs.paths[0], outputs.options):
        if first.neighbours:
            warnings.warn(
                f"{target.name} {difference}, so it is written without its group", PhytomerWarning, stacklevel=2
            )
        return (yield from _saving_mesh(target, plants[place], outputs))
    if difference:
        plant_objects.warn_of_difference(target, difference)
    return (yield from outputs.saving(dataclasses.replace(plants[0], neighbours=tuple(plants[1:]))))
