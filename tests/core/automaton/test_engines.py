import dataclasses

import numpy as np
import pytest
from hypothesis import given
from plants import assert_same_plant, degrees_between, headings
from species import axis, rauh, small_plants, species, with_axes

import phytomer
from phytomer.core.plant.validate import check_plant


def both(kind, age, seed=1):
    return phytomer.grow(kind, age, seed), phytomer.grow(kind, age, seed, "bud")


@given(small_plants())
def test_both_engines_give_the_same_deterministic_plant(drawn):
    assert_same_plant(*both(*drawn))


@given(small_plants(gravity=True))
def test_they_agree_under_gravity_when_inclinations_are_not_classed(drawn):
    assert_same_plant(*both(dataclasses.replace(drawn[0], inclination_step=0), drawn[1]))


@given(small_plants(random=True, gravity=True))
def test_they_agree_on_a_random_plant_that_shares_no_sample(drawn):
    assert_same_plant(*both(with_axes(drawn[0], samples=0), drawn[1]))


@given(small_plants(random=True, gravity=True))
def test_every_grown_plant_is_sound(drawn):
    for plant in both(*drawn):
        check_plant(plant)
        for rotation in (plant.placements.rotation, plant.organs.rotation):
            assert np.allclose(rotation @ rotation.transpose(0, 2, 1), np.eye(3))
            assert np.allclose(np.linalg.det(rotation), 1)
        wood = phytomer.expand(plant).internodes
        assert np.allclose(wood.start[wood.parent >= 0], wood.end[wood.parent[wood.parent >= 0]])


def test_shared_samples_keep_the_mean_counts():
    kind = species(axis({"bears": 2, "buds": 2, "branching": 0.7}), axis({"bears": 3}, survival=0.85), axis(growth=0.6))
    counts = np.array([[phytomer.summarize(plant).internodes for plant in both(kind, 9, seed)] for seed in range(300)])
    error = np.sqrt(counts.var(axis=0).sum() / len(counts))
    assert abs(np.diff(counts.mean(axis=0))[0]) < 3 * error < 0.1 * counts.mean()


@pytest.mark.parametrize("step", [30, 10])
def test_instanced_twigs_hang_within_half_a_class_of_where_they_should(step):
    limbs = axis({"bears": 3, "buds": 3}, angle=70)
    kind = species(axis({"bears": 2}), limbs, axis(inclination=180, tropism=40, angle=60), inclination_step=step)
    plant = phytomer.grow(kind, 12)
    wood = phytomer.expand(plant).internodes
    hanging = (wood.physiological_age == 3) & (wood.birth_cycle == 12) & wood.succeeds
    hanging &= wood.succeeds[wood.parent]
    # The limb is tilted by up to half a class, and the twig on it by as much again.
    assert degrees_between(headings(wood)[hanging], [0, 0, -1]).max() < step + 0.5
    assert len(plant.internodes.parent) < 0.7 * len(wood.parent)


def test_a_billion_organs_need_only_a_small_library():
    plant = phytomer.grow(rauh(5, buds=3), 45)
    assert phytomer.summarize(plant).internodes == phytomer.count(rauh(5, buds=3), 45).internodes > 10**9
    assert len(plant.internodes.parent) < 6 * 45**2 / 2


@pytest.mark.parametrize("engine", ["substructure", "bud"])
def test_a_plant_too_big_is_refused_with_its_size(engine):
    with pytest.raises(phytomer.TooBigError, match=r"about 10\^30 internodes.*lower the age"):
        phytomer.grow(species(axis(units=1, relays=2)), 100, engine=engine)


def test_a_library_too_big_is_refused():
    with pytest.raises(phytomer.TooBigError, match="samples"):
        phytomer.grow(species(axis(units=1, relays=3, survival=0.99, samples=0)), 60)


@pytest.mark.parametrize("engine", ["substructure", "bud"])
@pytest.mark.parametrize("sizes", ["direct", "source-sink"])
def test_a_seedling_that_dies_is_an_empty_plant(engine, sizes):
    summary = phytomer.summarize(phytomer.grow(species(axis(survival=0), sizes=sizes), 5, engine=engine))
    assert (summary.internodes, summary.height_m, summary.wood_volume_m3) == (0, 0, 0)
