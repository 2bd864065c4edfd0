"""Stands and landscapes, whose plants may come from files, and the voxels of a plant or a stand."""

import dataclasses

from ..automaton.species import Species
from ..base.errors import PhytomerError, brief
from ..base.progress import Progress, finish
from ..forest.ground import report_holes
from ..forest.height_fields import terrain_under
from ..forest.landscape import build_landscape
from ..forest.landscape_file import LandscapeLike, load_landscape
from ..forest.stand import Trees, build_stand
from ..forest.stand_file import StandLike, load_stand, stand_of
from ..geometry.polygons import Polygons
from ..io.load import load
from ..plant.graph import Plant
from ..voxel.options import GridOptions
from ..voxel.voxelize import scene_of, voxelizing
from ..voxel.voxels import Voxels


def stand(
    settings: StandLike | Species | Plant,
    *,
    count: int | None = None,
    terrain: Polygons | None = None,
    progress: Progress | None = None,
) -> Trees:
    """The trees of a preset, a file or a `Stand`, or of one species or plant. `count` and `terrain` replace its own."""
    if isinstance(settings, Species | Plant):
        asked, given = (
            stand_of(f"Stand of {settings.name}", [(name := settings.name or "Plant", None)]),
            {name: settings},
        )
    else:
        asked, given = load_stand(settings), {}
    ground = report_holes(terrain_under(terrain.triangles), asked.name) if terrain else None
    return finish(
        build_stand(asked if count is None else dataclasses.replace(asked, count=count), load, ground, given), progress
    )


def landscape(
    settings: LandscapeLike,
    voxel: float | None = None,
    *,
    terrain: Polygons | None = None,
    progress: Progress | None = None,
) -> Voxels:
    """The voxels of a preset, a landscape file or a `Landscape`. `voxel` and a mesh as `terrain` replace its own."""
    asked = load_landscape(settings)
    ground = None if terrain is None else report_holes(terrain_under(terrain.triangles), asked.name)
    return finish(
        build_landscape(asked if voxel is None else dataclasses.replace(asked, voxel=voxel), load, ground), progress
    )


def voxelize(
    plant: Plant | Trees,
    voxel: float | None = None,
    resolution: int = GridOptions.resolution,
    *,
    progress: Progress | None = None,
) -> Voxels:
    """A plant with its neighbours, or a stand, as voxels of a side in metres or so many along the longest side."""
    if not isinstance(plant, Plant | Trees):
        raise PhytomerError(f"a Plant is needed, not {brief(plant)}; make one with grow, scan, lsystem or load")
    if voxel == 0:
        raise PhytomerError("'voxel' must be over 0 m")
    scene = scene_of(plant) if isinstance(plant, Plant) else plant._scene
    return finish(voxelizing(scene, GridOptions(voxel or 0.0, resolution)), progress)
