"""Where a storm breaks a plant of a site."""

import numpy as np

from ..automaton.rules import STORM
from ..automaton.scaffold.fates import BREAKABLE, SAPLING
from ..automaton.species import Species
from ..base.arrays import Array, cumsum
from .body import INTERNODE, Body, subtree_sums


def storm_break(species: Species, seed: int, cycle: int, body: Body, leaf_area: Array, pieces: int) -> int | None:
    """The row at which a limb breaks in a cycle, if one does. Longer and more heavily laden wood is more likely to."""
    if not species.habit.storms or cycle <= SAPLING:
        return None
    strikes, where = np.random.default_rng([seed, cycle, -STORM]).random(2)
    if strikes >= species.habit.storms or not len(leaf_area):
        return None
    load = subtree_sums(body, leaf_area, pieces)[0]
    is_breakable = (body.kind == INTERNODE) & (body.piece == 0) & (load > BREAKABLE[0] * load[0])
    rows = np.flatnonzero(is_breakable & (load < BREAKABLE[1] * load[0]))
    risks = cumsum(load[rows] * body.length[rows])
    return int(rows[np.searchsorted(risks, where * risks[-1])]) if len(rows) else None
