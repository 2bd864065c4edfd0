"""The figures by which a regrown plant is compared with a measured one."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, cumsum
from ..geometry.convex_hull import hull_faces
from ..plant.columns import Internodes
from ..plant.extent import BREAST_HEIGHT
from ..plant.summary import volumes_of
from .branches import Branches, degrees_between
from .growth_units import FORK_SPAN
from .shapes import inclinations

ORDERS = 4
"""The last stands for all higher ones too."""

_FEWEST = 4  # branches of an order, for it to be compared
_CELLS = 12  # to the height
_SHARES = np.array([0.03, 0.25, 0.5, 0.75, 0.97])


class Form(NamedTuple):
    """The `sizes` of a plant, and the `order`, `length` and `angle` of each of its branches."""

    sizes: dict[str, float]
    order: Array
    length: Array
    angle: Array


Trait = tuple[float, float]
"""A value, and the error in it that is felt as much as any other's."""


def has_stem(height: float) -> bool:
    """Whether a plant is tall enough for its DBH to be that of its stem."""
    return height > 1.5 * BREAST_HEIGHT


def _diameter_at(wood: Internodes, level: float) -> float:
    low, high = wood.start[:, 2] - level, wood.end[:, 2] - level
    rows = np.flatnonzero((low * high <= 0) & (low != high))
    radii = wood.start_radius[rows] + (wood.end_radius - wood.start_radius)[rows] * low[rows] / (low - high)[rows]
    return 2 * float(radii.max(initial=0))


def _crown_volume(branches: Branches) -> float:
    """That of the convex hull of the branches' ends and middles."""
    wood, axes = branches.wood, branches.axes
    middles = axes.rows[(axes.offsets[1:-1] + axes.offsets[2:]) // 2]
    points = np.vstack(
        [wood.start[branches.first[branches.order == 1]], wood.end[middles], wood.end[branches.last[1:]]]
    )
    faces = hull_faces(points)
    return 0.0 if faces is None else float(np.linalg.det(points[faces] - points[0]).sum() / 6)


def form_of(branches: Branches, height: float) -> Form:
    """For a plant with its foot at zero. `height` is that of the measured plant, which sets the span of its angles."""
    wood = branches.wood
    sizes = {
        "height_m": float(wood.end[:, 2].max()),
        "dbh_m": _diameter_at(wood, BREAST_HEIGHT),
        "wood_volume_m3": float(volumes_of(wood).sum()),
        "crown_volume_m3": _crown_volume(branches),
    }
    angles = degrees_between(*branches.forks(FORK_SPAN * height))
    return Form(sizes, np.minimum(branches.order, ORDERS)[1:], branches.length[1:], angles[1:])


def _quantiles(values: Array, weights: Array, shares: Array) -> Array:
    order = np.argsort(values)
    totals = cumsum(weights[order])
    return np.asarray(np.interp(shares * totals[-1], totals, values[order]))


def _log(value: float) -> float:
    return float(np.log(max(value, 1e-12)))


def _of_crown(branches: Branches, height: float) -> dict[str, Trait]:
    """Where the wood of the branches lies: how high, and how far out in each third."""
    rows = np.flatnonzero(branches.of)
    rows = rows[:: 1 + len(rows) // 2500]
    points, weights = branches.wood.end[rows] / height, branches.axes.length[rows] + 1e-12
    out = np.linalg.norm(points[:, :2] - np.average(points[:, :2], 0, weights), axis=1)
    traits = {
        f"level {share}": (level, 0.012)
        for share, level in zip(_SHARES, _quantiles(points[:, 2], weights, _SHARES), strict=True)
    }
    third = np.digitize(points[:, 2], _quantiles(points[:, 2], weights, np.array([1 / 3, 2 / 3])))
    means = np.bincount(third, out * weights, 3) / (np.bincount(third, weights, 3) + 1e-12)
    # Real crowns spread their wood evenly, and have it near their surface.
    cells = np.rint(points * _CELLS).astype(np.int64) @ (1, 1 << 20, 1 << 40)
    shares = np.bincount(np.unique(cells, return_inverse=True)[1], weights) / weights.sum()
    away = points - np.average(points, 0, weights)
    near, far = _quantiles(np.linalg.norm(away / (away.std(axis=0) + 1e-9), axis=1), weights, np.array([0.4, 0.98]))
    traits |= {"evenness": (-_log((shares**2).sum()), 0.04), "hollowness": (_log(near / (far + 1e-9)), 0.02)}
    return traits | {f"width {number}": (_log(mean), 0.05) for number, mean in enumerate(means)}


def traits_of(branches: Branches, height: float) -> dict[str, Trait]:
    """Sizes are logarithms. A trait that the plant has too little wood for is left out."""
    wood, length, form = branches.wood, branches.axes.length, form_of(branches, height)
    sizes = form.sizes | {"dbh_m": form.sizes["dbh_m"] if has_stem(height) else _diameter_at(wood, 0.1 * height)}
    traits = {
        key: (_log(size), error)
        for (key, size), error in zip(sizes.items(), (0.01, 0.015, 0.025, 0.03), strict=True)
        if size > 0
    }
    if not len(form.order):
        return traits
    order = np.minimum(branches.order, ORDERS)
    totals, volumes, leaning = (
        np.bincount(order[branches.of], each, ORDERS + 1)
        for each in (length, volumes_of(wood), length * inclinations(wood.end - wood.start))
    )
    chords = np.bincount(
        order, np.linalg.norm(wood.end[branches.last] - wood.start[branches.first], axis=1), ORDERS + 1
    )
    traits |= _of_crown(branches, height) | {
        "length": (_log(totals.sum()), 0.05),
        "tips": (_log(np.median(wood.end_radius[branches.last])), 0.06),
    }
    traits |= {"trunk": (_log(totals[0]), 0.03), "trunk radius": (_log(volumes[0] / totals[0]) / 2, 0.04)}
    traits["trunk inclination"] = (leaning[0] / totals[0], 1.0)
    for own in range(1, ORDERS + 1):
        lengths = np.sort(form.length[form.order == own])
        traits[f"count {own}"] = (_log(len(lengths) + 3), 0.08)
        if len(lengths) >= _FEWEST:
            traits |= {
                f"mean length {own}": (_log(lengths.mean()), 0.06),
                f"middle length {own}": (_log(lengths[len(lengths) // 2]), 0.1),
                f"long length {own}": (_log(lengths[9 * len(lengths) // 10]), 0.1),
                f"angle {own}": (float(form.angle[form.order == own].mean()), 2.0),
                f"inclination {own}": (leaning[own] / totals[own], 2.5),
                f"radius {own}": (_log(volumes[own] / totals[own]) / 2, 0.06),
                f"slack {own}": (_log(1.01 - chords[own] / totals[own]), 0.3),
            }
    return traits
