"""An asset as every writer takes it: metres, Z up, and the foot of the plant at zero."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, offsets_of
from ..base.images import png_bytes
from ..motion.bones import Bones

Y_UP = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]], np.float32)

WIND_SETS = ("wind_pivot", "wind_phase", "wind_weights", "wind_tips")
"""The UV sets after the first: (pivot x, pivot y), (pivot z, limb phase), (trunk, limb), (branch, leaf)."""


@dataclass(frozen=True, eq=False)
class Texture:
    """Rows of bytes from the top."""

    pixels: Array

    @cached_property
    def png(self) -> bytes:
        """As a file."""
        return png_bytes(self.pixels)


@dataclass(frozen=True, eq=False)
class Material:
    """A dielectric. `colour` is sRGB, with alpha if it is cut out; `normal` is in tangent space, with green up."""

    name: str
    colour: Texture
    normal: Texture | None = None
    roughness: float = 0.6
    is_thin: bool = False

    @property
    def is_cut_out(self) -> bool:
        """Whether it shows only where its alpha is above a half."""
        return bool(self.colour.pixels.shape[2] == 4)

    @property
    def textures(self) -> dict[str, Texture]:
        """By what they are."""
        return {"colour": self.colour} | ({"normal": self.normal} if self.normal else {})


class Part(NamedTuple):
    """Triangles of one material. A vertex has an `internode`, a `looseness`, and an `organ` that is negative on wood.

    It may have the `wind` sets, and two `bones` with the `weight` of the first.
    """

    material: Material
    triangles: Array
    position: Array
    normal: Array
    uv: Array
    internode: Array
    looseness: Array
    organ: Array
    wind: Array | None = None
    bones: Array | None = None
    weight: Array | None = None


def joined(parts: Sequence[Part]) -> Part:
    """One after another, with the material of the first."""
    firsts = offsets_of(np.array([len(part.position) for part in parts])).tolist()
    triangles = np.concatenate([part.triangles + first for part, first in zip(parts, firsts, strict=False)])
    columns: list[Any] = [
        None if each[0] is None else np.concatenate(each) for each in list(zip(*parts, strict=True))[2:]
    ]
    return Part(parts[0].material, triangles, *columns)


class Shoot(NamedTuple):
    """Parts that are shown through each of some 4 by 4 matrices."""

    parts: list[Part]
    matrices: Array


@dataclass(frozen=True, eq=False)
class Level:
    """One level of detail. `overlap` is that of its silhouettes with those of level 0."""

    number: int
    parts: list[Part]
    shoots: list[Shoot] = field(default_factory=list)
    overlap: float = 1.0

    @property
    def triangles(self) -> int:
        """As they are drawn."""
        shared = sum(len(part.triangles) * len(shoot.matrices) for shoot in self.shoots for part in shoot.parts)
        return shared + sum(len(part.triangles) for part in self.parts)

    @property
    def materials(self) -> list[Material]:
        """Each once."""
        every = (*self.parts, *(part for shoot in self.shoots for part in shoot.parts))
        return list(dict.fromkeys(part.material for part in every))


@dataclass(frozen=True, eq=False)
class Asset:
    """One plant, which stands at `place` with a `turn` about Z in degrees. Its name is safe in any format."""

    name: str
    levels: list[Level]
    bones: Bones | None = None
    place: tuple[float, ...] = (0.0, 0.0, 0.0)
    turn: float = 0.0

    def name_of(self, level: Level) -> str:
        """Engines take the ending `_LOD0` for a level."""
        return f"{self.name}_LOD{level.number}"

    @property
    def materials(self) -> list[Material]:
        """Each once."""
        return list(dict.fromkeys(material for level in self.levels for material in level.materials))

    @property
    def matrix(self) -> Array:
        """Its place and turn."""
        cosine, sine, (x, y, z) = np.cos(np.radians(self.turn)), np.sin(np.radians(self.turn)), self.place
        return np.array([[cosine, -sine, 0, x], [sine, cosine, 0, y], [0, 0, 1, z], [0, 0, 0, 1]])

    def outline(self) -> Array:
        """Points that span it where it stands."""
        level = self.levels[0]
        points = [part.position[:: 1 + len(part.position) // 20_000] for part in level.parts]
        return np.asarray(
            np.vstack([*points, *(each.matrices[:, :3, 3] for each in level.shoots)]) @ self.matrix[:3, :3].T
            + self.place
        )

    @property
    def figures(self) -> dict[str, Any]:
        """What is reported of it."""
        levels = [
            {"lod": each.number, "triangles": each.triangles, "silhouette_overlap": round(each.overlap, 4)}
            for each in self.levels
        ]
        return {"levels": levels} | ({"bones": len(self.bones.parent)} if self.bones else {})


def write_textures(assets: Sequence[Asset], folder: Path, stem: str) -> dict[Texture, str]:
    """Write each as a PNG file whose name begins with `stem`. Returns the names."""
    names = {
        texture: f"{stem}{material.name}_{role}.png"
        for asset in assets
        for material in asset.materials
        for role, texture in material.textures.items()
    }
    for texture, name in names.items():
        (folder / name).write_bytes(texture.png)
    return names


def file_stem(name: str) -> str:
    """The start of the name of a file that another refers to. It has no spaces, and names no folder."""
    return re.sub(r"[^\w-]+", "_", name)[:80]
