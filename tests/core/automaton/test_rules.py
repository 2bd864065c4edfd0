from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from species import axis, small_plants, species, with_axes

import phytomer
from phytomer import Leaf, Vigour


def wood_of(kind, age, seed=1):
    return phytomer.expand(phytomer.grow(kind, age, seed)).internodes


def branch_sizes(branch, cycles):
    """The internodes of each of 4000 unique branches of one age."""
    kind = species(axis({"count": 40, "bears": 2, "buds": 100}, units=1), branch)
    plant = phytomer.grow(with_axes(kind, samples=0), cycles + 1)
    sizes = np.diff(plant.internode_offsets)[1:]
    return np.append(sizes, np.zeros(4000 - len(sizes)))


def test_survival_follows_the_truncated_geometric_law():
    c, n = 0.9, 7
    sizes = branch_sizes(axis(survival=c), n)
    assert sizes.mean() == pytest.approx(c * (1 - c**n) / (1 - c), rel=0.03)
    variance = c * (1 - (2 * n + 1) * (1 - c) * c**n - c ** (2 * n + 1)) / (1 - c) ** 2
    assert sizes.var() == pytest.approx(variance, rel=0.05)


def test_resting_and_metamers_compound_as_binomials():
    sizes = branch_sizes(axis({"count": 5, "chance": 0.4}, growth=0.7), 10)
    assert sizes.mean() == pytest.approx(10 * 0.7 * 5 * 0.4, rel=0.02)
    assert sizes.var() == pytest.approx(7 * 5 * 0.4 * 0.6 + 10 * 0.7 * 0.3 * 2**2, rel=0.07)


@pytest.mark.parametrize(("acrotony", "chances"), [(0.8, [0.4, 0.6, 0.8, 1.0]), (-0.8, [1.0, 0.8, 0.6, 0.4])])
def test_acrotony_favours_one_end_of_a_run(acrotony, chances):
    plant = phytomer.grow(species(axis({"count": 4, "bears": 2, "buds": 100}, units=20, acrotony=acrotony), axis()), 21)
    assert np.bincount(plant.placements.internode % 4) / 2000 == pytest.approx(chances, abs=0.04)


@pytest.mark.parametrize("delay", [0, 1, 3])
def test_a_branch_starts_after_its_delay(delay):
    wood = wood_of(species(axis({"bears": 2, "delay": delay}), axis()), 8)
    first = (wood.order == 1) & ~wood.succeeds
    assert set(wood.birth_cycle[first] - wood.birth_cycle[wood.parent[first]]) == {delay}


def test_old_branches_and_leaves_are_shed():
    plant = phytomer.expand(phytomer.grow(species(axis({"bears": 2}), axis(lifespan=3), leaf=Leaf(lifespan=2)), 10))
    wood = plant.internodes
    assert sorted(wood.birth_cycle[(wood.order == 1) & ~wood.succeeds]) == [8, 9, 10]
    assert set(wood.birth_cycle[plant.organs.internode]) == {9, 10}


def test_a_relay_takes_over_in_the_cycle_in_which_the_apex_dies():
    wood = wood_of(species(axis(survival=0.5, relays=1)), 40)
    assert list(wood.birth_cycle) == list(range(1, 41))
    assert set(wood.order) == {0}
    assert 10 < (~wood.succeeds).sum() < 30


def test_branching_thins_with_vigour():
    kind = species(axis({"bears": 2, "buds": 100}, thinning=1), axis(units=1), vigour=Vigour(half_age=20, floor=0.001))
    branches = np.bincount(phytomer.grow(kind, 41).placements.internode)
    assert branches[:3].mean() > 97
    assert branches[17:22].mean() == pytest.approx(50, abs=7)


def identities(wood):
    """Each internode as its path from the root."""
    paths = []
    for parent, *own in zip(wood.parent, wood.succeeds, wood.physiological_age, wood.birth_cycle, strict=True):
        paths.append(hash((paths[parent] if parent >= 0 else 0, *own)))
    return np.array(paths)


@given(small_plants(random=True, sizes=["direct"]))
def test_a_cycle_older_it_is_the_same_plant_grown(drawn):
    kind, age = with_axes(drawn[0], lifespan=None), min(drawn[1], 5)
    younger, older = wood_of(kind, age), wood_of(kind, age + 1)
    was_there = older.birth_cycle <= age
    assert Counter(identities(younger)) == Counter(identities(older)[was_there])
    assert np.allclose(np.sort(younger.end, axis=0), np.sort(older.end[was_there], axis=0))


def test_a_seed_names_one_plant():
    first, again, other = (wood_of("birch", 9, seed).end for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("engine", ["substructure", "bud"])
def test_leafy_cycles_add_no_wood_and_a_pipe_share_of_0_takes_its_leaves_out(engine):
    def grown(leaves=1, **keys):
        kind = species(axis({"bears": 2}), axis({"leaves": leaves}, units=1, **keys), leaf=Leaf(lifespan=1))
        return phytomer.summarize(phytomer.grow(kind, 8, engine=engine))

    assert (grown().leaves, grown(leafy_cycles=5).leaves) == (2, 6)
    assert grown(leafy_cycles=5).wood_volume_m3 == grown().wood_volume_m3
    assert grown(pipe_share=0).wood_volume_m3 == pytest.approx(grown(0).wood_volume_m3)
    assert grown(0).wood_volume_m3 < grown().wood_volume_m3
