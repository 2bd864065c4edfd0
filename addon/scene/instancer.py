"""The library of linked collections, and the node group that instances them on a plant.

It is plain Geometry Nodes, so a file renders without the add-on. The library is in no scene.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import bpy

from ...core.base.arrays import Array
from .drafts import Draft
from .meshes import MATRIX, PIECE, fill_points, fill_surface
from .modifiers import marked, new_group

if TYPE_CHECKING:
    from ...core.mesh.plant_mesh import PlantMesh

_MARK = "phytomer_instancer"


def _library(name: str, meshes: Sequence[bpy.types.Mesh], draft: Draft) -> bpy.types.Collection:
    library = draft.add(bpy.data.collections.new(f"{name} substructures"))
    for mesh in meshes:
        collection = draft.add(bpy.data.collections.new(mesh.name))
        collection.objects.link(draft.add(bpy.data.objects.new(mesh.name, mesh)))
        library.children.link(collection)
    return library


def instancer_of(name: str, meshes: Sequence[Any], piece: Array, matrices: Array, draft: Draft) -> bpy.types.NodeTree:
    """A node group that adds instances to a mesh. Geometry Nodes numbers `meshes` in the order of their names."""
    fill_points(points := draft.add(bpy.data.meshes.new(f"{name} placements")), piece, matrices)
    nodes, holder = new_group(f"{name} instancer", _MARK, draft), draft.add(bpy.data.objects.new(points.name, points))
    inputs = {
        "Points": nodes.add("GeometryNodeObjectInfo", {"Object": holder}).outputs["Geometry"],
        "Instance": nodes.add(
            "GeometryNodeCollectionInfo", {"Collection": _library(name, meshes, draft), "Separate Children": True}
        ),
        "Pick Instance": True,
        "Instance Index": nodes.attribute(PIECE, "INT"),
    }
    shoots = nodes.add("GeometryNodeInstanceOnPoints", inputs)
    placed = nodes.add(
        "GeometryNodeSetInstanceTransform", {"Instances": shoots, "Transform": nodes.attribute(MATRIX, "FLOAT4X4")}
    )
    bare = nodes.add("GeometryNodeRemoveAttribute", {"Geometry": placed, "Name": MATRIX})
    bare = nodes.add("GeometryNodeRemoveAttribute", {"Geometry": bare, "Name": PIECE})
    nodes.add("NodeGroupOutput", {0: nodes.joined(bare, nodes.add("NodeGroupInput"))})
    return nodes.tree


def new_instancer(name: str, meshed: "PlantMesh", materials: Sequence[Any], draft: Draft) -> Any:
    """That of a plant, or None if it has no instances."""
    meshes, digits = [], len(str(len(meshed.pieces)))
    if not len(meshed.piece):
        return None
    for number, piece in enumerate(meshed.pieces[1:], 1):
        label = f"{name} {number:0{digits}} ({meshed.physiological_age[number]}:{meshed.chronological_age[number]})"
        meshes.append(draft.add(bpy.data.meshes.new(label)))
        fill_surface(meshes[-1], piece, materials)
    return instancer_of(name, meshes, meshed.piece - 1, meshed.matrices, draft)


def modifier_of(plant: bpy.types.Object) -> Any:
    """The modifier that holds a plant's instancer, or None."""
    return marked(plant, _MARK)


def _source(group: bpy.types.NodeTree, kind: str) -> Any:
    return next((node.inputs[0].default_value for node in group.nodes if node.bl_idname == kind), None)


def _shoots(plant: bpy.types.Object) -> Iterator[bpy.types.Object]:
    modifier = modifier_of(plant)
    library = modifier and _source(modifier.node_group, "GeometryNodeCollectionInfo")
    return (each for collection in (library.children if library else ()) for each in collection.objects)


def shoot_materials(plant: bpy.types.Object) -> list[Any] | None:
    """The materials that a plant's instances have, if it has any."""
    return next(([slot.material for slot in shoot.material_slots] for shoot in _shoots(plant)), None)


def meshes_of(plant: bpy.types.Object) -> tuple[Any, list[Any]]:
    """The points at which a plant has instances, or None, and the meshes of those."""
    modifier = modifier_of(plant)
    points = modifier and _source(modifier.node_group, "GeometryNodeObjectInfo")
    return points and points.data, [shoot.data for shoot in _shoots(plant) if shoot.type == "MESH"]


def _held_alone(block: Any) -> Iterator[Any]:
    """A block and all that it holds, as far as nothing else uses them."""
    if block is None or block.users > 1:
        return
    yield block
    if isinstance(block, bpy.types.Collection):
        for held in (*block.children, *block.objects):
            yield from _held_alone(held)
    elif isinstance(block, bpy.types.Object):
        yield from _held_alone(block.data)


def unused_parts(group: Any) -> list[Any]:
    """What can go with an instancer, once no plant has it."""
    if group is None or group.users:
        return []
    sources = (_source(group, kind) for kind in ("GeometryNodeCollectionInfo", "GeometryNodeObjectInfo"))
    return [group, *(block for source in sources for block in _held_alone(source))]
