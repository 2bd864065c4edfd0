"""The finest vertices of an MTG as one tree, which is what is drawn."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .graph import Mtg
from .organs import organ_kinds

WOOD = -1


class Elements(NamedTuple):
    """Each has a `vertex`, a `parent` among the elements, and a `kind` of organ or `WOOD`.

    `opener` is the coarsest vertex that starts with it, whose position is its base.
    """

    vertex: Array
    parent: Array
    succeeds: Array
    kind: Array
    opener: Array


def _kinds(mtg: Mtg) -> Array:
    kind = np.full(len(mtg.symbol), WOOD, np.int64)
    for number, symbols in enumerate(organ_kinds(mtg).values()):
        kind[np.isin(mtg.symbol, symbols)] = number
    return kind


def elements_of(mtg: Mtg) -> Elements:
    """What is borne by a vertex that has parts is borne by the last of them. Unjoined parts follow in order."""
    anchors, edges, wholes, kinds = mtg.anchor.tolist(), mtg.edge.tolist(), mtg.complex.tolist(), _kinds(mtg).tolist()
    has_parts = np.bincount(mtg.anchor[mtg.edge == "/"], minlength=len(anchors)).tolist()
    # For each vertex: the element that bears it, whether it follows that one, and the element in which it ends so far.
    bearer, follows, tip, opener = (
        [-1] * len(anchors),
        [False] * len(anchors),
        [-1] * len(anchors),
        list(range(len(anchors))),
    )
    rows: list[tuple[int, int, bool, int, int]] = []
    for vertex in range(1, len(anchors)):
        anchor, is_part = anchors[vertex], edges[vertex] == "/"
        if is_part and tip[anchor] < 0:
            bearer[vertex], follows[vertex], opener[vertex] = bearer[anchor], follows[anchor], opener[anchor] or vertex
        else:
            bearer[vertex], follows[vertex] = tip[anchor] if tip[anchor] >= 0 else bearer[anchor], edges[vertex] != "+"
        if has_parts[vertex]:
            continue
        parent = bearer[vertex]
        while parent >= 0 and rows[parent][3] != WOOD:
            parent = rows[parent][1]
        whole, tip[vertex] = wholes[vertex], len(rows)
        while whole and (
            tip[whole] < 0
            or (tip[whole] == bearer[vertex] and kinds[vertex] == WOOD and (follows[vertex] or whole == wholes[vertex]))
        ):
            tip[whole], whole = len(rows), wholes[whole]
        rows.append((vertex, parent, follows[vertex] and parent >= 0, kinds[vertex], opener[vertex]))
    elements = Elements._make(np.array(each, np.int64) for each in zip(*rows, strict=True))
    return elements._replace(succeeds=elements.succeeds > 0)


def at_base(mtg: Mtg, elements: Elements, values: Array) -> Array:
    """For each element, the value of the finest of the coarser vertices that start with it, or NaN."""
    found, at = np.full(len(elements.vertex), np.nan), elements.vertex
    for _ in mtg.scales:
        at = np.where(at == elements.opener, at, mtg.anchor[at])
        found = np.where(np.isnan(found) & (at != elements.vertex), values[at], found)
    return found
