"""Point clouds in the scene: showing one, and taking the points of any mesh or cloud."""

import bpy
import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import PhytomerError
from ...core.geometry.triangles import scattered_on
from .drafts import Draft
from .materials import plain_material
from .nodes import Nodes
from .polygons import polygons_of

MOST_SHOWN = 300_000
_SAMPLED = 400_000
_GROUP = "Phytomer cloud"


def _as_dots(draft: Draft) -> bpy.types.NodeTree:
    """Loose vertices do not render, and points do."""
    if (group := bpy.data.node_groups.get(_GROUP)) is not None:
        return group
    group = draft.add(bpy.data.node_groups.new(_GROUP, "GeometryNodeTree"))
    for direction in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")
    nodes = Nodes(group)
    radius = nodes.add("GeometryNodeInputNamedAttribute", {"Name": "radius"}, data_type="FLOAT")
    dots = nodes.add("GeometryNodeMeshToPoints", {"Mesh": nodes.add("NodeGroupInput"), "Radius": radius})
    painted = nodes.add("GeometryNodeSetMaterial", {0: dots, "Material": plain_material("#9fc4e8", draft)})
    nodes.add("NodeGroupOutput", {0: painted})
    return group


def new_cloud(name: str, points: Array, draft: Draft) -> bpy.types.Object:
    """An object with a vertex for each point, in no collection yet."""
    mesh = draft.add(bpy.data.meshes.new(name))
    mesh.vertices.add(len(points))
    mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
    radius = np.full(len(points), np.ptp(points, axis=0).max() / 2500, np.float32)
    mesh.attributes.new("radius", "FLOAT", "POINT").data.foreach_set("value", radius)
    target = draft.add(bpy.data.objects.new(name, mesh))
    target.modifiers.new("Points", "NODES").node_group = _as_dots(draft)
    return target


def points_of(source: bpy.types.Object) -> Array:
    """Those of a point cloud or a mesh of vertices, or an even scatter over a mesh's faces, in its own frame."""
    if source.type == "MESH" and len(source.data.polygons):
        triangles = polygons_of(source).triangles / np.abs(source.scale)
        return scattered_on(triangles, _SAMPLED)
    if source.type not in ("MESH", "POINTCLOUD"):
        raise PhytomerError(f"'{source.name}' is no mesh and no point cloud; select one, or give a file")
    positions = source.data.attributes.get("position")
    points = np.empty((len(positions.data) if positions else 0, 3), np.float32)
    if positions:
        positions.data.foreach_get("vector", points.ravel())
    return points.astype(np.float64)
