import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phytomer
from phytomer import geometry
from phytomer.core.geometry.triangles import open_edges

_ARC = np.column_stack([np.sin(np.linspace(0, np.pi, 200)), -np.cos(np.linspace(0, np.pi, 200))])
_CLOUDS = st.builds(
    lambda seed, count, digits: np.random.default_rng(seed).normal(size=(count, 3)).round(digits) * (1, 3, 0.5),
    st.integers(0, 999), st.integers(12, 400), st.sampled_from([0, 1, 9]),
)  # fmt: skip


@pytest.mark.slow
@given(st.lists(st.floats(0.5, 5), min_size=4, max_size=4), st.sampled_from([(1.0, 1 / 3), (2.0, 2 / 3)]))
def test_an_asymmetric_hull_has_the_volume_of_its_cones_or_ellipsoids(radii, form):
    hull = geometry.asymmetric_hull(radii, 4, 1, 9, form[0], sides=96, stacks=64)
    assert hull.volume == pytest.approx(
        np.pi / 4 * (radii[0] + radii[2]) * (radii[1] + radii[3]) * 8 * form[1], rel=3e-3
    )
    assert open_edges(hull.triangles) == 0


@pytest.mark.parametrize(
    "hull",
    [
        geometry.extruded_hull(geometry.circle(200), geometry.circle(96)),
        geometry.skinned_hull([_ARC]),
        geometry.skinned_hull([geometry.circle(200)] * 2),
        geometry.asymmetric_hull(1, 0, -1, 1),
    ],
)
def test_each_hull_of_circles_is_a_sphere(hull):
    assert (hull.volume, hull.area) == pytest.approx((4 / 3 * np.pi, 4 * np.pi), rel=0.01)
    points = np.random.default_rng(0).uniform(-1.2, 1.2, (3000, 3))
    is_clear = np.abs(np.linalg.norm(points, axis=1) - 1) > 0.01
    np.testing.assert_array_equal(geometry.inside(hull, points)[is_clear], np.linalg.norm(points, axis=1)[is_clear] < 1)


def test_an_extruded_hull_has_its_outline_and_a_skinned_one_passes_through_its_profiles():
    hull = geometry.extruded_hull([(-2, 0), (2, 0), (0, 3)], [(1, 0), (0, 0.5), (-1, 0), (0, -0.5)], stacks=300)
    assert hull.volume == pytest.approx(4 * 3 / 3, rel=0.02)
    points = geometry.skinned_hull([_ARC * (each, 1) for each in (1, 2, 1.5)], [0, 90, 210]).points
    turns = np.degrees(np.arctan2(points[:, 1], points[:, 0])) % 360
    widest = [np.hypot(*points[np.isclose(turns, turn), :2].T).max() for turn in (0, 90, 210)]
    np.testing.assert_allclose(widest, (1, 2, 1.5), rtol=1e-3)


def test_a_hull_bounds_growth():
    hull = geometry.asymmetric_hull((1.2, 0.6, 0.6, 0.6), 1.5, -0.3, 3)
    wood = phytomer.expand(
        phytomer.grow("oak", 14, environment=phytomer.Environment(shape=[phytomer.Shape(triangles=hull)]))
    ).internodes
    assert geometry.inside(hull.scaled(1.03), wood.end).mean() > 0.99
    assert wood.end[:, 0].max() > 0.9


@given(_CLOUDS)
def test_a_convex_hull_is_closed_and_has_every_point_behind_every_face(points):
    if np.linalg.matrix_rank(points - points[0]) == 3:
        faces = geometry.convex_hull(points).triangles
        normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
        assert (points @ normals.T - (faces[:, 0] * normals).sum(axis=1)).max() < 1e-5
        assert open_edges(faces) == 0


@given(_CLOUDS)
def test_the_smallest_sphere_is_that_of_trying_all(points):
    few, radii = points[:8], []
    for some in (few[list(each)] for size in (2, 3, 4) for each in itertools.combinations(range(8), size)):
        centre = some[0] + np.linalg.pinv(2 * (some[1:] - some[0])) @ ((some[1:] - some[0]) ** 2).sum(axis=1)
        radii.append(np.linalg.norm(few - centre, axis=1).max())
    assert phytomer.fit(few, "sphere").figures["radius_m"] == pytest.approx(min(radii))


def test_flat_or_single_points_get_an_answer_or_a_refusal():
    for points in ([(1, 2, 3)], [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0), (0.5, 0.2, 0)]):
        assert phytomer.fit(points, "box").figures["volume_m3"] == 0
        assert phytomer.fit(points, "sphere").figures["radius_m"] == pytest.approx(0.5**0.5 * (len(points) > 1))
        for kind in ("convex", "asymmetric"):
            with pytest.raises(phytomer.PhytomerError, match="lie in one plane"):
                phytomer.fit(points, kind)
    with pytest.raises(phytomer.PhytomerError, match=r"flat|no width"):
        geometry.skinned_hull([[(0, 0), (0, 1)]])


def test_fits_find_the_axes_of_a_turned_box_and_the_parameters_of_a_hull():
    box = phytomer.fit(list(itertools.product((0, 4), (0, 2), (0, 1))), "box").mesh.turned((1, 2, 3), 40)
    np.testing.assert_allclose(phytomer.fit(box, "inertia").figures["size_m"], (4, 2, 1), rtol=0.02)
    found = phytomer.fit(hull := geometry.asymmetric_hull(3, 4, 2, 10, (2.5, 1.3)), "asymmetric")
    np.testing.assert_allclose(found.figures["shapes"], (2.5, 1.3), rtol=0.15)
    assert found.mesh.volume == pytest.approx(hull.volume, rel=0.05)


def test_a_fit_to_a_branch_holds_that_branch_and_not_the_tree():
    plant = phytomer.expand(phytomer.grow("oak", 20))
    first = int(np.argmax(plant.internodes.start_radius * (plant.internodes.order == 1)))
    hull, own = phytomer.fit(plant, branch=first).mesh, phytomer.branch_system(plant, first).internodes
    assert geometry.inside(hull, (own.start + own.end) / 2).all()
    assert hull.volume < 0.5 * phytomer.fit(plant).mesh.volume


@pytest.mark.parametrize(
    ("angles", "mean"),
    [("spherical", 57.3), ("uniform", 45), ("planophile", 26.76), ("erectophile", 63.24), ("horizontal", 0)],
)
def test_foliage_lies_in_its_hull_at_its_density_and_slopes(angles, mean):
    hull = geometry.asymmetric_hull(2, 3, 1, 6)
    leaves = phytomer.foliage(hull, density=0.8, angles=angles).organs
    assert leaves.area.sum() == pytest.approx(0.8 * hull.volume, rel=1e-3)
    assert geometry.inside(hull, leaves.position + leaves.rotation[:, :, 2] * leaves.length[:, None] / 2).all()
    assert np.degrees(np.arccos(leaves.rotation[:, 2, 1])).mean() == pytest.approx(mean, abs=0.7)
    np.testing.assert_allclose(np.linalg.det(leaves.rotation), 1)


def test_fractal_foliage_is_instanced_and_is_what_its_maps_give():
    maps = [phytomer.Transform(0.5, (0, 0, 90), (1, 0, 0)), phytomer.Transform(0.25, move=(0, 0, 1))]
    points = np.zeros((1, 3))
    for _ in range(6):
        points = np.vstack([0.5 * points @ [[0, 1, 0], [-1, 0, 0], [0, 0, 1]] + (1, 0, 0), 0.25 * points + (0, 0, 1)])
    leaves = phytomer.expand(phytomer.fractal_foliage(maps, 6)).organs
    np.testing.assert_allclose(
        np.sort(leaves.position + leaves.rotation[:, :, 2] * leaves.length[:, None] / 2, 0),
        np.sort(points, 0),
        atol=1e-9,
    )
    deep = phytomer.fractal_foliage(maps, 40)
    assert (phytomer.summarize(deep).leaves, deep.size) == (2**40, 41 * 42 // 2)


@pytest.mark.parametrize("name", phytomer.presets()["crowns"])
def test_each_preset_survives_its_archive_and_a_ply_file(tmp_path, name):
    plant, hull = phytomer.crown(name)
    phytomer.save(plant, tmp_path / "a.npz", tmp_path / "a.ply")
    assert len(phytomer.load(tmp_path / "a.npz").organs.kind) == len(plant.organs.kind)
    assert hull is None or np.ptp(phytomer.load_cloud(tmp_path / "a.ply")[:, 2]) == pytest.approx(
        np.ptp(hull.points[:, 2]), rel=0.05
    )


def test_concave_faces_are_cut_into_triangles_of_their_own_area():
    for shape in ("lobed", "palmate", "cordate"):
        leaf = geometry.organ(phytomer.Leaf(shape, fold=0))
        assert leaf.triangulated().area == pytest.approx(leaf.area)
