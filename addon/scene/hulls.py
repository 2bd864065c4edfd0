"""Hulls in the scene: a mesh whose profiles are its child curves."""

import math
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import PhytomerError
from ...core.geometry.polygons import Polygons
from .drafts import Draft

FORM = "phytomer_hull"

_LEVEL = 0.05
"""A curve whose height is under this share of its width is horizontal."""
_OUTLINE = ((0, 2), (3.2, 3.6), (3.4, 7), (0, 10), (-3, 7.4), (-3.6, 4))
_PLAN = ((3.5, 0), (1.9, 2.8), (-1.6, 3), (-3.6, 0), (-1.8, -2.7), (1.7, -3))


def hull_of(target: Any) -> Any:
    """The hull that an object is, or is a profile of; or None."""
    return next((each for each in (target, target and target.parent) if each is not None and FORM in each), None)


def new_profiles(form: str, draft: Draft) -> list[bpy.types.Object]:
    """Two closed curves to start from, in no collection yet."""
    curves, upright = [], (math.pi / 2, 0, 0)
    for points, turn in (
        (_OUTLINE, upright),
        (_PLAN, (0, 0, 0)) if form == "extruded" else (_OUTLINE, (math.pi / 2, 0, math.pi / 2)),
    ):
        data = draft.add(bpy.data.curves.new("Profile", "CURVE"))
        spline = data.splines.new("BEZIER")
        spline.bezier_points.add(len(points) - 1)
        for knot, (x, y) in zip(spline.bezier_points, points, strict=True):
            knot.co, knot.handle_left_type, knot.handle_right_type = (x, y, 0), "AUTO", "AUTO"
        spline.use_cyclic_u, data.dimensions, data.fill_mode = True, "2D", "NONE"
        curves.append(draft.add(bpy.data.objects.new("Profile", data)))
        curves[-1].rotation_euler, curves[-1].show_in_front = turn, True
    return curves


def line_of(curve: bpy.types.Object, to_local: Array) -> Array:
    """The points along a curve of one spline, whatever bevel or fill it has."""
    if len(curve.data.splines) != 1:
        raise PhytomerError(f"{curve.name} has {len(curve.data.splines)} splines, and a profile is one; separate them")
    plain = Draft()
    try:
        data = plain.add(curve.data.copy())
        data.bevel_depth, data.extrude, data.bevel_object, data.dimensions = 0, 0, None, "3D"
        mesh = plain.add(bpy.data.objects.new("Profile", data)).to_mesh()
        points = np.array([vertex.co for vertex in mesh.vertices], np.float64).reshape(-1, 3)
    finally:
        plain.discard()
    if len(points) < 2:
        raise PhytomerError(f"{curve.name} has too few points for a profile")
    matrix = to_local @ np.array(curve.matrix_world)
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def _in_its_plane(line: Array) -> tuple[Array, float]:
    """A vertical line as (across, up), and the degrees of its plane."""
    way = line[np.argmax(np.linalg.norm(line[:, :2], axis=1)), :2]
    angle = math.atan2(way[1], way[0])
    return np.column_stack([line[:, :2] @ (math.cos(angle), math.sin(angle)), line[:, 2]]), math.degrees(angle)


def through(lines: Sequence[Array], form: str) -> Polygons:
    """The hull of some lines about the Z axis. An asymmetric one is fitted to them."""
    from ...core.crown.hulls import extruded_hull, skinned_hull
    from ...core.measure.envelopes import fit

    if form == "asymmetric":
        return fit(np.vstack(lines), form).mesh
    level = [line for line in lines if np.ptp(line[:, 2]) < _LEVEL * np.ptp(line[:, :2], axis=0).max()]
    upright = [_in_its_plane(line) for line in lines if not any(line is each for each in level)]
    if form == "skinned" and upright and not level:
        return skinned_hull([line for line, _ in upright], [angle for _, angle in upright])
    if form == "extruded" and len(upright) == len(level) == 1:
        cosine, sine = math.cos(math.radians(upright[0][1])), math.sin(math.radians(upright[0][1]))
        return extruded_hull(upright[0][0], level[0][:, :2] @ [[cosine, -sine], [sine, cosine]]).turned(
            (0, 0, 1), upright[0][1]
        )
    wanted = "one upright and one level curve" if form == "extruded" else "upright curves only"
    raise PhytomerError(f"this hull needs {wanted}, and has {len(upright)} upright and {len(level)} level")
