"""A plant in the scene: one mesh object, whose modifier adds the instances."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import bpy

from ...core.base.errors import TooBigError
from ...core.plant.organ_kinds import MATERIAL_KINDS
from .drafts import Draft, drafting
from .instancer import modifier_of, new_instancer, unused_parts
from .materials import materials_for, retire
from .meshes import fill_surface
from .modifiers import new_group
from .wind import wind_modifier

if TYPE_CHECKING:
    from ...core.mesh.plant_mesh import PlantMesh
    from ...core.plant.graph import Plant

MOST_REAL_VERTICES = 50_000_000

_PAINTS = "phytomer_paints"
_LONGEST_NAME = 30  # bytes; Blender cuts names at 63, and the numbers that follow must survive


def short_name(name: str) -> str:
    """The start of the names of a plant's data."""
    return name.encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore") or "Plant"


def _new_data(plant: "Plant", meshed: "PlantMesh", own: list[Any], slots: list[Any], draft: Draft) -> tuple[Any, Any]:
    name = short_name(plant.name)
    materials, first_own = (
        materials_for(name, plant.look, plant.paints, slots, draft),
        len(MATERIAL_KINDS) + len(plant.paints),
    )
    materials[first_own:] = own or materials[first_own:]
    mesh = draft.add(bpy.data.meshes.new(name))
    if plant.paints:
        mesh[_PAINTS] = json.dumps([paint.name for paint in plant.paints])
    fill_surface(mesh, meshed.pieces[0], materials)
    return mesh, new_instancer(name, meshed, materials, draft)


def _set_instancer(target: bpy.types.Object, group: Any) -> None:
    modifier = modifier_of(target)
    if modifier is None and group is not None:
        modifier = target.modifiers.new("Substructures", "NODES")
        if wind := wind_modifier(target):
            target.modifiers.move(len(target.modifiers) - 1, target.modifiers.find(wind.name))
    if group is not None:
        modifier.node_group = group
    elif modifier is not None:
        modifier.node_group = None
        target.modifiers.remove(modifier)


def new_object(plant: "Plant", meshed: "PlantMesh", own: list[Any], draft: Draft) -> bpy.types.Object:
    """An object that shows a plant, in no collection yet. `own` are the materials of its stand-ins."""
    mesh, group = _new_data(plant, meshed, own, [], draft)
    target = draft.add(bpy.data.objects.new(plant.name or "Plant", mesh))
    _set_instancer(target, group)
    return target


def _swap(target: bpy.types.Object, mesh: bpy.types.Mesh, group: Any) -> None:
    """Give an object new data, and remove what only it was using."""
    old_mesh, modifier = target.data, modifier_of(target)
    old_group = modifier.node_group if modifier else None
    target.data = mesh
    _set_instancer(target, group)
    name, is_unused = old_mesh.name, old_mesh.users == 0
    bpy.data.batch_remove([*unused_parts(old_group), *([old_mesh] if is_unused else [])])
    if is_unused:
        mesh.name = name


def _slots_for(target: bpy.types.Object, plant: "Plant") -> list[Any]:
    """The materials that an object has, with those of its paints in the order of another plant's."""
    slots, names = [slot.material for slot in target.material_slots], json.loads(target.data.get(_PAINTS, "[]"))
    slots += [None] * (len(MATERIAL_KINDS) - len(slots))
    by_name = dict(zip(names, slots[len(MATERIAL_KINDS) :], strict=False))
    return [
        *slots[: len(MATERIAL_KINDS)],
        *(by_name.get(each.name) for each in plant.paints),
        *slots[len(MATERIAL_KINDS) + len(names) :],
    ]


def replace_data(targets: Sequence[bpy.types.Object], shown: Sequence[tuple["Plant", "PlantMesh", list[Any]]]) -> None:
    """Show other plants in some objects: in all of them, or in none. Transforms, materials and other modifiers stay."""
    dropped = {slot.material: None for target in targets for slot in target.material_slots}
    slots = [_slots_for(target, plant) for target, (plant, *_) in zip(targets, shown, strict=True)]
    with drafting() as draft:
        made = [_new_data(*each, before, draft) for each, before in zip(shown, slots, strict=True)]
    for target, (mesh, group) in zip(targets, made, strict=True):
        _swap(target, mesh, group)
        for slot, material in zip(target.material_slots, mesh.materials, strict=True):
            if slot.link == "OBJECT":
                slot.material = material
    retire(
        dropped
        | {
            old: new
            for before, (mesh, _) in zip(slots, made, strict=True)
            for old, new in zip(before, mesh.materials, strict=False)
        }
    )


def make_real(target: bpy.types.Object, vertices: float) -> None:
    """Turn a plant's instances into part of its own mesh, which will have so many vertices."""
    modifier = modifier_of(target)
    if modifier is None:
        return
    if vertices > MOST_REAL_VERTICES:
        raise TooBigError(
            f"{target.name} would be a mesh of {vertices:,.0f} vertices, and the limit is {MOST_REAL_VERTICES:,}; "
            "lower its age"
        )
    scratch = Draft()
    try:
        mesh = _realised(target.data, modifier.node_group, scratch)
    finally:
        scratch.discard()
    _swap(target, mesh, None)


def _realised(mesh: bpy.types.Mesh, instancer: bpy.types.NodeTree, scratch: Draft) -> bpy.types.Mesh:
    """Evaluated on a stand-in, so that the user's own modifiers are neither applied nor disturbed."""
    nodes = new_group("Realise", "phytomer_scratch", scratch)
    instanced = nodes.add("GeometryNodeGroup", {0: nodes.add("NodeGroupInput")}, node_tree=instancer)
    nodes.add("NodeGroupOutput", {0: nodes.add("GeometryNodeRealizeInstances", {0: instanced})})
    stand_in = scratch.add(bpy.data.objects.new("Realise", mesh))
    stand_in.modifiers.new("Realise", "NODES").node_group = nodes.tree
    bpy.context.scene.collection.objects.link(stand_in)
    graph = bpy.context.evaluated_depsgraph_get()
    return bpy.data.meshes.new_from_object(
        stand_in.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph
    )
