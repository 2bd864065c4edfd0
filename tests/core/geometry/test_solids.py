import numpy as np
import pytest

import phytomer
from phytomer import geometry
from phytomer.core.geometry.solids import united
from phytomer.core.geometry.triangles import open_edges, solid

BALL = geometry.sphere(1, 96, 48)


def volume(triangles):
    return np.linalg.det(triangles).sum() / 6


@pytest.mark.parametrize("is_one_mesh", [False, True])
def test_two_balls_that_overlap_have_the_volume_of_their_union(is_one_mesh):
    meshes = [BALL.triangles, BALL.moved((1, 0, 0)).triangles]
    union = united([np.concatenate(meshes)] if is_one_mesh else meshes)
    # Two unit balls a radius apart share a lens of 5 pi / 12.
    assert (open_edges(union), volume(union)) == (0, pytest.approx(8 * np.pi / 3 - 5 * np.pi / 12, rel=0.005))


def test_boxes_that_touch_have_no_wall_between_them():
    union = united([solid("box"), solid("box") + np.array([1, 0, 0])])
    area = np.linalg.norm(np.cross(union[:, 1] - union[:, 0], union[:, 2] - union[:, 0]), axis=1).sum() / 2
    assert area == pytest.approx(10, rel=0.03)


def test_meshes_apart_and_a_hollow_stay_as_they_are():
    for meshes in (
        [BALL.triangles, BALL.moved((3, 0, 0)).triangles],
        [np.concatenate([BALL.triangles, BALL.triangles / 2])],
    ):
        assert np.array_equal(united(meshes), np.concatenate(meshes))


def test_a_point_where_two_parts_of_a_hull_overlap_is_inside():
    hull = geometry.group([BALL, BALL.moved((1, 0, 0))])
    assert geometry.inside(hull, [(0.5, 0, 0), (-0.5, 0, 0), (0.5, 0, 0.95)]).tolist() == [True, True, False]


def test_a_plant_fills_shapes_that_overlap_as_it_fills_the_one_that_holds_the_other():
    large, small = (
        phytomer.Shape(size=(6, 6, 12), centre=(0, 0, 5.9)),
        phytomer.Shape(size=(1, 1, 1), centre=(0, 0, 1.5)),
    )
    alone, both = (
        phytomer.grow("oak", 14, environment=phytomer.Environment(shape=each)) for each in ([large], [large, small])
    )
    assert phytomer.summarize(both).height_m == pytest.approx(phytomer.summarize(alone).height_m, rel=0.05)
