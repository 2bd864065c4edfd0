"""Giving back the instances that Convert to Mesh, applying the modifier and Join leave out of a mesh."""

from typing import Any

import bpy

from ...core.base.errors import PhytomerError
from ..scene import frames, real_meshes
from ..scene.instancer import group_of
from ..state import notices, stored
from . import left_shoots, plant_objects

_REFUSED = "phytomer_too_big"

_mending: list[object] = []


def _has_lost(target: Any) -> bool:
    if target.type != "MESH" or target.mode != "OBJECT" or not stored.is_changeable(target):
        return False
    found = frames.frames_in(target.data)
    is_odd = len(found) > 1 or any(each.is_applied or each.serial != frames.serial_of(target.data) for each in found)
    return is_odd and target.data.get(_REFUSED) != len(found)


def _mend(target: bpy.types.Object) -> None:
    cure = "phytomer.regrow" * (stored.is_grown(target) and target == bpy.context.view_layer.objects.active)
    is_gone = real_meshes.instancers_of(target)[1] > 0
    try:
        plant_objects.make_real(target)
    except PhytomerError as error:
        target.data[_REFUSED] = len(frames.frames_in(target.data))
        which = "the shoots of what was joined to it" if group_of(target) else "its shoots"
        notices.tell(f"{target.name} has lost {which}. Undo brings them back. With them, {error}", cure)
        return
    if is_gone:
        notices.tell(
            f"{target.name} has lost shoots that are no longer in this file; regrow it to have them back", cure
        )


@bpy.app.handlers.persistent  # type: ignore[untyped-decorator]
def after_update(_scene: Any, graph: bpy.types.Depsgraph) -> None:
    """Blender has no event for those tools, so each mesh object whose geometry changed is looked at."""
    if _mending or graph.mode != "VIEWPORT" or bpy.app.is_job_running("RENDER"):
        return
    blocks = (each.id.original for each in graph.updates if each.is_updated_geometry)
    changed = [each for each in blocks if isinstance(each, bpy.types.Object) and not real_meshes.is_stand_in(each)]
    left_shoots.look_at(changed)
    targets = list(filter(_has_lost, changed))
    _mending.append(None)
    try:
        for target in targets:
            _mend(target)
        if targets:
            bpy.context.view_layer.update()
    finally:
        _mending.pop()


HANDLERS = (("depsgraph_update_post", after_update),)
