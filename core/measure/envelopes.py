"""Envelopes that are fitted to a plant, to a branch system in it, to a mesh or to points."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import PhytomerError
from ..crown.hulls import asymmetric_hull
from ..crown.settings import FitOptions
from ..geometry.convex_hull import convex_hull, hull_vertices, smallest_sphere
from ..geometry.instanced_triangles import InstancedTriangles
from ..geometry.polygons import Polygons, points_of
from ..geometry.sweeps import extrusion, sphere
from ..plant.graph import Plant
from ..plant.parts import branch_system, part_of
from ..plant.wood_kinds import without_roots
from .surface import surface_of

_SHAPES = np.geomspace(0.5, 8, 60)
_SAMPLED = 200_000


@dataclass(frozen=True, eq=False)
class Fit:
    """An envelope that `fit` found.

    Attributes
    ----------
    mesh : Polygons
    figures : dict
        `volume_m3`, `surface_m2`, and the values that define its kind.

    Examples
    --------
    >>> round(phytomer.fit(geometry.sphere(2), "sphere").figures["radius_m"], 3)
    2.0
    """

    mesh: Polygons
    figures: Mapping[str, Any]


def _box(points: Array, axes: Array) -> Fit:
    low, high = (points @ axes.T).min(axis=0), (points @ axes.T).max(axis=0)
    cube, (x, y, z) = (
        extrusion([(0, 0, -0.5), (0, 0, 0.5)], [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]),
        high - low,
    )
    centre = (low + high) / 2 @ axes
    figures = {
        "volume_m3": x * y * z,
        "surface_m2": 2 * (x * y + y * z + z * x),
        "centre_m": centre,
        "size_m": high - low,
    }
    return Fit(cube.transformed(axes.T * (high - low)).moved(centre), figures | {"axes": axes})


def _asymmetric(corners: Array) -> Fit:
    """Its six points are the outermost ones. Each shape is that which best fits the convex hull's half."""
    ends, middle = (
        corners[[np.argmin(corners[:, 2]), np.argmax(corners[:, 2])]],
        (corners.min(axis=0) + corners.max(axis=0)) / 2 * (1, 1, 0),
    )
    ways = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)], np.int64)
    reach, hull, ends = (corners - middle)[:, :2] @ ways.T, convex_hull(corners - middle), ends - middle
    radii, faces = reach.max(axis=0), hull.triangles
    heights = np.array([np.average(corners[:, 2], weights=np.maximum(0, each - 0.85 * each.max())) for each in reach.T])
    heights, ends[:, :2] = np.clip(heights, *ends[:, 2]), 0
    centres, areas = faces.mean(axis=1), hull.face_areas
    out = (centres[:, :2] / np.where(centres[:, :2] >= 0, radii[:2], radii[2:])) ** 2
    rim = (out * np.where(centres[:, :2] >= 0, heights[:2], heights[2:])).sum(axis=1) / (out.sum(axis=1) + 1e-12)
    shapes = []
    for end, is_own in zip(ends[:, 2], (centres[:, 2] < rim, centres[:, 2] >= rim), strict=True):
        up = np.abs((centres[is_own, 2] - rim[is_own]) / (end - rim[is_own] + 1e-12))
        norms = (np.sqrt(out[is_own].sum(axis=1)) ** _SHAPES[:, None] + np.minimum(up, 2) ** _SHAPES[:, None]) ** (
            1 / _SHAPES[:, None]
        )
        shapes.append(_SHAPES[np.argmin(((norms - 1) ** 2 * areas[is_own]).sum(axis=1))])
    mesh = asymmetric_hull(radii, heights, ends[0], ends[1], shapes).moved(middle)
    return Fit(
        mesh,
        {
            "radii_m": radii,
            "heights_m": heights,
            "bottom_m": ends[0] + middle,
            "top_m": ends[1] + middle,
            "shapes": shapes,
        },
    )


def _envelope(corners: Array, samples: Array, kind: str) -> Fit:
    if kind == "sphere":
        centre, radius = smallest_sphere(corners)
        figures = {"volume_m3": 4 / 3 * np.pi * radius**3, "surface_m2": 4 * np.pi * radius**2}
        return Fit(sphere(1, 48, 24).scaled(radius).moved(centre), figures | {"centre_m": centre, "radius_m": radius})
    if kind == "inertia":
        spreads, axes = np.linalg.eigh(np.cov(samples.T, bias=True))
        box = _box(corners, axes.T[::-1] * np.sign(axes.T[::-1].sum(axis=1, keepdims=True) + 1e-12))
        return Fit(
            box.mesh,
            {**box.figures, "centroid_m": samples.mean(axis=0), "spreads_m": np.sqrt(np.maximum(0, spreads[::-1]))},
        )
    return (
        _box(corners, np.eye(3))
        if kind == "box"
        else _asymmetric(corners)
        if kind == "asymmetric"
        else Fit(convex_hull(corners), {})
    )


def fit_envelope(source: Plant | Polygons | ArrayLike, asked: FitOptions) -> Fit:
    """`fit`, from settings."""
    surface: InstancedTriangles | None = None
    if isinstance(source, Plant):
        surface = surface_of(
            part_of(without_roots(source) if asked.branch is None else branch_system(source, asked.branch), asked.part)
        )
    elif isinstance(source, Polygons):
        surface = surface_of(source)
    if surface is None:
        corners = hull_vertices(samples := points_of(source, "points", 2, (3,)))  # type: ignore[arg-type]
    elif not surface.area:
        raise PhytomerError(f"there is nothing to fit in its {asked.part}; choose another part")
    else:
        corners, samples = (
            surface.corners + surface.origin,
            surface.sampled(_SAMPLED if asked.fit == "inertia" else 1)[0] + surface.origin,
        )
    found = _envelope(corners, samples, asked.fit)
    figures = {"fit": asked.fit, "volume_m3": found.mesh.volume, "surface_m2": found.mesh.area, **found.figures}
    return Fit(found.mesh, {key: np.asarray(value).tolist() for key, value in figures.items()})


def fit(
    source: Plant | Polygons | ArrayLike, kind: str = "convex", part: str = "whole", branch: int | None = None
) -> Fit:
    """Fit an envelope round a plant, a mesh or some points.

    Parameters
    ----------
    source : Plant, Polygons or array
        Points have the shape (n, 3).
    kind : str
        "convex" for the convex hull, "box", "sphere" for the smallest one, "inertia" for a box along the axes of
        inertia, or "asymmetric" for Cescatti's crown.
    part : str
        Of a plant: "whole", "crown", "leaves" or "wood". Roots are left out.
    branch : int, optional
        Fit only what this internode bears. It is numbered as in `branch_system`.

    Returns
    -------
    Fit

    Examples
    --------
    >>> round(phytomer.fit(geometry.cylinder(radius=1, height=3), "box").figures["volume_m3"], 3)
    12.0
    """
    return fit_envelope(source, FitOptions(kind, part, branch))
