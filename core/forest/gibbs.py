"""A Gibbs process of trees, by depletion and replacement, after section 4.3.3 of PlantGL.

A pair costs more the further their crowns overlap, each crown reaching as far as it does toward the other. A tree that
is taken out comes back in another place or with its crown shifted, by the rule of Metropolis.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, inlined, integer, kernel
from ..base.keyed_random import derive, signed, uniform
from ..base.progress import Stage, Work

X, Y, SHIFT_X, SHIFT_Y, RADIUS, BASE, TOP = range(7)
_STIFFNESS = 0.05
"""The cost of the farthest shift of a crown, as a share of that of a whole overlap."""
_STEMS = 0.15
"""However their heights differ, crowns repel by this share, so that no stem stands in another."""
_MOST_CELLS = 1000


class _Plot(NamedTuple):
    """Each cell heads a list of trees. Positions count from the plot's corner."""

    trees: Array
    heads: Array
    chain: Array
    is_land: Array
    size: tuple[float, float]
    cell: float
    repulsion: float
    plasticity: float


@inlined
def _reach(radius: float, shift_x: float, shift_y: float, x: float, y: float) -> float:
    """That of four quarters of ellipses along a unit vector."""
    wide, long = 1 + (shift_x if x > 0 else -shift_x), 1 + (shift_y if y > 0 else -shift_y)
    return radius * wide * long / math.sqrt((x * long) ** 2 + (y * wide) ** 2)


@helper
def _cost(plot: _Plot, tree: int, x: float, y: float, shift_x: float, shift_y: float) -> float:
    """Of a tree that is out of the lists, were it put back so."""
    own, total, i, j = plot.trees[tree], 0.0, integer(x / plot.cell) + 1, integer(y / plot.cell) + 1
    for near in range(9):
        other = plot.heads[i + near % 3 - 1, j + near // 3 - 1]
        while other >= 0:
            its, other = plot.trees[other], plot.chain[other]
            dx, dy, both = its[X] - x + 1e-9, its[Y] - y, own[RADIUS] + its[RADIUS]
            if dx * dx + dy * dy < (both * (1 + plot.plasticity)) ** 2:
                gap = math.sqrt(dx * dx + dy * dy)
                reach = _reach(own[RADIUS], shift_x, shift_y, dx / gap, dy / gap)
                reach += _reach(its[RADIUS], its[SHIFT_X], its[SHIFT_Y], -dx / gap, -dy / gap)
                shared = (min(own[TOP], its[TOP]) - max(own[BASE], its[BASE])) / min(
                    own[TOP] - own[BASE], its[TOP] - its[BASE]
                )
                total += (max(0.0, reach - gap) / both) ** 2 * max(_STEMS, shared)
    return plot.repulsion * total + abs(plot.repulsion) * _STIFFNESS * (shift_x**2 + shift_y**2) / (
        plot.plasticity**2 + 1e-12
    )


@helper
def _put_in(plot: _Plot, tree: int) -> None:
    i, j = integer(plot.trees[tree, X] / plot.cell) + 1, integer(plot.trees[tree, Y] / plot.cell) + 1
    plot.chain[tree], plot.heads[i, j] = plot.heads[i, j], tree


@helper
def _take_out(plot: _Plot, tree: int) -> None:
    i, j = integer(plot.trees[tree, X] / plot.cell) + 1, integer(plot.trees[tree, Y] / plot.cell) + 1
    before = plot.heads[i, j]
    if before == tree:
        plot.heads[i, j] = plot.chain[tree]
        return
    while plot.chain[before] != tree:
        before = plot.chain[before]
    plot.chain[before] = plot.chain[tree]


@helper
def _is_land(plot: _Plot, x: float, y: float) -> bool:
    u, v = x / plot.size[0], y / plot.size[1]
    return bool(
        0 <= u < 1 and 0 <= v < 1 and plot.is_land[integer(u * len(plot.is_land)), integer(v * plot.is_land.shape[1])]
    )


@kernel
def _sweep(plot: _Plot, seed: int, sweep: int) -> float:
    """Each tree is offered a place anywhere, one nearby, and another shape. Returns the cost before the first offer."""
    before = 0.0
    for tree in range(len(plot.trees) * (sweep == 0)):
        _put_in(plot, tree)
    for tree in range(len(plot.trees)):
        own = plot.trees[tree]
        _take_out(plot, tree)
        cost = _cost(plot, tree, own[X], own[Y], own[SHIFT_X], own[SHIFT_Y])
        before += cost
        for offer in range(3):
            key = derive(derive(derive(np.uint64(seed), sweep), tree), offer)
            x, y, shift_x, shift_y, a, b = (
                own[X],
                own[Y],
                own[SHIFT_X],
                own[SHIFT_Y],
                signed(key, integer(0)),
                signed(key, integer(1)),
            )
            if offer == 0:
                x, y = plot.size[0] * (a + 1) / 2, plot.size[1] * (b + 1) / 2
            elif offer == 1:
                x, y = x + 0.4 * own[RADIUS] * a, y + 0.4 * own[RADIUS] * b
            else:
                shift_x, shift_y = shift_x + 0.5 * plot.plasticity * a, shift_y + 0.5 * plot.plasticity * b
            if _is_land(plot, x, y) and math.hypot(shift_x, shift_y) <= plot.plasticity:
                offered = _cost(plot, tree, x, y, shift_x, shift_y)
                if uniform(key, integer(2)) < math.exp(cost - offered):
                    own[X], own[Y], own[SHIFT_X], own[SHIFT_Y], cost = x, y, shift_x, shift_y, offered
        _put_in(plot, tree)
    return before


def run_gibbs(
    trees: Array, is_land: Array, size: Array, repulsion: float, plasticity: float, seed: int, sweeps: int
) -> Work[list[float]]:
    """Move the rows of `trees`, which start on land. Returns the mean cost of a tree in each sweep."""
    cell = max(2 * trees[:, RADIUS].max() * (1 + plasticity), size.max() / _MOST_CELLS)
    heads, costs = np.full((size // cell).astype(np.int64) + 4, -1, np.int64), []
    plot = _Plot(trees, heads, np.empty(len(trees), np.int64), is_land, (size[0], size[1]), cell, repulsion, plasticity)
    for sweep in range(sweeps):
        yield Stage("Placing trees", sweep / sweeps)
        costs.append(_sweep(plot, seed, sweep) / len(trees))
    return costs
