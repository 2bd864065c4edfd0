"""A mesh together with its instances, as one real mesh."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import TooBigError
from . import frames, landmarks
from .drafts import Draft
from .instancer import group_of, unused_parts, vertices_of
from .modifiers import marked, new_group
from .plants import swap_data

MOST_REAL_VERTICES = 50_000_000
_SCRATCH = "phytomer_scratch"

Placed = tuple[bpy.types.NodeTree, Array]
"""An instancer, and the matrix by which its instances are moved."""


def instancers_of(target: bpy.types.Object) -> tuple[list[Placed], int]:
    """That of an object's modifier and those of the frames in its mesh; and how many frames have none any more."""
    own, placed = group_of(target), list[Placed]()
    known = {frames.serial_of(each): each for each in (*bpy.data.node_groups, own)}
    # An own frame that has no modifier and was never applied belongs to one that the user removed.
    found = [
        each
        for each in frames.frames_in(target.data)
        if own or each.is_applied or each.serial != frames.serial_of(target.data)
    ]
    for frame in (each for each in found if each.serial in known):
        placed.append((known[frame.serial], frame.matrix(known[frame.serial])))
    has_no_frame = own is not None and all(group != own for group, _ in placed)
    return placed + [(own, np.eye(4))] * has_no_frame, len(found) - len(placed)


def is_stand_in(target: bpy.types.Object) -> bool:
    """Whether an object is only there for a moment, while another's mesh is made."""
    return marked(target, _SCRATCH) is not None


def _check_size(target: bpy.types.Object, placed: Sequence[Placed]) -> None:
    if (count := len(target.data.vertices) + sum(vertices_of(group) for group, _ in placed)) > MOST_REAL_VERTICES:
        raise TooBigError(
            f"{target.name} would be a mesh of {count:,} vertices, and the limit is {MOST_REAL_VERTICES:,}; "
            "lower its age"
        )


def _evaluated(stand_in: bpy.types.Object, placed: Sequence[Placed], scratch: Draft) -> bpy.types.Mesh:
    nodes = new_group("Realise", _SCRATCH, scratch)
    parts = [frames.without_frames(nodes, nodes.add("NodeGroupInput"))]
    for group, matrix in placed:
        cells = nodes.add("FunctionNodeCombineMatrix", dict(enumerate(matrix.T.ravel().tolist())))
        moved = nodes.add("FunctionNodeMatrixMultiply", {0: cells, 1: nodes.add("GeometryNodeInstanceTransform")})
        shoots = nodes.add("GeometryNodeGroup", node_tree=group)
        parts.insert(0, nodes.add("GeometryNodeSetInstanceTransform", {0: shoots, "Transform": moved}))
    nodes.add("NodeGroupOutput", {0: nodes.add("GeometryNodeRealizeInstances", {0: nodes.joined(*parts)})})
    stand_in.modifiers.new("Realise", "NODES").node_group = nodes.tree
    bpy.context.scene.collection.objects.link(stand_in)
    graph = bpy.context.evaluated_depsgraph_get()
    return bpy.data.meshes.new_from_object(
        stand_in.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph
    )


def new_real_mesh(target: bpy.types.Object, placed: Sequence[Placed]) -> bpy.types.Mesh:
    """An object's own mesh with some instances. The user's own modifiers are neither applied nor disturbed."""
    _check_size(target, placed)
    scratch = Draft()
    try:
        return _evaluated(scratch.add(bpy.data.objects.new("Realise", target.data)), placed, scratch)
    finally:
        scratch.discard()


def new_shown_mesh(target: bpy.types.Object) -> bpy.types.Mesh:
    """What an object shows in the viewport, after all its modifiers, in its own frame."""
    _check_size(target, instancers_of(target)[0])
    scratch = Draft()
    try:
        nodes, stand_in = new_group("Realise instances", _SCRATCH, scratch), scratch.add(target.copy())
        nodes.add("NodeGroupOutput", {0: nodes.add("GeometryNodeRealizeInstances", {0: nodes.add("NodeGroupInput")})})
        stand_in.hide_viewport, stand_in.modifiers.new("Realise instances", "NODES").node_group = False, nodes.tree
        return _evaluated(stand_in, [], scratch)
    finally:
        scratch.discard()


def make_real(target: bpy.types.Object) -> None:
    """Turn all the instances of an object, and any that its mesh has lost, into a part of that mesh."""
    placed, lost = instancers_of(target)
    if not (placed or lost):
        return
    matrix, is_edited = landmarks.changes_of(target.data)
    own: Any = group_of(target)
    others = {group for group, _ in placed if group != own}
    mesh = new_real_mesh(target, placed)
    mesh.pop(frames.FRAME, None)
    landmarks.record(mesh, landmarks.Changes(matrix, is_edited or len(placed) != 1))
    swap_data(target, mesh, None)
    bpy.data.batch_remove([block for group in others for block in unused_parts(group)])
