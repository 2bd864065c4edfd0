"""The paper's pictures: by a transfer function, at an isosurface, as maxima or averages, or as points."""

import math
from typing import NamedTuple

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel, real, spliced
from ..geometry.vectors import ORIGIN, ZENITH, Vector, blend, dot, step, unit, vector_at
from .lattice import row_at
from .rays import NUDGE, Medium, Ray, blended, cell_at, clipped, ground_hit, ray_of
from .shading import ShadingScene, albedo_of, ground_colour, shade, voxel_colour

HORIZON, OVERHEAD = (0.80, 0.85, 0.88), (0.30, 0.48, 0.82)
TRANSFER, ISOSURFACE, POINTS = range(3)
_OPAQUE = 0.05
_FAINT = 0.06
"""A voxel with less of a share in its pixel is not lit, and takes the colour of the one before it."""


class GridCamera(NamedTuple):
    """A camera in the lattice. The rows of `frame` are its eye, and the ways right, up and ahead."""

    frame: Array
    half_width: float
    near: float
    depth: float
    haze: float


@helper
def _ray_through(lens: GridCamera, size: int, row: int, column: int) -> Ray:
    across, up = (2 * column + 1) / size - 1, 1 - (2 * row + 1) / size
    way = blend(
        vector_at(lens.frame, integer(1)),
        across * lens.half_width,
        vector_at(lens.frame, integer(2)),
        up * lens.half_width,
    )
    return ray_of(vector_at(lens.frame, integer(0)), unit(step(way, vector_at(lens.frame, integer(3)), 1.0), ZENITH))


@helper
def _depth_cued(lens: GridCamera, colour: Vector, at: float) -> Vector:
    """Depth cueing."""
    fade = lens.haze * (max(0.0, at - lens.near) / lens.depth) ** 2 / 2
    return blend(colour, 1 / (1 + fade), HORIZON, fade / (1 + fade))


@spliced
def _composite(scene: ShadingScene, lens: GridCamera, ray: Ray, at: float, far: float) -> tuple[Vector, float]:
    """Front to back. Returns the colour so far, and the share of what lies behind that still shows."""
    total, colour, clear = ORIGIN, ORIGIN, 1.0
    while at < far:
        row, out = cell_at(scene.stopping.lattice, ray, at)
        if row >= 0 and scene.stopping.field[row] > 0:
            share = clear * (1 - math.exp(-scene.stopping.field[row] * (min(out, far) - at)))
            if share > _FAINT or clear == 1:
                colour = _depth_cued(lens, voxel_colour(scene, row, step(ray.start, ray.way, at + NUDGE)), at)
            total, clear = step(total, colour, share), clear - share
            if clear < _OPAQUE:
                return blend(total, 1 / (1 - clear), total, 0.0), 0.0
        at = out
    return total, clear


@helper
def _slope(level: Medium, point: Vector, way: Vector, outside: float) -> float:
    return blended(level, step(point, way, -0.7), outside) - blended(level, step(point, way, 0.7), outside)


@spliced
def _meet_surface(
    scene: ShadingScene, level: Medium, outside: float, lens: GridCamera, ray: Ray, span: tuple[float, float], key: int
) -> tuple[Vector, float]:
    at, far = span
    while at < far:
        row, out = cell_at(level.lattice, ray, at)
        if row >= 0 and level.field[row] > 0.7 * outside:
            before, last = at - 0.5, min(0.0, blended(level, step(ray.start, ray.way, at - 0.5), outside))
            for here in (at, (at + out) / 2, out):
                value = blended(level, step(ray.start, ray.way, here), outside)
                if value > 0:
                    point = step(ray.start, ray.way, here - (here - before) * value / (value - last))
                    slope = (
                        _slope(level, point, (1.0, 0.0, 0.0), outside),
                        _slope(level, point, (0.0, 1.0, 0.0), outside),
                        _slope(level, point, ZENITH, outside),
                    )
                    colour = shade(scene, albedo_of(scene, row)[0], point, unit(slope, ZENITH), 0.2, key, 1.8)
                    return _depth_cued(lens, colour, here), 0.0
                before, last = here, value
        at = out
    return ORIGIN, 1.0


@kernel
def cast(
    first: int,
    end: int,
    mode: int,
    scene: ShadingScene,
    level: Medium,
    outside: float,
    lens: GridCamera,
    plot: Array,
    image: Array,
) -> None:
    """Some rows of a picture, in linear light. `plot` has the distance and place of each pixel's point."""
    size = image.shape[1]
    for row in range(first, end):
        for column in range(size):
            ray, key = _ray_through(lens, size, row, column), row * size + column
            (near, far), floor = clipped(ray, scene.stopping.box), ground_hit(scene.ground, ray, 0.0)
            colour, clear = ORIGIN, 1.0
            if mode == TRANSFER:
                colour, clear = _composite(scene, lens, ray, near, min(far, floor))
            elif mode == ISOSURFACE:
                colour, clear = _meet_surface(scene, level, outside, lens, ray, (near, min(far, floor)), key)
            elif plot[row, column, 0] < floor:
                point = (
                    real(plot[row, column, 1]),
                    real(plot[row, column, 2]),
                    real(plot[row, column, 3]),
                )
                own = row_at(level.lattice, integer(point[0]), integer(point[1]), integer(point[2]))
                colour, clear = _depth_cued(lens, voxel_colour(scene, own, point), real(plot[row, column, 0])), 0.0
            if clear and floor < math.inf:
                behind = _depth_cued(lens, ground_colour(scene, step(ray.start, ray.way, floor), ray.way, key), floor)
            else:
                # A block of terrain has no horizon, and so has sky all round it.
                rise = 0.3 + 1.4 * (ray.way[2] - lens.frame[3, 2]) if scene.ground.tone.size > 1 else 2.5 * ray.way[2]
                rise = min(1.0, max(0.0, rise))
                behind = blend(HORIZON, 1 - rise, OVERHEAD, rise)
            image[row - first, column, 0], image[row - first, column, 1], image[row - first, column, 2] = step(
                colour, behind, clear
            )


@kernel
def project(first: int, end: int, medium: Medium, lens: GridCamera, is_mean: bool, image: Array) -> None:
    """The greatest value along each ray, or the mean over its way through the box."""
    for row in range(first, end):
        for column in range(image.shape[1]):
            ray = _ray_through(lens, image.shape[1], row, column)
            near, far = clipped(ray, medium.box)
            at, most, total = near, 0.0, 0.0
            while at < far:
                own, out = cell_at(medium.lattice, ray, at)
                if own >= 0:
                    most, total = max(most, medium.field[own]), total + medium.field[own] * (out - at)
                at = out
            image[row - first, column] = total / (far - near) if is_mean and total else most


@kernel
def plot_points(places: Array, is_shown: Array, lens: GridCamera, plot: Array) -> None:
    """Each voxel as a square, through a depth buffer."""
    size, eye = len(plot), vector_at(lens.frame, integer(0))
    for k in range(len(places)):
        away = step((places[k, 0] + 0.5, places[k, 1] + 0.5, places[k, 2] + 0.5), eye, -1.0)
        ahead = dot(away, vector_at(lens.frame, integer(3)))
        if not is_shown[k] or ahead < 1:
            continue
        scale, far = size / 2 / lens.half_width / ahead, math.sqrt(dot(away, away))
        x = size / 2 + scale * dot(away, vector_at(lens.frame, integer(1)))
        y, half = size / 2 - scale * dot(away, vector_at(lens.frame, integer(2))), max(0.0, scale / 2 - 0.4)
        for row in range(max(0, math.floor(y - half)), min(size, math.floor(y + half) + 1)):
            for column in range(max(0, math.floor(x - half)), min(size, math.floor(x + half) + 1)):
                if far < plot[row, column, 0]:
                    plot[row, column, 0] = far
                    for axis in range(3):
                        plot[row, column, 1 + axis] = places[k, axis] + 0.5
