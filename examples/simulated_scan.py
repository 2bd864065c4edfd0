"""Writes ash.xyz, a cloud of points on the bark of a bare ash, for trying `phytomer scan` without a scanner."""

import numpy as np

import phytomer

POINTS, NOISE = 150_000, 0.002  # metres

wood = phytomer.expand(phytomer.grow("ash", 22, season="bare")).internodes
random, along = np.random.default_rng(1), wood.end - wood.start
areas = np.linalg.norm(along, axis=1) * wood.start_radius
rows = random.choice(len(areas), POINTS, p=areas / areas.sum())
outward = np.cross(along[rows], random.standard_normal((POINTS, 3)))
outward *= wood.start_radius[rows, None] / np.linalg.norm(outward, axis=1, keepdims=True)
points = wood.start[rows] + random.random((POINTS, 1)) * along[rows] + outward
np.savetxt("ash.xyz", points + random.normal(0, NOISE, points.shape), "%.4f")
