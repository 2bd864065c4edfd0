import itertools

import numpy as np
import pytest
from plants import lengths

import phytomer
from phytomer.core.base.progress import finish
from phytomer.core.mesh.plant_mesh import meshing
from phytomer.core.mesh.skeleton import skeleton_of
from phytomer.core.motion.bones import Rig
from phytomer.core.motion.growth import animate_growth
from phytomer.core.motion.options import Wind
from phytomer.core.motion.sway import WindTiers
from phytomer.core.plant.columns import LEAF, pick
from phytomer.core.plant.cut_back import younger


@pytest.fixture(scope="module")
def skeleton():
    return skeleton_of(finish(meshing(phytomer.grow("oak", age=22))))


def test_a_fork_has_one_sway_from_both_its_sides(skeleton):
    wood, tiers = skeleton.wood, WindTiers(skeleton)
    rows = np.flatnonzero(wood.parent >= 0)
    own, below = tiers.at(rows, wood.start[rows]), tiers.at(wood.parent[rows], wood.end[wood.parent[rows]])
    np.testing.assert_allclose(own.weights, below.weights, atol=1e-4)
    assert np.array_equal(own.phases[below.weights > 1e-4], below.phases[below.weights > 1e-4])
    assert own.weights.max(axis=0).min() > 0.02


@pytest.mark.parametrize("budget", [1, 2, 17, 200])
def test_an_armature_keeps_its_budget_and_its_wind_loops(skeleton, budget):
    rig = Rig(skeleton, WindTiers(skeleton), budget, Wind(1.0, loop=3))
    bones, weight = rig.skin(np.arange(len(skeleton.wood.parent)))
    assert 0.8 * budget <= len(rig.bones.parent) <= budget
    assert np.all(rig.bones.parent < np.arange(len(rig.bones.parent)))
    assert (bones.max(), weight.min() >= 0, weight.max()) == (len(rig.bones.parent) - 1, True, 1)
    np.testing.assert_allclose(rig.bones.turns[0], rig.bones.turns[-1], atol=1e-6)


def _leaves(foliage, state):
    rows = np.column_stack([foliage.position[state], foliage.size[state], foliage.tint])[foliage.size[state, :, 0] > 0]
    return np.sort(rows, axis=0)


@pytest.mark.parametrize("engine", ["substructure", "bud"])
def test_each_stage_of_growth_begins_as_the_last_one_ended(engine):
    plant = phytomer.grow("birch", age=16, engine=engine)
    (life,) = finish(animate_growth(plant, 100_000))
    for (lines, foliage), (next_lines, next_foliage) in itertools.pairwise(life.stages):
        np.testing.assert_allclose(_leaves(foliage, 1), _leaves(next_foliage, 0), atol=1e-5)
        for ended, begun in (
            (lines.centre[1, :, 2], next_lines.centre[0, :, 2]),
            (lines.radius[1], next_lines.radius[0]),
        ):
            assert ended.max() == pytest.approx(begun.max(), rel=0.01)
    assert len(_leaves(life.stages[-1][1], 1)) == len(phytomer.expand(plant).organs.kind)


def test_a_younger_plant_is_a_thinner_part_of_the_older():
    whole = phytomer.expand(phytomer.grow("oak", age=20))
    sizes = [phytomer.summarize(younger(whole, share)) for share in (0.2, 0.5, 0.8, 1)]
    for key in ("height_m", "wood_volume_m3", "leaves"):
        assert np.all(np.diff([getattr(each, key) for each in sizes]) > 0)
    assert {*map(tuple, younger(whole, 0.5).internodes.end)} < {*map(tuple, whole.internodes.end)}


@pytest.mark.parametrize("name", ["ash", "birch", "apple"])
def test_a_plant_cut_back_has_about_the_leaves_that_it_had_and_they_are_spread_on_its_wood(name):
    half = younger(whole := phytomer.expand(phytomer.grow(name, age=20)), 0.5)
    ours, true = (phytomer.summarize(each).leaf_area_m2 for each in (half, phytomer.grow(name, age=10)))
    assert true / 3 < ours < 3 * true
    piles = [np.unique(each.organs.position.round(2), axis=0, return_counts=True)[1].max() for each in (half, whole)]
    assert piles[0] < 2 * piles[1]
    wood, leaves = half.internodes, pick(half.organs, half.organs.kind == LEAF)
    ends = (np.linalg.norm(leaves.position - each[leaves.internode], axis=1) for each in (wood.start, wood.end))
    assert np.all(sum(ends) < lengths(wood)[leaves.internode] + 0.03)
