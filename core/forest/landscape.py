"""From a landscape's settings to its scene, and to its voxels."""

import dataclasses
import warnings

import numpy as np

from ..automaton.species import Species
from ..base.arrays import Array, cumsum
from ..base.errors import PhytomerWarning
from ..base.progress import Work
from ..base.settings import settings_of
from ..geometry.terrain import Terrain
from ..plant.graph import Plant
from ..voxel.lines import upright
from ..voxel.voxelize import Scene, voxelizing
from ..voxel.voxels import Voxels
from .ground import load_terrain
from .landscape_settings import Kind, Landscape
from .placement import places_in
from .variants import LoadPlant, Variant, age_of, grow_variants, sources_of


def _described(variants: list[Variant], ages: list[int]) -> dict[str, Array]:
    """As the columns of a table that plants them again."""
    names = (
        [each.name for each in settings_of(Kind)]
        if any(each.kind.form != "plant" for each in variants)
        else ["species"]
    )
    columns = {name: [getattr(each.kind, name) for each in variants] for name in names}
    columns |= {"age": [age or "" for age in ages], "seed": [each.seed for each in variants]}
    return {name: np.array(cells, object) for name, cells in columns.items()}


def landscape_scene(asked: Landscape, load: LoadPlant, terrain: Terrain) -> Work[tuple[Scene, int]]:
    """The plants on a terrain, and how many were off it."""
    yield "Placing plants"
    variants, places, off = places_in(asked, terrain)
    sources, position = (
        sources_of(variants, asked.season, load),
        np.column_stack([places.at, terrain.height_at(*places.at.T)]),
    )
    ages = [
        age_of(each, source) if isinstance(source, Species) else 0
        for each, source in zip(variants, sources, strict=True)
    ]
    is_made = np.array([not (each and asked.growth == "together") for each in ages], bool)
    scale, made = np.where(is_made[places.variant], places.scale, 1.0), np.flatnonzero(is_made).tolist()
    models = yield from grow_variants([variants[k] for k in made], [sources[k] for k in made], asked.season, asked.name)
    sites = upright((cumsum(is_made) - 1)[places.variant], position, places.turn, scale)
    shifts = np.array([each.origin if isinstance(each, Plant) else (0, 0, 0) for each in sources]).reshape(-1, 3)
    sites = sites._replace(position=position + np.einsum("nij,nj->ni", sites.matrix, shifts[places.variant]))
    columns = dict(zip("xyz", position.T, strict=True)) | {"turn": places.turn, "scale": scale}
    columns |= {name: column[places.variant] for name, column in _described(variants, ages).items()}
    scene = Scene(asked.name, models, sites, terrain, columns)
    if is_made.all():
        return scene, off
    from ..physiology.individual import Seedling  # The bud engine's kernels take a moment to declare.
    from .growth_loop import growing_together

    # Plants that would have shared a variant each get a seed of their own, unless their row gives one.
    seeds = [(variants[k].seed + 1000 * site * variants[k].is_drawn) % 2**31 for site, k in enumerate(places.variant)]
    scene = dataclasses.replace(scene, columns=columns | {"seed": np.array(seeds)})
    seedlings = {
        site: Seedling(source, seeds[site], ages[k], tuple(position[site]), places.turn[site])
        for site, k in enumerate(places.variant.tolist())
        if isinstance(source := sources[k], Species)
    }
    voxel = asked.voxel or np.ptp(terrain.box, axis=0).max() / asked.resolution
    return (yield from growing_together(scene, terrain, seedlings, asked, voxel)), off


def build_landscape(asked: Landscape, load: LoadPlant, terrain: Terrain | None = None) -> Work[Voxels]:
    """`landscape`, stage by stage. A `terrain` takes the place of the settings' own."""
    if asked.stand:
        from .stand import build_stand  # A stand is made with this package's parts.
        from .stand_file import load_stand

        trees = yield from build_stand(load_stand(asked.stand), load, terrain)
        scene, off, terrain = dataclasses.replace(trees._scene, name=asked.name), 0, trees._terrain
    else:
        yield "Making the terrain"
        terrain = terrain or load_terrain(asked.terrain, asked.seed)
        scene, off = yield from landscape_scene(asked, load, terrain)
    voxels = yield from voxelizing(scene, asked)
    more = {"plants_off_terrain": off, "terrain_holes": terrain.holes}
    if "alive" in voxels.sites:
        more["dead_plants"] = dead = int(np.count_nonzero(voxels.sites["alive"] == 0))
        if dead:
            warnings.warn(
                f"{asked.name}: {dead} plants died, of too little light, water or warmth", PhytomerWarning, stacklevel=2
            )
    return dataclasses.replace(voxels, figures={**voxels.figures, **more}, _view=asked.view)
