"""Finding the physiological ages of growth units, and how many there are."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..base.progress import Stage, Work
from ..plant.topology import borne, nearest_below, summed_from_root
from .growth_units import Units
from .markov import Evidence, Fit, expected, fitted, flows_of, maximised, states_of
from .options import MOST_STATES

_MOST_FITTED = 8000  # units
_FLOORS = np.array([0.3, 0.12, 0.15, 0.3])  # of the logarithms of first length, metamers, radius and later length
_SHORT, _LONG = 12, 60  # rounds
_PATIENCE = 2
_NAMING = 0.25
_FOOT, _TRUNK, _BRANCH = range(3)


class Ages(NamedTuple):
    """For each unit its likeliest state and a drawn one, from 0, and the criterion for each number of states."""

    likeliest: Array
    drawn: Array
    certainty: float
    criteria: dict[int, float]


def evidence_of(units: Units, is_recorded: bool) -> Evidence:
    """Only units that were recorded have true metamers, and only the youngest have their first radius.

    The first unit of a branch has a length of its own, or it would pass for an age that lasts one cycle.
    """
    sizes = np.log(np.column_stack([units.length, units.metamers, units.radius + 1e-6, units.length]))
    is_later = ~units.lateral & is_recorded
    seen = np.column_stack(
        [~is_later, np.full(len(sizes), is_recorded, bool), (units.left == 0) & is_recorded, is_later]
    )
    branches = np.bincount(units.parent[units.lateral], minlength=len(sizes))
    role = np.where(units.is_trunk, _TRUNK * (units.parent >= 0) * is_recorded, _BRANCH).astype(np.int64)
    ends = (units.successor < 0).astype(np.int64)
    return Evidence(
        units.parent, units.lateral.astype(np.int64), sizes, seen, _FLOORS, branches, ends, units.left > 0, role
    )


def _allowed(count: int) -> Array:
    """The first state is the trunk's alone. A trunk with recorded units may leave it."""
    first = arange(count) == 0
    return np.array([first, first | True, ~first])


def _sample(evidence: Evidence) -> Evidence:
    """Without most of the small branch systems of a large plant."""
    parent, count = evidence.parent, len(evidence.parent)
    is_small = (borne(parent, np.ones(count)) < _MOST_FITTED / 100) & (evidence.role == _BRANCH)
    system = nearest_below(parent, ~is_small | ~is_small[parent])
    is_kept = ~is_small | (np.random.default_rng(0).random(count) < _MOST_FITTED / count)[system]
    row_of = np.append(cumsum(is_kept) - 1, -1)
    columns = {name: each[is_kept] for name, each in evidence._asdict().items() if name != "floors"}
    return Evidence(**columns | {"parent": row_of[columns["parent"]], "floors": evidence.floors})


def _splits(evidence: Evidence, fit: Fit) -> list[Array]:
    """Guesses with one more state, each of which parts a state's units by one thing that is seen of them."""
    load, guesses = np.log(borne(evidence.parent, np.exp(evidence.sizes[:, 0]))), []
    cues = [load, *evidence.sizes.T[: 1 + evidence.seen[:, 1].any()]]
    cues.append(summed_from_root(evidence.parent, evidence.kind.astype(float)))  # The order of branching.
    for state, cue in itertools.product(range(1, fit.chances.shape[1]), cues):
        own = fit.chances[:, state]
        is_low = cue < (own * cue).sum() / (own.sum() + 1e-300) - 1e-9
        if min((own * is_low).sum(), (own * ~is_low).sum()) >= 1:
            guesses.append(np.column_stack([fit.chances, own * is_low]))
            guesses[-1][:, state] *= ~is_low
    return guesses


def _in_order(fit: Fit) -> Array:
    """The chances, with the states in the order that the fewest steps go against, and else by falling length."""
    flows, by_length = fit.flows.sum(axis=0), 1 + np.argsort(-fit.model.means[1:, 0])
    orders = np.array([(0, *each) for each in itertools.permutations(by_length)])
    against = np.tril(flows[orders[:, :, None], orders[:, None, :]], -1).sum(axis=(1, 2))
    return np.ascontiguousarray(fit.chances[:, orders[np.argmin(against.round(1))]])


def _criterion(evidence: Evidence, fit: Fit) -> float:
    """The integrated completed likelihood, as a cost, and a share of what it takes to name each unit's state.

    Without that share, thousands of like twigs would be parted for any small way in which they miss the model's laws.
    """
    count = fit.chances.shape[1]
    parameters = count * (count - 1) + count * (3 + 2 * int(evidence.seen.any(axis=0).sum()))
    sizes = fit.chances.sum(axis=0) + 1e-9
    naming = -(sizes * np.log(sizes / sizes.sum())).sum()
    return 2 * float(fit.entropy + _NAMING * naming - fit.likelihood) + parameters * math.log(len(evidence.parent))


def _with_one_more(evidence: Evidence, fit: Fit) -> Fit | None:
    allowed = _allowed(fit.chances.shape[1] + 1)
    tried = sorted(
        (fitted(evidence, each, allowed, False, _SHORT) for each in _splits(evidence, fit)),
        key=lambda each: _criterion(evidence, each),
    )
    ordered = (fitted(evidence, _in_order(each), allowed, True, _LONG) for each in tried[:3])
    return min(ordered, key=lambda each: _criterion(evidence, each), default=None)


def recognised(units: Units, examples: Units, states: Array, count: int) -> Array:
    """The likeliest states of some units, under the model of `examples` whose `states` are known."""
    known, own, chances = evidence_of(examples, False), evidence_of(units, False), np.eye(count)[states]
    allowed = np.array([chances[known.role == role].any(axis=0) for role in (_FOOT, _TRUNK, _BRANCH)])
    allowed[~allowed.any(axis=1)] = chances.any(axis=0)
    return states_of(own, expected(own, maximised(known, chances, flows_of(known, chances), allowed, False)))


def finding_ages(units: Units, is_recorded: bool, count: int | None) -> Work[Ages]:
    """States are split one at a time, up to a `count` or until the criterion stops falling."""
    whole = evidence_of(units, is_recorded)
    evidence = _sample(whole)
    fits = {2: fitted(evidence, np.eye(2)[(evidence.role == _BRANCH).astype(np.int64)], _allowed(2), True, _LONG)}
    criteria = {2: _criterion(evidence, fits[2])}
    for number in range(3, (count or MOST_STATES) + 1):
        yield Stage(f"Trying {number} physiological ages", number / MOST_STATES / 4)
        if (fit := _with_one_more(evidence, fits[number - 1])) is None:
            break
        fits[number], criteria[number] = fit, _criterion(evidence, fit)
        if not count and min(criteria, key=criteria.__getitem__) <= number - _PATIENCE:
            break
    # Branches of branches that were cut by spacing need a state for limbs and one for twigs, however gradual the step.
    fewest = min(max(fits), 2 + bool(not is_recorded and (units.lateral & ~units.is_trunk[units.parent]).any()))
    chosen = max(fits) if count else min(range(fewest, max(fits) + 1), key=criteria.__getitem__)
    best = expected(whole, fits[chosen].model)
    likeliest, drawn = states_of(whole, best), states_of(whole, best, np.random.default_rng(0))
    # A state that no unit has in one of the two is dropped from both.
    used = np.intersect1d(likeliest, drawn)
    likeliest, drawn = (np.searchsorted(used, each, "right") - 1 for each in (likeliest, drawn))
    return Ages(likeliest, drawn, float(best.chances.max(axis=1).mean()), criteria)
