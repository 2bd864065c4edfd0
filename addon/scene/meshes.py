"""Filling Blender meshes from arrays, through attributes, which is the quickest way in."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from ...core.mesh.buffers import Mesh, blank_mesh

RADIUS, TINT = "wood_radius", "tint"
PIECE, MATRIX, PIVOT = "phytomer_piece", "phytomer_matrix", "sway_base"


def put(mesh: bpy.types.Mesh, name: str, kind: str, domain: str, values: Array) -> None:
    """Set an attribute, which is made if it is missing."""
    attribute = mesh.attributes.get(name) or mesh.attributes.new(name, kind, domain)
    attribute.data.foreach_set("vector" if kind in ("FLOAT_VECTOR", "FLOAT2") else "value", values.ravel())


def get(mesh: bpy.types.Mesh, name: str, kind: type, width: int = 1) -> Array:
    """The values of an attribute."""
    data = mesh.attributes[name].data
    values: Array = np.empty(len(data) * width, kind)
    data.foreach_get("vector" if width > 1 else "value", values)
    return values.reshape(-1, width) if width > 1 else values


def read_surface(mesh: bpy.types.Mesh) -> Mesh:
    """The reverse of `fill_surface`. What the mesh lacks is 0."""
    sizes = [len(each) for each in (mesh.vertices, mesh.edges, mesh.polygons, mesh.loops)]
    surface, uv = blank_mesh(np.array(sizes, np.int64)), mesh.uv_layers.active
    surface.source[:], surface.material[:], surface.uv[:] = 0, 0, 0
    mesh.polygons.foreach_get("loop_start", surface.face_start)
    mesh.edges.foreach_get("vertices", surface.edges.ravel())
    for name, column in (
        ("position", surface.position),
        (".corner_vert", surface.corner_vertex),
        (".corner_edge", surface.corner_edge),
        ("material_index", surface.material),
        (uv.name if uv else "", surface.uv),
        (RADIUS, surface.radius),
        (TINT, surface.tint),
    ):
        if name in mesh.attributes and len(mesh.attributes[name].data) == len(column) > 0:
            column[:] = get(mesh, name, column.dtype.type, column[0].size)
    return surface


def fill_surface(mesh: bpy.types.Mesh, source: Mesh, materials: Sequence[Any]) -> None:
    """Give an empty mesh its polygons, UVs and materials."""
    for material in materials:
        mesh.materials.append(material)
    if not len(source.position):
        return
    mesh.vertices.add(len(source.position))
    mesh.edges.add(len(source.edges))
    mesh.loops.add(len(source.uv))
    mesh.polygons.add(len(source.face_start))
    mesh.polygons.foreach_set("loop_start", source.face_start)
    put(mesh, "position", "FLOAT_VECTOR", "POINT", source.position)
    put(mesh, ".edge_verts", "INT32_2D", "EDGE", source.edges)
    put(mesh, ".corner_vert", "INT", "CORNER", source.corner_vertex)
    put(mesh, ".corner_edge", "INT", "CORNER", source.corner_edge)
    put(mesh, "material_index", "INT", "FACE", source.material)
    put(mesh, "UVMap", "FLOAT2", "CORNER", source.uv)
    put(mesh, RADIUS, "FLOAT", "POINT", source.radius)
    put(mesh, TINT, "FLOAT", "POINT", source.tint)
    mesh.update()


def fill_points(mesh: bpy.types.Mesh, piece: Array, matrices: Array) -> None:
    """Give an empty mesh one vertex for each instance."""
    mesh.vertices.add(len(piece))
    put(mesh, "position", "FLOAT_VECTOR", "POINT", matrices[:, :3, 3].astype(np.float32))
    put(mesh, PIECE, "INT", "POINT", piece.astype(np.int32))
    # Blender keeps a matrix column by column.
    put(mesh, MATRIX, "FLOAT4X4", "POINT", matrices.transpose(0, 2, 1).astype(np.float32, order="C"))
    mesh.update()
