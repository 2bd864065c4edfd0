"""A plant at the scale of its axes or its growth units, or at any scale of its MTG."""

import dataclasses

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..base.errors import PhytomerError, brief, suggest
from ..base.settings import normal_key
from ..plant.columns import LEAF, pick
from ..plant.expansion import expand
from ..plant.graph import Plant, flat_plant
from ..plant.summary import volumes_of
from ..plant.topology import nearest_below, summed_from_root
from .elements import WOOD, elements_of
from .from_plant import kept_mtg
from .graph import Mtg

SCALES = ("axis", "growth-unit", "internode")
_UNIT_CLASSES = ("u", "gu", "uc", "ug", "growthunit", "growth_unit", "annualshoot")


def _vertices_at(mtg: Mtg, scale: int) -> Array:
    elements = elements_of(mtg)
    return np.asarray(mtg.complex_at(scale)[elements.vertex[elements.kind == WOOD]])


def unit_labels(plant: Plant) -> Array | None:
    """Labels that change where a growth unit of a flat plant ends, if it knows that."""
    if plant.internodes.birth_cycle.any():
        return plant.internodes.birth_cycle
    mtg = kept_mtg(plant)
    scales = [own.scale for symbol, own in mtg.classes.items() if symbol.lower() in _UNIT_CLASSES] if mtg else []
    return _vertices_at(mtg, scales[0]) if mtg and scales else None


def _groups(plant: Plant, scale: str) -> tuple[Array, dict[str, Array]]:
    """For each internode, the first of its group; and the features that the internodes' groups have in the MTG."""
    wood, name, features = plant.internodes, normal_key(str(scale)).replace("_", "-"), {}
    mtg, labels = kept_mtg(plant), arange(len(wood.parent))
    if mtg and (name == "internode" or name in map(str, mtg.scales)):
        labels = _vertices_at(mtg, mtg.scales[-1] if name == "internode" else int(name))
        features = {"vertex": labels, "class": mtg.symbol[labels], "index": mtg.index[labels]}
        features |= {
            key: mtg.feature(key)[labels] for key, texts in mtg.features.items() if (texts[labels] != "").any()
        }
    elif name == "growth-unit":
        if (found := unit_labels(plant)) is None:
            raise PhytomerError(f"{plant.name} does not say where its growth units end; use the scale of axes")
        labels = found
    elif name not in SCALES:
        valid = [*SCALES, *map(str, mtg.scales if mtg else ())]
        raise PhytomerError(f"{plant.name} has no scale {brief(scale)}; {suggest(name, valid)}")
    is_first = ~wood.succeeds * (not features) | (labels != labels[wood.parent]) * (name != "axis")
    return nearest_below(wood.parent, is_first), features


def _coarsened(plant: Plant, first: Array) -> tuple[Plant, Array]:
    wood = plant.internodes
    firsts, group = np.unique(first, return_inverse=True)
    farthest = np.lexsort((summed_from_root(wood.parent, np.ones(len(first))), -wood.order, group))
    last, group = farthest[cumsum(np.bincount(group)) - 1], np.append(group, -1)
    coarse = pick(wood, firsts)._replace(
        parent=group[wood.parent[firsts]], end=wood.end[last], end_radius=wood.end_radius[last]
    )
    flat = flat_plant(coarse, plant.organs._replace(internode=group[plant.organs.internode]))
    return dataclasses.replace(
        plant, internodes=flat.internodes, organs=flat.organs, substructures=flat.substructures, recipe={}, survey={}
    ), group


def at_scale(plant: Plant, scale: str | int) -> Plant:
    """Redraw a plant with one straight segment for each axis or growth unit.

    Parameters
    ----------
    plant : Plant
    scale : str or int
        "axis", "growth-unit" or "internode", or the number of a scale of the plant's MTG.

    Returns
    -------
    Plant

    Examples
    --------
    >>> oak = phytomer.grow("oak", 5)
    >>> phytomer.summarize(phytomer.at_scale(oak, "axis")).internodes < phytomer.summarize(oak).internodes
    True
    """
    if scale == "internode":
        return plant
    flat = expand(plant)
    return _coarsened(flat, _groups(flat, str(scale))[0])[0]


def components(plant: Plant, scale: str | int = "axis") -> dict[str, Array]:
    """List the axes, growth units or internodes of a plant, with their sizes.

    Parameters
    ----------
    plant : Plant
    scale : str or int
        As in `at_scale`.

    Returns
    -------
    dict of arrays
        A row for each component: its parent, order, length, volume, leaves, diameters and ends, and any features of its
        MTG.

    Examples
    --------
    >>> axes = phytomer.components(phytomer.grow("oak", 5), "axis")
    >>> int(axes["order"][0])
    0
    """
    flat = expand(plant)
    first, features = _groups(flat, str(scale))
    (coarse, group), wood, organs, firsts = _coarsened(flat, first), flat.internodes, flat.organs, np.unique(first)
    is_leaf, own = (organs.kind == LEAF) & (organs.internode >= 0), coarse.internodes
    table = {"id": arange(len(firsts)), "parent": own.parent, "order": own.order, "first_internode": firsts}
    sums = {
        "internodes": np.ones(len(first)),
        "length_m": np.linalg.norm(wood.end - wood.start, axis=1),
        "wood_volume_m3": volumes_of(wood),
    }
    table |= {name: np.bincount(group[:-1], values) for name, values in sums.items()}
    for name, values in (("leaves", np.ones(len(is_leaf))), ("leaf_area_m2", organs.area)):
        table[name] = np.bincount(group[organs.internode[is_leaf]], values[is_leaf], len(firsts))
    table |= {"base_diameter_m": 2 * own.start_radius, "top_diameter_m": 2 * own.end_radius}
    table |= dict(
        zip(
            ("x0", "y0", "z0", "x1", "y1", "z1"),
            np.hstack([flat.in_site(own.start), flat.in_site(own.end)]).T,
            strict=True,
        )
    )
    return table | {name: column[firsts] for name, column in features.items() if name not in table}
