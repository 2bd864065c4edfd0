"""What a voxel looks like: how much light its wood, leaves and flowers stop, and a ramp of colours for each label."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base import colours
from ..base.arrays import Array
from ..base.compiled import helper, inlined, integer, kernel
from ..base.keyed_random import uniform
from ..base.threads import in_parallel
from ..plant.look import Look
from .brick_table import DIAMETER, LEAF_AREA, ORNAMENT_AREA, WOOD_SHADE
from .options import EMPTY, FLOWER, LEAF, WOOD
from .retrieval import DEPTH, THICK

SOLID = 8.0
"""The optical depth of a voxel that is full of wood or earth."""
MOST_LOOKS = 16
"""A colour ramp of Blender has 32 stops, and each look takes two."""

_EARTH = ((0.0, "#6b5138"), (0.35, "#4a3624"), (0.5, "#75643f"), (0.75, "#5c5c31"), (1.0, "#41522a"))
"""From the subsoil to the topsoil, and then the surface from dry to wet."""
TOPSOIL, _SURFACE = 0.35, 0.5
_INSET = 0.1


class Palette(NamedTuple):
    """The place of each plant's look along the ramps, and the diameter at which each look's twigs become bark."""

    slot: Array
    twig: Array


def linear(colour: str) -> Array:
    """An sRGB colour in linear light."""
    return colours.linear(colours.channels(colour))


def surface_tones(wetness: Array) -> Array:
    """Where the surface of a terrain is along the ground's ramp."""
    return np.asarray(_SURFACE + (1 - _SURFACE) * np.clip(0.6 + wetness / 4, 0, 1))


def palette_of(looks: Sequence[Look], in_flower: Sequence[bool], model: Array) -> tuple[Palette, list[Array]]:
    """Also the ramps of ground, wood, leaves and flowers, as rows of a position and a linear colour."""
    slots = dict.fromkeys(zip(looks, in_flower, strict=True))
    shown = list(slots)[:MOST_LOOKS] or [(Look(), False)]
    number = {pair: k % MOST_LOOKS for k, pair in enumerate(slots)}
    slot = np.array([number[pair] for pair in zip(looks, in_flower, strict=True)], np.int64)
    ramps: list[list[tuple[float, ...]]] = [[(at, *linear(colour)) for at, colour in _EARTH], [], [], []]
    for k, (look, is_in_flower) in enumerate(shown):
        ornament = look.flower if is_in_flower else look.fruit
        ends = (
            (linear(look.bark.twig_colour), 0.8 * linear(look.bark.colour) + 0.2 * linear(look.bark.mark_colour)),
            (0.8 * linear(look.leaf.colour), 1.15 * linear(look.leaf.second_colour)),
            (linear(ornament.colour), linear(ornament.second_colour)),
        )
        for ramp, (low, high) in zip(ramps[1:], ends, strict=True):
            ramp += [((k + _INSET) / len(shown), *low), ((k + 1 - _INSET) / len(shown), *high)]
    twig = np.array([2 * look.bark.twig_radius for look, _ in shown])
    return Palette(np.append(0, slot[model]), twig), [np.array(ramp) for ramp in ramps]


@inlined
def extinction_of(values: Array, row: int, voxel: float) -> tuple[float, float, float]:
    """The extinction per metre by wood, leaves and flowers. A leaf at any angle shades half its area, on average."""
    own, per = values[np.uint64(row)], 1 / voxel
    wood, stoutness = own[WOOD_SHADE] * per**3, own[DIAMETER] * per
    if stoutness >= THICK:
        wood = max(wood, SOLID * per * (min(1.0, max(0.0, own[DEPTH] * per + 0.5)) * min(1.0, stoutness)) ** 3)
    return min(wood, SOLID * per), 0.5 * own[LEAF_AREA] * per**3, 0.5 * own[ORNAMENT_AREA] * per**3


@inlined
def label_at(values: Array, row: int, voxel: float) -> int:
    """Wood if the centre is under the bark, and otherwise whatever in the voxel stops the most light."""
    own = values[np.uint64(row)]
    wood, leaf, flower = 2 * own[WOOD_SHADE], own[LEAF_AREA], own[ORNAMENT_AREA]
    if own[DEPTH] > 0 and own[DIAMETER] >= THICK * voxel:
        return WOOD
    most = max(wood, leaf, flower)
    return EMPTY if most == 0 else LEAF if leaf == most else WOOD if wood == most else FLOWER


@helper
def tone_at(values: Array, row: int, plant: int, palette: Palette, label: int) -> float:
    """Where a voxel is along a label's ramp: wood by its diameter, and the rest by plant and by chance."""
    slot = palette.slot[plant]
    if label <= WOOD:
        share = min(1.0, 0.5 * values[row, DIAMETER] / palette.twig[slot])
    else:
        share = 0.65 * uniform(np.uint64(plant), label) + 0.35 * uniform(np.uint64(row), label + 8)
    return float((slot + _INSET + (1 - 2 * _INSET) * share) / len(palette.twig))


@kernel
def _classify(
    first: int, end: int, values: Array, plant: Array, palette: Palette, voxel: float, label: Array, looks: Array
) -> None:
    for row in range(first, end):
        label[row] = label_at(values, row, voxel)
        if len(looks):
            looks[row, 0], looks[row, 1], looks[row, 2] = extinction_of(values, row, voxel)
            looks[row, 3] = tone_at(values, row, integer(plant[row]), palette, integer(label[row]))


def classify_voxels(
    values: Array, plant: Array, palette: Palette, voxel: float, with_looks: bool
) -> tuple[Array, Array]:
    """The label of each voxel and, if wanted, its makeup and its tone."""
    label, looks = np.empty(len(plant), np.uint8), np.empty((len(plant) * with_looks, 4), np.float32)
    in_parallel(_classify, len(plant), values, plant, palette, voxel, label, looks)
    return label, looks
