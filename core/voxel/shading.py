"""The colour of a voxel, a surface or the ground: Lambert's law under a sun and a sky, with or without shadows."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, inlined, integer
from ..base.keyed_random import uniform
from ..geometry.vectors import ZENITH, Vector, blend, dot, step, unit, vector_at
from .lattice import row_at
from .options import FLOWER, GROUND, WOOD
from .rays import Ground, Medium, ground_hit, height_at, raster_at, ray_of, transmittance
from .retrieval import DEPTH, MARGIN
from .transfer_function import TOPSOIL, Palette, extinction_of, tone_at

SHADES = 256


_SUN, _SKY, _BOUNCE = (2.1, 1.95, 1.6), (0.75, 0.85, 1.0), 0.16
_BRIGHTEST = 2.0


class ShadingScene(NamedTuple):
    """`stopping` has the optical depth of each voxel. `colours` has the `SHADES` of each label's ramp.

    `known` keeps the colour of each voxel once a ray has met it, in one word, so that threads can share it.
    """

    stopping: Medium
    ground: Ground
    values: Array
    plant: Array
    palette: Palette
    colours: Array
    known: Array
    voxel: float
    opacity: float
    sun: Vector
    has_shadows: bool


@helper
def colour_of(scene: ShadingScene, label: int, tone: float) -> Vector:
    """From a label's ramp."""
    return vector_at(scene.colours[label - GROUND], integer(min(max(tone, 0.0), 1.0) * (SHADES - 1) + 0.5))


@helper
def _visibility(scene: ShadingScene, point: Vector, way: Vector, clear: float) -> float:
    ray = ray_of(point, way)
    share = transmittance(scene.stopping, ray, clear)
    return share if share > 0.02 and ground_hit(scene.ground, ray, clear + 1.5) == math.inf else 0.0


@helper
def shade(
    scene: ShadingScene, colour: Vector, point: Vector, normal: Vector, wrap: float, key: int, clear: float
) -> Vector:
    """Foliage lets light `wrap` round it. Shadows start `clear` of the point, and `key` picks the way to the sky."""
    sun, sky = max(0.0, dot(normal, scene.sun) + wrap) / (1 + wrap), 0.7 + 0.3 * normal[2]
    if scene.has_shadows:
        turn, rise = (
            math.tau * uniform(np.uint64(key), integer(0)),
            math.sqrt(0.2 + 0.8 * uniform(np.uint64(key), integer(1))),
        )
        level = math.sqrt(1 - rise * rise)
        way = unit(step((level * math.cos(turn), level * math.sin(turn), rise), normal, 0.7 * (1 - wrap)), ZENITH)
        sun *= _visibility(scene, point, scene.sun, clear) if sun > 0 else 0.0
        sky *= 2 * _BOUNCE + (1 - 2 * _BOUNCE) * _visibility(scene, point, way, clear)
    else:
        sun, sky = 0.65 * sun, 0.7 * sky
    red, green, blue = blend(_SUN, sun, _SKY, sky)
    return colour[0] * red, colour[1] * green, colour[2] * blue


@helper
def albedo_of(scene: ShadingScene, row: int) -> tuple[Vector, float]:
    """The colours of a voxel's contents, mixed by the light that each stops; and the share that is not wood."""
    wood, leaf, flower = extinction_of(scene.values, row, scene.voxel)
    wood += 1e-9  # A surface may pass through a voxel of the margin, which is empty.
    shares, colour, plant = (
        (wood, leaf * scene.opacity, flower * scene.opacity),
        (0.0, 0.0, 0.0),
        integer(scene.plant[row]),
    )
    whole = shares[0] + shares[1] + shares[2]
    for label in range(WOOD, FLOWER + 1):
        if shares[label - WOOD] > 1e-3 * whole:
            own = colour_of(scene, label, tone_at(scene.values, row, plant, scene.palette, label))
            colour = step(colour, own, shares[label - WOOD] / whole)
    return colour, 1 - wood / whole


@helper
def _bulk(scene: ShadingScene, x: int, y: int, z: int, is_bark: bool) -> float:
    row = row_at(scene.stopping.lattice, x, y, z)
    if is_bark:
        return float(scene.values[row, DEPTH] / scene.voxel) if row >= 0 else -MARGIN
    return min(1.0, float(scene.stopping.field[row])) if row >= 0 else 0.0


@helper
def _shade_voxel(scene: ShadingScene, row: int, x: int, y: int, z: int) -> int:
    """The normal is the gradient of the voxels around, as in the paper."""
    colour, leafy = albedo_of(scene, row)
    is_bark = leafy < 0.5
    slope = (
        _bulk(scene, x - 1, y, z, is_bark) - _bulk(scene, x + 1, y, z, is_bark),
        _bulk(scene, x, y - 1, z, is_bark) - _bulk(scene, x, y + 1, z, is_bark),
        _bulk(scene, x, y, z - 1, is_bark) - _bulk(scene, x, y, z + 1, is_bark) + 0.3 * leafy,
    )
    normal, packed = unit(slope, ZENITH), 1
    point = step((x + 0.5, y + 0.5, z + 0.5), normal, 1.0 - leafy)
    for channel in shade(scene, colour, point, normal, 0.2 + 0.6 * leafy, row, 0.9):
        packed = packed << 10 | integer(1023 * math.sqrt(min(1.0, channel / _BRIGHTEST)))
    return packed


@inlined
def voxel_colour(scene: ShadingScene, row: int, point: Vector) -> Vector:
    """That of the voxel which holds a point, lit."""
    packed = integer(scene.known[np.uint64(row)])
    if not packed:
        packed = scene.known[np.uint64(row)] = _shade_voxel(
            scene, row, integer(point[0]), integer(point[1]), integer(point[2])
        )
    scale = _BRIGHTEST / 1023**2
    return (packed >> 20 & 1023) ** 2 * scale, (packed >> 10 & 1023) ** 2 * scale, (packed & 1023) ** 2 * scale


@helper
def ground_colour(scene: ShadingScene, point: Vector, way: Vector, key: int) -> Vector:
    """That of the surface, or of the earth where the terrain is cut off."""
    ground, (x, y, z) = scene.ground, point
    under = height_at(ground, x, y) - z
    grain = uniform(np.uint64(integer(x + 1e9) * 1_000_003 + integer(y + 1e9)), integer(z) * (under > 1))
    if under > 1:
        is_across = min(x - ground.box[0, 0], ground.box[1, 0] - x) < min(y - ground.box[0, 1], ground.box[1, 1] - y)
        normal = (-math.copysign(1.0, way[0]), 0.0, 0.0) if is_across else (0.0, -math.copysign(1.0, way[1]), 0.0)
        tone = TOPSOIL * math.exp(-under * scene.voxel / 3)
    else:
        slope = (
            height_at(ground, x - 1, y) - height_at(ground, x + 1, y),
            height_at(ground, x, y - 1) - height_at(ground, x, y + 1),
        )
        normal, tone = unit((slope[0], slope[1], 2.0), ZENITH), raster_at(ground.tone, ground.box, x, y)
    colour = colour_of(scene, integer(GROUND), tone)
    return shade(
        scene, blend(colour, 0.9 + 0.2 * grain * (ground.tone.size > 1), colour, 0.0), point, normal, 0.0, key, 0.0
    )
