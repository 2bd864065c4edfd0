import numpy as np
import pytest

from phytomer.core.geometry.bvh import bvh_of
from phytomer.core.geometry.daylight import light_at
from phytomer.core.geometry.triangles import solid
from phytomer.core.physiology.environment import Conditions, sky_of

NOTHING = bvh_of(np.zeros((0, 3, 3)))
WEST_WALL = bvh_of(solid("box") * (1, 1e4, 1e4) - (0.6, 0, 0))


def sun(elevation, azimuth=180):
    return sky_of(Conditions(sun_share=1, sun_elevation=elevation, sun_azimuth=azimuth))


def at_origin(sky, obstacles=NOTHING):
    return light_at(sky, obstacles, np.zeros((1, 3)), np.zeros(1), 1.0)[0]


def test_the_open_sky_gives_all_its_light_from_no_side():
    assert at_origin(sky_of(Conditions())) == pytest.approx([1, 0, 0], abs=1e-6)


def test_the_sun_is_where_its_bearing_says():
    assert at_origin(sun(60, azimuth=90)) == pytest.approx([1, 0.5, 0], abs=1e-6)


def test_a_wall_hides_half_the_sky_and_a_sun_behind_it():
    level, east, north = at_origin(sky_of(Conditions()), WEST_WALL)
    assert (level, north) == pytest.approx((0.5, 0), abs=0.1)
    assert east > 0.25
    assert (at_origin(sun(40, 270), WEST_WALL)[0], at_origin(sun(40, 90), WEST_WALL)[0]) == pytest.approx((0, 1))


@pytest.mark.parametrize("elevation", [90, 50, 25])
def test_a_random_canopy_obeys_beers_law(elevation):
    random, depth = np.random.default_rng(0), 1.2
    leaves = random.uniform((-15, -15, 2), (15, 15, 5), (200_000, 3))
    floor = random.uniform((-2, -2, 0), (2, 2, 0), (200, 3))
    shadows = np.append(np.zeros(200), np.full(len(leaves), depth * 30**2 / len(leaves)))
    light = light_at(sun(elevation, 200), NOTHING, np.vstack([floor, leaves]), shadows, 0.5)
    assert light[:200, 0].mean() == pytest.approx(np.exp(-depth / np.sin(np.radians(elevation))), rel=0.03)


def test_a_crown_casts_its_shadow_away_from_the_sun():
    points = np.array([(0, 0, 5), (0, 5, 0), (0, -5, 0), (0, 0, 0)], float)
    light = light_at(sun(45), NOTHING, points, np.array([5.0, 0, 0, 0]), 1.0)
    assert light[1:, 0] == pytest.approx([0, 1, 1], abs=0.01)
