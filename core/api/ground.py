"""Standing a grown plant on uneven ground."""

import dataclasses
import os
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import PhytomerError, PhytomerWarning, brief
from ..forest.ground import load_terrain
from ..forest.landscape_settings import Land
from ..geometry.terrain import Terrain
from ..plant import ground
from ..plant.columns import ROOT
from ..plant.graph import Plant
from ..plant.source import Grown
from ..readers.heights import EXTENSIONS, read_raster

_STEEPEST = 55  # degrees, past which soil does not lie


def _slope(heights: Array) -> float:
    """The mean in degrees, within a metre of the foot."""
    is_near = np.abs(ground.SAMPLES).max(axis=1) <= 1
    rises = np.linalg.lstsq(ground.SAMPLES[is_near], heights[is_near], rcond=None)[0]
    return float(np.degrees(np.arctan(np.hypot(*rises))))


def _terrain_in(path: Path) -> Terrain:
    if path.suffix.lower() in EXTENSIONS and read_raster(path).corner is None:
        raise PhytomerError(f"{path}: it does not give its size; use a GeoTIFF, an ASCII grid or a mesh")
    return load_terrain(Land(file=str(path)), 0)


def on_terrain(plant: Plant, terrain: str | os.PathLike[str], at: ArrayLike = ()) -> Plant:
    """Lay the roots of a grown plant on a terrain, and bring the foot of its trunk down to it all round.

    Parameters
    ----------
    plant : Plant
    terrain : str or path
        Heights in metres: a GeoTIFF, an ASCII grid, or an OBJ or STL mesh with Z up.
    at : (x, y), optional
        Where it stands, in the terrain's coordinates. Left out, in the middle.

    Returns
    -------
    Plant
        With its `origin` at that point of the ground.

    Examples
    --------
    >>> from pathlib import Path
    >>> lines = ["ncols 2", "nrows 2", "xllcorner 0", "yllcorner 0", "cellsize 8", "3 3", "0 0"]
    >>> _ = Path("bank.asc").write_text("\\n".join(lines))
    >>> phytomer.on_terrain(phytomer.grow("oak", 20), "bank.asc").origin
    (8.0, 8.0, 1.5)
    """
    if not isinstance(source := plant.source, Grown) or source.ground is not None or plant.neighbours:
        raise PhytomerError(f"{plant.name}: only a plant that was grown alone, on the level, can be set on a terrain")
    land = _terrain_in(Path(terrain))
    place = np.ravel(np.asarray(at, np.float64)) if np.size(at) else land.box[:, :2].mean(axis=0)
    if len(place) != 2 or not np.isfinite(place).all() or not land.has(*place[:, None])[0]:
        (x0, y0, _), (x1, y1, _) = land.box
        if len(place) == 2 and x0 <= place[0] <= x1 and y0 <= place[1] <= y1:
            raise PhytomerError(f"{terrain}: it has no height at {place[0]:.10g}, {place[1]:.10g}; give another 'at'")
        raise PhytomerError(
            f"'at' must be an x and a y on the terrain, from {x0:.10g}, {y0:.10g} to {x1:.10g}, {y1:.10g}, "
            f"not {brief(at)}"
        )
    if not (plant.internodes.kind == ROOT).any():
        warnings.warn(
            f"{plant.name} has no roots to lay on the terrain, so it is only moved there", PhytomerWarning, stacklevel=2
        )
    level = float(land.height_at(*place[:, None])[0])
    heights = land.height_at(*(ground.SAMPLES + place).T) - level
    if (slope := _slope(heights)) > _STEEPEST:
        message = f"{terrain}: it slopes by {slope:.0f}° at the foot; check that it is in metres, and that Z is up"
        warnings.warn(message, PhytomerWarning, stacklevel=2)
    ground.warn_if_buried(laid := ground.on_ground(plant, heights))
    return dataclasses.replace(laid, origin=(float(place[0]), float(place[1]), level))
