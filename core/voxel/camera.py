"""Framing voxels, for the ray caster and for Blender alike."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..geometry.sky import toward
from .options import View
from .voxels import Voxels

HALF_WIDTH = 0.3
"""The tangent of half the field of view."""
SUN_ASIDE, SUN_ELEVATION = 62.0, 40.0
"""In degrees, from the camera's bearing and from the horizon."""
_MARGIN, _SAMPLED = 1.06, 5000


class Camera(NamedTuple):
    """The rows of `axes` point right, up and ahead. The scene lies from `near` to `far` along the last."""

    eye: Array
    axes: Array
    half_width: float
    near: float
    far: float
    sun: Array


def _outline(voxels: Voxels) -> Array:
    points = (voxels.indices[:: 1 + len(voxels.plant) // _SAMPLED] + 0.5) * voxels.voxel + voxels.origin
    points = np.vstack([points - voxels.voxel, points + voxels.voxel])
    if (terrain := voxels._terrain) is None:
        middle = points.mean(axis=0)[:2]
        return np.vstack([points, [(*middle, voxels.origin[2] + each * voxels.voxel) for each in (0, voxels.shape[2])]])
    x, y = (each.ravel() for each in np.meshgrid(*np.linspace(terrain.box[0, :2], terrain.box[1, :2], 12).T))
    return np.vstack(
        [points, *(np.column_stack([x, y, z]) for z in (terrain.height_at(x, y), 0 * x + voxels.origin[2]))]
    )


def camera_of(voxels: Voxels, view: View) -> Camera:
    """One that has all in view, before it zooms."""
    ahead, right = -toward(view.azimuth, view.elevation), toward(view.azimuth - 90, 0)
    axes = np.array([right, np.cross(right, ahead), ahead])
    seen = np.einsum("nj,ij->ni", _outline(voxels) - voxels.origin, axes)
    slope = HALF_WIDTH / _MARGIN
    # Each side of the view is pushed in until it touches a point.
    high, low = (seen[:, :2] - slope * seen[:, 2:]).max(axis=0), (seen[:, :2] + slope * seen[:, 2:]).min(axis=0)
    eye = np.append((high + low) / 2, ((low - high) / 2 / slope).min())
    # The view is centred on the outline and, as it zooms in, on the plants.
    for _ in range(3):
        shown, plants = (
            (seen[:, :2] - eye[:2]) / (seen[:, 2:] - eye[2]),
            2 * len(voxels.plant[:: 1 + len(voxels.plant) // _SAMPLED]),
        )
        middle, closeness = (shown.min(axis=0) + shown.max(axis=0)) / 2, min(1, max(0, view.zoom - 1)) * (plants > 0)
        eye[:2] += (middle + closeness * (np.median(shown[: plants or None], axis=0) - middle)) * (
            seen[:, 2].mean() - eye[2]
        )
    near, far = seen[:, 2].min() - eye[2], seen[:, 2].max() - eye[2]
    sun = toward(view.azimuth + SUN_ASIDE, SUN_ELEVATION)
    return Camera(eye @ axes + voxels.origin, axes, HALF_WIDTH / view.zoom, float(near), float(far), sun)
