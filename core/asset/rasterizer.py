"""Drawing triangles in parallel projection, with a sample at the middle of each pixel."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import inlined, integer, kernel, real
from ..geometry.vectors import Vector

_NO_UV, _NO_ALPHA = np.zeros((0, 3, 2), np.float32), np.zeros((0, 0), np.bool_)


class Views(NamedTuple):
    """View `v` shows the triangles `rows[runs[v, 0]:runs[v, 1]]` within a window (left, top, right, bottom).

    Its 3 by 4 matrix gives the column, the row and the nearness. It leaves out the triangles whose `sides` lack its
    `side`, which is a bit.
    """

    rows: Array
    sides: Array
    runs: Array
    side: Array
    matrices: Array
    windows: Array


@inlined
def transformed_corner(matrix: Array, corners: Array, row: int, corner: int) -> Vector:
    """A corner of a triangle through a 3 by 4 matrix."""
    x, y, z = real(corners[row, corner, 0]), real(corners[row, corner, 1]), real(corners[row, corner, 2])
    return (
        matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2] * z + matrix[0, 3],
        matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2] * z + matrix[1, 3],
        matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * z + matrix[2, 3],
    )


@inlined
def _is_solid(uv: Array, alpha: Array, row: int, s: float, t: float) -> bool:
    u = (1 - s - t) * uv[row, 0, 0] + s * uv[row, 1, 0] + t * uv[row, 2, 0]
    v = (1 - s - t) * uv[row, 0, 1] + s * uv[row, 1, 1] + t * uv[row, 2, 1]
    return bool(alpha[integer((1 - v) * alpha.shape[0]) % alpha.shape[0], integer(u * alpha.shape[1]) % alpha.shape[1]])


@kernel
def _draw(first: int, end: int, corners: Array, uv: Array, alpha: Array, views: Views, near: Array, hit: Array) -> None:
    for view in range(first, end):
        matrix, window = views.matrices[view], views.windows[view]
        for at in range(views.runs[view, 0], views.runs[view, 1]):
            if len(views.sides) and not views.sides[at] & views.side[view]:
                continue
            row = integer(views.rows[at] if len(views.rows) else at)
            a, b, c = (
                transformed_corner(matrix, corners, row, 0),
                transformed_corner(matrix, corners, row, 1),
                transformed_corner(matrix, corners, row, 2),
            )
            left, right = (
                max(window[0], math.ceil(min(a[0], b[0], c[0]) - 0.5)),
                min(window[2], math.floor(max(a[0], b[0], c[0]) + 0.5)),
            )
            top, bottom = (
                max(window[1], math.ceil(min(a[1], b[1], c[1]) - 0.5)),
                min(window[3], math.floor(max(a[1], b[1], c[1]) + 0.5)),
            )
            if left >= right or top >= bottom:
                continue
            per = 1 / ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))
            for y in range(top, bottom):
                for x in range(left, right):
                    s = per * ((x + 0.5 - a[0]) * (c[1] - a[1]) - (y + 0.5 - a[1]) * (c[0] - a[0]))
                    t = per * ((y + 0.5 - a[1]) * (b[0] - a[0]) - (x + 0.5 - a[0]) * (b[1] - a[1]))
                    if s >= 0 and t >= 0 and s + t <= 1:
                        own = a[2] + s * (b[2] - a[2]) + t * (c[2] - a[2])
                        if own > near[y, x] and (not len(uv) or _is_solid(uv, alpha, row, s, t)):
                            near[y, x], hit[y, x] = own, row


class Canvas:
    """For each pixel, the nearest triangle so far, or -1, and how near it is."""

    def __init__(self, height: int, width: int) -> None:
        self.near, self.hit = np.full((height, width), -np.inf, np.float32), np.full((height, width), -1, np.int32)

    def draw_views(self, corners: Array, views: Views, run: range) -> None:
        """Views with windows apart may be drawn side by side."""
        _draw(run.start, run.stop, corners, _NO_UV, _NO_ALPHA, views, self.near, self.hit)

    def draw(self, corners: Array, matrix: Array, uv: Array = _NO_UV, alpha: Array = _NO_ALPHA) -> None:
        """Triangles over the whole canvas. With `uv`, only where a mask is true."""
        runs, window = np.array([[0, len(corners)]], np.int64), np.array([[0, 0, *self.hit.shape[::-1]]], np.int64)
        no_rows, no_sides = np.zeros(0, np.int32), np.zeros(0, np.uint8)
        views = Views(no_rows, no_sides, runs, no_sides, np.array([matrix], np.float64), window)
        _draw(0, 1, np.ascontiguousarray(corners, np.float32), uv, alpha, views, self.near, self.hit)
