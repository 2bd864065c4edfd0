"""Writing node trees as expressions."""

from collections.abc import Mapping
from typing import Any

import bpy

_COLUMN, _ROW, _ROWS = 220, 260, 3


class Nodes:
    """Adds nodes to a tree. An input is a value, an output socket, or a node, which stands for its first output."""

    def __init__(self, tree: bpy.types.NodeTree) -> None:
        self.tree = tree
        tree.nodes.clear()

    def add(self, kind: str, inputs: Mapping[Any, Any] | None = None, **properties: Any) -> Any:
        """A new node, with its inputs given by name or number."""
        column, row = divmod(len(self.tree.nodes), _ROWS)
        node = self.tree.nodes.new(kind)
        node.location = (column * _COLUMN, -row * _ROW)
        for name, value in properties.items():
            setattr(node, name, value)
        for name, value in (inputs or {}).items():
            if isinstance(value, bpy.types.Node):
                self.tree.links.new(next(each for each in value.outputs if each.enabled), node.inputs[name])
            elif isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, node.inputs[name])
            else:
                node.inputs[name].default_value = value
        return node

    def math(self, operation: str, *values: Any) -> Any:
        """Arithmetic on numbers."""
        return self.add("ShaderNodeMath", dict(enumerate(values)), operation=operation)

    def vector(self, operation: str, *values: Any) -> Any:
        """Arithmetic on vectors."""
        return self.add("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation)

    def scaled(self, vector: Any, factor: Any) -> Any:
        """A vector times a number."""
        return self.add("ShaderNodeVectorMath", {0: vector, 3: factor}, operation="SCALE")

    def attribute(self, name: str, kind: str = "FLOAT") -> Any:
        """One of the geometry's."""
        return self.add("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def stored(self, geometry: Any, name: str, value: Any, kind: str = "FLOAT", domain: str = "POINT") -> Any:
        """Geometry with one more."""
        inputs = {0: geometry, "Name": name, "Value": value}
        return self.add("GeometryNodeStoreNamedAttribute", inputs, data_type=kind, domain=domain)

    def joined(self, *parts: Any) -> Any:
        """The geometry of several nodes or sockets as one."""
        whole = self.add("GeometryNodeJoinGeometry")
        for part in parts:
            self.tree.links.new(part.outputs[0] if isinstance(part, bpy.types.Node) else part, whole.inputs[0])
        return whole

    def ramp(self, value: Any, low: Any, high: Any, start: float = 0.0, end: float = 1.0) -> Any:
        """A smooth step from `start` to `end` as `value` goes from `low` to `high`."""
        inputs = dict(enumerate((value, low, high, start, end)))
        return self.add("ShaderNodeMapRange", inputs, interpolation_type="SMOOTHSTEP")

    def mix(self, share: Any, first: Any, second: Any, blend: str = "MIX") -> Any:
        """A blend of two colours."""
        return self.add("ShaderNodeMix", {0: share, 6: first, 7: second}, data_type="RGBA", blend_type=blend)

    def control(self, kind: str, name: str) -> Any:
        """A colour or value node that can be found again by its name."""
        return self.add(kind, name=name, label=name)


def nodes_of(owner: Any) -> Nodes:
    """The emptied node tree of a material or world."""
    if owner.node_tree is None:
        owner.use_nodes = True
    return Nodes(owner.node_tree)
