"""`save`, for everything that Phytomer makes."""

import os
from pathlib import Path
from typing import Any

from ...core.asset.export_options import production_of
from ...core.base.errors import PhytomerError, brief
from ...core.base.picture import Picture
from ...core.base.progress import Progress, Work, finish
from ...core.geometry.polygons import Polygons
from ...core.io.load import load
from ...core.plant.graph import Plant
from ...core.voxel.options import Level
from . import other_outputs, outputs


def _saving_voxels(voxels: Any, files: list[Path], picture: Picture, view: dict[str, Any]) -> Work[object]:
    from ...core.voxel.pictures import view_of
    from .voxel_outputs import saving_voxels

    level = Level(**{key: view.pop(key) for key in ("channel", "threshold") if key in view})
    return saving_voxels(voxels, files, view_of(voxels, view), level, picture)


def _saving(made: Any, files: list[Path], picture: Picture, view: dict[str, Any]) -> Work[object]:
    # Each kind is told by its name, so that saving one loads no other's kernels.
    steps = list(made) if isinstance(made, list | tuple) and made else [made]
    kind = type(steps[0]).__name__
    if kind == "Tissue":
        work = other_outputs.saving_tissue(steps, "Tissue", files, picture)
    elif type(made).__name__ == "Voxels":
        return _saving_voxels(made, files, picture, view)
    elif isinstance(made, Plant):
        return outputs.saving(made, files, picture, production=production_of(view))
    elif isinstance(made, Polygons):
        work = other_outputs.saving_mesh(made, "Mesh", files, picture)
    elif type(made).__name__ == "Learned":
        work = other_outputs.saving_learned(made, files)
    elif type(made).__name__ in ("Trees", "Measures"):
        work = (
            other_outputs.saving_stand(made, files, picture)
            if kind == "Trees"
            else other_outputs.saving_measures(made, files)
        )
    else:
        raise PhytomerError(
            f"{brief(made)} cannot be saved; give a plant, a mesh, voxels, a stand, a tissue or measures"
        )
    if view:
        raise PhytomerError(f"'{next(iter(view))}' is for plants or for voxels; leave it out")
    return work


def save(
    plant: Any,
    *paths: str | os.PathLike[str],
    pixels: int = Picture.pixels,
    samples: int = Picture.samples,
    progress: Progress | None = None,
    **view: Any,
) -> dict[str, Any]:
    """Write a plant, a mesh, voxels, or anything else that Phytomer makes, by each extension: every file, or none.

    For voxels, `view` takes the arguments of `cast_rays`. For a plant it takes `lod`, `wind`, `animate`, `library` and
    the other settings of an asset, and the figures of any levels of detail are returned.
    """
    figures = finish(_saving(plant, [Path(path) for path in paths], Picture(pixels, samples), view), progress)
    return figures if isinstance(figures, dict) and isinstance(plant, Plant) else {}


def convert(
    source: str | os.PathLike[str], *paths: str | os.PathLike[str], progress: Progress | None = None, **settings: Any
) -> Plant:
    """Read a plant and write it in other formats, with any settings of `save`."""
    plant = load(source)
    save(plant, *paths, progress=progress, **settings)
    return plant
