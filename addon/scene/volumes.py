"""Volume objects, and the material that is their transfer function."""

import json
from typing import TYPE_CHECKING, Any

import bpy

from ...core.voxel.options import GROUND, LABELS
from .drafts import Draft
from .nodes import Nodes, nodes_of

if TYPE_CHECKING:
    from ...core.voxel.voxels import Voxels

FIGURES = "phytomer_voxels"
RAMPS, OPACITY, BRIGHTNESS = LABELS[GROUND:], "Foliage Opacity", "Brightness"
FORMAT = 1

_GAIN = 3.0
"""A cloud scatters light every way, so it needs a paler colour than a surface to look as bright."""
_BACKWARD = -0.3


def _ramp(nodes: Nodes, name: str, stops: Any, tone: Any) -> Any:
    node = nodes.add("ShaderNodeValToRGB", {0: tone}, name=name, label=name)
    elements = node.color_ramp.elements
    elements.remove(elements[1])
    for number, (position, *colour) in enumerate(stops):
        element = elements.new(position) if number else elements[0]
        element.position, element.color = position, (*colour, 1)
    return node


def _material(voxels: "Voxels", opacity: float, draft: Draft) -> bpy.types.Material:
    """Cycles blends labels between voxels into other labels, so each label's own density picks its ramp."""
    material = draft.add(bpy.data.materials.new(voxels.name))
    nodes = nodes_of(material)
    density, makeup, tone = (
        nodes.add("ShaderNodeAttribute", attribute_name=name) for name in ("density", "makeup", "tone")
    )
    density, makeup = density.outputs[2], makeup.outputs[1]
    tone, (wood, leaf, flower) = (
        nodes.math("DIVIDE", tone.outputs[2], density),
        nodes.add("ShaderNodeSeparateXYZ", {0: makeup}).outputs,
    )
    ground = nodes.math("MAXIMUM", nodes.math("SUBTRACT", density, nodes.vector("DOT_PRODUCT", makeup, (1, 1, 1))), 0)
    thickening, gain = nodes.control("ShaderNodeValue", OPACITY), nodes.control("ShaderNodeValue", BRIGHTNESS)
    thickening.outputs[0].default_value, gain.outputs[0].default_value = opacity, _GAIN
    shares = ground, wood, nodes.math("MULTIPLY", leaf, thickening), nodes.math("MULTIPLY", flower, thickening)
    total, colour = 0.0, (0.0, 0.0, 0.0)
    for name, stops, share in zip(RAMPS, voxels._ramps, shares, strict=True):
        ramp = _ramp(nodes, name, stops, tone)
        own = nodes.math("MULTIPLY", share, ramp.outputs["Alpha"])
        total, colour = nodes.math("ADD", total, own), nodes.vector("MULTIPLY_ADD", ramp, own, colour)
    colour = nodes.vector("MINIMUM", nodes.vector("MULTIPLY", colour, nodes.math("DIVIDE", gain, total)), (1, 1, 1))
    inputs = {"Color": colour, "Density": total, "Density Attribute": "", "Anisotropy": _BACKWARD}
    # Cycles skips the unused side of a mix, and most of its steps are in empty voxels.
    shader = {0: nodes.math("GREATER_THAN", density, 0), 2: nodes.add("ShaderNodeVolumePrincipled", inputs)}
    nodes.add("ShaderNodeOutputMaterial", {"Volume": nodes.add("ShaderNodeMixShader", shader)})
    return material


def new_volume(voxels: "Voxels", filepath: str, opacity: float, draft: Draft) -> bpy.types.Object:
    """An object, in no collection yet, that shows a file of these voxels."""
    volume = draft.add(bpy.data.volumes.new(voxels.name))
    volume.filepath = filepath
    volume.materials.append(_material(voxels, opacity, draft))
    target = draft.add(bpy.data.objects.new(voxels.name, volume))
    target[FIGURES] = json.dumps({"format": FORMAT, **voxels.figures})
    return target


def figures_of(target: Any) -> dict[str, Any]:
    """Those of an object that was made of voxels, or none."""
    return dict(json.loads(target.get(FIGURES, "{}"))) if target is not None else {}


def prepare_cycles(scene: bpy.types.Scene) -> None:
    """From Blender 5 on, ray marching must be asked for. It is several times quicker on these volumes."""
    if hasattr(getattr(scene, "cycles", None), "volume_biased"):
        scene.cycles.volume_biased = True
