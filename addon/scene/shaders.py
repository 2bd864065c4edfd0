"""The node trees of bark, leaves, fruit and flowers. Each setting of the species is a node with that setting's name."""

from collections.abc import Mapping
from typing import Any

from ...core.plant.look import PATTERNS, Pattern
from .meshes import RADIUS, TINT
from .nodes import Nodes


def _finish(nodes: Nodes, surface: Any) -> None:
    nodes.add("ShaderNodeOutputMaterial", {"Surface": surface})


def _attribute(nodes: Nodes, name: str) -> Any:
    return nodes.add("ShaderNodeAttribute", attribute_name=name).outputs[2]


def _noise(nodes: Nodes, vector: Any, scale: float, detail: float) -> Any:
    return nodes.add("ShaderNodeTexNoise", {"Vector": vector, "Scale": scale, "Detail": detail, "Roughness": 0.6})


def _colour(nodes: Nodes, name: str) -> Any:
    return nodes.control("ShaderNodeRGB", name)


def _uv(nodes: Nodes) -> Any:
    return nodes.add("ShaderNodeSeparateXYZ", {0: nodes.add("ShaderNodeTexCoord").outputs["UV"]}).outputs


def _bark_coordinates(nodes: Nodes, radius: Any, pattern: Pattern) -> Any:
    """The UVs rolled up again into a straight cylinder, so that marks follow each limb and have no seam."""
    u, v, _ = _uv(nodes)
    turn = nodes.math("DIVIDE", u, radius)
    x, y = (nodes.math("MULTIPLY", nodes.math(wave, turn), radius) for wave in ("COSINE", "SINE"))
    scale = nodes.vector(
        "DIVIDE", (pattern.around, pattern.around, pattern.along), nodes.control("ShaderNodeValue", "grain")
    )
    return nodes.vector("MULTIPLY", nodes.add("ShaderNodeCombineXYZ", {0: x, 1: y, 2: v}), scale)


def bark_shader(nodes: Nodes, name: str) -> None:
    """Marked bark on thick wood that gives way to smooth twigs."""
    pattern, radius = PATTERNS[name], _attribute(nodes, RADIUS)
    place = _bark_coordinates(nodes, radius, pattern)
    grain, patches = (
        _noise(nodes, place, 1.6, 3),
        _noise(nodes, nodes.add("ShaderNodeTexCoord").outputs["Object"], 2.2, 2),
    )
    if pattern.crack:
        warped = nodes.vector("MULTIPLY_ADD", grain.outputs[1], (0.6, 0.6, 0.6), place)
        cells = nodes.add("ShaderNodeTexVoronoi", {"Vector": warped, "Scale": 1.0}, feature="DISTANCE_TO_EDGE")
        ridge = nodes.ramp(cells, 0.0, nodes.math("MULTIPLY", patches, 2 * pattern.crack))
    elif name == "banded":
        # Bands gather in patches, and take over the foot of a thick trunk.
        marks = nodes.math(
            "ADD", nodes.math("MULTIPLY_ADD", patches, 0.7, grain), nodes.ramp(radius, 0.15, 0.34, 0, 0.3)
        )
        ridge = nodes.ramp(marks, 0.91, 1.01, 1.0, 0.0)
    else:
        ridge = nodes.ramp(nodes.math("ADD", grain, patches), 0.6, 1.2)
    colour = nodes.mix(ridge, _colour(nodes, "mark_colour"), _colour(nodes, "colour"))
    limit = nodes.control("ShaderNodeValue", "twig_radius")
    maturity = nodes.ramp(nodes.math("DIVIDE", radius, limit), nodes.math("MULTIPLY", patches, 1.2), 1.5)
    colour = nodes.mix(maturity, _colour(nodes, "twig_colour"), colour)
    colour = nodes.mix(1.0, colour, nodes.ramp(nodes.math("ADD", grain, patches), 0.6, 1.4, 0.65, 1.15), "MULTIPLY")
    height = nodes.math("MULTIPLY_ADD", grain, 0.5, ridge)
    bump = nodes.add("ShaderNodeBump", {"Strength": maturity, "Distance": pattern.depth, "Height": height})
    inputs = {"Base Color": colour, "Roughness": 0.85, "Specular IOR Level": 0.2, "Normal": bump}
    _finish(nodes, nodes.add("ShaderNodeBsdfPrincipled", inputs))


def _varied(nodes: Nodes) -> Any:
    """A colour between the two of the species, which differs from organ to organ and from shoot to shoot."""
    shoot = nodes.add("ShaderNodeObjectInfo").outputs["Random"]
    share = nodes.ramp(nodes.math("ADD", _attribute(nodes, TINT), shoot), 0.3, 2.0)
    return nodes.mix(share, _colour(nodes, "colour"), _colour(nodes, "second_colour"))


def _passing(nodes: Nodes, colour: Any, passed: Any) -> Any:
    # Only what is not reflected can pass, or bright leaves would glow.
    entering = nodes.mix(1.0, colour, nodes.mix(1.0, (1, 1, 1, 1), colour, "SUBTRACT"), "MULTIPLY")
    return nodes.add("ShaderNodeBsdfTranslucent", {"Color": nodes.mix(1.0, entering, passed, "MULTIPLY")})


def _finish_thin(nodes: Nodes, colour: Any, passed: tuple[float, ...], roughness: float) -> None:
    face = nodes.add(
        "ShaderNodeBsdfPrincipled", {"Base Color": colour, "Roughness": roughness, "Specular IOR Level": 0.3}
    )
    _finish(nodes, nodes.add("ShaderNodeAddShader", {0: face, 1: _passing(nodes, colour, (*passed, 1))}))


def textured_shader(nodes: Nodes, images: Mapping[str, Any], roughness: float, is_cut_out: bool, is_thin: bool) -> None:
    """Images of colour and perhaps normals. A thin surface lets light through."""
    colour = nodes.add("ShaderNodeTexImage", image=images["colour"])
    inputs = {"Base Color": colour, "Roughness": roughness, "Specular IOR Level": 0.2}
    if "normal" in images:
        inputs["Normal"] = nodes.add(
            "ShaderNodeNormalMap", {"Color": nodes.add("ShaderNodeTexImage", image=images["normal"])}
        )
    alpha = colour.outputs["Alpha"] if is_cut_out else 1.0
    surface = nodes.add("ShaderNodeBsdfPrincipled", inputs | {"Alpha": alpha})
    if is_thin:
        passed = nodes.mix(alpha, (0, 0, 0, 1), (1, 1, 0.5, 1))
        surface = nodes.add("ShaderNodeAddShader", {0: surface, 1: _passing(nodes, colour, passed)})
    _finish(nodes, surface)


def leaf_shader(nodes: Nodes) -> None:
    """A blade that lets light through, with paler veins and a paler underside."""
    u, v, _ = _uv(nodes)
    aside = nodes.math("ABSOLUTE", nodes.math("SUBTRACT", u, 0.5))
    from_vein = nodes.math("PINGPONG", nodes.math("MULTIPLY_ADD", aside, -0.55, v), 0.075)
    vein = nodes.ramp(
        nodes.math("MINIMUM", aside, nodes.math("MULTIPLY_ADD", from_vein, 1.5, 0.008)), 0.004, 0.024, 0.5, 0.0
    )
    paling = nodes.math("MULTIPLY_ADD", nodes.add("ShaderNodeNewGeometry").outputs["Backfacing"], 0.2, vein)
    _finish_thin(nodes, nodes.mix(paling, _varied(nodes), (0.09, 0.11, 0.05, 1), "ADD"), (1.0, 1.0, 0.35), 0.48)


def plain_shader(nodes: Nodes) -> None:
    """One matt colour."""
    _finish(nodes, nodes.add("ShaderNodeBsdfPrincipled", {"Base Color": _colour(nodes, "colour"), "Roughness": 0.6}))


def fruit_shader(nodes: Nodes) -> None:
    """A slightly glossy skin, with patches of its second colour."""
    patches = _noise(nodes, nodes.add("ShaderNodeTexCoord").outputs["Object"], 14.0, 2)
    share = nodes.ramp(nodes.math("MULTIPLY_ADD", _attribute(nodes, TINT), 0.25, patches), 0.55, 0.85)
    colour = nodes.mix(share, _colour(nodes, "colour"), _colour(nodes, "second_colour"))
    _finish(nodes, nodes.add("ShaderNodeBsdfPrincipled", {"Base Color": colour, "Roughness": 0.45}))


def petal_shader(nodes: Nodes) -> None:
    """Thin petals alone."""
    _finish_thin(nodes, _varied(nodes), (0.8, 0.8, 0.8), 0.65)


def flower_shader(nodes: Nodes) -> None:
    """Thin petals around a speckled centre, which lies at the bottom of the UVs."""
    is_petal = nodes.ramp(_uv(nodes)[1], 0.03, 0.12)
    florets = nodes.add(
        "ShaderNodeTexVoronoi", {"Vector": nodes.add("ShaderNodeTexCoord").outputs["Object"], "Scale": 170.0}
    )
    centre = nodes.mix(1.0, _colour(nodes, "centre_colour"), nodes.ramp(florets, 0.1, 0.8, 1.3, 0.4), "MULTIPLY")
    _finish_thin(nodes, nodes.mix(is_petal, centre, _varied(nodes)), (0.8, 0.8, 0.8), 0.65)
