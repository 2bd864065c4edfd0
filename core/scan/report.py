"""The figures of a scanned tree, and the reasons to doubt them."""

from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import PhytomerError
from ..plant.extent import BREAST_HEIGHT
from ..plant.graph import Plant
from ..plant.summary import volumes_of
from .forks import forks_of
from .neighbourhoods import principal_spreads
from .prepared_cloud import Prepared

_SURE_STEM = 0.3
"""The share of the lowest third of the stem that must be measured."""


def report_of(plant: Plant, cloud: Prepared, rows: Array, gaps: Array, is_wood: Array) -> dict[str, Any]:
    """`rows` are the tree's points, `gaps` their distances from its bark, and `is_wood` those that are on it."""
    wood, volumes = plant.internodes, volumes_of(plant.internodes)
    foot, low, high = wood.start[0, 2], wood.start[:, 2], wood.end[:, 2]
    is_at_breast = (
        (wood.order == 0)
        & (np.minimum(low, high) <= foot + BREAST_HEIGHT)
        & (np.maximum(low, high) >= foot + BREAST_HEIGHT)
    )
    height = float(max(cloud.tree.points[rows, 2].max(), high.max()) - foot)
    is_low_stem = (wood.order == 0) & (low < foot + height / 3) & plant.survey["measured"]
    return {
        "height_m": height,
        "wood_height_m": float(high.max() - foot),
        "stem_is_measured": bool(
            np.linalg.norm(wood.end - wood.start, axis=1)[is_low_stem].sum() > _SURE_STEM * height / 3
        ),
        "dbh_is_measured": bool(plant.survey["measured"][is_at_breast].any()),
        "volume_by_order_m3": np.bincount(wood.order, volumes).tolist(),
        "branches": int(np.count_nonzero(~wood.succeeds) - 1),
        "branches_by_order": np.bincount(wood.order[~wood.succeeds]).tolist(),
        "measured_volume_share": float(volumes[plant.survey["measured"]].sum() / max(volumes.sum(), 1e-300)),
        "mean_distance_m": float(gaps.mean()),
        "median_distance_m": float(np.median(gaps)),
        "mean_wood_distance_m": float(gaps[is_wood].sum() / max(1, is_wood.sum())),
        "points": len(rows),
        "wood_share": float(is_wood.mean()),
        "noise_m": cloud.noise,
        "lsystem": forks_of(wood).figures(),
    }


def doubts_of(plant: Plant, report: dict[str, Any], cloud: Prepared, rows: Array, guesses_units: bool) -> list[str]:
    """What a user should know before trusting the figures. Something that is plainly no tree is refused."""
    wood, height, doubts = plant.internodes, report["height_m"], []
    has_stem = report["stem_is_measured"]
    if not has_stem:
        least, middle, _ = principal_spreads(cloud.spreads, rows).T
        if np.median(least / (middle + 1e-30)) < 0.05:
            raise PhytomerError("it is made of flat surfaces, with no round stem, and so is no tree")
    if not has_stem:
        doubts.append("too little of the stem is scanned to measure it, so its diameter and the volume are guesses")
    elif report["measured_volume_share"] < 0.5:
        doubts.append("over half of the volume is inferred, and not measured")
    if report["wood_height_m"] < 0.5 * height:
        doubts.append(
            f"wood is found up to {report['wood_height_m']:.3g} m of {height:.3g} m; the rest is foliage, or no tree"
        )
    if has_stem and not report["branches"] and report["wood_share"] < 0.6:
        doubts.append("no branch is found under its foliage; if it has branches, scan it out of leaf")
    if wood.end_radius[plant.survey["measured"]].max(initial=0) > 2 * wood.start_radius[0]:
        doubts.append("its thickest wood is not at its foot; is Z up, and is the foot of the stem in the scan?")
    width, stem = (
        max(np.ptp(cloud.tree.points[rows, axis]) for axis in range(2)),
        2 * wood.start_radius[0],
    )
    if guesses_units and (width > 40 or (stem > 1 and stem > height / 25)):
        doubts.append(
            f"it is {height:.3g} m tall on a stem {stem:.3g} m thick; if it is not in metres, give --units mm or cm"
        )
    return doubts
