"""Pictures of voxels that need no Blender."""

import dataclasses
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.colours import srgb_bytes
from ..base.compiled import kernel
from ..base.errors import PhytomerError
from ..base.picture import Picture
from ..base.progress import Progress, Work, finish
from ..base.settings import from_mapping, to_mapping
from ..base.threads import in_parallel, streamed
from .camera import Camera, camera_of
from .isosurface import field_of
from .options import Level, View
from .projections import ISOSURFACE, POINTS, TRANSFER, GridCamera, cast, plot_points, project
from .rays import Ground, Medium
from .shading import SHADES, ShadingScene
from .transfer_function import SOLID, extinction_of, surface_tones
from .voxels import Voxels

_ROWS_AT_ONCE = 16
_PLAIN = 1e4
"""Plants with no terrain stand on a plain that is so many times their size."""


@kernel
def _optical_depths(first: int, end: int, values: Array, voxel: float, opacity: float, depths: Array) -> None:
    for row in range(first, end):
        wood, leaf, flower = extinction_of(values, row, voxel)
        depths[row] = min(SOLID, (wood + opacity * (leaf + flower)) * voxel)


def _ground(voxels: Voxels, corner: Array, is_from_above: bool) -> Ground:
    if (terrain := voxels._terrain) is None:
        reach, level = _PLAIN * max(voxels.shape), float(voxels._low[2]) if is_from_above else -1e30
        box = np.array([[-reach, -reach, level - 1], [reach, reach, level]])
        return Ground(np.array([[[level]], [[1]]], np.float32), np.full((1, 1), 0.7, np.float32), box, 0.0)
    cells, box = (
        np.array([(terrain.heights - corner[2]) / voxels.voxel, terrain.is_land], np.float32),
        (terrain.box - corner) / voxels.voxel,
    )
    box[:, 2] = voxels._low[2], box[1, 2] + 1
    rises = [np.abs(np.diff(terrain.heights, axis=axis)).max(initial=0) / terrain.cell[axis] for axis in range(2)]
    return Ground(cells, surface_tones(terrain.wetness).astype(np.float32), box, float(np.hypot(*rises)))


def _shading_scene(
    voxels: Voxels, view: View, camera: Camera, corner: Array, box: Array, only: Array | None
) -> ShadingScene:
    grid, depths, shades = voxels._grid, np.empty(len(voxels.plant), np.float32), np.linspace(0, 1, SHADES)
    in_parallel(_optical_depths, len(depths), grid.values, voxels.voxel, view.opacity, depths)
    colours = np.array([[np.interp(shades, ramp[:, 0], each) for each in ramp.T[1:]] for ramp in voxels._ramps])
    return ShadingScene(
        Medium(grid.lattice, depths if only is None else np.float32(SOLID) * only, box),
        _ground(voxels, corner, camera.eye[2] > voxels.origin[2]),
        grid.values,
        grid.plant,
        voxels._palette,
        np.ascontiguousarray(colours.transpose(0, 2, 1)),
        np.zeros(len(depths), np.int32),
        voxels.voxel,
        view.opacity,
        (camera.sun[0], camera.sun[1], camera.sun[2]),
        view.shadows and view.mode != "points",
    )


def render_voxels(voxels: Voxels, view: View, level: Level, picture: Picture) -> Work[Array]:
    """`cast_rays`, stage by stage."""
    yield "Setting up the rays"
    camera, voxel, fine = camera_of(voxels, view), voxels.voxel, 2 if picture.samples >= 4 else 1
    corner, box, size = (
        voxels.origin - voxels._low * voxel,
        np.array([voxels._low, voxels._low + voxels.shape], float),
        fine * picture.pixels,
    )
    frame = np.vstack([(camera.eye - corner) / voxel, camera.axes])
    lens = GridCamera(frame, camera.half_width, camera.near / voxel, (camera.far - camera.near) / voxel, view.haze)
    is_grey, plot = view.mode in ("maximum", "average"), np.zeros((0, 0, 4), np.float32)
    if is_grey:
        medium = Medium(voxels._grid.lattice, np.ascontiguousarray(getattr(voxels, level.channel)), box)
    else:
        field, outside = field_of(voxels, level) if view.mode == "isosurface" else (None, 0.0)
        scene = _shading_scene(voxels, view, camera, corner, box, None if field is None else field > 0)
        medium = scene.stopping if field is None else scene.stopping._replace(field=field)
    if view.mode == "points":
        plot = np.full((size, size, 4), np.inf, np.float32)
        plot_points(voxels.indices + voxels._low.astype(np.int32), voxels.label > 0, lens, plot)

    def strip(first: int) -> Array:
        end = min(size, first + _ROWS_AT_ONCE)
        rows = np.empty((end - first, size, 1 if is_grey else 3), np.float32)
        if is_grey:
            project(first, end, medium, lens, view.mode == "average", rows.reshape(-1, size))
        else:
            mode = {"transfer": TRANSFER, "isosurface": ISOSURFACE, "points": POINTS}[view.mode]
            cast(first, end, mode, scene, medium, outside, lens, plot, rows)
        rows = np.mean([rows[i::fine, j::fine] for i in range(fine) for j in range(fine)], axis=0)
        return rows if is_grey else srgb_bytes(rows)

    image = np.vstack((yield from streamed("Casting rays", strip, range(0, size, _ROWS_AT_ONCE))))
    if not is_grey:
        return image
    return np.repeat(srgb_bytes(image / (np.percentile(image[image > 0], 99.5) if image.any() else 1)), 3, axis=2)


def view_of(voxels: Voxels, changes: dict[str, Any]) -> View:
    """The voxels' own view, with some keys changed."""
    return from_mapping(View, to_mapping(voxels._view) | changes)


def cast_rays(
    voxels: Voxels,
    mode: str = "transfer",
    *,
    pixels: int = 512,
    samples: int = 4,
    channel: str = Level.channel,
    threshold: float = 0.0,
    progress: Progress | None = None,
    **view: Any,
) -> Array:
    """Take a picture of voxels with Phytomer's own ray caster, which needs no Blender.

    Parameters
    ----------
    voxels : Voxels
    mode : str
        "transfer" for natural colours, or "isosurface", "maximum", "average" or "points".
    pixels : int
        Width and height.
    samples : int
        Rays for each pixel.
    channel, threshold
        What an isosurface, a maximum or an average shows, as in `isosurface`.
    progress : callable, optional
        Called with the name of each stage.
    **view
        Any other keys of a `View`: `azimuth`, `elevation`, `zoom`, `opacity`, `haze` and `shadows`.

    Returns
    -------
    array
        Rows of sRGB bytes, from the top.

    Examples
    --------
    >>> phytomer.cast_rays(phytomer.voxelize(phytomer.grow("oak", 6), 0.1), pixels=32, azimuth=90).shape[:2]
    (32, 32)
    """
    asked = dataclasses.replace(view_of(voxels, view), mode=mode)
    if asked.mode == "cycles":
        raise PhytomerError("Cycles writes its picture to a file; use save(voxels, 'x.png', mode='cycles')")
    return finish(render_voxels(voxels, asked, Level(channel, threshold), Picture(pixels, samples)), progress)
