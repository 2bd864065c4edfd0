"""The sky of a picture, with thin cloud, and with woods in the haze of its horizon."""

from typing import Any

import bpy

from .drafts import Draft
from .nodes import Nodes, nodes_of
from .shader_parts import noise

HAZE = (0.27, 0.36, 0.36, 1)
"""The colour of land that is far off."""

_HORIZON, _ZENITH, _CLOUD = (0.8, 0.86, 0.88, 1), (0.04, 0.23, 0.6, 1), (0.9, 0.9, 0.9, 1)
_LIGHT = (0.64, 0.76, 0.9, 1)  # paler than the sky that is seen, which keeps the shade from turning blue
# From the furthest: the sine of its height, how rough its outline is, and its colour.
_LAND = ((0.03, 0.02, (0.5, 0.61, 0.68, 1)), (0.016, 0.3, (0.2, 0.28, 0.29, 1)))


def _view(nodes: Nodes) -> Any:
    way = nodes.add("ShaderNodeTexCoord").outputs["Generated"]
    height = nodes.math("MAXIMUM", nodes.add("ShaderNodeSeparateXYZ", {0: way}).outputs[2], 0)
    colour = nodes.mix(nodes.math("POWER", height, 0.55), _HORIZON, _ZENITH)
    overhead = nodes.vector("DIVIDE", way, nodes.math("ADD", height, 0.12))
    colour = nodes.mix(nodes.ramp(noise(nodes, overhead, 1.1, 6), 0.46, 0.74, 0.0, 0.8), colour, _CLOUD)
    bearing, crowns = nodes.vector("MULTIPLY", way, (1, 1, 0)), noise(nodes, way, 170.0, 3)
    for number, (top, roughness, own) in enumerate(_LAND):
        outline = nodes.math("MULTIPLY_ADD", crowns, roughness, noise(nodes, bearing, 3.0 + 14 * number, 2))
        above = nodes.math("SUBTRACT", nodes.math("DIVIDE", height, top), nodes.ramp(outline, 0.2, 1.0))
        shade = nodes.ramp(crowns, 0.3, 0.7, 1 - 0.4 * roughness, 1 + 0.4 * roughness)
        colour = nodes.mix(nodes.ramp(above, -0.04, 0.04), nodes.mix(1.0, own, shade, "MULTIPLY"), colour)
    return colour


def new_sky(draft: Draft) -> bpy.types.World:
    """Only the camera sees its details. Its light is even."""
    world = draft.add(bpy.data.worlds.new("Sky"))
    nodes = nodes_of(world)
    light, view = (nodes.add("ShaderNodeBackground", {"Color": each}) for each in (_LIGHT, _view(nodes)))
    is_seen = nodes.add("ShaderNodeLightPath").outputs["Is Camera Ray"]
    nodes.add("ShaderNodeOutputWorld", {"Surface": nodes.add("ShaderNodeMixShader", {0: is_seen, 1: light, 2: view})})
    return world
