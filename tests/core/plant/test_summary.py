import numpy as np
import pytest
from hypothesis import given
from plants import assert_same_plant, lengths
from species import axis, rauh, small_plants, species

import phytomer
from phytomer.core.plant.expansion import merged
from phytomer.core.plant.extent import Extent
from phytomer.core.plant.validate import check_plant


@given(small_plants(random=True, gravity=True))
def test_the_graph_gives_the_figures_of_the_expanded_plant(drawn):
    plant = phytomer.grow(*drawn)
    summary, whole = phytomer.summarize(plant), phytomer.expand(plant)
    wood, slant = whole.internodes, np.array([2, -1, -2]) / 3
    assert summary.wood_volume_m3 == pytest.approx((np.pi * wood.start_radius**2 * lengths(wood)).sum())
    assert summary.leaf_area_m2 == pytest.approx(whole.organs.area.sum())
    assert summary.height_m == pytest.approx(wood.end[:, 2].max(initial=0))
    assert Extent(plant).along(tuple(slant)) == pytest.approx((wood.end @ slant).max(initial=0))
    crosses = (wood.start[:, 2] - 1.3) * (wood.end[:, 2] - 1.3) <= 0
    assert summary.dbh_m == pytest.approx(2 * wood.start_radius[crosses].max(initial=0))


def test_breast_height_may_be_in_a_placed_substructure():
    plant = phytomer.grow(species(axis(units=1, becomes=2, length=0.5), axis(length=0.5)), 5)
    assert phytomer.summarize(plant).dbh_m == 2 * phytomer.expand(plant).internodes.start_radius[2]


@given(small_plants(random=True, gravity=True))
def test_merging_any_substructures_leaves_the_same_plant(drawn):
    plant = phytomer.grow(*drawn)
    fewer = merged(plant, np.random.default_rng(plant.size).random(plant.size) < 0.4)
    check_plant(fewer)
    assert_same_plant(fewer, plant)


def test_expanding_is_refused_past_a_limit():
    with pytest.raises(phytomer.TooBigError, match="lower the age"):
        phytomer.expand(phytomer.grow(rauh(5, buds=3), 45))


def test_a_substructure_alone_is_the_plant_of_its_own_ages():
    part = phytomer.substructure(phytomer.grow(rauh(3), 9), 2, 5)
    check_plant(part)
    assert phytomer.summarize(part).internodes == phytomer.count(rauh(2), 5).internodes


def test_a_missing_substructure_gets_the_nearest():
    with pytest.raises(phytomer.PhytomerError, match="no substructure 2:30; the nearest is 2:8"):
        phytomer.substructure(phytomer.grow(rauh(3), 9), 2, 30)
