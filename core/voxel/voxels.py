"""`Voxels`: a scene as channels, and what can be read back from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import Array, arange
from ..base.errors import PhytomerError, TooBigError, brief, suggest
from ..geometry.terrain import Terrain
from .brick_table import DIAMETER, LEAF_AREA, WOOD_VOLUME
from .discretisation import Grid
from .lattice import places_of
from .options import GROUND, View
from .retrieval import DEPTH
from .transfer_function import SOLID, Palette, classify_voxels

CHANNELS = ("label", "plant", "diameter", "depth", "wood_volume", "leaf_area", "density")
_MOST_DENSE = 1_000_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Voxels:
    """A sparse grid of cubes. Each channel, such as `leaf_area`, has a row for each stored voxel.

    The ground is not stored: it is all that lies under the terrain.

    Attributes
    ----------
    name : str
    voxel : float
        Side of a cube, in metres. The one at `indices` (i, j, k) starts at `origin + voxel * (i, j, k)`.
    origin : (x, y, z)
    shape : (int, int, int)
        Cubes along each axis.
    sites : dict of arrays
        A row for each plant.
    figures : dict
        What the command prints.

    Examples
    --------
    >>> grid = phytomer.voxelize(phytomer.grow("oak", 6), voxel=0.1)
    >>> grid.dense("label").shape == grid.shape
    True
    """

    name: str
    voxel: float
    origin: tuple[float, float, float]
    shape: tuple[int, int, int]
    sites: Mapping[str, Array]
    figures: Mapping[str, Any]
    _grid: Grid
    _low: Array
    _terrain: Terrain | None
    _palette: Palette
    _ramps: list[Array]
    _view: View = field(default_factory=View)

    def __repr__(self) -> str:
        return f"<Voxels {self.name!r}, {' × '.join(map(str, self.shape))} of {self.voxel:g} m>"

    @cached_property
    def indices(self) -> Array:
        """Of shape (n, 3)."""
        places = places_of(self._grid.bricks, len(self.plant))
        places -= self._low.astype(np.int32)
        return places

    @cached_property
    def label(self) -> Array:
        """2 for wood, 3 for leaves, 4 for flowers and fruits, and 0 in the margin around thick wood."""
        return classify_voxels(self._grid.values, self.plant, self._palette, self.voxel, False)[0]

    @property
    def plant(self) -> Array:
        """The first plant that has a part in the voxel, counted from 1."""
        return self._grid.plant

    @property
    def diameter(self) -> Array:
        """That of the thickest wood in or around the voxel, in metres."""
        return self._grid.values[:, DIAMETER]

    @property
    def depth(self) -> Array:
        """How far the voxel's centre is under the bark, in metres; negative outside it."""
        return self._grid.values[:, DEPTH]

    @property
    def wood_volume(self) -> Array:
        """That of the parts of the axes that run through the voxel, in cubic metres."""
        return self._grid.values[:, WOOD_VOLUME]

    @property
    def leaf_area(self) -> Array:
        """In square metres."""
        return self._grid.values[:, LEAF_AREA]

    @cached_property
    def density(self) -> Array:
        """The share of light that is stopped in each metre."""
        looks = classify_voxels(self._grid.values, self.plant, self._palette, self.voxel, True)[1]
        return np.asarray(looks[:, 0] + looks[:, 1] + looks[:, 2])

    def layers(self, plant: int | None = None) -> dict[str, Array]:
        """The `z` at which each layer starts, and its `wood_volume` and `leaf_area`: of all plants, or of one."""
        layer, values, shares, count = self.indices[:, 2], self._grid.values, self._grid.shares, len(self.sites["x"])
        if plant is not None:
            if isinstance(plant, bool) or plant not in range(1, count + 1):
                raise PhytomerError(f"there is no plant {brief(plant)}; they are numbered from 1 to {count}")
            own, sign = self.plant == plant, 1.0 * (shares.plant == plant) - (self.plant[shares.row] == plant)
            layer = np.append(layer[own], layer[shares.row])
            values = np.vstack([values[own, :2], shares.values * sign[:, None]])
        wood, leaf = (
            np.maximum(0, np.bincount(layer, values[:, each], self.shape[2])) for each in (WOOD_VOLUME, LEAF_AREA)
        )
        return {"z": self.origin[2] + self.voxel * arange(self.shape[2]), "wood_volume": wood, "leaf_area": leaf}

    def plants(self) -> dict[str, Array]:
        """`sites`, with the `wood_volume` and `leaf_area` that the voxels hold of each plant."""
        shares, size, table = self._grid.shares, len(self.sites["x"]) + 1, dict(self.sites)
        for name, column in (("wood_volume", WOOD_VOLUME), ("leaf_area", LEAF_AREA)):
            own, lent = np.bincount(self.plant, self._grid.values[:, column], size), shares.values[:, column]
            own = own + np.bincount(shares.plant, lent, size) - np.bincount(self.plant[shares.row], lent, size)
            table[name] = np.maximum(0, own[1:])
        return table

    def dense(self, channel: str) -> Array:
        """One channel as a whole array of `shape`. The ground has the label 1."""
        if channel not in CHANNELS:
            raise PhytomerError(f"there is no channel {brief(channel)}; {suggest(str(channel), CHANNELS)}")
        if (size := np.prod(self.shape, dtype=float)) > _MOST_DENSE:
            raise TooBigError(f"a dense grid would have {size:,.0f} voxels, of at most {_MOST_DENSE:,}; use 'indices'")
        values = getattr(self, channel)
        whole = np.full(self.shape, -self.voxel * (channel == "depth"), values.dtype)
        whole[tuple(self.indices.T)] = values
        if self._terrain is not None and channel in ("label", "density"):
            levels = ground_levels(self, arange(self.shape[0]), arange(self.shape[1]))
            whole[arange(self.shape[2]) + 0.5 < levels[:, :, None]] = (
                GROUND if channel == "label" else SOLID / self.voxel
            )
        return whole


def ground_levels(voxels: Voxels, across: Array, along: Array) -> Array:
    """The height of the ground in layers, over a block of columns; 0 where there is none."""
    if voxels._terrain is None:
        return np.zeros((len(across), len(along)))
    x, y = (voxels.origin[axis] + voxels.voxel * (each + 0.5) for axis, each in enumerate((across[:, None], along)))
    levels = (voxels._terrain.height_at(x, y) - voxels.origin[2]) / voxels.voxel
    return np.asarray(levels * voxels._terrain.has(x, y))
