import doctest
import runpy
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phytomer
from phytomer import Flower, Fruit, Leaf, geometry
from phytomer.core.geometry.triangles import open_edges

FINE = {"sides": 200}


@given(st.integers(2, 7))
def test_a_bezier_curve_is_its_bernstein_polynomial(count):
    points, t = np.random.default_rng(count).normal(size=(count, 3)), np.linspace(0, 1, 9)[:, None]
    expected = sum(comb(count - 1, k) * t**k * (1 - t) ** (count - 1 - k) * point for k, point in enumerate(points))
    assert geometry.bezier_curve(points).sampled(9) == pytest.approx(expected)


def test_a_nurbs_curve_can_be_an_exact_circle():
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    circle = geometry.nurbs_curve(square, 2, [1, 0.5**0.5] * 4 + [1], [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4])
    assert np.linalg.norm(circle.sampled(50), axis=1) == pytest.approx(1)
    assert circle(0.25) == pytest.approx([0, 1])


def test_a_patch_is_a_curve_of_curves():
    points = np.random.default_rng(0).normal(size=(5, 4, 3))
    across = [geometry.nurbs_curve(row, 2)(0.3) for row in points]
    assert geometry.nurbs_patch(points, (3, 2))(0.8, 0.3) == pytest.approx(geometry.nurbs_curve(across, 3)(0.8))
    flat = geometry.bezier_patch([[(x, y, 0) for x in (0, 0.5, 2)] for y in (0, 3)])
    assert flat.mesh(5, 7).area == pytest.approx(6)


@pytest.mark.parametrize(
    ("mesh", "volume", "area"),
    [
        (geometry.sphere(2, stacks=100, **FINE), 32 * np.pi / 3, 16 * np.pi),
        (geometry.cylinder(2, 3, **FINE), 12 * np.pi, 20 * np.pi),
        (geometry.frustum(5, 2, 4, **FINE), 52 * np.pi, 64 * np.pi),
        (geometry.frustum(3, 0, 4, **FINE), 12 * np.pi, 24 * np.pi),
        (geometry.cylinder(5, 4, **FINE).tapered(1, 0.4), 52 * np.pi, 64 * np.pi),
        (geometry.paraboloid(1, 1, stacks=100, **FINE), np.pi / 2, np.pi * (1 + (5**1.5 - 1) / 6)),
        (geometry.extrusion([(0, 0, 0), (3, 4, 0)], [(0, 0), (2, 0), (2, 1), (0, 1)]), 10, 34),
        (
            geometry.sphere(1, stacks=100, **FINE).scaled((-2, 2, 2)).turned((1, 2, 3), 40).moved((5, 0, 0)),
            32 * np.pi / 3,
            16 * np.pi,
        ),
    ],
)
def test_a_solid_is_closed_and_has_its_volume_and_area(mesh, volume, area):
    assert (mesh.volume, mesh.area) == pytest.approx((volume, area), rel=1e-3)
    assert open_edges(mesh.triangles) == 0


def test_a_tube_round_a_bend_follows_the_theorem_of_pappus():
    turns = np.linspace(0, np.pi, 200)
    tube = geometry.extrusion(
        np.column_stack([3 * np.cos(turns), 0 * turns, 3 * np.sin(turns)]), geometry.circle(100), 0.5
    )
    assert tube.volume == pytest.approx(np.pi * 0.25 * 3 * np.pi, rel=2e-3)


def test_turning_is_anticlockwise_and_curling_keeps_the_length():
    strip = geometry.extrusion(np.linspace((0, 0, 0), (0, 0, 1), 100), [(0, 0), (1, 0)], closed=False)
    assert strip.turned((0, 0, 1), 90).points[1] == pytest.approx([0, 1, 0])
    assert strip.curled(90).area == pytest.approx(1, rel=1e-4)
    assert strip.curled(90).points[-2] == pytest.approx([0, -2 / np.pi, 2 / np.pi])


def test_an_elevation_grid_faces_up():
    slope = geometry.elevation_grid(np.arange(4)[None] * np.full((3, 1), 1.5), spacing=(2, 1))
    assert slope.area == pytest.approx(7.5 * 2)
    assert slope.moved((0, 0, 1)).volume > slope.volume


@pytest.mark.parametrize("shape", ["elliptic", "ovate", "deltoid", "cordate", "lanceolate", "lobed", "palmate"])
@pytest.mark.parametrize("detail", [1, 3])
def test_a_leaf_has_its_size_and_keeps_its_area_when_folded_and_curled(shape, detail):
    flat = geometry.organ(Leaf(shape=shape, length=0.2, width=0.5, fold=0, detail=detail))
    assert (np.ptp(flat.points[:, 0]), flat.points[:, 1].max()) == pytest.approx((0.1, 0.2))
    bent = geometry.organ(Leaf(shape=shape, length=0.2, width=0.5, fold=20, curl=30, detail=detail))
    assert bent.area == pytest.approx(flat.area, rel=0.06)
    assert bent.points[:, 2].min() < -0.04


def test_a_compound_leaf_has_its_leaflets_and_a_flower_its_petals():
    simple = len(geometry.organ(Leaf()).part)
    assert len(geometry.organ(Leaf(leaflets=4)).part) == 9 * simple + 1
    assert (
        len(geometry.organ(Flower(petals=8, cluster=3)).part) - len(geometry.organ(Flower(petals=5, cluster=3)).part)
        == 9 * simple
    )


@pytest.mark.parametrize("form", ["ellipsoid", "apple", "acorn"])
def test_a_fruit_is_closed_and_about_its_size(form):
    fruit = geometry.organ(Fruit(form=form, length=1, width=1, detail=3))
    assert open_edges(fruit.triangles) == 0
    assert fruit.volume == pytest.approx(np.pi / 6, rel=0.25)


@pytest.mark.parametrize("name", ["tulip", "cactus", "pine_cone"])
def test_the_examples_run_and_come_back_from_their_files(root, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    made = runpy.run_path(str(root / "examples" / "organs" / f"{name}.py"), run_name="__main__")[name]()
    again = geometry.load_mesh(f"{name}.obj")
    assert again.area == pytest.approx(made.area)
    assert np.allclose(again.uv, made.uv)


def test_the_example_in_the_docstring_runs():
    assert doctest.DocTestRunner().run(doctest.DocTestFinder(recurse=False).find(geometry)[0]) == (0, 2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: geometry.nurbs_curve([(0, 0), (1, 1)]), "'degree' must be from 1 to 1"),
        (lambda: geometry.bezier_curve([(0, 0), (1,)]), "'points' must be"),
        (lambda: geometry.nurbs_curve([(0, 0), (1, 1)], 1, knots=[0, 1]), "'knots' must be 4"),
        (lambda: geometry.sphere(sides=10**6), "'sides' must be"),
        (lambda: geometry.sphere(0), "no width"),
        (lambda: geometry.extrusion([(0, 0, 0), (0, 0, 0)]), "same point twice"),
        (lambda: geometry.elevation_grid([[0, np.nan], [0, 0]]), "finite"),
        (lambda: geometry.polygons(np.eye(3), [[0, 1, 5]]), "'faces' must"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(phytomer.PhytomerError, match=message):
        make()
