import dataclasses
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from labels import hidden, share_right
from plants import lengths

import phytomer
from phytomer.core.plant.wood_kinds import living_shoots

TOLERANCES = {"height_m": 0.1, "dbh_m": 0.15, "wood_volume_m3": 0.25, "crown_volume_m3": 0.3}
PINE = phytomer.load_species("scots-pine")


def _sizes(plant):
    bare = phytomer.fit(plant, "convex", part="crown").figures["volume_m3"]
    return dataclasses.asdict(phytomer.summarize(plant)) | {"crown_volume_m3": bare}


def _assert_siblings(plant, species):
    own, regrown = _sizes(plant), [_sizes(phytomer.grow(species, seed=seed, season="bare")) for seed in range(21, 26)]
    for key, tolerance in TOLERANCES.items():
        assert np.median([each[key] for each in regrown]) == pytest.approx(own[key], rel=tolerance), key
    assert len({each["internodes"] for each in regrown}) == 5


def _as_scanned(species, folder):
    """A tree as a scan gives it: bare wood, without its finest shoots or any label."""
    flat = hidden(living_shoots(phytomer.grow(species, 18)), "physiological_age", "birth_cycle")
    phytomer.save(dataclasses.replace(flat, origin=(5e5, 4e6, 90.0)), path := folder / "ash.csv")
    return phytomer.load(path)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return _as_scanned("ash", tmp_path_factory.mktemp("a"))


@pytest.fixture(scope="module")
def learned(table):
    return phytomer.learn(table, age=18, like="maple", name="<Ash & co>")


@pytest.mark.slow
def test_a_known_automaton_is_recovered_from_two_plants(three_ages):
    plants = [phytomer.grow(three_ages, age) for age in (6, 5)]
    made = phytomer.learn(*(hidden(each, "physiological_age") for each in plants))
    assert share_right(plants[1], made.plants[1].internodes.physiological_age - 1) == 1
    for age in (3, 6, 20):
        assert phytomer.count(made.species, age) == dataclasses.replace(
            phytomer.count(three_ages, age), leaves=phytomer.count(made.species, age).leaves
        )
    assert [axis.length for axis in made.species.axis] == pytest.approx([0.1] * 3, rel=0.03)


@pytest.mark.slow
def test_new_seeds_are_siblings_of_a_bare_table(table, learned):
    _assert_siblings(table, learned.species)
    assert (learned.species.age, learned.species.leaf.shape) == (18, "palmate")


@pytest.mark.slow
def test_the_species_is_a_small_file_that_both_engines_grow(learned, tmp_path):
    phytomer.save(learned, tmp_path / "a.toml")
    assert phytomer.load_species(tmp_path / "a.toml") == learned.species
    assert len((tmp_path / "a.toml").read_text().splitlines()) < 350
    heights = [
        phytomer.summarize(phytomer.grow(tmp_path / "a.toml", **how)).height_m
        for how in ({}, {"engine": "bud"}, {"environment": phytomer.Environment()})
    ]
    assert heights == pytest.approx([heights[0]] * 3, rel=0.1)


@pytest.mark.slow
def test_the_report_keeps_names_as_text_and_the_labels_keep_their_places(table, learned, tmp_path):
    phytomer.save(learned, tmp_path / "a.html", tmp_path / "a.csv")
    text = (tmp_path / "a.html").read_text()
    page = ET.fromstring(text[text.index("<main>") :].replace('alt="">', 'alt=""/>'))
    assert (page.find("h1").text, len(page.findall("{*}svg")) >= 6) == ("<Ash & co>, learned", True)
    back = phytomer.load(tmp_path / "a.csv")
    np.testing.assert_allclose(
        back.in_site(back.internodes.end), table.in_site(table.internodes.end), rtol=0, atol=1e-5
    )
    assert (back.internodes.birth_cycle.max(), back.internodes.physiological_age.min()) == (18, 1)


def _ends(plant):
    return {*map(tuple, plant.in_site(plant.internodes.end).round(4))}


@pytest.mark.slow
def test_a_tree_grown_on_keeps_its_skeleton_and_a_younger_one_is_part_of_it(table, learned):
    plants = [phytomer.grow_on(table, learned.species, years) for years in (-8, 0, 2, 5)]
    assert _ends(plants[0]) < _ends(plants[1]) < _ends(plants[3])
    assert len(_ends(table) - _ends(plants[3])) < 5  # Rounding.
    sizes = [phytomer.summarize(each) for each in plants]
    assert sizes[1].wood_volume_m3 == pytest.approx(phytomer.summarize(table).wood_volume_m3, rel=1e-6)
    for key in ("height_m", "dbh_m", "leaves"):
        assert np.all(np.diff([getattr(each, key) for each in sizes]) > 0)
    wood = plants[3].internodes
    new = wood.birth_cycle > 18
    np.testing.assert_allclose(wood.start[new], wood.end[wood.parent[new]], atol=1e-9)
    assert lengths(wood)[new].sum() > lengths(table.internodes).sum() / 2
    with pytest.raises(phytomer.PhytomerError, match="at least -17"):
        phytomer.grow_on(table, learned.species, -18)


def test_a_tree_grown_on_thickens_no_faster_than_its_species(table):
    def gain(now, later):
        return later.internodes.start_radius[0] / now.internodes.start_radius[0]

    now, later = (phytomer.grow_on(table, "poplar", years) for years in (0, 6))
    own = [gain(*(phytomer.grow("poplar", each.recipe["age"], seed) for each in (now, later))) for seed in (7, 8, 9)]
    assert 1 < gain(now, later) < 1.1 * max(own)


@pytest.mark.slow
def test_needles_get_shoots_to_stand_on_and_the_wood_stays_alike(tmp_path):
    # A stored species, so that the tree does not change with the presets.
    table = _as_scanned(Path(__file__).parents[2] / "data/plain-ash.toml", tmp_path)
    made = phytomer.learn(
        table, age=18, like=dataclasses.replace(PINE, leaf=dataclasses.replace(PINE.leaf, length=0.02))
    )
    assert [axis.name for axis in made.species.axis[-2:]] == ["Leafy shoot", "Tuft"]
    siblings, own = (
        [phytomer.summarize(phytomer.grow(made.species, seed=seed)) for seed in range(21, 26)],
        _sizes(table),
    )
    assert min(each.leaf_area_m2 for each in siblings) > np.pi * (0.75 * own["crown_volume_m3"] / np.pi) ** (2 / 3)
    assert np.median([each.dbh_m for each in siblings]) == pytest.approx(own["dbh_m"], rel=0.15)
    assert all(abs(error) < TOLERANCES[key] for key, error in made.figures["errors"].items())


@pytest.mark.slow
def test_old_twigs_are_in_leaf(learned):
    flat = phytomer.expand(phytomer.grow(learned.species))
    assert flat.internodes.birth_cycle[flat.organs.internode[flat.organs.kind == 0]].min() < 10


@pytest.mark.parametrize("make", [lambda: phytomer.grow("oak", 2), lambda: phytomer.grow("palm")])
def test_a_plant_with_too_few_branches_is_refused(make):
    with pytest.raises(phytomer.PhytomerError, match="too small to learn from"):
        phytomer.learn(make())


@pytest.mark.slow
@pytest.mark.parametrize("file", ["plants/walnut.mtg", "scans/coffee-tree.txt", "scans/twiggy.asc"])
def test_new_seeds_are_siblings_of_real_trees(shared_data, file):
    plant = (phytomer.load if "plants" in file else phytomer.scan)(shared_data / file)
    _assert_siblings(plant, phytomer.learn(plant).species)
