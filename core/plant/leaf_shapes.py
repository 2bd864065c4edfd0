"""Leaves of unit length beyond their stalk, along Z with their upper face toward Y: simple, lobed and compound."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange
from ..geometry.polygons import Polygons, group, polygons
from ..geometry.splines import nurbs_curve
from ..geometry.sweeps import circle, extrusion
from .look import Leaf

# One edge of each blade, from base to tip: (distance along the midrib, share of the half width).
_MARGINS = {
    "elliptic": ((0.14, 0.62), (0.45, 1.0), (0.78, 0.68)),
    "ovate": ((0.06, 0.62), (0.32, 1.0), (0.68, 0.62)),
    "deltoid": ((0.08, 0.72), (0.27, 1.0), (0.66, 0.42)),
    "cordate": ((-0.09, 0.5), (0.2, 1.0), (0.58, 0.84), (0.86, 0.3)),
    "lanceolate": ((0.2, 0.9), (0.55, 1.0)),
    "lobed": ((0.24, 0.52), (0.29, 0.26), (0.49, 0.92), (0.52, 0.42), (0.74, 1.0), (0.73, 0.42), (0.92, 0.52)),
    "palmate": ((-0.06, 0.4), (0.08, 0.86), (0.24, 0.56), (0.66, 1.0), (0.55, 0.27), (0.8, 0.33)),
}
_STALK_WIDTH = 0.022
_LEAFLET_ANGLE = 55.0


class Blade(NamedTuple):
    """A leaf's mesh, and the area of it that is not stalk."""

    mesh: Polygons
    area: float


def _margin(shape: str, detail: int) -> Array:
    corners = np.array(_MARGINS[shape])
    if detail == 1:
        return corners
    smooth = nurbs_curve([(0, 0), *corners, (1, 0)], 2).sampled(len(corners) * detail + 2)[1:-1]
    widened: Array = smooth / (1, smooth[:, 1].max())
    return widened


def _joints(margin: Array, pieces: int) -> list[int]:
    """The points of the margin from which the blade is divided, so that it can curl. Sinuses serve best."""
    along, joints = margin[:, 0], [-1]
    for share in arange(1, pieces) / pieces:
        best = int(np.argmin(np.abs(along - share) + 0.15 * margin[:, 1]))
        if best > joints[-1] and along[best] > (along[joints[-1]] if len(joints) > 1 else 0):
            joints.append(best)
    return joints[1:]


def blade(shape: str, width: float, fold: float, curl: float, detail: int) -> Polygons:
    """Two halves that meet at the midrib. A needle is one triangle. UVs fill the unit square."""
    faces: list[list[int]] = [[0, 1, 2]]
    flat, rise = np.array([(-1.0, 0.0), (0.0, 1.0), (1.0, 0.0)]), 0.0
    if shape != "needle":
        margin = _margin(shape, detail)
        count, joints = len(margin), _joints(margin, 2 * detail if curl else 1)
        midrib = [(0.0, along) for along in (0.0, *margin[joints, 0], 1.0)]
        flat = np.array([*((side * across, along) for side in (-1, 1) for along, across in margin), *midrib])
        faces, rise = [], np.radians(fold)
        for rib, (first, last) in enumerate(itertools.pairwise([0, *joints, count - 1]), 2 * count):
            faces += [
                [rib, *range(first, last + 1), rib + 1],
                [rib + 1, *range(count + last, count + first - 1, -1), rib],
            ]
    across, along = flat[:, 0] * width / 2, flat[:, 1]
    points = np.column_stack([across * np.cos(rise), np.abs(across) * np.sin(rise), along])
    return polygons(points, faces, np.column_stack([0.5 + flat[:, 0] / 2, along])).curled(curl)


def _leaflets(leaf: Leaf) -> Polygons:
    """Pairs along a rachis, longest below its middle, and one at its tip. `fold` lifts them, or lets them hang."""
    leaflet = blade(leaf.shape, leaf.width, -20 if leaf.leaflets > 12 else 10, leaf.leaflet_curl, leaf.detail)
    rachis, parts = 1 - 0.8 * leaf.leaflet_length, []
    for number, share in enumerate(np.linspace(0, 1, leaf.leaflets)):
        size = leaf.leaflet_length * np.interp(
            share, (0, 0.35, 0.8, 1), (0.7, 1, 0.85, 0.5 if leaf.leaflets > 12 else 0.9)
        )
        for side in (-1, 1):
            waver = np.sin(number * 2.4 + side)
            one = leaflet.scaled(size).turned((0, 1, 0), side * (_LEAFLET_ANGLE + 15 - 30 * share**2 + 3 * waver))
            parts.append(one.turned((0, 0, 1), side * (leaf.fold + 7 * waver)).moved((0, 0, 0.97 * share * rachis)))
    return group([*parts, leaflet.scaled(0.8 * leaf.leaflet_length).moved((0, 0, rachis))])


def _stalk(leaf: Leaf) -> Polygons:
    """From the node to the blade, and on through a compound leaf. At the least detail it is one triangle."""
    end = 1 - 0.8 * leaf.leaflet_length if leaf.leaflets else 0.02
    if leaf.detail == 1:
        corners = [(-_STALK_WIDTH / 2, 0, -leaf.petiole), (0, 0, end), (_STALK_WIDTH / 2, 0, -leaf.petiole)]
        return polygons(corners, [[0, 1, 2]], [(0.5, 0)] * 3)
    path = np.linspace((0, 0, -leaf.petiole), (0, 0, end), 6 * leaf.detail if leaf.leaflets else 2)
    stalk = extrusion(
        path, circle(4), np.array([1, 0.5, 0.3, 0.1] if leaf.leaflets else [1.3, 0.8]) * _STALK_WIDTH * 0.6
    )
    stalk.uv[:] = (0.5, 0)
    return stalk


@functools.lru_cache(maxsize=64)
def leaf_of(leaf: Leaf) -> Blade:
    """The leaf that a `[leaf]` table describes."""
    has_stalk = bool(leaf.leaflets or (leaf.petiole and leaf.shape != "needle"))
    if leaf.leaflets:
        green, stalks = _leaflets(leaf).curled(leaf.curl), [_stalk(leaf).curled(leaf.curl * (leaf.detail > 1))]
    else:
        green, stalks = blade(leaf.shape, leaf.width, leaf.fold, leaf.curl, leaf.detail), [_stalk(leaf)] * has_stalk
    whole = group([green, *stalks])
    foot = polygons([(0, 0, -leaf.petiole)] * 3, [[0, 1, 2]]).curled(
        leaf.curl * bool(leaf.leaflets) * (leaf.detail > 1)
    )
    return Blade(whole.moved(-foot.points[0]), green.area)
