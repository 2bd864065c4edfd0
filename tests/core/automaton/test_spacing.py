"""Trees as they grew in a stand."""

import csv
import dataclasses

import numpy as np
import pytest
from species import axis, species

import phytomer
from phytomer import Forest, PhytomerError, PhytomerWarning
from phytomer.core.physiology.competition import spacings_of
from phytomer.core.plant.columns import LEAF

TABLES = {"oak": 183, "beech": 187, "ash": 190, "birch": 192, "scots-pine": 200, "spruce": 202}


def leaves_of(plant):
    flat = phytomer.expand(plant)
    return flat.organs.position[flat.organs.kind == LEAF]


@pytest.mark.parametrize("name", TABLES)
def test_height_and_stem_are_those_of_the_yield_table(shared_data, name):
    with (shared_data / "yield" / "yield_tables.csv").open(encoding="utf-8") as file:
        own = (row for row in csv.DictReader(file, delimiter=";") if int(row["id"]) == TABLES[name])
        rows = [row for row in own if float(row["yield_class"]) == 3 and 30 <= int(row["age"]) <= 100]
    assert len(rows) >= 8
    for seed, row in enumerate(rows, 100):
        tree = phytomer.grow(name, int(row["age"]), seed, spacing=100 / float(row["trees_per_ha"]) ** 0.5)
        summary = phytomer.summarize(tree)
        wanted = float(row["average_height"]), float(row["dbh"]) / 100
        assert (summary.height_m, summary.dbh_m) == pytest.approx(wanted, rel=0.15), row["age"]


def test_a_tree_of_a_stand_is_tall_and_slender_with_a_high_narrow_crown():
    alone, crowded = (phytomer.grow("oak", 60, 2, spacing=each) for each in (None, 5))
    assert phytomer.summarize(crowded).height_m > 1.25 * phytomer.summarize(alone).height_m
    assert phytomer.summarize(crowded).dbh_m < 0.6 * phytomer.summarize(alone).dbh_m
    leaves = leaves_of(crowded)
    assert np.quantile(leaves[:, 2], 0.02) > 0.45 * leaves[:, 2].max()
    assert np.quantile(np.hypot(*leaves[:, :2].T), 0.9) < 0.8 * 5


def test_more_room_makes_a_thicker_stem_until_the_tree_is_as_if_alone():
    def stem(spacing):
        return np.mean(
            [phytomer.summarize(phytomer.grow("beech", 60, seed, spacing=spacing)).dbh_m for seed in range(4)]
        )

    *stems, wide, far, alone = map(stem, (2, 3.3, 6, 9, 13, 300, 0))
    assert stems == sorted(stems)
    assert stems[-1] < alone
    assert (wide, far) == pytest.approx((alone, alone), rel=0.12)


@pytest.mark.parametrize("site_index", [14, 27])
def test_the_site_index_is_the_height_at_fifty(site_index):
    tree = phytomer.grow("spruce", 50, spacing=3, site_index=site_index)
    assert phytomer.summarize(tree).height_m == pytest.approx(site_index, rel=0.07)


def test_a_better_site_makes_a_taller_tree_in_the_open_too():
    poor, good = (phytomer.summarize(phytomer.grow("spruce", 30, site_index=each)).height_m for each in (12, 24))
    assert good == pytest.approx(2 * poor, rel=0.1)


@pytest.mark.parametrize(("side", "way"), [("east", (1, 0)), ("south", (0, -1))])
def test_an_edge_tree_is_clothed_on_its_open_side(side, way):
    leaves = leaves_of(phytomer.grow("beech", 50, 4, spacing=3.5, open_side=side))
    low = leaves[leaves[:, 2] < 0.4 * leaves[:, 2].max()]
    assert len(low) > 0.08 * len(leaves)
    assert np.mean(low[:, :2] @ way > 0) > 0.85


def test_a_stand_is_kept_in_the_recipe_and_a_lone_tree_keeps_none():
    assert {"spacing", "site_index", "open_side", "roots", "ground"}.isdisjoint(phytomer.grow("oak", 5).recipe)
    source = phytomer.grow("oak", 5, spacing=2, open_side="West").source
    assert (source.spacing, source.open_side) == (2, "west")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"open_side": "west"}, "give that stand's 'spacing'"),
        ({"spacing": 0.05}, "at least 0.2"),
        ({"spacing": -1}, "'spacing' must be a number from 0"),
        ({"spacing": 3, "open_side": "left"}, "'open_side' cannot be"),
        ({"spacing": 3, "environment": phytomer.Environment()}, "stand in for an environment"),
    ],
)
def test_a_stand_that_cannot_be_is_refused(more, message):
    with pytest.raises(PhytomerError, match=message):
        phytomer.grow("oak", 10, **more)


def test_a_species_with_no_forest_table_is_told_what_a_stand_cannot_do():
    pole = species(axis({"bears": 2}), axis(lifespan=40, angle=80))
    with pytest.warns(PhytomerWarning, match="grows no taller and may be too thick"):
        assert phytomer.summarize(phytomer.grow(pole, 40, spacing=0.5)).leaves < phytomer.count(pole, 40).leaves / 2
    with pytest.warns(PhytomerWarning, match="so in a stand it may be too thick"):
        assert phytomer.summarize(phytomer.grow(pole, 50, spacing=2, site_index=12)).height_m == pytest.approx(
            12, rel=0.1
        )
    with pytest.raises(PhytomerError, match="sizes from biomass"):
        phytomer.grow(dataclasses.replace(pole, sizes="source-sink"), 5, spacing=2)


def test_the_ground_of_a_plant_in_a_square_grid_is_its_square():
    feet = np.array([(x, y, 0) for x in (0, -4, 4) for y in (0, -4, 4)], float)
    assert spacings_of(feet, np.full(9, 20.0))[0] == pytest.approx(4, rel=0.02)
    assert spacings_of(feet, np.array([20.0] + [5] * 8))[0] > 15


@pytest.mark.slow
def test_real_neighbours_make_a_pine_taller_and_more_slender():
    ring = [phytomer.Neighbour(position=(3 * x, 3 * y, 0)) for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))]
    pine = phytomer.load_species("scots-pine")
    alone, crowded, unaware = (
        phytomer.summarize(phytomer.grow(kind, 40, environment=phytomer.Environment(neighbour=others)))
        for kind, others in ((pine, []), (pine, ring), (dataclasses.replace(pine, forest=Forest()), ring))
    )
    assert crowded.height_m > 1.15 * max(alone.height_m, unaware.height_m)
    assert crowded.dbh_m < 0.8 * alone.dbh_m


def test_an_edge_tree_keeps_to_its_own_strip_of_the_edge():
    along, out, _ = leaves_of(phytomer.grow("oak", 60, 2, spacing=5, open_side="north")).T
    assert np.quantile(np.abs(along), 0.98) < 1.3 * 5 < np.quantile(out, 0.98)


@pytest.mark.parametrize(
    ("name", "more", "message"),
    [
        ("oak", {"site_index": 70}, "'site_index' of 70 m is outside"),
        ("hazel", {"site_index": 20}, "'site_index' of 20 m is outside"),
        ("oak", {"spacing": 0.5}, "has thinned itself"),
    ],
)
def test_an_unlikely_stand_is_warned_of(name, more, message):
    with pytest.warns(PhytomerWarning, match=message):
        phytomer.grow(name, 20, **more)
