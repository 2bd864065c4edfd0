"""A hidden Markov tree over growth units, whose states are physiological ages.

A unit's state depends on its parent's, through one matrix if it goes on from that and another if it is a branch. Given
its state, its sizes are log-normal, its number of branches is Poisson, and whether its axis ends with it is a coin.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange
from ..base.compiled import kernel

_PRIOR = 0.02  # of a count, so that nothing that may happen has no chance
_SETTLED = 2e-4  # gain of the log-likelihood for each unit


class Evidence(NamedTuple):
    """`kind` is 1 for a branch. `sizes` have columns that count where `seen`, and vary by at least their `floors`.

    `branches` and `ends` count where the unit `is_old` enough to show them. A unit may have only the states `allowed`
    for its `role`.
    """

    parent: Array
    kind: Array
    sizes: Array
    seen: Array
    floors: Array
    branches: Array
    ends: Array
    is_old: Array
    role: Array


class Model(NamedTuple):
    """`steps[kind, state of the parent, state]`, and the laws of what is seen by state; `stops[kind, state]`."""

    steps: Array
    means: Array
    spreads: Array
    rates: Array
    stops: Array
    allowed: Array


class Fit(NamedTuple):
    """`chances` are those of each unit's state given all the evidence, and `upward` given what it bears."""

    model: Model
    likelihood: float
    entropy: float
    chances: Array
    upward: Array
    flows: Array


@kernel
def _sweep_up(parent: Array, kind: Array, steps: Array, upward: Array, passed: Array) -> float:
    """`upward` comes as the logarithms of each unit's own likelihoods, and leaves as those of its subtree, scaled."""
    total, states = 0.0, upward.shape[1]
    for unit in range(len(parent) - 1, -1, -1):
        most = -math.inf
        for state in range(states):
            most = max(most, upward[unit, state])
        for state in range(states):
            upward[unit, state] = math.exp(upward[unit, state] - most)
        total += most + (math.log(upward[unit].sum()) if parent[unit] < 0 else 0.0)
        for earlier in range(states if parent[unit] >= 0 else 0):
            chance = 1e-300
            for state in range(states):
                chance += steps[kind[unit], earlier, state] * upward[unit, state]
            passed[unit, earlier] = chance
            upward[parent[unit], earlier] += math.log(chance)
    return total


@kernel
def _sweep_down(
    parent: Array, kind: Array, steps: Array, upward: Array, passed: Array, chances: Array, flows: Array
) -> None:
    states = upward.shape[1]
    for unit in range(len(parent)):
        total = 0.0
        for state in range(states):
            chances[unit, state] = upward[unit, state] if parent[unit] < 0 else 0.0
            for earlier in range(states if parent[unit] >= 0 else 0):
                flow = steps[kind[unit], earlier, state] * upward[unit, state] * chances[parent[unit], earlier]
                chances[unit, state] += flow / passed[unit, earlier]
                flows[kind[unit], earlier, state] += flow / passed[unit, earlier]
            total += chances[unit, state]
        for state in range(states):
            chances[unit, state] /= total + 1e-300


def _own_likelihoods(evidence: Evidence, model: Model) -> Array:
    total = np.where(model.allowed, 0.0, -1e4)[evidence.role]
    for sizes, seen, means, spreads in zip(
        evidence.sizes.T, evidence.seen.T, model.means.T, model.spreads.T, strict=True
    ):
        total -= seen[:, None] * (((sizes[:, None] - means) / spreads) ** 2 / 2 + np.log(spreads))
    fate = np.log(np.array([1 - model.stops, model.stops]))[evidence.ends, evidence.kind]
    return np.asarray(
        total + evidence.is_old[:, None] * (evidence.branches[:, None] * np.log(model.rates) - model.rates + fate)
    )


def expected(evidence: Evidence, model: Model) -> Fit:
    """The E step: the upward and downward passes of Durand, Gonçalvès and Guédon's smoothing."""
    upward, tree = _own_likelihoods(evidence, model), (evidence.parent, evidence.kind, model.steps)
    passed, chances, flows = np.empty_like(upward), np.empty_like(upward), np.zeros_like(model.steps)
    likelihood = _sweep_up(*tree, upward, passed)
    _sweep_down(*tree, upward, passed, chances, flows)
    return Fit(model, likelihood, float(-(chances * np.log(chances + 1e-300)).sum()), chances, upward, flows)


def flows_of(evidence: Evidence, chances: Array) -> Array:
    """The expected steps between states, if each unit's state were independent."""
    rows = (np.flatnonzero((evidence.parent >= 0) & (evidence.kind == kind)) for kind in (0, 1))
    return np.array([np.einsum("ni,nj->ij", chances[evidence.parent[each]], chances[each]) for each in rows])


def maximised(evidence: Evidence, chances: Array, flows: Array, allowed: Array, is_ordered: bool) -> Model:
    """The M step. In an ordered model no step leads to an earlier state."""
    steps = np.triu(flows + _PRIOR) if is_ordered else flows + _PRIOR
    seen, sizes = evidence.seen, evidence.sizes
    weights, first, second = (np.einsum("nk,nf->kf", chances, seen * each) for each in (1.0, sizes, sizes**2))
    # A state with next to no units is like all the units together.
    weights, first, second = (
        each + _PRIOR * each.sum(0) / (weights.sum(0) + 1e-9) for each in (weights + 1e-9, first, second)
    )
    means = first / weights
    spreads = np.sqrt(np.maximum(second / weights - means**2, evidence.floors**2))
    by_kind = (evidence.kind == arange(2)[:, None]) & evidence.is_old
    old, branches, ends = (
        np.einsum("nk,jn->jk", chances, by_kind * each) + _PRIOR for each in (1.0, evidence.branches, evidence.ends)
    )
    rates = branches.sum(axis=0) / old.sum(axis=0)
    return Model(steps / steps.sum(axis=2, keepdims=True), means, spreads, rates, ends / (old + _PRIOR), allowed)


def fitted(evidence: Evidence, chances: Array, allowed: Array, is_ordered: bool, rounds: int) -> Fit:
    """By expectation and maximisation, from a guess at the `chances`."""
    fit = expected(evidence, maximised(evidence, chances, flows_of(evidence, chances), allowed, is_ordered))
    for _ in range(rounds):
        fit, before = expected(evidence, maximised(evidence, fit.chances, fit.flows, allowed, is_ordered)), fit
        if fit.likelihood - before.likelihood < _SETTLED * len(chances):
            break
    return fit


@kernel
def _draw(parent: Array, kind: Array, steps: Array, upward: Array, lots: Array, states: Array) -> None:
    """Each unit in turn, given its parent's state. The lots are Gumbel noise, without which the likeliest wins."""
    for unit in range(len(parent)):
        most = -math.inf
        for state in range(upward.shape[1]):
            step = steps[kind[unit], states[parent[unit]], state] if parent[unit] >= 0 else 1.0
            score = math.log(step * (upward[unit, state] + 1e-300)) + lots[unit, state]
            if score > most:
                most, states[unit] = score, state


def states_of(evidence: Evidence, fit: Fit, random: np.random.Generator | None = None) -> Array:
    """The likeliest states, or a draw from their law."""
    states = np.zeros(len(evidence.parent), np.int64)
    lots = random.gumbel(size=fit.upward.shape) if random else np.zeros_like(fit.upward)
    _draw(evidence.parent, evidence.kind, fit.model.steps, fit.upward, lots, states)
    return states
