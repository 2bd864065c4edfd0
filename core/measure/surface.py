"""The surface that is measured: the triangles of a plant or of a mesh."""

import dataclasses

import numpy as np

from ..base.arrays import cumsum
from ..base.progress import finish
from ..geometry.instanced_triangles import InstancedTriangles
from ..geometry.polygons import Polygons
from ..mesh.plant_mesh import meshing
from ..plant.graph import Plant


def surface_of(source: Plant | Polygons) -> InstancedTriangles:
    """The triangles of a mesh, or of a plant as it is drawn, without its neighbours."""
    if isinstance(source, Polygons):
        origin = np.rint(source.points.mean(axis=0)) * (np.abs(source.points).max() > 1000)
        return InstancedTriangles(
            [(source.triangles - origin).astype(np.float32)], np.zeros(1, np.int64), np.eye(3, 4)[None], origin
        )
    meshed, turn = finish(meshing(source)), dataclasses.replace(source, origin=(0, 0, 0)).in_site(np.eye(3)).T
    piece, matrices = np.append(0, meshed.piece), turn @ np.vstack([np.eye(3, 4)[None], meshed.matrices[:, :3]])
    is_used = np.array([len(each.uv) > 0 for each in meshed.pieces]) & (
        np.bincount(piece, minlength=len(meshed.pieces)) > 0
    )
    pieces = [each.as_polygons().triangles for each, is_kept in zip(meshed.pieces, is_used, strict=True) if is_kept]
    return InstancedTriangles(
        pieces, (cumsum(is_used) - 1)[piece[is_used[piece]]], matrices[is_used[piece]], np.array(source.origin)
    )
