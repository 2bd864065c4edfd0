"""How long an apex keeps a physiological age, what it does then, and when branches are shed."""

import itertools
import math
from typing import Any

import numpy as np

from ..base.arrays import Array, arange
from .labelled_units import Labelled

_MOSTLY = 0.85
_OFTEN = 0.25  # of the phases that end, for a change of age to be modelled
_FEWEST_SHED = 20  # branches from which shedding can be told
_SHORTEST_CHANCE = 0.1


def commonest(values: Array) -> int:
    """Of whole numbers from 0."""
    return int(np.argmax(np.bincount(values)))


def _after_block(labelled: Labelled, state: int, durations: Array, outcomes: Array, block: int) -> dict[str, Any]:
    """`outcomes` are later states, the count of states for a stop, or -1 for a phase that ended in no such way."""
    chances = np.bincount(outcomes[outcomes >= 0], minlength=labelled.count + 1).astype(float)
    chances[state] = np.where(
        outcomes >= 0, np.maximum(np.rint(durations / block) - 1, 0), (durations - 1) // block
    ).sum()
    chances *= chances >= min(_SHORTEST_CHANCE * chances.sum(), chances.max())
    if np.count_nonzero(chances) > 1:
        return {"units": block, "transitions": chances / chances.sum()}
    only = int(np.argmax(chances))
    return {} if only == state else {"units": block} | ({"becomes": only} if only < labelled.count else {})


def fate_of(labelled: Labelled, state: int) -> dict[str, Any]:
    """The keys of an axis, with states counted from 0. A phase that reaches the present has not been seen to end."""
    units, is_own = labelled.units, labelled.state == state
    successor = units.successor
    following = np.where(successor >= 0, labelled.state[successor], -1)
    lasts = np.flatnonzero(is_own & (following != state))
    durations, turns = labelled.number[lasts], following[lasts]
    # A trunk that nearly reaches the present is alive: the cutting of its units is not that sure.
    margin = 0.2 * labelled.age * (state < labelled.first_branch and not labelled.is_recorded)
    died, going_on = (turns < 0) & (units.left[lasts] > margin), np.flatnonzero(is_own & (following == state))
    ended, fate = died | (turns >= 0), dict[str, Any]()
    if len(going_on):
        fate["growth"] = 1 / max(1.0, float((units.birth[successor[going_on]] - units.birth[going_on]).mean()))
    if not ended.any():
        return fate
    usual = commonest(durations[ended])
    is_set = (durations[ended] == usual).mean() >= _MOSTLY and (durations <= usual).mean() >= _MOSTLY
    if is_set or state < labelled.first_branch:
        block = usual if is_set else round(float(np.median(durations[ended])))
        return fate | _after_block(
            labelled, state, np.minimum(durations, block), np.where(died, labelled.count, turns), block
        )
    if (turns >= 0).sum() >= _OFTEN * ended.sum():
        fate |= _after_block(labelled, state, durations, turns, round(float(np.median(durations[turns >= 0]))))
    deaths = (died if "units" in fate else ended).sum()
    return fate | {"survival": max(_SHORTEST_CHANCE, 1 - deaths / max(1, (is_own & (units.left > 0)).sum()))}


def kept_share(cycles: Array, lifespan: float | None, spread: float) -> Array:
    """Of the branches that began so many cycles ago, the present one included."""
    if lifespan is None:
        return np.ones(len(cycles))
    return np.asarray(np.clip((lifespan * (1 + spread) - cycles + 0.5) / (2 * lifespan * spread + 1e-9), 0, 1))


def shedding_of(labelled: Labelled, state: int) -> tuple[int | None, float]:
    """The lifespan and its spread that best explain why old wood has fewer such branches, if it has."""
    units, rows = labelled.units, labelled.branches(state)
    if len(rows) < _FEWEST_SHED * (not labelled.is_recorded) or not len(rows):
        return None, 0.0
    cycles = arange(units.left.max() + 2)
    delay, shape = commonest(units.birth[rows] - units.birth[units.parent[rows]]), (labelled.count, len(cycles))
    # By the state of the bearer and the age of the branch.
    room, seen, age = np.zeros(shape), np.zeros(shape), np.maximum(units.left + 1 - delay, 0)
    np.add.at(room, (labelled.state, age), 1)
    np.add.at(seen, (labelled.state[units.parent[rows]], age[units.parent[rows]]), 1)

    def likelihood(lifespan: int | None, spread: float) -> float:
        share = (room * np.maximum(kept_share(cycles, lifespan, spread), 1e-3))[:, 1:] + 1e-12
        return float((seen[:, 1:] * np.log(share / share.sum(axis=1, keepdims=True))).sum())

    lifespans = np.unique(np.geomspace(1, len(cycles), 30).round()).astype(np.int64).tolist()
    best = max(itertools.product(lifespans, (0.0, 0.3, 0.6, 0.9)), key=lambda each: likelihood(*each))
    return best if likelihood(*best) - likelihood(None, 0.0) > 3 + math.log(len(rows)) else (None, 0.0)
