"""The growth unit of a physiological age: which branches it bears, how many, and where."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, arange, cumsum
from ..plant.topology import summed_from_root
from .fates import commonest, kept_share
from .labelled_units import Labelled

_ROOM = 0.7  # the highest chance that a bud is given at first, so that refining can raise it
_INTERNODES_TO_HEIGHT, _FEWEST, _MOST = 120, 2, 8  # where metamers are not recorded
_STRAYS, _WINDOW_GAIN = 0.15, 3.5
_LIMB_SHARE, _SPARSE = 0.03, 0.6


class _Bearing(NamedTuple):
    """The `keys` of a run, its `rate` of nodes that break in a unit, and their `middle` and `spread` along it."""

    keys: dict[str, Any]
    rate: float
    middle: float
    spread: float


def _window(room: Array, seen: Array) -> tuple[int, int]:
    """The first and last cycle between which nearly all that was seen lies, if that is no accident."""
    rooms, counts = (np.subtract.outer(*[np.append(0, cumsum(each))] * 2).T[:-1, 1:] for each in (room, seen))
    inside, outside = (
        (np.maximum(counts, 1e-9), np.maximum(rooms, 1e-3)),
        (seen.sum() - counts + 1e-9, room.sum() - rooms + 1e-3),
    )
    likelihood = np.where(
        counts >= (1 - _STRAYS) * seen.sum(), sum(n * np.log(n / size) for n, size in (inside, outside)), -np.inf
    )
    # Each end has to earn its place.
    likelihood[1:] -= _WINDOW_GAIN
    likelihood[:, :-1] -= _WINDOW_GAIN
    first, last = np.unravel_index(np.argmax(likelihood), likelihood.shape)
    return int(first), int(last)


def _on_trunk(labelled: Labelled, rows: Array, room: Array) -> tuple[dict[str, int], float]:
    """The ages at which the trunk bears some branches, and the room for them then. `room` is that of each unit."""
    units, size = labelled.units, int(labelled.units.birth.max()) + 1
    births, rooms = units.birth[units.parent[rows]], np.bincount(units.birth, room, size)
    first, last = _window(rooms, np.bincount(births, minlength=size))
    begin, end = np.flatnonzero(np.append(rooms[:-1], rooms[-1] + (not rooms.any())))[[0, -1]].tolist()
    total, is_limb = (
        float(rooms[first : last + 1].sum()),
        labelled.load[rows].mean() > _LIMB_SHARE * units.length.sum() / labelled.plants,
    )
    if is_limb and len(rows) < _SPARSE * total and not labelled.is_recorded:
        # Left to chance, a few great limbs would be twice as many in one seed and none in the next.
        count = max(1, round(len(rows) / labelled.plants))
        first = int(
            np.clip(
                round(np.average(births, weights=labelled.load[rows]) - (count - 1) / 2),
                begin,
                max(begin, end - count + 1),
            )
        )
        return {"first_age": first, "last_age": first + count - 1}, len(rows)
    return ({"first_age": first} if first > begin else {}) | ({"last_age": max(last, 1)} if last < end else {}), total


def _bearing(labelled: Labelled, state: int, borne: int, axis: Mapping[str, Any]) -> _Bearing:
    units, rows = labelled.units, labelled.branches(borne, state)
    delay = max(
        commonest(units.birth[rows] - units.birth[units.parent[rows]]), int(state == borne or not labelled.is_recorded)
    )
    cycles = units.left + 1 - delay
    room = (
        (labelled.state == state)
        * (cycles > 0)
        * kept_share(cycles, axis.get("lifespan"), axis.get("lifespan_spread", 0))
    )
    ages, total = _on_trunk(labelled, rows, room) if state < labelled.first_branch else ({}, room.sum())
    buds = min(12, commonest(np.unique(units.node[rows], return_counts=True)[1]))
    # An apex may die before its first unit, and is then not seen.
    rate = len(rows) / buds / max(total, 1.0) / axis.get("survival", 1.0)
    place = (units.rank[rows] + 0.5) / units.metamers[units.parent[rows]] if labelled.is_recorded else units.place[rows]
    return _Bearing(
        {"bears": borne, "buds": buds, "delay": delay, **ages}, rate, float(place.mean()), float(place.std())
    )


def runs_of(labelled: Labelled, state: int, axes: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The keys of its runs from base to tip, given the fates of all `axes`."""
    units, is_own = labelled.units, labelled.state == state
    kinds = (borne for borne in range(max(state, 1), labelled.count) if len(labelled.branches(borne, state)))
    bearings = sorted((_bearing(labelled, state, borne, axes[borne]) for borne in kinds), key=lambda each: each.middle)
    guess = np.clip(units.length[is_own].mean() / labelled.height * _INTERNODES_TO_HEIGHT, _FEWEST, _MOST)
    size = min(1000, round(float(units.metamers[is_own].mean() if labelled.is_recorded else guess)))
    room = 1.0 if labelled.is_recorded or state < labelled.first_branch else _ROOM
    needed = np.array([min(100, max(1, math.ceil(each.rate / room - 0.1))) for each in bearings], np.int64)
    counts = np.maximum(
        needed, [round(math.sqrt(12 * (each.spread * size) ** 2 + 1)) * labelled.is_recorded for each in bearings]
    ).astype(np.int64)
    while counts.sum() > size and (counts > needed).any():
        counts[np.argmax(counts - needed)] -= 1
    runs, used, spare = list[dict[str, Any]](), 0, max(0, size - int(counts.sum()))
    for each, count in zip(bearings, counts.tolist(), strict=True):
        bare = int(np.clip(round(each.middle * size - count / 2 - used), 0, spare))
        runs += [{"count": bare}, {"count": count, **each.keys, "branching": min(1.0, each.rate / count)}]
        used, spare = used + bare + count, spare - bare
    return [run for run in (*runs, {"count": spare}) if run["count"]]


def nesting_of(labelled: Labelled, state: int) -> int | None:
    """How deep branches of a state were seen on their own kind, if they were."""
    is_nested = np.isin(arange(len(labelled.state)), labelled.branches(state, state))
    return int(min(30, summed_from_root(labelled.units.parent, is_nested).max())) or None
