"""Sums along a tree whose parents come before their children."""

import numpy as np

from ..base.arrays import Array
from ..base.compiled import kernel


@kernel
def _sum_down(parent: Array, totals: Array, floor: float) -> None:
    for node in range(len(parent) - 1, -1, -1):
        if parent[node] >= 0:
            totals[parent[node]] += max(totals[node], floor)


@kernel
def _sum_up(parent: Array, totals: Array) -> None:
    for node in range(len(parent)):
        totals[node] += totals[parent[node]] if parent[node] >= 0 else 0.0


@kernel
def _pass_up(parent: Array, is_source: Array, source: Array) -> None:
    for node in range(len(parent)):
        source[node] = node if parent[node] < 0 or is_source[node] else source[parent[node]]


def borne(parent: Array, own: Array, floor: float = -np.inf) -> Array:
    """A quantity of each node and all that it bears. No child adds less than `floor`."""
    totals = own.astype(np.float64)
    _sum_down(parent.astype(np.int64), totals, floor)
    return totals


def nearest_below(parent: Array, is_source: Array) -> Array:
    """For each node, the first marked one on its way down, or else its root."""
    source = np.empty(len(parent), np.int64)
    _pass_up(parent.astype(np.int64), is_source, source)
    return source


def summed_from_root(parent: Array, own: Array) -> Array:
    """A quantity of each node and of all on its way down."""
    totals = own.astype(np.float64)
    _sum_up(parent.astype(np.int64), totals)
    return totals


@kernel
def _raise_down(parent: Array, most: Array) -> None:
    for node in range(len(parent) - 1, -1, -1):
        if parent[node] >= 0:
            most[parent[node]] = max(most[parent[node]], most[node])


def most_borne(parent: Array, own: Array) -> Array:
    """The greatest value among each node and all that it bears."""
    most = own.astype(np.float64)
    _raise_down(parent.astype(np.int64), most)
    return most


@kernel
def _lower_up(parent: Array, least: Array) -> None:
    for node in range(len(parent)):
        if parent[node] >= 0:
            least[node] = min(least[node], least[parent[node]])


def least_below(parent: Array, own: Array) -> Array:
    """The least value among each node and all on its way down."""
    least = own.astype(np.float64)
    _lower_up(parent.astype(np.int64), least)
    return least
