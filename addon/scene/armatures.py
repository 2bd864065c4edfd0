"""The core's bones as a Blender armature."""

from typing import TYPE_CHECKING

import bpy
import numpy as np

from ...core.base.errors import PhytomerError
from .drafts import Draft
from .modifiers import set_keys

if TYPE_CHECKING:
    from ...core.asset.model import Part
    from ...core.motion.bones import Bones

_STEPS = 16  # of a weight; Blender gives many vertices one weight at a time
_SHORTEST = 1e-4


def _add_bones(target: bpy.types.Object, bones: "Bones") -> None:
    """Bones can be made only in Edit Mode, and so in the scene that is open."""
    if bpy.context.mode != "OBJECT":
        raise PhytomerError("an armature is made in Object Mode; leave the mode that Blender is in")
    layer, active, selected = (
        bpy.context.view_layer,
        bpy.context.view_layer.objects.active,
        list(bpy.context.view_layer.objects.selected),
    )
    bpy.context.scene.collection.objects.link(target)
    try:
        for each in selected:
            each.select_set(False)
        layer.objects.active = target
        bpy.ops.object.mode_set(mode="EDIT")
        made = [target.data.edit_bones.new(name) for name in bones.names]
        for bone, parent, head, tail in zip(made, bones.parent, bones.head, bones.tail, strict=True):
            bone.head, bone.tail = head, tail if np.linalg.norm(tail - head) > _SHORTEST else head + _SHORTEST
            bone.parent = made[parent] if parent >= 0 else None
        bpy.ops.object.mode_set(mode="OBJECT")
    finally:
        bpy.context.scene.collection.objects.unlink(target)
        layer.objects.active = active
        for each in selected:
            each.select_set(True)


def new_armature(name: str, bones: "Bones", draft: Draft) -> bpy.types.Object:
    """An object, in no collection yet, with any loop of wind from frame 0."""
    from ...core.motion.bones import ANIMATION

    target = draft.add(bpy.data.objects.new(f"{name}_rig", draft.add(bpy.data.armatures.new(f"{name}_rig"))))
    target.data.display_type = "STICK"
    _add_bones(target, bones)
    if len(bones.turns):
        target.animation_data_create().action = draft.add(bpy.data.actions.new(f"{name}_{ANIMATION}"))
        for label, turns in zip(bones.names, bones.turns.transpose(1, 0, 2), strict=True):
            own = turns[:, :3] @ np.array(target.data.bones[label].matrix_local)[:3, :3]
            for index, values in enumerate((turns[:, 3], *own.T)):
                set_keys(target, f'pose.bones["{label}"].rotation_quaternion', index, range(len(turns)), values)
    return target


def put_skin(target: bpy.types.Object, armature: bpy.types.Object, part: "Part") -> None:
    """Bind the mesh that was made from a part."""
    assert part.bones is not None
    assert part.weight is not None
    steps, names = np.rint(part.weight * _STEPS).astype(np.int64), sorted(armature.data.bones.keys())
    groups = [target.vertex_groups.new(name=name) for name in sorted(names, key=lambda name: int(name[7:] or 0))]
    for bones, shares in zip(part.bones.T.astype(np.int64), (steps, _STEPS - steps), strict=True):
        order = np.argsort(keys := bones * (_STEPS + 1) + shares, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            if shares[rows[0]]:
                groups[bones[rows[0]]].add(rows.tolist(), shares[rows[0]] / _STEPS, "ADD")
    target.modifiers.new("Armature", "ARMATURE").object = armature
