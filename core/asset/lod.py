"""A plant's levels of detail, with what engines need for wind."""

import dataclasses
import re
import unicodedata

import numpy as np

from ..base.arrays import Array
from ..base.progress import Work
from ..base.threads import streamed
from ..motion.bones import Rig
from ..motion.options import Wind
from ..motion.sway import WindTiers
from ..plant.graph import Plant
from .cards import bake_cards, most_cards
from .clumps import Clumps, cells_of, clumps_of, nearest_of, slices_of
from .full_mesh import FullMesh, build_full_mesh, triangle_soup
from .model import Asset, Level, Part
from .options import Export
from .reduced_wood import WoodReducer
from .silhouettes import box_of, overlap, silhouettes

_WOOD_SHARE = 0.33
_FEWEST_CLUMPED = 100  # cards
_LONGEST_NAME = 32


def safe_name(text: str) -> str:
    """Words as one identifier that every format and engine takes, such as `SilverBirch`."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    name = "".join(word[0].upper() + word[1:] for word in re.findall("[A-Za-z0-9]+", plain))[:_LONGEST_NAME]
    return name if name[:1].isalpha() else f"Plant{name}"


class _Reducer:
    """What the reduced levels of one plant share."""

    def __init__(self, full: FullMesh) -> None:
        self._full, self._soup, self._wood_reducer = full, triangle_soup(full), WoodReducer(full)
        self._box = box_of(self._soup.corners)
        self._cells, self._silhouettes = cells_of(self._soup.anchor, self._box), silhouettes(self._soup, self._box)

    def _bearers(self, clumps: Clumps) -> Array:
        """The internode of a triangle near the middle of each clump."""
        rows = clumps.rows[:: 1 + len(clumps.rows) // 200_000]
        return np.asarray(self._soup.internode[rows[nearest_of(self._soup.anchor[rows], clumps.centre)]])

    def reduced_level(self, number: int, budget: int, side: int) -> Work[Level]:
        """The thickest wood as tubes, and all else on cards."""
        yield f"Reducing level {number}"
        parts, is_tube = self._wood_reducer.within(int(_WOOD_SHARE * budget))
        rows = np.flatnonzero(~(self._soup.is_wood & is_tube[self._soup.internode]))
        count = (budget - sum(len(part.triangles) for part in parts)) // 2
        if len(rows):
            clumps, name = (
                (slices_of if count < _FEWEST_CLUMPED else clumps_of)(self._cells, rows, min(count, most_cards(side))),
                self._full.palette.name,
            )
            parts += yield from bake_cards(self._soup, clumps, self._bearers(clumps), side, f"{name}_cards{number}")
        yield "Comparing silhouettes"
        return Level(number, parts, overlap=overlap(self._silhouettes, silhouettes(parts, self._box)))


def _levels(full: FullMesh, export: Export) -> Work[list[Level]]:
    levels, reducer = [], None
    for number in export.levels:
        if number == 0 and export.instanced:
            levels.append(Level(0, *full.instanced()))
        elif number == 0 or full.triangles <= export.budget_of(number):
            yield "Making one mesh"
            levels.append(Level(number, full.realised()))
        else:
            yield "Gathering foliage"
            reducer = reducer or _Reducer(full)
            levels.append(
                (yield from reducer.reduced_level(number, export.budget_of(number), export.atlas >> (number - 1)))
            )
    return levels


def _with_wind(part: Part, tiers: WindTiers) -> Part:
    sway = tiers.at(part.internode, part.position)
    return part._replace(
        wind=np.column_stack([sway.pivot, sway.phases[:, 1], sway.weights, part.looseness]).reshape(-1, 4, 2)
    )


def _build_asset(plant: Plant, name: str, export: Export, wind: Wind) -> Work[Asset]:
    full = yield from build_full_mesh(plant, name)
    levels, rig = (yield from _levels(full, export)), None
    if wind.wind or export.bones:
        yield "Rigging"
        tiers = WindTiers(full.skeleton)
        rig = Rig(full.skeleton, tiers, export.bones, wind) if export.bones else None
        for parts in (level.parts for level in levels):
            for at, part in enumerate(parts):
                bones, weight = rig.skin(part.internode) if rig else (None, None)
                parts[at] = (_with_wind(part, tiers) if wind.wind else part)._replace(bones=bones, weight=weight)
    return Asset(name, levels, rig.bones if rig else None, tuple(plant.in_site(full.foot)), plant.turn)


def build_assets(plant: Plant, export: Export, wind: Wind) -> Work[list[Asset]]:
    """Those of a plant and of its neighbours, from the foot of the first."""
    export.check(wind.wind > 0)
    assets = list[Asset]()
    for number, each in enumerate((plant, *plant.neighbours), 1):
        assets.append((yield from _build_asset(each, safe_name(each.name) + f"_{number}" * (number > 1), export, wind)))
    textures = [each for asset in assets for material in asset.materials for each in material.textures.values()]
    yield from streamed("Packing textures", lambda texture: texture.png, textures)
    return [
        dataclasses.replace(each, place=tuple(np.subtract(each.place, assets[0].place).tolist())) for each in assets
    ]
