import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from labels import ages_found, hidden, share_right
from species import stored

import phytomer
from phytomer.core.learn.branches import Branches
from phytomer.core.learn.markov import Evidence, Model, expected, maximised
from phytomer.core.learn.spacing import births_of, estimated_age
from phytomer.core.learn.wood import wood_of


def _case(seed, units):
    random = np.random.default_rng(seed)
    parent = np.append(-1, random.integers(np.arange(1, units)))
    kind, ends, seen, is_old = random.integers(2, size=(4, units))
    sizes, branches = random.normal(size=(units, 1)), random.poisson(1, units)
    evidence = Evidence(parent, kind, sizes, seen[:, None] > 0, np.array([0.3]), branches, ends, is_old > 0, 0 * kind)
    steps, rates, stops = random.dirichlet(np.ones(3), (2, 3)), 0.1 + random.random(3), random.uniform(0.1, 0.9, (2, 3))
    return evidence, Model(
        steps, random.normal(size=(3, 1)), 0.5 + random.random((3, 1)), rates, stops, np.ones((1, 3), bool)
    )


@given(st.integers(0, 999), st.integers(2, 6))
def test_the_two_passes_agree_with_summing_over_every_labelling(seed, units):
    seen, model = _case(seed, units)
    states = np.array(list(itertools.product(range(3), repeat=units)))
    mean, spread, rate, stop = (
        model.means[states, 0],
        model.spreads[states, 0],
        model.rates[states],
        model.stops[seen.kind, states],
    )
    size = np.exp(-(((seen.sizes[:, 0] - mean) / spread) ** 2) / 2) / spread
    fate = rate**seen.branches * np.exp(-rate) * np.where(seen.ends, stop, 1 - stop)
    steps = model.steps[seen.kind[1:], states[:, seen.parent[1:]], states[:, 1:]]
    joint = (size ** seen.seen[:, 0] * fate**seen.is_old).prod(axis=1) * steps.prod(axis=1)
    fit = expected(seen, model)
    assert fit.likelihood == pytest.approx(np.log(joint.sum()))
    np.testing.assert_allclose(fit.chances, np.einsum("l,lus->us", joint / joint.sum(), np.eye(3)[states]), atol=1e-9)


def test_each_round_of_em_raises_the_likelihood():
    evidence, model = _case(1, 2000)
    fits = [expected(evidence, model)]
    for _ in range(8):
        fits.append(expected(evidence, maximised(evidence, fits[-1].chances, fits[-1].flows, model.allowed, False)))
    assert np.all(np.diff([each.likelihood for each in fits]) > 0)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "age"), [("birch", 12), ("scots-pine", 14), ("maple", 14), ("massart", None)])
def test_nine_in_ten_hidden_physiological_ages_are_found(name, age):
    plants = [phytomer.grow(stored(name) if name == "maple" else name, age, seed) for seed in (11, 12, 13)]
    shares = [share_right(each, ages_found(hidden(each, "physiological_age"))) for each in plants]
    # In a single young tree, two like ages may be merged.
    assert (np.mean(shares) >= 0.9, min(shares) >= 0.8) == (True, True)


def test_the_whorls_of_a_trunk_give_its_age_and_its_growth_units():
    true = phytomer.expand(phytomer.grow("rauh", 7))
    wood = wood_of(hidden(true, "birth_cycle"))
    branches = Branches(wood.internodes, False)
    assert estimated_age(branches) == (7, True)
    assert np.array_equal(
        births_of(branches, 7)[branches.of == 0], true.internodes.birth_cycle[wood.source][branches.of == 0]
    )
