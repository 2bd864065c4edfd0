"""From a crown file to its hull and its foliage."""

import dataclasses
import os

import numpy as np

from ..base.arrays import Array
from ..base.errors import PhytomerError
from ..base.settings_file import beside, load_settings
from ..geometry.polygons import Polygons
from ..geometry.splines import nurbs_curve
from ..plant.graph import Plant
from ..plant.parts import plant_of_mesh
from ..readers.meshes import load_mesh
from .foliage import fractal_foliage, scatter_leaves
from .hulls import asymmetric_hull, extruded_hull, skinned_hull
from .settings import Crown, Foliage, Hull, Profile

FORMAT = 1
HULL_COLOUR = "#5f8a3c"

CrownLike = Crown | str | os.PathLike[str]


def load_crown(crown: CrownLike) -> Crown:
    """From a preset's name or a TOML file."""
    read, folder = load_settings(Crown, crown, "crowns", FORMAT)
    return dataclasses.replace(
        read, hull=read.hull and dataclasses.replace(read.hull, file=beside(folder, read.hull.file))
    )


def _line(profile: Profile, is_closed: bool) -> Array:
    points = np.reshape(profile.points, (-1, 2))
    if not profile.smooth or len(points) < 3:
        return points
    if not (is_closed or points[:, 0].min() < -0.1 * points[:, 0].max()):
        return nurbs_curve(points, min(3, len(points) - 1)).sampled(200)
    for _ in range(5):
        after = np.roll(points, -1, axis=0)
        points = np.stack([0.75 * points + 0.25 * after, 0.25 * points + 0.75 * after], axis=1).reshape(-1, 2)
    return points


def _hull(asked: Hull, profiles: tuple[Profile, ...]) -> Polygons:
    if asked.file:
        return load_mesh(asked.file)
    if asked.form == "asymmetric":
        return asymmetric_hull(asked.radii, asked.heights, asked.bottom, asked.top, asked.shapes)
    if asked.form == "skinned":
        return skinned_hull([_line(each, False) for each in profiles], [each.angle for each in profiles])
    if len(profiles) != 2:
        raise PhytomerError(
            f"an extruded hull needs two [[profile]] tables, the vertical one first, and has {len(profiles)}"
        )
    return extruded_hull(_line(profiles[0], True), _line(profiles[1], True))


def crown(settings: CrownLike) -> tuple[Plant, Polygons | None]:
    """Make the hull of a crown, and the foliage in it.

    Parameters
    ----------
    settings : str, path or Crown
        A preset's name, a crown file, or a `Crown`.

    Returns
    -------
    plant : Plant
        The foliage. If there is none, the plant shows the hull.
    hull : Polygons or None

    Examples
    --------
    >>> leaves, hull = phytomer.crown(phytomer.Crown(hull=phytomer.Hull(), foliage=phytomer.Foliage(count=100)))
    >>> phytomer.summarize(leaves).leaves
    100
    """
    asked = load_crown(settings)
    try:
        hull = _hull(asked.hull, asked.profile).coloured(HULL_COLOUR) if asked.hull else None
        if asked.transform:
            plant = fractal_foliage(asked.transform, asked.depth, asked.leaf)
        elif hull is not None and asked.foliage is None and not asked.layer:
            plant = plant_of_mesh(hull)
        else:
            plant = scatter_leaves(hull, asked.layer, asked.foliage or Foliage(), asked.leaf)
    except PhytomerError as error:
        raise type(error)(f"{asked.name}: {error}") from None
    return dataclasses.replace(plant, name=asked.name), hull
