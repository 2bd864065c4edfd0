"""The full plant in triangles: as shared pieces, as one mesh, and as loose triangles to draw from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, offsets_of
from ..base.compiled import integer, kernel
from ..base.errors import PhytomerError, TooBigError
from ..base.progress import Work
from ..mesh.plant_mesh import MOST_VERTICES, meshing
from ..mesh.skeleton import Skeleton, attachments, skeleton_of
from ..plant.graph import Plant
from .model import Material, Part, Shoot, joined
from .parts import Palette, parts_of
from .rasterizer import transformed_corner

MOST_LOOSE = 12_000_000


class TriangleSoup(NamedTuple):
    """Triangles, each with an sRGB colour, an internode, whether it is wood, and its organ's middle."""

    corners: Array
    colour: Array
    internode: Array
    is_wood: Array
    anchor: Array


class FullMesh(NamedTuple):
    """The parts of each piece. Their internodes are rows of the piece, until a copy places them in the skeleton."""

    palette: Palette
    skeleton: Skeleton
    pieces: list[list[Part]]
    foot: Array

    def copies(self) -> Iterator[tuple[Part, Array]]:
        """Each part, with the copies that show it."""
        for number, parts in enumerate(self.pieces):
            copies = np.flatnonzero(self.skeleton.piece == number)
            yield from ((part, copies) for part in parts if len(copies))

    @property
    def triangles(self) -> int:
        """As they are drawn."""
        return sum(len(part.triangles) * len(copies) for part, copies in self.copies())

    def instanced(self) -> tuple[list[Part], list[Shoot]]:
        """Its own parts, and those that it shares."""
        matrices, piece = self.skeleton.matrices, self.skeleton.piece
        shoots = [
            Shoot(parts, matrices[piece == number]) for number, parts in enumerate(self.pieces) if number and parts
        ]
        return [_placed(part, np.zeros(1, np.int64), self.skeleton) for part in self.pieces[0]], shoots

    def realised(self) -> list[Part]:
        """One part for each material."""
        if (count := sum(len(part.position) * len(copies) for part, copies in self.copies())) > MOST_VERTICES:
            raise TooBigError(
                f"{self.palette.plant.name} would have {count:,} vertices, of at most {MOST_VERTICES:,}; export it "
                "instanced, or at level 1"
            )
        placed = dict[Material, list[Part]]()
        for part, copies in self.copies():
            placed.setdefault(part.material, []).append(_placed(part, copies, self.skeleton))
        return [joined(placed.pop(material)) for material in list(placed)]


def build_full_mesh(plant: Plant, name: str, is_draft: bool = False) -> Work[FullMesh]:
    """With its foot at zero. A draft has coarse textures."""
    meshed = yield from meshing(plant)
    assert meshed.plant is not None
    yield "Baking textures"
    skeleton, palette = skeleton_of(meshed), Palette(plant, name, is_draft)
    pieces = [parts_of(mesh, *attachments(mesh, meshed.plant), palette) for mesh in meshed.pieces]
    if not any(pieces):
        raise PhytomerError(f"{plant.name} has nothing to draw; raise its age or its steps")
    foot = skeleton.wood.start[0].copy() if len(skeleton.wood.parent) else np.zeros(3)
    for points in (skeleton.wood.start, skeleton.wood.end, skeleton.matrices[:, :3, 3]):
        points -= foot
    return FullMesh(palette, skeleton, pieces, foot)


def _placed(part: Part, copies: Array, skeleton: Skeleton) -> Part:
    matrices, count = skeleton.matrices[copies].astype(np.float32), len(copies)
    turns = np.ascontiguousarray(matrices[:, :3, :3].transpose(0, 2, 1))
    return Part(
        part.material,
        (part.triangles + arange(count, dtype=np.int32)[:, None, None] * len(part.position)).reshape(-1, 3),
        (part.position @ turns + matrices[:, None, :3, 3]).reshape(-1, 3),
        (part.normal @ turns).reshape(-1, 3),
        np.tile(part.uv, (count, 1)),
        skeleton.internodes(copies, part.internode).ravel(),
        np.tile(part.looseness, count),
        np.tile(part.organ, count),
    )


def _colours(part: Part) -> Array:
    """That of the texture round the middle of each triangle."""
    pixels = part.material.colour.pixels[..., :3]
    size = 4
    blocks = pixels.reshape(size, pixels.shape[0] // size, size, pixels.shape[1] // size, 3).mean(axis=(1, 3))
    column, row = (np.floor(part.uv[part.triangles].mean(axis=1) * size).astype(np.int64) % size).T
    return np.asarray(blocks[size - 1 - row, column], np.uint8)


def _anchors(part: Part, largest: float) -> Array:
    """The middle of each triangle's organ, so that a leaf is not cut up, or its own where the organ is large."""
    middles = part.position[part.triangles].mean(axis=1)
    rows, organ = np.unique(part.organ[part.triangles[:, 0]], return_inverse=True)
    shared = np.column_stack([np.bincount(organ, each) for each in middles.T]) / np.bincount(organ)[:, None]
    is_large = (rows < 0) | (np.bincount(organ, np.linalg.norm(middles - shared[organ], axis=1) > largest) > 0)
    return np.where(is_large[organ, None], middles, shared[organ]).astype(np.float32)


@kernel
def _scatter(points: Array, matrices: Array, out: Array) -> None:
    for copy in range(len(matrices)):
        for row in range(len(points)):
            for corner in range(points.shape[1]):
                to = out[copy * len(points) + row, corner]
                to[0], to[1], to[2] = transformed_corner(matrices[copy], points, integer(row), integer(corner))


def triangle_soup(full: FullMesh, most: int = MOST_LOOSE) -> TriangleSoup:
    """Past `most` triangles, the shoots have only some of theirs, enlarged to keep their area."""
    skeleton, stride = full.skeleton, 1 + full.triangles // most
    size = float(np.ptp(np.vstack([skeleton.wood.end[::16], skeleton.matrices[:, :3, 3]]), axis=0).max())
    jobs = []
    for part, copies in full.copies():
        step = min(stride if copies[0] else 1, len(part.triangles))
        chosen = np.random.default_rng(0).permutation(len(part.triangles))[::step] if step > 1 else slice(None)
        jobs.append((part, copies, chosen, part.triangles[chosen]))
    offsets = offsets_of(np.array([len(copies) * len(triangles) for _, copies, _, triangles in jobs]))
    shapes = ((3, 3), np.float32), ((3,), np.uint8), ((), np.int32), ((), np.bool_), ((3,), np.float32)
    soup = TriangleSoup(*(np.empty((offsets[-1], *shape), kind) for shape, kind in shapes))
    for (part, copies, chosen, triangles), first, end in zip(jobs, offsets, offsets[1:], strict=False):
        corners, matrices = part.position[triangles], skeleton.matrices[copies]
        corners += (corners - corners.mean(axis=1, keepdims=True)) * ((len(part.triangles) / len(triangles)) ** 0.5 - 1)
        _scatter(corners, matrices, soup.corners[first:end])
        _scatter(_anchors(part, size / 100)[chosen, None].copy(), matrices, soup.anchor[first:end].reshape(-1, 1, 3))
        soup.colour[first:end] = np.tile(_colours(part)[chosen], (len(copies), 1))
        soup.internode[first:end] = skeleton.internodes(copies, part.internode[triangles].max(axis=1)).ravel()
        soup.is_wood[first:end] = np.tile(part.organ[triangles[:, 0]] < 0, len(copies))
    return soup
