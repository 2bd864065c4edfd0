"""Finding the wood that a cut or a trim takes. Points are in the frame of the plant."""

import numpy as np

from ..base.arrays import Array
from ..geometry.bvh import BVH
from ..geometry.ray_casting import enclosed
from .body import INTERNODE, Body, subtree_sums, with_descendants

_AS_THICK = 0.6


def nearest_internode(body: Body, point: Array, reach: float) -> int | None:
    """Of the thickest wood in the world whose bark is within reach of a point, the nearest internode."""
    rows = np.flatnonzero((body.kind == INTERNODE) & (body.piece == 0))
    heading, length, to_point = body.frame[rows, :, 2], body.length[rows], point - body.end[rows]
    along = np.clip((to_point * heading).sum(axis=1), -length, 0)
    radius = np.sqrt((body.pith[rows] + body.rings[rows]) / (np.pi * length))
    gaps = np.linalg.norm(to_point - along[:, None] * heading, axis=1) - radius
    is_thick = (gaps <= reach) & (radius >= _AS_THICK * radius[gaps <= reach].max(initial=0))
    return int(rows[is_thick][np.argmin(gaps[is_thick])]) if is_thick.any() else None


def outside_of(body: Body, shape: BVH, points: Array, pieces: int) -> Array | None:
    """Marks the rows in the world that a trim to a shape takes, or None if nothing is in it.

    Wood that has yet to enter the shape stays, and so does a trunk on its way to another part of it.
    `points` are the ends of the rows, in the frame of the shape.
    """
    is_inside = enclosed(shape, points) & (body.piece == 0)
    if not is_inside.any():
        return None
    comes_back = subtree_sums(body, is_inside & (body.order == 0), pieces)[0] > 0
    is_leaving = ~is_inside & is_inside[body.parent] & (body.parent >= 0) & ~comes_back
    return with_descendants(body, (is_leaving | (subtree_sums(body, is_inside, pieces)[0] == 0)) & (body.piece == 0))
