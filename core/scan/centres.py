"""Moving every node to the middle of its points, and measuring its radius there."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, kernel
from ..geometry.vectors import IDENTITY, ZENITH, blend, dot, frame_at, put_frame, steered, step, unit, vector_at
from .nodes import Nodes
from .sections import tolerance

_W, _X, _Y, _XX, _XY, _YY, _E, _XE, _YE, _EE, _U, _V, _ALL = range(13)
_OUT_OF_ROUND = 0.03
"""A share of the radius that no number of points averages away."""


class Fit(NamedTuple):
    """What the points of each node say: a radius and its variance, how far they are off the bark, and how many.

    `share` is that of all the points nearest to it.
    """

    radius: Array
    variance: Array
    scatter: Array
    points: Array
    share: Array


@kernel
def _orient(nodes: Nodes, following: Array, frames: Array) -> None:
    for node in range(len(following)):
        before = nodes.parent[node] if nodes.follows[node] or (following[node] < 0 <= nodes.parent[node]) else node
        way = step(vector_at(nodes.centre, max(node, following[node])), vector_at(nodes.centre, before), -1.0)
        put_frame(frames, node, steered(IDENTITY, unit(way, ZENITH)))


@helper
def _add(sums: Array, weight: float, near: float, x: float, y: float, off: float, far: float) -> None:
    on = weight * near
    sums[_W], sums[_X], sums[_Y], sums[_E] = sums[_W] + on, sums[_X] + on * x, sums[_Y] + on * y, sums[_E] + on * off
    sums[_XX], sums[_XY], sums[_YY] = sums[_XX] + on * x * x, sums[_XY] + on * x * y, sums[_YY] + on * y * y
    sums[_XE], sums[_YE], sums[_EE] = sums[_XE] + on * x * off, sums[_YE] + on * y * off, sums[_EE] + on * off * off
    sums[_U], sums[_V] = sums[_U] + on * x * far, sums[_V] + on * y * far
    sums[_ALL] += weight


@kernel
def _accumulate(points: Array, owner: Array, nodes: Nodes, frames: Array, noise: float, sums: Array) -> None:
    """Each point counts for the two ends of its segment, by how near it is to each."""
    for row in range(len(points)):
        node = owner[row]
        if node < 0 or nodes.parent[node] < 0:
            continue
        before, start = nodes.parent[node] if nodes.follows[node] else node, vector_at(nodes.centre, nodes.parent[node])
        span, away = step(vector_at(nodes.centre, node), start, -1.0), step(vector_at(points, row), start, -1.0)
        share = dot(away, span) / (dot(span, span) + 1e-300)
        away, share = step(away, span, -share), min(1.0, max(0.0, share))
        far, radius = (
            math.sqrt(dot(away, away)) + 1e-300,
            (1 - share) * nodes.radius[before] + share * nodes.radius[node],
        )
        allowed = 1.6 * tolerance(radius, noise) + 0.25 * min(nodes.spacing[node], 20 * noise)
        near, way = max(0.0, 1 - ((far - radius) / allowed) ** 2) ** 2, blend(away, 1 / far, away, 0.0)
        for end, weight in ((node, share), (before, (1 - share) * nodes.follows[node])):
            frame = frame_at(frames, end)
            _add(sums[end], weight, near, dot(way, frame[0]), dot(way, frame[1]), far - radius, far)


def following_of(nodes: Nodes) -> Array:
    """The node that continues each one's axis, or -1."""
    following = np.full(len(nodes.parent), -1, np.int64)
    following[nodes.parent[nodes.follows]] = np.flatnonzero(nodes.follows)
    return following


class Sections:
    """The sums of a least-squares fit of a circle at every node, about where the nodes now are."""

    def __init__(self, points: Array, owner: Array, nodes: Nodes, noise: float) -> None:
        self._nodes, self._noise, self._following = nodes, noise, following_of(nodes)
        self._frames, sums = np.empty((len(nodes.parent), 3, 3)), np.zeros((len(nodes.parent), _ALL + 1))
        _orient(nodes, self._following, self._frames)
        _accumulate(points, owner, nodes, self._frames, noise, sums)
        self._sums = sums.T.copy()

    def _solved(self, x: Array, y: Array, damping: Array | float) -> tuple[Array, Array]:
        xx, xy, yy = self._sums[_XX] + damping, self._sums[_XY], self._sums[_YY] + damping
        return (x * yy - y * xy) / (xx * yy - xy * xy), (y * xx - x * xy) / (xx * yy - xy * xy)

    def fit(self) -> Fit:
        """The radii, with the centres free. On a short arc the two trade off, and the variance is large."""
        s, radius = self._sums, self._nodes.radius
        u, v = self._solved(s[_X], s[_Y], 0.02)
        certainty, count = np.maximum(s[_W] - u * s[_X] - v * s[_Y], 1e-9), np.maximum(s[_W], 1e-9)
        change = (s[_E] - u * s[_XE] - v * s[_YE]) / certainty
        x, y = self._solved(s[_XE] - change * s[_X], s[_YE] - change * s[_Y], 0.02)
        left = np.maximum(0, s[_EE] - x * s[_XE] - y * s[_YE] - change * s[_E])
        scatter = np.sqrt((left + 3 * self._noise**2) / np.maximum(count, 3))
        variance = scatter**2 / certainty + (_OUT_OF_ROUND * radius) ** 2 * (count / certainty) / 4
        return Fit(
            radius + change,
            variance * (s[_ALL] / count) ** 4 + 1e-18,
            scatter,
            s[_W],
            s[_W] / np.maximum(s[_ALL], 1e-9),
        )

    def centres(self, radius: Array) -> Array:
        """The centres for these radii, drawn toward a smooth line. That of a twig is the mean of its points."""
        s, nodes, following = self._sums, self._nodes, self._following
        is_inner, centre = nodes.follows & (following >= 0), nodes.centre
        before, after = (
            np.linalg.norm(centre[each] - centre, axis=1, keepdims=True) + 1e-12 for each in (nodes.parent, following)
        )
        line = ((centre[nodes.parent] * after + centre[following] * before) / (before + after) - centre) * is_inner[
            :, None
        ]
        line_x, line_y = (np.einsum("ij,ij->i", line, self._frames[:, :, axis]) for axis in range(2))
        scatter = self._noise + _OUT_OF_ROUND * radius
        stiffness = 0.3 + np.where(is_inner, (scatter / (0.05 * (before + after)[:, 0] / 2)) ** 2, 0)
        change = radius - nodes.radius
        x, y = self._solved(
            s[_XE] - change * s[_X] + 0.5 * stiffness * line_x,
            s[_YE] - change * s[_Y] + 0.5 * stiffness * line_y,
            stiffness,
        )
        is_thin = radius < 2 * self._noise
        x = np.where(is_thin, (s[_U] + 0.5 * stiffness * line_x) / (s[_W] + stiffness), x)
        y = np.where(is_thin, (s[_V] + 0.5 * stiffness * line_y) / (s[_W] + stiffness), y)
        return np.asarray(centre + self._frames[:, :, 0] * x[:, None] + self._frames[:, :, 1] * y[:, None])
