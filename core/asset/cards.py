"""Baking clumps of foliage to cards, with their pictures packed in an atlas.

A triangle is drawn on each card that it faces well enough, so a clump is about as dense from every side as it was.
"""

import functools
import math

import numpy as np

from ..base.arrays import Array, arange
from ..base.compiled import inlined, integer, kernel
from ..base.progress import Work
from ..base.threads import in_parallel, streamed
from ..geometry.vectors import Vector, cross, dot, step
from .clumps import Clumps
from .full_mesh import TriangleSoup
from .model import Material, Part, Texture
from .rasterizer import Canvas, Views, transformed_corner

_FACING = 0.3  # cosine; no triangle has less than 0.577 to all of three crossed cards
_BORDER = 1  # texels
_LOW, _HIGH, _DEPTH, _AREA, _COLOUR = 0, 2, 4, 5, 6
"""The columns of what is summed for each card."""
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.int64)


@inlined
def _normal(a: Vector, b: Vector, c: Vector) -> Vector:
    return cross(step(b, a, -1.0), step(c, a, -1.0))


@kernel
def _measure_cards(
    first: int, end: int, soup: TriangleSoup, clumps: Clumps, matrices: Array, sides: Array, sums: Array
) -> None:
    """Card `k` of a clump looks along its axis `k`, and has the next two for its width and height."""
    for clump in range(first, end):
        for at in range(clumps.offsets[clump], clumps.offsets[clump + 1]):
            row, matrix = integer(clumps.rows[at]), matrices[clump]
            a, b, c = (
                transformed_corner(matrix, soup.corners, row, 0),
                transformed_corner(matrix, soup.corners, row, 1),
                transformed_corner(matrix, soup.corners, row, 2),
            )
            normal = _normal(a, b, c)
            least, sides[at] = _FACING * math.sqrt(dot(normal, normal)), 0
            for k in range(clumps.cards):
                own, area = sums[3 * clump + k], abs(normal[k])
                if area > least:
                    sides[at] |= 1 << k
                    for j in range(2):
                        axis = (k + 1 + j) % 3
                        own[_LOW + j] = min(own[_LOW + j], a[axis], b[axis], c[axis])
                        own[_HIGH + j] = max(own[_HIGH + j], a[axis], b[axis], c[axis])
                    own[_DEPTH], own[_AREA] = own[_DEPTH] + area * (a[k] + b[k] + c[k]) / 3, own[_AREA] + area
                    for channel in range(3):
                        own[_COLOUR + channel] += area * soup.colour[row, channel]


@kernel
def _pack_rows(sizes: Array, order: Array, side: int, windows: Array) -> bool:
    """Lay tiles in rows, the tallest first, and say whether they fit."""
    x = y = bottom = integer(0)
    for tile in order:
        if x + sizes[tile, 0] > side:
            x, y = integer(0), bottom
        bottom = max(bottom, y + sizes[tile, 1])
        windows[tile, 0], windows[tile, 1], windows[tile, 2], windows[tile, 3] = (
            x,
            y,
            x + sizes[tile, 0],
            y + sizes[tile, 1],
        )
        x += sizes[tile, 0]
        if x > side or bottom > side:
            return False
    return True


def _packed(spans: Array, side: int) -> Array:
    """The window of each card, at the most texels to a metre at which all fit."""
    order, windows = np.argsort(-spans[:, 1], kind="stable"), np.empty((len(spans), 4), np.int64)
    low, high = 0.0, side / max(spans.max(), np.sqrt(spans.prod(axis=1).sum()))

    def fits(density: float) -> bool:
        return _pack_rows(np.maximum(1, np.rint(spans * density)).astype(np.int64) + 2 * _BORDER, order, side, windows)

    for _ in range(12):
        low, high = (middle, high) if fits(middle := (low + high) / 2) else (low, middle)
    fits(low)
    return windows


def most_cards(side: int) -> int:
    """That an atlas has room for, at eight texels to the side of a tile."""
    return side * side // 64


@kernel
def _paint(
    first: int,
    end: int,
    soup: TriangleSoup,
    windows: Array,
    frames: Array,
    fill: Array,
    hit: Array,
    out: tuple[Array, Array],
) -> None:
    """Clear texels take the mean colour of their card, so that no dark fringe shows when the atlas is filtered."""
    colour, normals = out
    for card in range(first, end):
        for y in range(windows[card, 1], windows[card, 3]):
            for x in range(windows[card, 0], windows[card, 2]):
                row, frame = integer(hit[y, x]), frames[card]
                for channel in range(3):
                    colour[y, x, channel] = soup.colour[row, channel] if row >= 0 else fill[card, channel]
                if row >= 0:
                    normal = _normal(
                        transformed_corner(frame, soup.corners, row, 0),
                        transformed_corner(frame, soup.corners, row, 1),
                        transformed_corner(frame, soup.corners, row, 2),
                    )
                    scale, colour[y, x, 3] = math.copysign(127 / math.sqrt(dot(normal, normal)), normal[2]), 255
                    for channel in range(3):
                        normals[y // 2, x // 2, channel] = 128 + scale * normal[channel]


def _affine(frames: Array, origins: Array) -> Array:
    return np.concatenate([frames, -frames @ origins[:, :, None]], axis=2)


def bake_cards(soup: TriangleSoup, clumps: Clumps, internode: Array, side: int, name: str) -> Work[list[Part]]:
    """The cards of some clumps, each of which goes with an internode. The atlas is `side` texels wide."""
    sides, sums = np.empty(len(clumps.rows), np.uint8), np.zeros((3 * len(clumps.centre), _COLOUR + 3))
    sums[:, _LOW:_HIGH], sums[:, _HIGH:_DEPTH] = np.inf, -np.inf
    in_parallel(_measure_cards, len(clumps.centre), soup, clumps, _affine(clumps.frame, clumps.centre), sides, sums)
    cards = np.flatnonzero(sums[:, _AREA] > 0)
    if not len(cards):
        return []
    (clump, k), sums = np.divmod(cards, 3), sums[cards]
    frames, spans = (
        clumps.frame[clump[:, None], (k[:, None] + (1, 2, 0)) % 3],
        sums[:, _HIGH:_DEPTH] - sums[:, _LOW:_HIGH],
    )
    low = np.column_stack([sums[:, _LOW:_HIGH], sums[:, _DEPTH] / sums[:, _AREA]])
    origins, windows = clumps.centre[clump] + np.einsum("ni,nij->nj", low, frames), _packed(spans, side)
    # The picture of a card runs right from its left edge, and up from its bottom one.
    corner, extent = windows[:, [0, 3]] + (_BORDER, -_BORDER), (windows[:, 2:] - windows[:, :2] - 2 * _BORDER) * (1, -1)
    matrices = (upright := _affine(frames, origins)).copy()
    matrices[:, :2] *= (extent / spans)[:, :, None]
    matrices[:, :2, 3] += corner
    runs, canvas = np.column_stack([clumps.offsets[clump], clumps.offsets[clump + 1]]), Canvas(side, side)
    views = Views(clumps.rows, sides, runs, (1 << k).astype(np.uint8), matrices, windows)
    chunks = [range(each[0], each[-1] + 1) for each in np.array_split(arange(len(cards)), min(16, len(cards)))]
    yield from streamed("Baking cards", functools.partial(canvas.draw_views, soup.corners, views), chunks)
    fill, half = sums[:, _COLOUR:] / sums[:, _AREA, None], (side + 1) // 2
    maps = (
        np.tile(np.append(fill.mean(axis=0), 0).astype(np.uint8), (side, side, 1)),
        np.tile(np.array([128, 128, 255], np.uint8), (half, half, 1)),
    )
    _paint(0, len(cards), soup, windows, upright, fill, canvas.hit, maps)
    position = origins[:, None] + (_SQUARE * spans[:, None]) @ frames[:, :2]
    uv = (corner[:, None] + _SQUARE * extent[:, None]).reshape(-1, 2) * (1 / side, -1 / side) + (0, 1)
    looseness = 0.25 * np.linalg.norm(position - clumps.centre[clump, None], axis=2).ravel()
    return [
        Part(
            Material(name, Texture(maps[0]), Texture(maps[1]), 0.7, True),
            (4 * arange(len(cards))[:, None] + (0, 1, 2, 0, 2, 3)).reshape(-1, 3).astype(np.int32),
            position.reshape(-1, 3).astype(np.float32),
            np.repeat(frames[:, 2], 4, axis=0).astype(np.float32),
            uv.astype(np.float32),
            np.repeat(internode[clump], 4),
            looseness.astype(np.float32),
            np.repeat(clump, 4),
        )
    ]
