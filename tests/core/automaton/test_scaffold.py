"""Unique limbs that are grown in place: their forks, their sense of light and room, and what befalls them."""

import dataclasses
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from species import axis, small_plants, species, with_axes

import phytomer
from phytomer import Biomass, DeadWood, Habit, Leaf, Response, Vigour
from phytomer.core.plant.columns import DEAD, LEAF, LIVING
from phytomer.core.plant.topology import borne
from phytomer.core.plant.validate import check_plant

OAK = phytomer.load_species("oak")


def changed(kind, **habit):
    return dataclasses.replace(kind, habit=dataclasses.replace(kind.habit, **habit))


def limbs(plant, kind=LIVING):
    own = slice(plant.internode_offsets[1])
    is_kept = plant.internodes.kind[own] == kind
    return type(plant.internodes)(*(column[own][is_kept] for column in plant.internodes))


def sorted_ends(plant):
    wood = phytomer.expand(plant).internodes
    rows = np.column_stack([wood.end, wood.end_radius, wood.kind]).round(6)
    return rows[np.lexsort(rows.T)]


def quietly_grown(*arguments, **more):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the plant's last shoot died")
        return phytomer.grow(*arguments, **more)


@given(small_plants(random=True, gravity=True), st.integers(0, 99))
def test_both_engines_grow_the_same_tree_on_a_scaffold_when_every_axis_is_unique(drawn, seed):
    kind, age = drawn
    habit = Habit(shading=3, room=0.2, rounding=0.5, lean=10, sag=20, storms=0.5, sprouting=0.5)
    kind = dataclasses.replace(with_axes(kind, samples=0), habit=habit, dead_wood=DeadWood(9, 3), sizes="direct")
    shared, by_buds = (quietly_grown(kind, age, seed, engine) for engine in ("substructure", "bud"))
    assert np.allclose(sorted_ends(shared), sorted_ends(by_buds), atol=2e-6)
    assert phytomer.summarize(shared).leaves == phytomer.summarize(by_buds).leaves


@given(small_plants(random=True, gravity=True), st.sampled_from(["substructure", "bud"]), st.booleans())
def test_any_species_makes_a_sound_plant_on_a_scaffold(drawn, engine, is_unique):
    kind, age = drawn
    first = dataclasses.replace(kind.axis[0], samples=0 if is_unique else 3)
    more = {"habit": Habit(shading=2, room=0.3, storms=0.4), "dead_wood": DeadWood(5, 2), "sizes": "direct"}
    plant = quietly_grown(dataclasses.replace(kind, axis=[first, *kind.axis[1:]], **more), age, 1, engine)
    check_plant(plant)
    wood = phytomer.expand(plant).internodes
    assert np.allclose(wood.start[1:], wood.end[wood.parent[1:]], atol=1e-9)


def test_a_scaffold_that_feels_nothing_has_the_leaves_and_the_stem_of_a_plain_growth():
    kind = species(axis({"bears": 2}, samples=0), axis({"bears": 3}, samples=0), axis(samples=1))
    plain, staged = (phytomer.summarize(phytomer.grow(each, 15)) for each in (kind, changed(kind, sag=1e-9)))
    assert dataclasses.astuple(staged)[:4] == dataclasses.astuple(plain)[:4]
    assert (staged.dbh_m, staged.wood_volume_m3) == pytest.approx((plain.dbh_m, plain.wood_volume_m3))


def test_the_engines_give_a_preset_the_same_limbs():
    shared, by_buds = (phytomer.grow("oak", 24, 3, engine, roots="none") for engine in ("substructure", "bud"))
    living = limbs(shared)
    assert np.array_equal(living.parent, by_buds.internodes.parent[: len(living.parent)])
    assert np.abs(living.end - by_buds.internodes.end[: len(living.parent)]).mean() < 0.15


def test_a_tree_one_year_older_is_the_same_tree_grown():
    still = changed(OAK, sag=0, deflection=0)
    still = with_axes(still, opening=0.0, opening_cycles=10)
    for age in (30, 31, 32, 33):
        young, old = (limbs(phytomer.grow(still, each, 5)) for each in (age, age + 1))
        known = set(map(tuple, young.end.round(7).tolist()))
        assert set(map(tuple, old.end[old.birth_cycle <= age].round(7).tolist())) <= known


def test_a_trunk_forks_into_unequal_leaders_of_which_the_first_keeps_straightest():
    trunk = axis(units=3, becomes=2, leaders=3, dominance=0.5, relay_angle=30, samples=0)
    wood = phytomer.expand(phytomer.grow(species(trunk, axis(samples=0)), 4)).internodes
    spans = (wood.end - wood.start)[wood.parent == 2]
    spans = spans[np.argsort(-spans[:, 2])]
    lengths = np.linalg.norm(spans, axis=1)
    assert np.degrees(np.arccos(spans[:, 2] / lengths)) == pytest.approx([18, 42, 42])
    assert lengths[0] == pytest.approx(0.1)
    assert ((lengths[1:] < 0.09) & (lengths[1:] > 0.05)).all()


def test_the_height_of_a_fork_varies_within_its_spread():
    kind = species(axis(units=10, units_spread=0.3, becomes=2, leaders=2, samples=0), axis())
    units = {phytomer.count(kind, 20, seed).internodes_by_physiological_age[0] for seed in range(60)}
    assert units == set(range(7, 14))


def test_a_seedling_leans_up_to_its_limit_in_any_direction():
    kind = species(axis(samples=0), habit=Habit(lean=20))
    tops = np.array([phytomer.grow(kind, 1, seed).internodes.end[0] for seed in range(80)])
    assert 17 < np.degrees(np.arccos(tops[:, 2].min() / 0.1)) <= 20
    assert len(set(map(tuple, np.sign(tops[:, :2]).tolist()))) == 4


def test_old_level_wood_sags_and_its_young_tip_does_not():
    kind = species(axis({"bears": 2, "last_age": 1}, samples=0, units=1, length=5), axis(samples=0, angle=90))
    wood = phytomer.grow(dataclasses.replace(kind, habit=Habit(sag=30)), 80).internodes
    slopes = np.degrees(np.arcsin((wood.end - wood.start)[1:, 2] / 0.1))
    assert slopes[0] > -3
    assert -30 < slopes.min() < -17
    assert slopes[-1] > slopes.min() / 2


def leaves_of(kind, seed):
    organs = phytomer.expand(phytomer.grow(kind, 44, seed)).organs
    return organs.position[organs.kind == LEAF]


@pytest.mark.parametrize("seed", range(2))
def test_shade_empties_the_inside_of_a_crown_more_than_its_outside(seed):
    lit, blind = (leaves_of(each, seed) for each in (OAK, changed(OAK, shading=0, room=0)))
    own, others = (np.linalg.norm((each - blind.mean(axis=0)) / blind.std(axis=0), axis=1) for each in (lit, blind))
    inside, outside = np.sum(own < 1) / np.sum(others < 1), np.sum(own > 1.8) / np.sum(others > 1.8)
    assert inside < 0.6 * outside


def crossings(kind, seed):
    """The share of the limbs' wood that lies within 12 cm of wood from another part of the tree."""
    wood = limbs(phytomer.grow(kind, 44, seed))
    load = borne(wood.parent, np.ones(len(wood.parent)))
    limb = np.arange(len(load))
    for row in np.flatnonzero(load < load[0] / 12):
        limb[row] = limb[wood.parent[row]] if load[wood.parent[row]] < load[0] / 12 else row
    rows = np.flatnonzero((load < load[0] / 12) & (np.linalg.norm(wood.end - wood.end[limb], axis=1) > 0.6))
    cells = np.unique(np.floor(wood.end[rows] / 0.12), axis=0, return_inverse=True)[1].ravel()
    limbs_in_cell = np.bincount(np.unique(np.column_stack([cells, limb[rows]]), axis=0)[:, 0])
    return np.mean(limbs_in_cell[cells] > 1)


def test_limbs_with_a_sense_of_room_cross_less():
    kept, free = (np.mean([crossings(each, seed) for seed in range(3)]) for each in (OAK, changed(OAK, room=0)))
    assert kept < 0.5 * free


def test_nothing_keeps_its_foliage_far_below_the_browse_line():
    plant = phytomer.grow(changed(OAK, browse_line=3, sag=0), 60, 2)
    assert np.quantile(plant.placements.position[: plant.placement_offsets[1], 2], 0.005) > 2.5


SHEDDING = species(
    axis({"bears": 2, "last_age": 1, "leaves": 200}, samples=0, length=0.2),
    axis({"count": 5, "leaves": 20}, samples=0, lifespan=20, angle=80, length=0.03),
    leaf=Leaf(lifespan=1),
    vigour=Vigour(pipe=1.5),
    dead_wood=DeadWood(lingering=5, healing=30),
)


def test_a_dead_branch_stays_loses_its_thin_end_first_and_ends_as_a_knot():
    dead = [limbs(phytomer.grow(SHEDDING, age), DEAD) for age in (21, 22, 26, 32, 80, 400)]
    counts = [len(each.parent) for each in dead]
    assert counts[0] == 0
    assert counts[1] > counts[2] > counts[3] > 0
    assert counts[4:] == [1, 0]
    assert dead[3].start_radius.min() > dead[1].start_radius.min()
    # It no longer thickens.
    assert dead[4].start_radius[0] == pytest.approx(dead[1].start_radius[0])


def test_dead_wood_bears_nothing_alive_and_has_its_own_paint():
    plant = phytomer.expand(phytomer.grow("oak", 45, 2))
    wood = plant.internodes
    assert (wood.kind == DEAD).sum() > 50
    assert (wood.kind[wood.parent[wood.kind == LIVING][1:]] == LIVING).all()
    assert (wood.kind[plant.organs.internode] == LIVING).all()
    assert {plant.paints[each - 1].name for each in wood.paint[wood.kind == DEAD]} == {"dead wood"}
    assert phytomer.count("oak", 45, 2).internodes == phytomer.summarize(plant).internodes


def test_storms_leave_snags_and_the_wood_below_them_sprouts():
    limb = axis({"count": 2}, samples=0, angle=70, roll_spread=180)
    calm = species(
        axis({"bears": 2, "last_age": 20}, samples=0),
        limb,
        response=Response(0, 0),
        biomass=Biomass(climate=99),
        dead_wood=DeadWood(200),
    )
    for environment in (None, phytomer.Environment()):
        before, after = (phytomer.grow(each, 24, environment=environment) for each in (calm, changed(calm, storms=0.5)))
        snags, wood = limbs(after, DEAD), limbs(after)
        assert len(snags.parent) > len(limbs(before, DEAD).parent)
        begins = ~wood.succeeds & (wood.parent >= 0)
        assert (wood.physiological_age[wood.parent[begins]] == 2).any()


@pytest.mark.slow
def test_an_old_oak_is_a_veteran():
    mature, old = (phytomer.summarize(phytomer.grow("oak", age)) for age in (100, 300))
    assert 1.4 < old.dbh_m < 2.6
    assert old.height_m < 1.25 * mature.height_m
    assert old.dead_wood_volume_m3 / old.wood_volume_m3 > 0.02
    assert old.leaf_area_m2 > 0.4 * mature.leaf_area_m2


def test_a_plant_whose_last_shoot_dies_says_so():
    kind = species(axis(samples=0, units=2), leaf=Leaf(lifespan=1), habit=Habit(lean=1))
    with pytest.warns(phytomer.PhytomerWarning, match="last shoot died in cycle 2"):
        assert phytomer.summarize(phytomer.grow(kind, 12)).internodes == 2
