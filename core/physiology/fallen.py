"""The unique branches that a plant of a site has lost, as far as they will still show when it is grown."""

from collections.abc import Callable

import numpy as np

from ..automaton.dead_wood import dead_wood_of, has_held, healed_share
from ..automaton.life import DeadWood
from ..automaton.program import Program
from ..automaton.rules import WITHIN
from ..base.arrays import Array, arange, cumsum
from ..plant.columns import Internodes, blank, pick
from ..plant.topology import least_below, summed_from_root
from .body import INTERNODE, Body

_ROW = np.dtype(
    [
        ("key", "u8"),
        ("parent", "u8"),
        ("span", "3f8"),
        ("end", "3f8"),
        ("radius", "f8"),
        ("is_held", "?"),
        ("succeeds", "?"),
    ]
    + [(name, "i4") for name in ("dead_for", "order", "physiological_age", "birth_cycle")]
)
"""Rows of a body move, so an internode knows its parent by its key."""

_SNAG = 0.5  # metres of a limb that a storm leaves


def is_unique(program: Program, body: Body) -> Array:
    """Marks the internodes that no other has the key of."""
    return np.asarray(
        (body.kind == INTERNODE)
        & (program.axes["samples"][body.metamers["physiological_age"]] == 0)
        & (body.piece == 0)
    )


class Fallen:
    """Those of a plant that will grow to an age."""

    def __init__(self, settings: DeadWood, age: int) -> None:
        self._settings, self._age, self._batches = settings, age, list[Array]()

    def add(self, program: Program, body: Body, is_lost: Array, cycle: int, is_broken: bool = False) -> None:
        """Note the rows that are lost at the start of a cycle, which are marked with all that they bear."""
        rows = np.flatnonzero(is_lost & is_unique(program, body) & (body.parent >= 0) & (body.length > 0))
        own: Array = np.zeros(len(rows), _ROW)
        length, parent = body.length[rows], body.parent[rows]
        own["key"], own["parent"] = body.metamers["key"][rows], body.metamers["key"][parent]
        own["span"], own["dead_for"] = body.end[rows] - body.end[parent], self._age + 1 - cycle
        own["end"] = body.end[rows]
        own["radius"] = np.sqrt((body.pith[rows] + body.rings[rows]) / (np.pi * length))
        own["succeeds"], own["order"] = body.joint[rows] == WITHIN, body.order[rows]
        own["physiological_age"], own["birth_cycle"] = (
            body.metamers["physiological_age"][rows] + 1,
            body.metamers["birth"][rows],
        )
        own["is_held"] = has_held(self._settings, own["key"], length, own["radius"], own["dead_for"])
        if is_broken:
            own["is_held"] = own["is_held"] * (summed_from_root(body.parent, body.length * is_lost)[rows] < _SNAG)
        is_knot = ~is_lost[parent] & (healed_share(self._settings, own["radius"], own["dead_for"]) < 1)
        self._batches.append(own[own["is_held"] | is_knot])

    def trim(self, is_inside: Callable[[Array], Array]) -> None:
        """Take away what is not inside a shape."""
        for own in filter(len, self._batches):
            own["is_held"] &= is_inside(own["end"])

    def dead_wood(self, living: Internodes, keys: Array) -> Internodes:
        """On some living wood, whose rows have these keys. Its parents count the living first."""
        # A parent is lost with its child or later, so the last to be lost come first.
        own, count = np.concatenate([np.zeros(0, _ROW), *self._batches[::-1]]), len(keys)
        every = np.concatenate([keys, own["key"]])
        order = np.argsort(every)
        found = order[np.minimum(np.searchsorted(every[order], own["parent"]), len(every) - 1)]
        has_parent = (every[found] == own["parent"]) & (found < count + arange(len(own)))
        parent = np.concatenate([living.parent, np.where(has_parent, found, -1)])
        is_kept = least_below(parent, np.append(np.ones(count), has_parent)) > 0
        dead, spans = blank(Internodes, len(own)), np.vstack([living.end - living.start, own["span"]])
        dead.end[:] = np.column_stack([summed_from_root(parent, span) for span in spans.T])[count:]
        dead.start[:], dead.start_radius[:], dead.end_radius[:] = dead.end - own["span"], own["radius"], own["radius"]
        for name in ("succeeds", "order", "physiological_age", "birth_cycle"):
            getattr(dead, name)[:] = own[name]
        wood = Internodes(*map(np.concatenate, zip(living, dead, strict=True)))
        wood = pick(wood._replace(parent=np.append(cumsum(is_kept) - 1, -1)[parent]), is_kept)
        dead_for, is_held = (np.pad(own[name], (count, 0))[is_kept] for name in ("dead_for", "is_held"))
        return dead_wood_of(self._settings, wood, dead_for, is_held)
