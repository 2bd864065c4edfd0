"""The ground of a picture: short grass that reaches to a hazy horizon."""

from collections.abc import Callable

import bpy
import numpy as np

from ...core.base.arrays import Array, arange, smooth_step
from ...core.geometry.polygons import polygons
from ...core.mesh.buffers import from_polygons
from .drafts import Draft
from .meshes import fill_surface
from .nodes import nodes_of
from .shader_parts import finish, noise
from .sky import HAZE

_REACH = 300  # sizes of the plants
_LIE_KEPT, _LIE_END = 0.08, 0.4  # likewise
_TUFTS, _BLADES = 7000, 7
_TALLEST, _TALLEST_SHARE = 0.13, 0.006  # metres, and of the plants' size


def _material(size: float, draft: Draft) -> bpy.types.Material:
    material = draft.add(bpy.data.materials.new("Ground"))
    nodes = nodes_of(material)
    place = nodes.add("ShaderNodeNewGeometry").outputs["Position"]
    patches, tufts = noise(nodes, place, 5 / size, 4), noise(nodes, place, 170 / size, 5)
    colour = nodes.mix(
        nodes.ramp(nodes.math("ADD", patches, tufts), 0.8, 1.25), (0.07, 0.095, 0.03, 1), (0.15, 0.145, 0.06, 1)
    )
    grass = nodes.add(
        "ShaderNodeBsdfDiffuse", {"Color": nodes.mix(1.0, colour, nodes.ramp(tufts, 0.3, 0.7, 0.8, 1.1), "MULTIPLY")}
    )
    far = nodes.math("DIVIDE", nodes.add("ShaderNodeCameraData").outputs["View Distance"], -45 * size)
    haze = nodes.math("SUBTRACT", 1, nodes.math("EXPONENT", far))
    haze = nodes.math("MULTIPLY", haze, nodes.add("ShaderNodeLightPath").outputs["Is Camera Ray"])
    finish(nodes, nodes.add("ShaderNodeMixShader", {0: haze, 1: grass, 2: nodes.add("ShaderNodeEmission", {0: HAZE})}))
    material.cycles.emission_sampling = "NONE"
    return material


def _blades(foot: Array, height: float) -> Array:
    """Triangles, in tufts that thin out with the distance from a foot."""
    random = np.random.default_rng(0)
    tufts = np.repeat(
        height * random.normal(0, 9, (_TUFTS, 2)) * random.uniform(0.8, 1.8, (_TUFTS, 1)), _BLADES, axis=0
    )
    tall = height * np.repeat(random.uniform(0.3, 1, _TUFTS) ** 2, _BLADES) * random.uniform(0.6, 1.4, len(tufts))
    lean, turn = random.normal(0, 0.45, tufts.shape), random.uniform(0, np.pi, len(tufts))
    base, across = tufts + 0.4 * height * lean, 0.03 * height * np.column_stack([np.cos(turn), np.sin(turn)])
    corners = np.zeros((len(tufts), 3, 3))
    corners[..., :2], corners[:, 2, 2] = (
        np.stack([base - across, base + across, base + lean * tall[:, None]], axis=1),
        tall,
    )
    return np.asarray(corners.reshape(-1, 3) + foot)


def _sheet(middle: Array, ticks: Array) -> Array:
    """The triangles of a level grid."""
    nodes = middle + np.dstack([*np.meshgrid(ticks, ticks, indexing="ij"), np.zeros((len(ticks), len(ticks)))])
    low, high = slice(-1), slice(1, None)
    corners = ((low, low), (high, low), (high, high), (low, low), (high, high), (low, high))
    return np.asarray(np.stack([nodes[each] for each in corners], axis=2).reshape(-1, 3))


def add_meadow(
    scene: bpy.types.Scene,
    points: Array,
    level: float,
    draft: Draft,
    has_blades: bool = False,
    lie: Callable[[Array], Array] | None = None,
) -> None:
    """Ground that reaches far around some points. Blades of grass stand around the origin.

    `lie` gives its height near the origin. Toward the camera it levels out, so that it does not hide the plant.
    """
    size = max(float(np.linalg.norm(np.ptp(points, axis=0))), 1e-6)
    foot, mesh = np.array([0, 0, level], np.float64), draft.add(bpy.data.meshes.new("Ground"))
    near = np.linspace(-_LIE_END, _LIE_END, 121 * (lie is not None))
    middle = foot if lie else np.append(points[:, :2].mean(axis=0), level)
    corners = _sheet(middle, size * np.array([-_REACH, *near, _REACH], np.float64))
    if has_blades:
        corners = np.vstack([corners, _blades(foot, min(_TALLEST, _TALLEST_SHARE * size))])
    if lie:
        corners[:, 2] += lie(corners) * (1 - smooth_step(-corners[:, 1] / size, _LIE_KEPT, _LIE_END))
    surface = from_polygons(polygons(corners, arange(len(corners)).reshape(-1, 3)), 0)
    fill_surface(mesh, surface, [_material(size, draft)])
    scene.collection.objects.link(draft.add(bpy.data.objects.new("Ground", mesh)))
