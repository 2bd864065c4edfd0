"""The listings of Pradal and others, each against an answer that is worked out another way."""

import runpy

import numpy as np
import pytest

import phytomer
from phytomer import geometry


@pytest.fixture
def listing(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(root / "examples" / "plantgl" / f"{name}.py"))


def test_a_layer_gets_its_share_of_the_leaves(listing):
    assert listing("layered_canopy")["result"] == pytest.approx(0.2, abs=1 / 20_000)


def test_a_string_has_the_volume_of_its_cylinders(listing):
    assert listing("imported_string")["result"] == pytest.approx(np.pi * (0.1**2 * 3 + 0.05**2 * 1))


def test_the_sky_under_a_crown_is_as_open_as_beers_law_says(listing):
    made = listing("crown_from_outlines")
    hull = geometry.extruded_hull(made["side"], made["plan"])
    # Directions that are even over an equidistant picture, and the length of each inside the hull.
    count, step = 2000, 0.05
    zenith, azimuth = np.pi / 2 * np.sqrt((np.arange(count) + 0.5) / count), np.arange(count) * np.pi * (3 - 5**0.5)
    ways = np.column_stack([np.sin(zenith) * np.cos(azimuth), np.sin(zenith) * np.sin(azimuth), np.cos(zenith)])
    points = (0, 0, 1) + ways[:, None] * np.arange(step / 2, 12, step)[:, None]
    depth = step * geometry.inside(hull, points.reshape(-1, 3)).reshape(count, -1).sum(axis=1)
    # Leaves that face all ways show half their area. The hull holds a square metre in each cubic metre.
    gaps = np.exp(-0.5 * depth)
    # Each leaf is a sample, so the error of the cover is under three of its standard errors.
    leaves = phytomer.summarize(made["crown"]).leaves
    assert 1 - made["result"] == pytest.approx(1 - gaps.mean(), rel=3 / np.sqrt(leaves))


def test_nine_copies_of_a_third_have_the_dimension_two(listing):
    # Over a factor of 16 in size, a slope that is off by 0.1 miscounts the boxes by a third.
    assert listing("box_counting")["result"] == pytest.approx(np.log(9) / np.log(3), abs=0.1)


def test_the_hull_of_a_crown_grows_and_lies_between_its_ball_and_its_box(listing):
    made = listing("crown_over_age")
    assert made["result"] > 0
    for age, surface in zip(made["ages"], made["surfaces"], strict=True):
        hull, box = (phytomer.fit(phytomer.grow("birch", age), kind, "crown").mesh for kind in ("convex", "box"))
        # The isoperimetric inequality; and a convex body has less surface than any that holds it.
        assert np.cbrt(36 * np.pi * hull.volume**2) < surface < box.area


def test_the_top_of_the_bump_follows_its_equation(listing):
    # At x = 0, dy/dt = y / (5 + t) from y = 5, so y = 5 + t.
    assert listing("growing_bump")["result"] == pytest.approx(5 + 12, rel=1e-3)


def test_clumped_leaves_catch_less_than_scattered_ones_and_those_less_than_lone_ones(listing):
    figures = listing("star")["figures"]
    # By Cauchy's theorem, a flat leaf that nothing shades shows half its area.
    assert 0 < figures["star"] < figures["star_turbid"] < 0.5


def test_a_gibbs_process_leaves_crowns_further_apart_than_chance(listing):
    made = listing("beech_stand")
    table = made["trees"].table
    places = np.column_stack([table["x"], table["y"]])[table["age"] == 30]
    gaps = np.linalg.norm(places[:, None] - places, axis=2) + np.diag(np.full(len(places), np.inf))
    # Clark and Evans' test of nearest neighbours, with Donnelly's correction for the edge of the square.
    count, side = len(places), 45
    by_chance = 0.5 * side / np.sqrt(count) + (0.0514 + 0.041 / np.sqrt(count)) * 4 * side / count
    assert gaps.min(axis=1).mean() > by_chance + 2 * 0.26136 * side / count
    assert made["result"] < 1
