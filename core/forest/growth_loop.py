"""The loop of Jaeger and Teng: each cycle, light through the voxels and water by terrain go to the bud engine."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from ..automaton.species import MOST_CYCLES_OF_BIOMASS
from ..base.arrays import Array, arange, offsets_of
from ..base.errors import TooBigError
from ..base.progress import Stage, Work, finish
from ..base.settings import settings_of
from ..geometry.bvh import EMPTY
from ..geometry.daylight import light_at
from ..geometry.sky import Sky
from ..geometry.terrain import Terrain
from ..physiology.environment import MOST_PLANTS, Conditions, Environment, Weather, sky_of
from ..physiology.environment_file import load_environment, weather_by_cycle
from ..physiology.individual import MOST_ROWS, Individual, Seedling
from ..physiology.to_plant import to_plant
from ..plant.graph import Plant
from ..plant.seasons import in_season
from ..voxel.brick_table import LEAF_AREA
from ..voxel.lattice import places_of
from ..voxel.lines import Sites
from ..voxel.voxelize import Scene, rasterize_scene
from .landscape_settings import Landscape

_CELLS_ACROSS = 26  # the largest plant, as in an environment
_DRIEST = 0.1
"""The least share of the rain that a ridge keeps."""
_USUAL_OPACITY = 0.5


def _weathers(landscape: Landscape, cycles: int) -> list[Weather]:
    usual = {each.name: getattr(landscape.weather, each.name) for each in settings_of(Conditions)}
    return weather_by_cycle(load_environment(Environment(**usual, climate=landscape.climate)), cycles)


def _with_grown(scene: Scene, plants: Mapping[int, Plant], is_waiting: Array) -> Scene:
    """The scene with a model of its own for each site that has grown, and without the sites that are not yet sown."""
    model = scene.sites.model.copy()
    model[list(plants)] = len(scene.models) + arange(len(plants))
    sites = Sites._make(column[~is_waiting] for column in scene.sites._replace(model=model))
    return dataclasses.replace(scene, models=[*scene.models, *plants.values()], sites=sites)


def _light(
    scene: Scene, terrain: Terrain, sky: Sky, growing: Mapping[int, Individual], opacity: Array, voxel: float
) -> list[Array]:
    """That at the foliage of each growing plant, past the leaves in the voxels and under the hills."""
    foliage = [plant.foliage()[0] for plant in growing.values()]
    feet = np.array([plant.seedling.position for plant in growing.values()])
    sizes = np.array([np.abs(points - foot).max(initial=0) for points, foot in zip(foliage, feet, strict=True)])
    leaf = max(plant.seedling.species.leaf.length for plant in growing.values())
    cell = max(sizes.max() / _CELLS_ACROSS, 2 * leaf, voxel)
    # The light is carried through cells, so voxels far finer than those would tell it no more.
    voxel = max(voxel, cell / 2)
    grid, corner, _ = finish(rasterize_scene(scene, voxel))
    casters = corner + (places_of(grid.bricks, len(grid.plant)) + 0.5) * voxel
    shadows = grid.values[:, LEAF_AREA] * opacity[grid.plant - 1]
    light = light_at(sky, EMPTY, np.concatenate(foliage), shadows, cell, casters)
    tops = feet + np.outer(sizes + min(terrain.cell), (0, 0, 1))
    open_sky = (terrain.is_open(tops, sky.directions) * sky.shares).sum(axis=1)
    parts = np.split(light, offsets_of(np.array([len(each) for each in foliage]))[1:-1])
    return [part * (share, 1, 1) for part, share in zip(parts, open_sky, strict=True)]


def growing_together(
    scene: Scene, terrain: Terrain, seedlings: Mapping[int, Seedling], landscape: Landscape, voxel: float
) -> Work[Scene]:
    """Grow a seedling at some of the sites, so that all reach their ages in one year. The other sites cast shade."""
    cycles, count = max(each.age for each in seedlings.values()), len(scene.sites.model)
    if len(seedlings) > MOST_PLANTS or cycles > MOST_CYCLES_OF_BIOMASS:
        raise TooBigError(
            f"{scene.name}: at most {MOST_PLANTS} plants can grow together, for {MOST_CYCLES_OF_BIOMASS} cycles, not "
            f'{len(seedlings):,} for {cycles}; lower those, or use growth = "shared"'
        )
    weathers, sky = _weathers(landscape, cycles), sky_of(landscape.weather)
    wetness = terrain.sample(terrain.wetness, *scene.sites.position.T[:2])
    gain, opacity = np.maximum(_DRIEST, 1 + landscape.drainage * wetness), np.full(count, _USUAL_OPACITY, float)
    opacity[list(seedlings)] = [each.species.response.opacity for each in seedlings.values()]
    plants = {site: Individual(each, EMPTY, EMPTY, landscape.weather.ground) for site, each in seedlings.items()}
    sown, rows = np.zeros(count), 0
    sown[list(seedlings)] = [cycles - each.age for each in seedlings.values()]
    for done, weather in enumerate(weathers):
        growing = {site: plant for site, plant in plants.items() if sown[site] <= done}
        for number, (site, plant) in enumerate(growing.items()):
            yield Stage(f"Growing year {done + 1} of {cycles}", ((done + number / len(growing)) / cycles) ** 2)
            own = {each.name: getattr(weather, each.name) for each in settings_of(Weather)}
            rows -= plant.rows.count
            plant.grow(Weather(**own | {"water": min(1.0, weather.water * gain[site])}), MOST_ROWS - rows)
            rows += plant.rows.count
        now = _with_grown(scene, {site: _plant_of(plant) for site, plant in growing.items()}, sown > done)
        for plant, light in zip(
            growing.values(), _light(now, terrain, sky, growing, opacity[sown <= done], voxel), strict=True
        ):
            plant.absorb_light(light * (weather.light, 1, 1))
            plant.record()
    last = {name: np.ones(count) for name in ("light", "alive")}
    for name, column in last.items():
        column[list(plants)] = [plant.ledger[-1][name] for plant in plants.values()]
    grown = _with_grown(
        scene, {site: in_season(_plant_of(plant), landscape.season) for site, plant in plants.items()}, sown < 0
    )
    return dataclasses.replace(
        grown, columns={**(scene.columns or {}), **last, "water": np.minimum(1, weathers[-1].water * gain)}
    )


def _plant_of(plant: Individual) -> Plant:
    species = plant.seedling.species
    return dataclasses.replace(to_plant(plant), name=species.name, look=species.look)
