"""Radii from the measurements where those can be trusted, and from taper and the pipe model where they cannot.

By the pipe model a radius is a power of the length of all that it bears. The law is fitted to the tree's own
measurements. The departure from it then wanders along each axis, and is carried out into the twigs.
"""

import numpy as np

from ..base.arrays import Array
from ..base.compiled import kernel
from ..plant.topology import nearest_below
from .centres import Fit, following_of
from .nodes import Nodes
from .skeleton import lengths_of, roots_of

_POWER, _POWER_DOUBT = 0.4, 0.05
_WANDER = 0.05
"""Of the logarithm of the radius, from one node to the next."""
_BRANCH_WANDER, _BRANCH_MEMORY = 0.25, 0.5
_THINNEST = 2.0
"""Noises; a fitted radius under that is mostly noise."""
_MOST_DOUBT = 0.25
_SPARSEST = 0.35
_MOST_EXCESS = np.log(2.0)
_STEEPEST_TAPER = 0.02
_TWIG, _TWIG_LOAD = 0.003, 0.3
"""The usual radius, in metres, of a twig of that length."""


@kernel
def _smooth(parent: Array, memory: Array, wander: Array, weight: Array, weighted: Array) -> None:
    """The likeliest values of a Gauss-Markov process on a tree, left in `weighted`."""
    for node in range(len(parent) - 1, -1, -1):
        if parent[node] >= 0:
            passed = memory[node] / (1 + weight[node] * wander[node])
            weight[parent[node]] += passed * memory[node] * weight[node]
            weighted[parent[node]] += passed * weighted[node]
    for node in range(len(parent)):
        inherited = memory[node] * weighted[parent[node]] if parent[node] >= 0 else 0.0
        weighted[node] = (inherited + wander[node] * weighted[node]) / (1 + wander[node] * weight[node])


def _law(log_load: Array, log_radius: Array, weight: Array, tree: Array, usual: Array) -> Array:
    """The logarithm of the radius by each tree's pipe model, or with no measurements the `usual` one."""

    def total(values: Array) -> Array:
        return np.asarray(np.bincount(tree, values, len(tree))[tree])

    trust = weight
    for _ in range(3):
        mean_load, mean_radius = (
            (total(trust * each) + 1e-6 * total(own)) / total(trust + 1e-6)
            for each, own in ((log_load, log_load), (log_radius, usual))
        )
        x, y = log_load - mean_load, log_radius - mean_radius
        prior = (0.5 / _POWER_DOUBT) ** 2
        # Where only the stem is measured, the power is that which brings its radius down to a twig's.
        span = mean_load - np.log(_TWIG_LOAD)
        expected = np.where(span > 2, np.maximum(_POWER, (mean_radius - np.log(_TWIG)) / np.maximum(span, 2)), _POWER)
        power = np.clip((total(trust * x * y) + prior * expected) / (total(trust * x * x) + prior), 0.25, 0.8)
        trust = weight / (1 + ((y - power * x) / 0.25) ** 2)
    return np.asarray(mean_radius + power * x)


def _is_usable(nodes: Nodes, fit: Fit, radius: Array, noise: float) -> Array:
    """A circle through a tangle of twigs can fit well, but has far fewer points than bark of its size would."""
    is_usable = (nodes.radius > _THINNEST * noise) & (fit.variance < (_MOST_DOUBT * radius) ** 2) & (fit.points > 4)
    is_usable &= (fit.scatter < 0.3 * radius + noise) & (fit.share > 0.5)
    lengths, following = lengths_of(nodes) * nodes.follows, following_of(nodes)
    density = fit.points / (radius * (lengths + lengths[following] * (following >= 0) + nodes.spacing))
    is_bark = is_usable & nodes.is_round & (radius > 0.6 * nodes.spacing)
    return np.asarray(is_usable & (density > _SPARSEST * np.median(density[is_bark])) if is_bark.any() else is_usable)


def _carry_taper_down(nodes: Nodes, is_sure: Array, radius: Array, is_measured: Array) -> None:
    """Buttresses and undergrowth spoil the circles at a stem's foot. It is at least as thick as its taper says."""
    axis = nearest_below(nodes.parent, ~nodes.follows)
    stems = np.flatnonzero(nodes.parent[axis] < 0)
    stems = stems[np.argsort(axis[stems], kind="stable")]
    for stem in np.split(stems, np.flatnonzero(np.diff(axis[stems])) + 1):
        sure, height = is_sure[stem], nodes.centre[stem, 2] - nodes.centre[stem[0], 2]
        if not (runs := sure[:-2] & sure[1:-1] & sure[2:]).any():
            continue
        first = int(np.argmax(runs))
        above = np.flatnonzero(sure & (height <= height[first] + height.max() / 4))
        above = above[above >= first]
        if len(above) > 2 and np.ptp(height[above]) > 0 and height[first] < height.max() / 3:
            slope, foot = np.polyfit(height[above], radius[stem[above]], 1), stem[:first]
            least = radius[stem[first]] + np.clip(-slope[0], 0, _STEEPEST_TAPER) * (height[first] - height[:first])
            is_measured[foot] &= radius[foot] > 0.97 * least
            radius[foot] = np.where(is_measured[foot], radius[foot], least)


def radii_of(nodes: Nodes, fit: Fit, load: Array, noise: float) -> tuple[Array, Array]:
    """The radius of each node, and whether it is measured. `load` is the length that each bears."""
    radius = np.clip(fit.radius, 0.6 * nodes.radius, 1.5 * nodes.radius) + 1e-9
    doubt, log_radius, log_load = fit.variance / radius**2, np.log(radius), np.log(load)
    is_usable = _is_usable(nodes, fit, radius, noise)
    law = _law(
        log_load, log_radius, is_usable * 1.0, roots_of(nodes), np.log(_TWIG) + _POWER * np.log(load / _TWIG_LOAD)
    )
    is_usable &= (log_radius - law < _MOST_EXCESS) | ((fit.share > 0.85) & (fit.points > 25))
    memory, weight = np.where(nodes.follows, 1.0, _BRANCH_MEMORY), is_usable / doubt
    steps = (law - law[nodes.parent]) * nodes.follows
    wander = np.where(
        nodes.parent < 0, 1.0, np.where(nodes.follows, _WANDER**2 + (0.6 * steps) ** 2, _BRANCH_WANDER**2)
    )
    trust = np.minimum(weight, 1 / _WANDER**2 / 4)
    for _ in range(3):
        departure = trust * (log_radius - law)
        _smooth(nodes.parent, memory, wander, trust.copy(), departure)
        misfit = (log_radius - law - departure) ** 2 / (doubt + _WANDER**2)
        trust = weight / (1 + misfit / 4) ** 2
    radius, is_measured = np.exp(law + departure), is_usable & (misfit < 9)
    _carry_taper_down(
        nodes, is_measured & (fit.share > 0.8) & (fit.scatter < 1.5 * noise + 0.04 * radius), radius, is_measured
    )
    return radius, is_measured
