import dataclasses

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import assert_same_plant, degrees_between, headings
from species import axis, rauh, small_plants, species, stored, with_axes

import phytomer
from phytomer import Biomass, Cut, Environment, Neighbour, Response, Shape, Solid, Trim, Vigour, Year
from phytomer.core.physiology import individual, site
from phytomer.core.plant.validate import check_plant
from phytomer.core.plant.wood_kinds import without_roots

pytestmark = pytest.mark.filterwarnings("ignore::phytomer.PhytomerWarning")

INDIFFERENT = Response(light_need=0, starving_light=0, phototropism=0, opacity=0, shoot_share=0)
WALL = Solid(size=(0.4, 30, 30), centre=(-1.2, 0, 0))
SITES = st.sampled_from(
    [
        Environment(),
        Environment(water=0.3, frost=-8, temperature=9),
        Environment(light=0.1),
        Environment(obstacle=[Solid(size=(0.1, 3, 3), centre=(0.2, 0, 0))], cut=[Cut(3, (0, 0, 0.3))]),
        Environment(
            trim=[Trim(size=(0.5, 0.5, 1), year=2, every=2)], neighbour=[Neighbour(position=(0.3, 0, 0), head_start=1)]
        ),
    ]
)


def grown(kind, age, seed=1, **settings):
    return phytomer.grow(kind, age, seed, environment=Environment(**settings))


def wood_of(plant):
    return phytomer.expand(without_roots(plant)).internodes


def leaves_of(plant):
    return plant.in_site(phytomer.expand(plant).organs.position)


@given(small_plants(random=True, gravity=True), SITES, st.sampled_from([0.0, 0.6]))
def test_mass_is_conserved_from_seed_to_built_plant(drawn, environment, shoot_share):
    kind = dataclasses.replace(drawn[0], response=Response(shoot_share=shoot_share), age=12)
    plant = phytomer.grow(kind, drawn[1], environment=environment)
    check_plant(plant)
    cycles, summary = plant.cycles, phytomer.summarize(plant)
    assert sum(
        cycles[sink] for sink in ("internodes", "leaves", "fruits", "rings", "reserve", "roots")
    ) == pytest.approx(cycles["supply"])
    if kind.sizes == "direct" or kind.biomass.seed_retention == 0:
        living = cycles["supply"][1:] > 0
        assert cycles["supply"][1:][living] == pytest.approx((cycles["production"] + cycles["reserve"])[:-1][living])
    assert np.cumsum(cycles["internodes"] + cycles["rings"] - cycles["shed_wood"]) == pytest.approx(cycles["wood"])
    assert summary.wood_volume_m3 * kind.biomass.wood_density == pytest.approx(cycles["wood"][-1])
    counts = [cycles[f"{organ}_count"][-1] for organ in ("internode", "leaf", "fruit")]
    assert [summary.internodes, summary.leaves, summary.fruits] == counts


@given(small_plants(random=True, sizes=["direct"]))
def test_a_site_that_limits_nothing_gives_the_plant_of_the_species(drawn):
    kind = dataclasses.replace(
        with_axes(drawn[0], samples=0), response=INDIFFERENT, biomass=Biomass(climate=1000, seed_mass=100)
    )
    plant = grown(kind, drawn[1], ground=False)
    if plant.cycles["alive"].all() and plant.cycles["roots"].all():
        assert_same_plant(plant, phytomer.grow(kind, drawn[1]))


def test_unshaded_source_and_sink_agrees_with_the_counts():
    kind = rauh(2, sizes="source-sink", response=INDIFFERENT)
    assert_same_plant(grown(kind, 7, ground=False), phytomer.grow(kind, 7))


def test_instancing_short_shoots_does_not_change_a_deterministic_plant():
    kind = species(
        axis({"bears": 2}),
        axis({"bears": 3, "buds": 2}),
        axis({"count": 2}, units=2, length=0.01),
        biomass=Biomass(climate=9),
    )
    plain, shared = (
        grown(dataclasses.replace(kind, response=dataclasses.replace(INDIFFERENT, shoot_share=share)), 8)
        for share in (0, 0.1)
    )
    assert (plain.size, shared.size) == (1, 7)
    assert_same_plant(plain, shared)


def test_a_mature_tree_is_mostly_instances():
    plant = grown("oak", 45)
    assert len(plant.internodes.parent) < phytomer.summarize(plant).internodes / 4


def test_the_result_does_not_depend_on_the_number_of_threads():
    most, plants = numba.get_num_threads(), []
    for threads in (1, most):
        numba.set_num_threads(threads)
        plants.append(grown("oak", 22, obstacle=[WALL], sun_share=0.3))
    np.testing.assert_equal(plants[0].internodes, plants[1].internodes)


def test_a_year_older_it_has_had_the_same_past():
    younger, older = (grown("birch", age, obstacle=[WALL]).cycles for age in (12, 13))
    assert all(column == pytest.approx(older[name][:-1], rel=1e-12) for name, column in younger.items())


@pytest.mark.parametrize("name", ["oak", "birch"])
def test_beside_a_wall_a_tree_leans_away_and_never_enters_it(name):
    free, walled = grown(name, 25), grown(name, 25, obstacle=[WALL])
    assert leaves_of(walled)[:, 0].mean() > leaves_of(free)[:, 0].mean() + 0.5
    assert wood_of(free).end[:, 0].min() < -1 < wood_of(walled).end[:, 0].min()
    assert wood_of(walled).end[:, 2].min() >= 0


def test_a_tree_leans_to_the_sun():
    east, west = (leaves_of(grown("oak", 20, sun_share=0.7, sun_azimuth=azimuth))[:, 0].mean() for azimuth in (90, 270))
    assert east - west > 1.5


def test_a_seedling_grows_out_of_a_floor_that_covers_its_foot():
    floor = Solid(size=(50, 50, 1), centre=(0, 0, -0.48))
    assert phytomer.summarize(grown("oak", 10, obstacle=[floor])).height_m > 2


@pytest.mark.parametrize(
    "hardship", [{"water": 0.3}, {"minerals": 0.3}, {"temperature": 8.0}, {"frost": -9.0}, {"light": 0.25}]
)
def test_hardship_makes_a_smaller_living_tree(hardship):
    normal, hard = grown(stored("oak"), 25), grown(stored("oak"), 25, **hardship)
    assert 0 < hard.cycles["wood"][-1] < 0.7 * normal.cycles["wood"][-1]
    assert hard.cycles["leaf_count"][-1] < normal.cycles["leaf_count"][-1]
    assert hard.cycles["alive"].all()


def test_a_dry_year_shortens_that_years_shoots_alone():
    years = [Year(2000 + cycle, water=0.2 if cycle == 3 else None) for cycle in range(6)]
    wood = grown(species(axis(), response=INDIFFERENT), 6, year=years).internodes
    assert wood.end[:, 2] - wood.start[:, 2] == pytest.approx([0.1, 0.1, 0.1, 0.052, 0.1, 0.1])


@pytest.mark.parametrize(
    "doom",
    [{"water": 0.0}, {"light": 0.0}, {"temperature": -5.0}, {"frost": -40.0}, {"obstacle": [Solid(size=(2, 2, 2))]}],
)
@pytest.mark.parametrize("sizes", ["direct", "source-sink"])
def test_a_plant_that_dies_is_a_result(doom, sizes):
    with pytest.warns(phytomer.PhytomerWarning, match="Oak died in year"):
        plant = grown(dataclasses.replace(phytomer.load_species("oak"), sizes=sizes), 30, **doom)
    check_plant(plant)
    assert phytomer.summarize(plant).leaves == 0


@pytest.mark.slow
def test_a_group_is_narrow_and_bare_inside_and_one_sided_at_its_edge():
    places = [(3.0 * x, 3.0 * y, 0.0) for x in (1, 0, -1) for y in (0, 1, -1) if x or y]
    inner, alone = (
        grown("oak", 36, neighbour=[Neighbour(position=place, turn=40) for place in places]),
        grown("oak", 36),
    )
    crown, free, edge = leaves_of(inner), leaves_of(alone), leaves_of(inner.neighbours[0])
    assert crown[:, :2].std() < 0.8 * free[:, :2].std()
    assert np.quantile(crown[:, 2], 0.05) > np.quantile(free[:, 2], 0.05) + 1.5
    assert edge[:, 0].mean() > 3.4


def test_a_far_neighbour_changes_nothing():
    assert_same_plant(grown("oak", 12, neighbour=[Neighbour("birch", position=(900, 900, 0))]), grown("oak", 12))


def test_a_younger_neighbour_is_sown_later():
    plant = grown("birch", 9, neighbour=[Neighbour("oak", position=(1, 0, 0), head_start=-4)])
    assert (plant.neighbours[0].name, plant.neighbours[0].recipe["age"], len(plant.neighbours[0].cycles["wood"])) == (
        "Oak",
        5,
        5,
    )


def test_a_limb_sags_under_its_load_as_beam_theory_says():
    # As in the substructure engine, less the share that reaction wood takes back.
    beam = axis({"count": 200, "leaves": 0}, length=0.01, radius=0.01, angle=90, bending=3, units=1)
    kind = species(
        axis({"bears": 2, "delay": 0}, units=1, length=2), beam, vigour=Vigour(pipe=0, ring=0), response=INDIFFERENT
    )
    tip = headings(grown(kind, 1).internodes)[-1]
    assert degrees_between(tip, np.array([0, 0, 1])) - 90 == pytest.approx(0.3 * 3 * 2 / 3, rel=0.02)


def test_fruit_bends_a_limb_further():
    def tip_height(fruits):
        limb = axis({"count": 4, "fruits": fruits}, angle=80, bending=20)
        kind = species(axis({"bears": 2}, units=1, length=2), limb, response=INDIFFERENT, biomass=Biomass(climate=99))
        return grown(kind, 4).internodes.end[-1, 2]

    assert tip_height(3) < tip_height(0) - 0.05


def test_a_plant_fills_a_shape_and_stays_in_it():
    wood = wood_of(grown("oak", 32, shape=[Shape(form="ellipsoid", size=(3, 3, 3), centre=(0, 0, 3))]))
    reach = np.linalg.norm(wood.end[wood.order > 0] - (0, 0, 3), axis=1)
    assert reach.max() < 1.55
    assert np.ptp(wood.end[wood.order > 0, :2], axis=0).min() > 2.5


def test_a_trim_leaves_nothing_outside_and_the_plant_grows_on():
    trim = Trim(size=(1.5, 1.5, 3), centre=(0, 0, 1.5), year=15)
    trimmed, later = wood_of(grown("oak", 15, trim=[trim])), wood_of(grown("oak", 18, trim=[trim]))
    is_tip = ~np.isin(np.arange(len(trimmed.parent)), trimmed.parent)
    assert (np.abs(trimmed.end[is_tip] - trim.centre) <= np.array(trim.size) / 2).all()
    assert trimmed.end[:, 2].max() > 2.8
    assert later.end[:, 2].max() > 3.5


@settings(max_examples=6)
@given(st.integers(0, 8))
def test_dormant_buds_wake_below_a_cut(sprouts):
    kind = species(axis({"count": 5}, tropism=9), response=dataclasses.replace(INDIFFERENT, sprouts=sprouts))
    wood = grown(kind, 6, cut=[Cut(4, (0, 0, 1.25))]).internodes
    assert (wood.birth_cycle <= 4).sum() == 12
    bases = wood.start[(wood.birth_cycle == 5) & ~wood.succeeds, 2]
    assert np.sort(bases)[::-1] == pytest.approx(1.2 - 0.1 * np.arange(len(bases)))
    assert sprouts <= len(bases) <= 1.2 * sprouts


def test_a_cut_reaches_into_a_shared_shoot_and_takes_only_that_one():
    whole = grown("oak", 20)
    wood = wood_of(whole)
    tip = np.flatnonzero(wood.physiological_age == 6)[-1]
    pruned = grown("oak", 20, cut=[Cut(20, tuple((wood.start[tip] + wood.end[tip]) / 2), reach=0.001)])
    assert 0 < len(wood.parent) - phytomer.summarize(pruned).internodes < 30


def test_a_plant_cut_off_at_its_foot_spends_nothing_on_rings():
    cycles = grown(species(axis(), sizes="source-sink"), 4, cut=[Cut(2, (0, 0, 0))]).cycles
    assert cycles["internode_count"].tolist()[1:] == [0, 0, 0]
    assert (cycles["rings"][2], cycles["roots"][2]) == (0, pytest.approx(cycles["production"][1]))
    assert cycles["roots"][2] > 0


def test_a_cut_that_finds_no_wood_is_named():
    with pytest.warns(phytomer.PhytomerWarning, match="cut 1: in year 2 there is no wood within 0.5 m"):
        grown("oak", 3, cut=[Cut(2, (5, 0, 0))])


def test_runaway_growth_stops_at_the_limit(monkeypatch):
    for module in (individual, site):
        monkeypatch.setattr(module, "MOST_ROWS", 20_000)
    kind = species(axis(units=1, relays=3), response=INDIFFERENT, biomass=Biomass(climate=99))
    with pytest.raises(phytomer.TooBigError, match=r"in year \d+ the site passes the limit of 20,000"):
        grown(kind, 60)


def test_pests_take_a_year_of_leaves_and_of_wood():
    def grown(age, **eaten):
        years = [phytomer.Year(year, defoliation=eaten.get(f"in_{year}")) for year in range(1, age + 1)]
        return phytomer.grow("oak", age, environment=phytomer.Environment(year=years))

    sound, eaten = grown(14), grown(14, in_14=0.7)
    assert phytomer.summarize(eaten).leaves == pytest.approx(0.3 * phytomer.summarize(sound).leaves, rel=0.1)
    assert eaten.cycles["leaf_area"][-1] == pytest.approx(0.3 * sound.cycles["leaf_area"][-1])
    assert eaten.cycles["rings"][-1] < 0.5 * sound.cycles["rings"][-1]
    assert eaten.cycles["production"][-1] < 0.6 * sound.cycles["production"][-1]
    assert grown(14, in_9=0.9, in_10=0.9, in_11=0.9).cycles["height"][-1] < 0.95 * sound.cycles["height"][-1]
    assert grown(16, in_12=0.9, in_13=0.9).cycles["wood"][-1] < 0.85 * grown(16).cycles["wood"][-1]


def test_a_tree_that_is_stripped_every_year_dies_and_says_why():
    with pytest.warns(phytomer.PhytomerWarning, match="died in year .* pests"):
        assert not phytomer.grow("oak", 15, environment=phytomer.Environment(defoliation=1)).cycles["alive"][-1]


def test_dead_branches_stay_on_a_tree_of_a_site():
    wood = phytomer.expand(phytomer.grow("scots-pine", 26, environment=phytomer.Environment())).internodes
    dead = np.flatnonzero(wood.kind == 1)
    assert len(dead) > 20
    assert np.allclose(wood.start[dead], wood.end[wood.parent[dead]])
