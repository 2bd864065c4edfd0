"""Silhouettes of a plant and of its levels, and a quick picture of it that needs no Blender."""

import functools
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, arange
from ..base.colours import linear, srgb_bytes
from ..base.progress import Work
from ..base.threads import side_by_side
from ..plant.graph import Plant
from .full_mesh import TriangleSoup, build_full_mesh, triangle_soup
from .model import Part
from .rasterizer import Canvas

_AZIMUTHS = 10 + 22.5 * arange(8)  # degrees; those behind are mirror images
_PIXELS, _SAMPLES = 256, 4
_MOST_PREVIEWED = 3_000_000
_SUN = (-50.0, 42.0)


def box_of(corners: Array) -> Array:
    """The low and the high corner of some triangles."""
    flat = corners.reshape(-1)
    return np.array([[each(flat[axis::3]) for axis in range(3)] for each in (np.min, np.max)], np.float64)


def _frame(azimuth: float, elevation: float) -> Array:
    """Its rows point right, down and to the eye."""
    a, e = np.radians([azimuth, elevation])
    right, back = (
        np.array([np.cos(a), np.sin(a), 0]),
        np.array([np.sin(a) * np.cos(e), -np.cos(a) * np.cos(e), np.sin(e)]),
    )
    return np.array([right, np.cross(right, back), back])


def _view_matrix(frame: Array, middle: Array, width: float, pixels: int) -> Array:
    scaled = frame * pixels / max(width, 1e-9)
    return np.column_stack([scaled, (pixels / 2, pixels / 2, 0) - scaled @ middle])


def _reduced(samples: Array, factor: int) -> Array:
    size = len(samples) // factor
    return np.asarray(samples.reshape(size, factor, size, factor, *samples.shape[2:]).mean(axis=(1, 3)))


def _silhouette(layers: Sequence[tuple[Array, ...]], box: Array, azimuth: float) -> Array:
    size, canvas = np.ptp(box, axis=0), Canvas(_PIXELS * _SAMPLES, _PIXELS * _SAMPLES)
    matrix = _view_matrix(
        _frame(azimuth, 0), box.mean(axis=0), 1.1 * max(size[2], np.hypot(*size[:2]) * 0.85), len(canvas.hit)
    )
    for corners, *mask in layers:
        canvas.draw(corners, matrix, *mask)
    return _reduced(canvas.hit >= 0, _SAMPLES)


def silhouettes(source: TriangleSoup | Sequence[Part], box: Array) -> Array:
    """The share of each pixel that is covered, in level views from eight sides of a box."""
    layers = [(source.corners,)] if isinstance(source, TriangleSoup) else [_layer(part) for part in source]
    return np.array(side_by_side(*(functools.partial(_silhouette, layers, box, each) for each in _AZIMUTHS)))


def _layer(part: Part) -> tuple[Array, ...]:
    corners, pixels = part.position[part.triangles], part.material.colour.pixels
    return (corners, part.uv[part.triangles], pixels[..., 3] > 127) if part.material.is_cut_out else (corners,)


def overlap(first: Array, second: Array) -> float:
    """The intersection of two sets of silhouettes over their union."""
    union = np.maximum(first, second).sum()
    return float(np.minimum(first, second).sum() / union) if union else 1.0


def _sunlit(soup: TriangleSoup, points: Array, box: Array, pixels: int) -> Array:
    """The share of the sun that reaches each point, softened over some texels of a shadow map."""
    canvas = Canvas(pixels, pixels)
    canvas.draw(
        soup.corners,
        matrix := _view_matrix(_frame(*_SUN), box.mean(axis=0), float(np.linalg.norm(np.ptp(box, axis=0))), pixels),
    )
    x, y, near = (points @ matrix[:, :3].T + matrix[:, 3]).T
    taps = (
        canvas.near[(y + j).astype(np.int64) % pixels, (x + i).astype(np.int64) % pixels]
        for i in (-1, 1)
        for j in (-1, 1)
    )
    return np.asarray(sum(np.exp(np.minimum(near + 4 - each, 0) * (25 / pixels)) for each in taps) / 4)


def render_preview(plant: Plant, pixels: int = 256, width: float | None = None) -> Work[Array]:
    """A plant from the front in sunlight, as rows of RGBA bytes. A `width` in metres puts its foot at the bottom."""
    full = yield from build_full_mesh(plant, "Preview", True)
    yield "Drawing a preview"
    soup, frame, canvas = triangle_soup(full, _MOST_PREVIEWED), _frame(0, 0), Canvas(3 * pixels, 3 * pixels)
    box = box_of(soup.corners)
    middle = box.mean(axis=0) if width is None else np.array([box[:, 0].mean(), 0, box[0, 2] + 0.49 * width])
    canvas.draw(
        soup.corners, matrix := _view_matrix(frame, middle, width or 1.05 * np.ptp(box, axis=0)[::2].max(), 3 * pixels)
    )
    y, x = np.nonzero(canvas.hit >= 0)
    rows, samples = canvas.hit[y, x], np.zeros((3 * pixels, 3 * pixels, 4))
    points = (np.column_stack([x + 0.5, y + 0.5, canvas.near[y, x]]) - matrix[:, 3]) @ np.linalg.inv(matrix[:, :3]).T
    a, b, c = soup.corners[rows].astype(np.float64).transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    facing = np.abs(normals @ _frame(*_SUN)[2]) / (np.linalg.norm(normals, axis=1) + 1e-300)
    light = 0.5 + (0.5 + 1.3 * facing) * _sunlit(soup, points, box, 2 * pixels)
    samples[y, x] = np.column_stack([linear(soup.colour[rows] / 255) * light[:, None], np.ones(len(rows))])
    mean = _reduced(samples, 3)
    return np.dstack(
        [srgb_bytes(mean[..., :3] / np.maximum(mean[..., 3:], 1e-9)), np.rint(255 * mean[..., 3]).astype(np.uint8)]
    )


def over_background(picture: Array) -> Array:
    """RGBA bytes over a pale ground."""
    alpha = picture[..., 3:] / 255
    return np.asarray(np.rint(picture[..., :3] * alpha + 238 * (1 - alpha)), np.uint8)
