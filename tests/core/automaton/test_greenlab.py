import dataclasses

import numpy as np
import pytest
from hypothesis import given
from plants import assert_same_plant, lengths
from species import axis, rauh, small_plants, species, with_axes

import phytomer
from phytomer import Biomass, Expansion
from phytomer.core.automaton.greenlab import beta_law

GROWN_ON_BIOMASS = small_plants(random=True, sizes=["source-sink"])


def stem(age, shoot=None, **biomass):
    return phytomer.grow(species(shoot or axis(), sizes="source-sink", biomass=Biomass(**biomass)), age)


@given(GROWN_ON_BIOMASS)
def test_biomass_is_conserved_in_every_cycle(drawn):
    kind, age = drawn
    cycles, keeps = phytomer.grow(kind, age).cycles, kind.biomass.seed_retention
    spent = cycles["internodes"] + cycles["leaves"] + cycles["fruits"] + cycles["rings"]
    from_seed = kind.biomass.seed_mass * (1 - keeps ** np.arange(1, age + 1))
    made_before = np.cumsum(cycles["production"]) - cycles["production"]
    assert np.cumsum(spent) + cycles["reserve"] == pytest.approx(from_seed + made_before)


@given(GROWN_ON_BIOMASS)
def test_the_built_plant_weighs_what_its_organs_were_given(drawn):
    kind = with_axes(drawn[0], lifespan=None, leafy_cycles=None)
    keeping = {organ: dataclasses.replace(getattr(kind, organ), lifespan=None) for organ in ("leaf", "fruit")}
    plant = phytomer.grow(dataclasses.replace(kind, **keeping), min(drawn[1], 5))
    summary, cycles, biomass = phytomer.summarize(plant), plant.cycles, kind.biomass
    assert summary.wood_volume_m3 * biomass.wood_density == pytest.approx(
        (cycles["internodes"] + cycles["rings"]).sum()
    )
    assert summary.leaf_area_m2 * biomass.leaf_mass == pytest.approx(cycles["leaves"].sum())
    organs = phytomer.expand(plant).organs
    fruit_volume = (np.pi / 6 * kind.fruit.width**2 * organs.length[organs.kind == 1] ** 3).sum()
    assert fruit_volume * biomass.fruit_density == pytest.approx(cycles["fruits"].sum())


def test_scaling_all_sinks_changes_nothing():
    def with_sinks(factor):
        kind = rauh(2, sizes="source-sink", biomass=Biomass(ring_sink=0.5 * factor))
        return phytomer.grow(with_axes(kind, leaf_sink=factor, internode_sink=0.7 * factor), 6)

    assert_same_plant(with_sinks(1), with_sinks(8))


@pytest.mark.parametrize("law", ["hydraulic", "canopy"])
def test_a_single_stem_follows_the_recurrence_worked_by_hand(law):
    biomass, made, areas = Biomass(production=law, climate=0.8), Biomass().seed_mass, []
    for cycle in range(6):
        areas.append(made / (1 + 0.7 + biomass.ring_sink * cycle) / biomass.leaf_mass)
        if law == "hydraulic":
            made = 0.8 * sum(1 / (biomass.blade_resistance / area + biomass.petiole_resistance) for area in areas)
        else:
            made = 0.8 / biomass.resistance * (1 - np.exp(-biomass.extinction * sum(areas)))
    plant = stem(6, production=law, climate=0.8)
    assert plant.organs.area == pytest.approx(areas)
    assert plant.cycles["production"][-1] == pytest.approx(made)


def test_the_beta_law_peaks_at_one():
    x = np.array([1, 3, 5, 7]) / 8
    assert beta_law(Expansion(4, 3, 2)) == pytest.approx(x**2 * (1 - x) / (x[2] ** 2 * (1 - x[2])))


@pytest.mark.parametrize("a", [-1, -0.3, 0, 0.4])
def test_internodes_obey_their_allometry(a):
    wood = stem(5, axis(allometry_a=a, allometry_b=30), ring_sink=0).internodes
    length, section = lengths(wood), np.pi * wood.start_radius**2
    assert length / section == pytest.approx(30 * (length * section) ** a)


@pytest.mark.parametrize("pressler", [0, 1])
def test_a_ring_is_shared_evenly_or_by_the_foliage_above(pressler):
    shoot = axis({"count": 4}, units=1)
    before, after = (stem(age, shoot, pressler=pressler).internodes.start_radius ** 2 for age in (1, 2))
    assert (after - before) / (after - before)[-1] == pytest.approx([4, 3, 2, 1] if pressler else [1, 1, 1, 1])


def test_a_fruit_draws_nothing_in_the_cycle_in_which_it_appears():
    organs = stem(4, axis({"fruits": 1})).organs
    assert list(organs.length[organs.kind == 1] > 0) == [True, True, True, False]
