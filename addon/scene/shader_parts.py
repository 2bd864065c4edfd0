"""The nodes that all of a plant's materials use."""

from typing import Any

from .nodes import Nodes


def finish(nodes: Nodes, surface: Any) -> None:
    """Make a shader the material's output."""
    nodes.add("ShaderNodeOutputMaterial", {"Surface": surface})


def attribute(nodes: Nodes, name: str) -> Any:
    """A number on the mesh."""
    return nodes.add("ShaderNodeAttribute", attribute_name=name).outputs[2]


def noise(nodes: Nodes, vector: Any, scale: float, detail: float) -> Any:
    """It varies round a half."""
    return nodes.add("ShaderNodeTexNoise", {"Vector": vector, "Scale": scale, "Detail": detail, "Roughness": 0.6})


def colour_control(nodes: Nodes, name: str) -> Any:
    """The colour that a setting of the species gives."""
    return nodes.control("ShaderNodeRGB", name)


def value_control(nodes: Nodes, name: str) -> Any:
    """The number that a setting of the species gives."""
    return nodes.control("ShaderNodeValue", name)


def uv_of(nodes: Nodes) -> Any:
    """U, V and 0."""
    return nodes.add("ShaderNodeSeparateXYZ", {0: nodes.add("ShaderNodeTexCoord").outputs["UV"]}).outputs
