"""The `Plant` of an MTG."""

import dataclasses
import warnings

import numpy as np

from ..base.arrays import Array, cumsum
from ..base.errors import PhytomerWarning
from ..plant.columns import DEAD, LEAF, LIVING, ROOT, Internodes, Organs
from ..plant.graph import Plant, flat_plant
from ..plant.leaf_shapes import leaf_of
from ..plant.look import Leaf, Look
from ..plant.source import Measured
from ..plant.topology import borne, nearest_below, summed_from_root
from ..plant.wood_kinds import painted_by_kind
from .elements import WOOD, Elements, at_base, elements_of
from .graph import Mtg
from .layout import Layout, is_skeleton, layout_of
from .writer import mtg_text

_TOP = ("TopDia", "TopDiameter", "Diameter", "Diam", "Diametre", "Width")
_BOTTOM = ("BottomDia", "BottomDiameter", "BotDia", "BaseDia", "BaseDiameter")
_TOP_RADII, _BOTTOM_RADII = ("TopRadius", "Radius", "Rayon"), ("BottomRadius", "BaseRadius")
_TWIG, _POWER = 0.0015, 0.4
_TALLEST, _LOWEST, _STOUTEST = 20.0, 0.02, 0.15
"""Past these, in metres and as a share of the height, a unit that was not given is doubted."""
_LOWEST_SCANNED = 0.5
"""Metres. A skeleton from a scan has its cloud's unit, which is seldom centimetres, so it is doubted sooner."""


def _diameters(mtg: Mtg, names: tuple[str, ...], radii: tuple[str, ...]) -> Array:
    """Of each vertex, or else twice its radius."""
    given = mtg.numbers(*names)
    return np.asarray(np.abs(np.where(np.isnan(given), 2 * mtg.numbers(*radii), given)))


def _radii(mtg: Mtg, elements: Elements, is_wood: Array, wood: Internodes) -> tuple[Array, Array]:
    """A missing one is that of the nearest below on its axis, or else follows the pipe model from its bearer's."""
    scale, vertex = float(mtg.notes["diameter"]) / 2, elements.vertex[is_wood]
    tops, bottoms = _diameters(mtg, _TOP, _TOP_RADII) * scale, _diameters(mtg, _BOTTOM, _BOTTOM_RADII) * scale
    top, base = tops[vertex], at_base(mtg, elements, np.where(np.isnan(bottoms), tops, bottoms))[is_wood]
    top = np.where(np.isnan(top), np.where(np.isnan(base), bottoms[vertex], base), top)
    load = borne(wood.parent, np.linalg.norm(wood.end - wood.start, axis=1) + 1e-6)
    source, axis = nearest_below(wood.parent, np.isfinite(top)), nearest_below(wood.parent, ~wood.succeeds)
    piped = np.where(
        np.isnan(top[source]), _TWIG * (load / 0.1) ** _POWER, top[source] * (load / load[source]) ** _POWER
    )
    top = np.where((axis[source] == axis) & np.isfinite(top[source]), top[source], piped)
    foot = np.where(wood.succeeds, top[wood.parent], np.where(np.isnan(base) | (wood.parent >= 0), top, base))
    return np.where(np.isnan(bottoms[vertex]), foot, bottoms[vertex]), top


def _organs(mtg: Mtg, elements: Elements, layout: Layout, row_of: Array) -> Organs:
    own, metres = elements.kind != WOOD, float(mtg.notes["length"])
    length, vertex = np.linalg.norm(layout.end - layout.start, axis=1)[own], elements.vertex[own]
    area = np.abs(mtg.numbers("Area", "Surface", "LeafArea")[vertex]) * metres**2
    width = np.abs(mtg.numbers("Width", "Largeur")[vertex]) * metres
    blade = leaf_of(Leaf()).area
    usual = blade * length * np.where(np.isnan(width), length, width / Leaf.width)
    area, none = np.where(np.isnan(area), usual, area) * (elements.kind[own] == LEAF), np.zeros(len(vertex))
    frames = layout.frame[own]
    # Nothing says how a blade is rolled, so it faces the sky.
    left = np.cross((0, 0, 1.0), frames[:, :, 2])
    is_free = np.linalg.norm(left, axis=1) > 1e-6
    frames[is_free, :, 0] = left[is_free] / np.linalg.norm(left[is_free], axis=1, keepdims=True)
    frames[:, :, 1] = np.cross(frames[:, :, 2], frames[:, :, 0])
    return Organs(elements.kind[own], row_of[elements.parent[own]], layout.start[own], frames, length, area, none, none)


def _look(organs: Organs) -> Look:
    """With blades as wide as the leaves' areas say."""
    if not (is_leaf := (organs.area > 0) & (organs.length > 0)).any():
        return Look()
    fullness = np.median(organs.area[is_leaf] / organs.length[is_leaf] ** 2) / leaf_of(Leaf()).area
    return Look(Leaf(width=float(np.clip(Leaf.width * fullness, 0.01, 3))))


def _doubts(mtg: Mtg, layout: Layout, wood: Internodes, guesses_units: bool) -> list[str]:
    has_lengths, height = np.isfinite(mtg.numbers("Length", "Longueur")).any(), np.ptp(np.vstack(layout[:2])[:, 2])
    if not layout.known and not has_lengths:
        return ["it has no positions or lengths, so its shape and sizes are only a diagram"]
    doubts = [] if layout.known else ["it has no positions, so it is laid out from its lengths and angles"]
    lowest = _LOWEST_SCANNED if is_skeleton(mtg) else _LOWEST
    if guesses_units and not lowest < height < _TALLEST:
        doubts.append(f"taken as centimetres, it is {height:.3g} m tall; if that is wrong, give --units")
    elif guesses_units and (stem := 2 * wood.start_radius.max(initial=0)) > _STOUTEST * height:
        doubts.append(
            f"its stem is {stem:.3g} m thick and {height:.3g} m tall; if that is wrong, give --diameter-units"
        )
    return doubts


def plant_of(mtg: Mtg, source: str, guesses_units: bool) -> Plant:
    """One internode for each finest vertex that is no organ. Its recipe keeps the whole MTG."""
    elements = elements_of(mtg)
    layout, is_wood = layout_of(mtg, elements), elements.kind == WOOD
    row_of, vertex = np.append(cumsum(is_wood) - 1, -1), elements.vertex[is_wood]
    parent, succeeds, none = row_of[elements.parent[is_wood]], elements.succeeds[is_wood], np.zeros(len(vertex))
    ages = (np.clip(np.nan_to_num(mtg.numbers(name)[vertex]), 0, 1e9) for name in ("PhysiologicalAge", "BirthCycle"))
    order = summed_from_root(parent, ~succeeds & (parent >= 0))
    wood = Internodes(
        parent,
        succeeds,
        layout.start[is_wood],
        layout.end[is_wood],
        none,
        none,
        order,
        next(ages),
        next(ages),
        none,
        np.where(np.isin(kind := mtg.numbers("WoodKind")[vertex], (DEAD, ROOT)), kind, LIVING),
    )
    wood = wood._replace(**dict(zip(("start_radius", "end_radius"), _radii(mtg, elements, is_wood, wood), strict=True)))
    for doubt in _doubts(mtg, layout, wood, guesses_units):
        warnings.warn(f"{source}: {doubt}", PhytomerWarning, stacklevel=2)
    figures = {"vertices_per_scale": mtg.vertices_per_scale, "scales": mtg.scales, "measured_positions": layout.known}
    figures["vertices_by_class"] = {each: int(np.count_nonzero(mtg.symbol == each)) for each in mtg.classes}
    plant = flat_plant(wood, _organs(mtg, elements, layout, row_of), int(wood.birth_cycle.max(initial=0)))
    return dataclasses.replace(
        painted_by_kind(plant),
        name=mtg.name,
        look=_look(plant.organs),
        recipe=Measured(text=mtg_text(mtg), counts=figures).as_recipe(),
    )
