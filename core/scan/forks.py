"""A tree as Gong and others simplify it: branches from fork to fork, where every fork goes two ways or three."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, arange, offsets_of
from ..plant.columns import Internodes


@dataclass(frozen=True)
class Forks:
    """Branch `b` is the internodes `units[offsets[b]:offsets[b + 1]]`, and bears `ways[b]` others from `first[b]` on.

    The first of those continues its axis. A fork of over three ways is split by branches that have no internodes.
    Branches come layer by layer, and the first `roots` have no parent.
    """

    units: Array
    offsets: Array
    ways: Array
    first: Array
    parent: Array
    layer: Array
    roots: int

    def figures(self) -> dict[str, int]:
        """Those of the paper's Table 4. A growth unit is an internode, and a node is the end of a branch or a foot."""
        productions = len(np.unique(self.ways)) + 1
        return {
            "branches": len(self.ways),
            "layers": int(self.layer.max()),
            "nodes": len(self.ways) + self.roots,
            "growth_units": len(self.units),
            "productions": productions,
        }


def forks_of(wood: Internodes) -> Forks:
    """The branches of a flat plant."""
    rows = np.lexsort((~wood.succeeds, wood.parent))
    bounds, rows = np.searchsorted(wood.parent[rows], arange(-1, len(rows) + 1)).tolist(), rows.tolist()
    # A branch starts from one internode or, if it has none of its own, stands for several.
    queue = [([row], -1, 1) for row in rows[: bounds[1]]]
    units: list[int] = []
    sizes, ways, first = [], [], []
    for number, (borne, _, layer) in enumerate(queue):
        before = len(units)
        while len(borne) == 1:
            units.append(borne[0])
            borne = rows[bounds[borne[0] + 1] : bounds[borne[0] + 2]]
        parts = [[row] for row in borne] if len(borne) <= 3 else [borne[:-2], borne[-2:-1], borne[-1:]]
        sizes.append(len(units) - before)
        ways.append(len(parts))
        first.append(len(queue))
        queue += [(part, number, layer + 1) for part in parts]
    _, parent, layers = zip(*queue, strict=True)
    return Forks(
        np.array(units),
        offsets_of(np.array(sizes)),
        np.array(ways),
        np.array(first),
        np.array(parent),
        np.array(layers),
        bounds[1],
    )
