"""The method of Gong and others: level layers, the contours in each, their barycentres, and radii from perimeters."""

import math

import numpy as np

from ..base.arrays import Array, cumsum, offsets_of
from ..base.compiled import kernel
from .neighbour_graph import groups_of
from .nodes import Nodes

_THICKNESS = 2.5
"""Of a layer, in spacings."""
_FEWEST_POINTS = 4
_MOST_GAIN, _BEHIND = 1.1, 5
_REACH = 4.0
"""How far a contour looks for one below it, in layers."""


@kernel
def _outline(flat: Array, offsets: Array, hull: Array, contours: Array) -> None:
    """The barycentre and the perimeter of the convex hull of each run of points, which are sorted by x."""
    for run in range(len(contours)):
        first, count, size = offsets[run], offsets[run + 1] - offsets[run], 0
        least = 2
        for k in range(2 * count - 1):
            point, least = first + (k if k < count else 2 * count - 2 - k), size + 1 if k == count else least
            while size >= least:
                a, b = flat[hull[size - 2]], flat[hull[size - 1]]
                if (b[0] - a[0]) * (flat[point, 1] - a[1]) > (b[1] - a[1]) * (flat[point, 0] - a[0]):
                    break
                size -= 1
            hull[size], size = point, size + 1
        area = x = y = perimeter = 0.0
        for k in range(size - 1):
            ax, ay = flat[hull[k], 0] - flat[first, 0], flat[hull[k], 1] - flat[first, 1]
            bx, by = flat[hull[k + 1], 0] - flat[first, 0], flat[hull[k + 1], 1] - flat[first, 1]
            # A hull with no area has the barycentre of its outline.
            part = ax * by - ay * bx + 1e-12
            area, x, y = area + part, x + part * (ax + bx) / 3, y + part * (ay + by) / 3
            perimeter += math.hypot(bx - ax, by - ay)
        contours[run, 0], contours[run, 1], contours[run, 2] = (
            flat[first, 0] + x / area,
            flat[first, 1] + y / area,
            perimeter,
        )


@kernel
def _join(centre: Array, radius: Array, reach: float, parent: Array, is_joined: Array) -> None:
    """Each contour, from the lowest up, grows from the nearest below it that is joined to the root."""
    for node in range(len(parent)):
        least = reach
        for other in range(node - 1, -1, -1):
            rise = centre[node, 2] - centre[other, 2]
            if rise > reach:
                break
            aside = math.hypot(centre[node, 0] - centre[other, 0], centre[node, 1] - centre[other, 1])
            gap = math.hypot(rise, max(0.3 * aside, aside - radius[other] - radius[node]))
            if is_joined[other] and rise > 0 and gap < least:
                least, parent[node], is_joined[node] = gap, other, True


@kernel
def _correct(centre: Array, parent: Array, thickness: float, radius: Array, is_round: Array) -> None:
    """A leaning branch has a long contour, and a fork has one round two branches. Neither outgrows its parent."""
    for node in range(1, len(parent)):
        below, thickest = node, 0.0
        for _ in range(_BEHIND):
            below = max(0, parent[below])
            thickest = max(thickest, radius[below])
        aside = math.hypot(centre[node, 0] - centre[below, 0], centre[node, 1] - centre[below, 1])
        slope = aside / (centre[node, 2] - centre[below, 2])
        upright = max(0.2 * radius[node], radius[node] - thickness * slope / math.pi) * 2 / (1 + math.hypot(1.0, slope))
        upright = max(upright, min(radius[node], 0.1 * thickness))
        is_round[node] = upright < _MOST_GAIN * thickest
        radius[node] = upright if is_round[node] else radius[parent[node]]


def sliced(points: Array, neighbours: Array, is_wood: Array, spacing: float) -> Nodes:
    """A node for each contour of one tree's wood that is joined, layer by layer, to the largest of the lowest."""
    thickness, floor = _THICKNESS * spacing, points[is_wood, 2].min()
    layer = np.where(is_wood, (points[:, 2] - floor) // thickness, -1).astype(np.int64)
    group = groups_of(neighbours, layer)
    rows = np.flatnonzero(is_wood & (np.bincount(group)[group] >= _FEWEST_POINTS))
    rows = rows[np.lexsort((points[rows, 1], points[rows, 0], group[rows], layer[rows]))]
    firsts = np.flatnonzero(np.diff(group[rows], prepend=-1))
    sizes, contours = np.diff(firsts, append=len(rows)), np.empty((len(firsts), 3))
    _outline(points[rows, :2].copy(), offsets_of(sizes), np.empty(2 * len(rows) + 1, np.int64), contours)
    levels, radius = layer[rows[firsts]], contours[:, 2] / math.tau
    centre = np.column_stack([contours[:, :2], floor + (levels + 0.5) * thickness])
    parent, is_joined = np.full(len(radius), -1, np.int64), np.zeros(len(radius), np.bool_)
    is_joined[np.argmax(sizes * (levels == levels[0])) if len(sizes) else slice(0)] = True
    _join(centre, radius, _REACH * thickness, parent, is_joined)
    parent, count = np.append(cumsum(is_joined) - 1, -1)[parent[is_joined]], int(is_joined.sum())
    centre, radius, follows, is_round = (
        centre[is_joined],
        radius[is_joined],
        np.zeros(count, np.bool_),
        np.ones(count, np.bool_),
    )
    _correct(centre, parent, thickness, radius, is_round)
    return Nodes(centre, radius, parent, follows, is_round, np.ones(count), np.full(count, spacing, float))
