"""Geometry Nodes modifiers of Phytomer's, and their inputs, which Blender 5 keeps in another place than Blender 4."""

from typing import Any

import bpy

from .drafts import Draft
from .nodes import Nodes


def new_group(name: str, mark: str, draft: Draft) -> Nodes:
    """A node group from geometry to geometry, which can be found by its mark."""
    group = draft.add(bpy.data.node_groups.new(name, "GeometryNodeTree"))
    group[mark] = True
    for direction in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")
    return Nodes(group)


def shared_group(mark: str) -> Any:
    """The group of this file that has a mark, or None."""
    return next((each for each in bpy.data.node_groups if mark in each and not each.library), None)


def add_input(nodes: Nodes, name: str, description: str, default: float, low: float, high: float) -> None:
    """A number that the modifier shows."""
    socket = nodes.tree.interface.new_socket(
        name, description=description, in_out="INPUT", socket_type="NodeSocketFloat"
    )
    socket.default_value, socket.min_value, socket.max_value = default, low, high


def marked(target: Any, mark: str) -> Any:
    """The modifier whose group has a mark, whatever it has been renamed to, or None."""
    groups = (each for each in getattr(target, "modifiers", ()) if each.type == "NODES" and each.node_group)
    return next((each for each in groups if mark in each.node_group), None)


def input_of(modifier: Any, name: str) -> tuple[Any, str]:
    """What holds an input, and its path there, as a layout or a keyframe takes them."""
    identifier = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, identifier), "value"
    return modifier, f'["{identifier}"]'


def value_of(modifier: Any, name: str) -> float:
    """That of an input."""
    holder, path = input_of(modifier, name)
    return float(holder.path_resolve(path))


def set_input(modifier: Any, name: str, value: float) -> None:
    """Give an input a value."""
    holder, path = input_of(modifier, name)
    if path == "value":
        holder.value = value
    else:
        holder[path[2:-2]] = float(value)
    modifier.id_data.update_tag()


def set_keys(owner: Any, path: str, index: int, frames: Any, values: Any) -> None:
    """Animate a property of a data block, in straight lines between values."""
    animation = owner.animation_data or owner.animation_data_create()
    points = animation.action.fcurve_ensure_for_datablock(owner, path, index=index).keyframe_points
    points.add(len(frames))
    points.foreach_set("co", [float(each) for pair in zip(frames, values, strict=True) for each in pair])
    points.foreach_set("interpolation", [1] * len(frames))
