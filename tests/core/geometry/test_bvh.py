import numpy as np
import pytest

from phytomer.core.base.compiled import kernel
from phytomer.core.geometry.bvh import bvh_of
from phytomer.core.geometry.nearest_point import nearest
from phytomer.core.geometry.ray_casting import crossings, encloses
from phytomer.core.geometry.triangles import open_edges, solid


@kernel
def ask(surface, point, span):
    point, span = (point[0], point[1], point[2]), (span[0], span[1], span[2])
    return nearest(surface, point, np.inf)[0], crossings(surface, point, span, 10**6), encloses(surface, point)


@pytest.mark.parametrize("count", [0, 1, 5, 150])
def test_the_tree_gives_what_trying_every_triangle_gives(count):
    random = np.random.default_rng(count)
    triangles = random.normal(size=(count, 1, 3)) + 0.5 * random.normal(size=(count, 3, 3))
    weights = np.array([(u, v, 60 - u - v) for u in range(61) for v in range(61 - u)]) / 60
    samples, surface = (weights @ triangles).reshape(-1, 3), bvh_of(triangles)
    for point, span in random.normal(size=(25, 2, 3)) * [[1], [3]]:
        gap, crossed, _ = ask(surface, point, span)
        sampled = np.linalg.norm(samples - point, axis=1).min(initial=np.inf)
        assert sampled - 0.03 <= gap <= sampled + 1e-12
        sides = [np.linalg.solve(np.column_stack([b - a, c - a, -span]), point - a) for a, b, c in triangles]
        assert crossed == sum(min(u, v, t) >= 0 and u + v <= 1 and t <= 1 for u, v, t in sides)


@pytest.mark.parametrize(
    ("form", "volume"), [("box", 1), ("ellipsoid", np.pi / 6), ("cylinder", np.pi / 4), ("cone", np.pi / 12)]
)
def test_a_solid_is_closed_and_encloses_its_volume(form, volume):
    triangles = solid(form)
    assert (open_edges(triangles), open_edges(triangles[1:])) == (0, 3)
    assert np.linalg.det(triangles).sum() / 6 == pytest.approx(volume, rel=0.02)
    surface, points = bvh_of(triangles), np.random.default_rng(1).uniform(-0.6, 0.6, (4000, 3))
    assert np.mean([ask(surface, point, point)[2] for point in points]) * 1.2**3 == pytest.approx(volume, rel=0.1)
