"""Filling Blender meshes from arrays, through attributes, which is the quickest way in."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from ...core.mesh.buffers import Mesh

RADIUS, TINT = "wood_radius", "tint"
PIECE, MATRIX = "phytomer_piece", "phytomer_matrix"


def put(mesh: bpy.types.Mesh, name: str, kind: str, domain: str, values: Array) -> None:
    """Set an attribute, which is made if it is missing."""
    attribute = mesh.attributes.get(name) or mesh.attributes.new(name, kind, domain)
    attribute.data.foreach_set("vector" if kind in ("FLOAT_VECTOR", "FLOAT2") else "value", values.ravel())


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
