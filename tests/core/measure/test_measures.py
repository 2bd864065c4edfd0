import dataclasses
import json
from xml.dom import minidom

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from voxels import sticks

import phytomer
from phytomer import geometry
from phytomer.core.base.progress import finish
from phytomer.core.geometry.bvh import instanced_bvh_of
from phytomer.core.geometry.ray_casting import cast
from phytomer.core.measure.box_count import FINEST, occupied_boxes
from phytomer.core.measure.surface import surface_of

_FLAT = phytomer.Leaf(fold=0, length=0.1)


def _slow_cast(triangles, start, way):
    sides = np.stack(
        [
            triangles[:, 1] - triangles[:, 0],
            triangles[:, 2] - triangles[:, 0],
            np.broadcast_to(-way, (len(triangles), 3)),
        ],
        axis=2,
    )
    is_seen = np.abs(np.linalg.det(sides)) > 1e-16
    u, v, far = np.linalg.solve(sides[is_seen], (start - triangles[is_seen, 0])[..., None])[..., 0].T
    return far[(u >= 0) & (v >= 0) & (u + v <= 1) & (far > 0)].min(initial=np.inf)


def test_rays_through_instances_meet_what_they_do_among_all_the_triangles():
    surface, random = (
        surface_of(
            phytomer.fractal_foliage(
                [phytomer.Transform(0.6, (40 * k, 0, 70 * k), (k - 1, k % 2, 1)) for k in range(3)], 8
            )
        ),
        np.random.default_rng(0),
    )
    assert len(surface.piece) > 20
    triangles = np.vstack(
        [
            surface.pieces[k] @ each[:, :3].T + each[:, 3]
            for k, each in zip(surface.piece, surface.matrices, strict=True)
        ]
    )
    ways = np.vstack([np.eye(3), random.normal(size=(30, 3))])
    starts = surface.sampled(33)[0] + random.normal(0, 0.002, (33, 3)) - ways
    slow, bvh = [_slow_cast(triangles, *each) for each in zip(starts, ways, strict=True)], instanced_bvh_of(surface)
    assert 5 < np.isfinite(slow).sum() < 33
    np.testing.assert_allclose(cast(bvh, starts, ways), slow, rtol=1e-3)
    np.testing.assert_array_equal(np.isfinite(cast(bvh, starts, ways, True)), np.isfinite(slow))


@given(st.integers(0, 5))
def test_a_triangle_meets_the_boxes_of_its_points_and_few_more(seed):
    random = np.random.default_rng(seed)
    surface = surface_of(geometry.polygons(corners := random.random((3, 3)), [[0, 1, 2]]))
    (is_met, side), sampled = finish(occupied_boxes(surface)), np.zeros((FINEST,) * 3, bool)
    points = random.dirichlet((1, 1, 1), 1_000_000) @ corners
    sampled[tuple(((points - corners.min(axis=0)) / side + 0.37e-4 * FINEST).astype(int).T)] = True
    assert (sampled & ~is_met).sum() <= 2
    assert is_met.sum() < 1.1 * sampled.sum()


def test_a_sphere_has_its_known_answers():
    figures = phytomer.measure(geometry.sphere(2, 96, 48).moved((1, 0, 5)), eye=(1, 0, 1), beams=100).figures
    keys = ("surface_m2", "volume_m3", "crown_volume_m3", "star", "star_one_way", "open_sky", "canopy_openness")
    known = (16 * np.pi, 32 / 3 * np.pi, 32 / 3 * np.pi, 0.25, 0.25, np.cos(np.pi / 6), 1 - 1 / 9)
    np.testing.assert_allclose([figures[key] for key in keys], known, rtol=0.005)
    np.testing.assert_allclose(figures["centre_m"], (1, 0, 5), atol=1e-5)
    assert figures["box_dimension"] == pytest.approx(2, abs=0.06)


def test_a_line_and_a_sheet_have_their_dimensions_and_a_sheet_has_no_gaps():
    line = phytomer.measure(sticks(((0, 0, 0), (3, 2, 5), 1e-4, 1e-4)), beams=8).figures
    sheet = phytomer.measure(geometry.elevation_grid(np.zeros((2, 2))), beams=32).figures
    assert (line["box_dimension"], sheet["box_dimension"], sheet["lacunarity"]) == pytest.approx((1, 2, 1), abs=0.06)
    assert (sheet["crown_volume_m3"], sheet["star_one_way"]) == pytest.approx((0, 1), abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(("angles", "shadow"), [("spherical", 0.5), ("horizontal", 1.0)])
def test_a_random_canopy_obeys_beers_law(angles, shadow):
    canopy = phytomer.foliage(layers=[phytomer.Layer(0, 0.5, 14)], density=4.0, angles=angles, leaf=_FLAT)
    figures = phytomer.measure(canopy, beams=100).figures
    assert figures["star_one_way"] == pytest.approx((1 - np.exp(-2 * shadow)) / 2, rel=0.025)
    assert (figures["star_turbid"], figures["star_one_way_turbid"]) == pytest.approx(
        (figures["star"], figures["star_one_way"]), rel=0.03
    )


@pytest.mark.slow
def test_light_on_level_leaves_falls_with_depth_by_beers_law():
    canopy = phytomer.foliage(layers=[phytomer.Layer(0, 0.4, 8)], density=5.0, angles="horizontal", leaf=_FLAT)
    shown, table = phytomer.leaf_light(canopy)
    is_inner = np.hypot(table["x"], table["y"]) < 2
    slope, top = np.polyfit(0.4 - table["z"][is_inner], np.log(table["light"][is_inner] + 1e-3), 1)
    assert (slope, top) == pytest.approx((-5, 0), abs=0.7)
    assert table["light"][table["z"] > 0.398].mean() == pytest.approx(1, abs=0.03)
    assert np.corrcoef(shown.organs.paint, table["light"])[0, 1] > 0.98


def test_totals_from_the_graph_are_those_of_the_expanded_plant():
    plant = dataclasses.replace(phytomer.grow("oak", 16), origin=(5.0, 0.0, 2.0), turn=30.0)
    shared, flat = (phytomer.measure(each, beams=8, ages=(8, 16)) for each in (plant, phytomer.expand(plant)))
    for name in ("by_order", "by_height"):
        for key, column in shared.tables[name].items():
            np.testing.assert_allclose(column, flat.tables[name][key], rtol=1e-4, atol=1e-9)
        assert shared.tables[name]["wood_volume_m3"].sum() == pytest.approx(shared.figures["wood_volume_m3"])
    np.testing.assert_allclose(shared.figures["centre_m"], flat.figures["centre_m"])
    assert shared.tables["over_age"]["crown_volume_m3"][1] == pytest.approx(shared.figures["crown_volume_m3"])
    cone = phytomer.measure(sticks(((0, 0, 0), (0, 0, 4), 3, 0)), beams=8).figures
    assert (cone["centre_m"][2], cone["wood_surface_m2"]) == pytest.approx((1, 15 * np.pi))


def test_names_stay_text_in_the_report_and_the_table(tmp_path):
    measures = phytomer.measure(dataclasses.replace(phytomer.grow("birch", 5), name="=1+<script>"), beams=8)
    phytomer.save(measures, *(tmp_path / f"a.{each}" for each in ("html", "csv", "json", "png")))
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert (
        len(
            minidom.parseString("<a>" + page[page.index("<svg") : page.index("</main>")] + "</a>").getElementsByTagName(
                "polyline"
            )
        )
        >= 8
    )
    assert "figures,,name,'=1+<script>" in (tmp_path / "a.csv").read_text()
    assert json.loads((tmp_path / "a.json").read_text())["star"] == measures.figures["star"]
