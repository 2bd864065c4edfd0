"""Rays cast at whole trees, beside Blender's `mathutils.bvhtree` on the same triangles."""

import time

import bpy  # noqa: F401  # It brings mathutils.
import numpy as np
from mathutils.bvhtree import BVHTree
from timing import median_seconds, row

import phytomer
from phytomer.core.geometry.bvh import instanced_bvh_of
from phytomer.core.geometry.ray_casting import cast
from phytomer.core.measure.surface import surface_of

RAYS, PEER_RAYS = 1_000_000, 100_000

if __name__ == "__main__":
    row(
        "Plant",
        "Triangles",
        "BVHTree: build, s",
        "Million rays a second",
        "Phytomer: build, s",
        "Million rays a second",
        "Times",
        header=True,
    )
    for name in ("apple", "birch", "oak"):
        surface, random = surface_of(phytomer.grow(name)), np.random.default_rng(0)
        start = time.perf_counter()
        bvh = instanced_bvh_of(surface)
        built, (low, high) = time.perf_counter() - start, (surface.corners.min(axis=0), surface.corners.max(axis=0))
        # From every side, through the box around the tree, to the nearest hit.
        ways = random.normal(size=(RAYS, 3))
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        starts = random.uniform(low, high, (RAYS, 3)) - ways * np.linalg.norm(high - low)
        ours = RAYS / median_seconds(lambda bvh=bvh, starts=starts, ways=ways: cast(bvh, starts, ways), 3)
        points = np.vstack(
            [
                surface.pieces[k].reshape(-1, 3) @ each[:, :3].T + each[:, 3]
                for k, each in zip(surface.piece, surface.matrices, strict=True)
            ]
        )
        given, rays = (
            (points.tolist(), np.arange(len(points)).reshape(-1, 3).tolist()),
            (starts[:PEER_RAYS].tolist(), ways[:PEER_RAYS].tolist()),
        )
        start = time.perf_counter()
        tree = BVHTree.FromPolygons(*given, all_triangles=True)
        middle = time.perf_counter()
        hits = list(map(tree.ray_cast, *rays))
        theirs, found = PEER_RAYS / (time.perf_counter() - middle), np.array([hit[3] or np.inf for hit in hits])
        assert np.isclose(found, cast(bvh, starts[:PEER_RAYS], ways[:PEER_RAYS]), atol=1e-3).mean() > 0.995
        row(
            f"`{name}`",
            f"{len(points) // 3:,}",
            f"{middle - start:.2f}",
            f"{theirs / 1e6:.2f}",
            f"{built:.2f}",
            f"{ours / 1e6:.2f}",
            f"{ours / theirs:.1f}",
        )
