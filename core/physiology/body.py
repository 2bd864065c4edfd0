"""The living plant as one table: the chain of Zhu et al., with a row for each internode and bud.

Parents come before children. Rows of piece 0 stand in the world. Each other piece is a short shoot that grows once, at
the origin, and is shown wherever a row of kind SHOOT names it. A STUMP is what is left of a shed branch.
"""

from typing import NamedTuple

import numpy as np

from ..automaton.rules import APEX_STATE, METAMER
from ..base.arrays import Array, arange
from ..base.compiled import helper, integer, kernel
from ..base.threads import in_parallel
from ..geometry.vectors import ORIGIN, Vector, vector_at

INTERNODE, APEX, SHOOT, STUMP, GONE = range(5)

ACTIVE, DORMANT, RESTRAINED = range(3)
"""The `state` of an apex: it grew in the last cycle, it has yet to break, or something held it back."""

_FEWEST_SHARED = 4000  # rows, below which waking a second thread costs more than it saves


class Body(NamedTuple):
    """An apex or shoot ends where its parent does.

    `frame` is the turtle's frame, and for a shoot the rotation that places it. `course` is the left side with which
    the axis began, and for a shoot its heading. `latent` counts unbroken buds. `light` is the share of open daylight,
    then the x and y of the way from which it comes. `pith` and `rings` are volumes, and `moment` is the load that
    has already bent the row.
    """

    kind: Array
    parent: Array
    piece: Array
    shoot: Array
    joint: Array
    order: Array
    state: Array
    latent: Array
    hunger: Array
    is_touching: Array
    metamers: Array
    axes: Array
    end: Array
    frame: Array
    course: Array
    light: Array
    length: Array
    pith: Array
    rings: Array
    carried: Array
    moment: Array


_TYPES: tuple[object, ...] = (
    *("i1", "i4", "i4", "i4", "i1", "i4", "i1", "i2", "i2", "?", METAMER, APEX_STATE),
    *("3f8", "(3,3)f8", "3f8", "3f4", "f8", "f8", "f8", "f8", "2f8"),
)


def blank_body(rows: int) -> Body:
    """Rows of zeros."""
    return Body(*(np.zeros(rows, kind) for kind in _TYPES))  # type: ignore[call-overload]


def rows_of_body(body: Body, rows: Array) -> Body:
    """A copy of some rows."""
    return Body(*(column.take(rows, axis=0) for column in body))


@helper
def start_of(body: Body, row: int) -> Vector:
    """Where a row begins. Each piece has its foot at the origin."""
    return vector_at(body.end, body.parent[row]) if body.parent[row] >= 0 else ORIGIN


@kernel
def _sum_subtrees(kind: Array, parent: Array, piece: Array, shoot: Array, of_pieces: Array, totals: Array) -> None:
    for in_world in (False, True):
        for row in range(len(kind) - 1, -1, -1):
            if (piece[row] == 0) != in_world:
                continue
            if kind[row] == SHOOT:
                totals[row] += of_pieces[shoot[row]]
            if parent[row] >= 0:
                totals[parent[row]] += totals[row]
            else:
                of_pieces[piece[row]] += totals[row]


def subtree_sums(body: Body, own: Array, pieces: int) -> tuple[Array, Array]:
    """A quantity summed over each row and all that it bears, shoots included, and its total in each piece."""
    totals, of_pieces = own.astype(np.float64), np.zeros(pieces)
    _sum_subtrees(body.kind, body.parent, body.piece, body.shoot, of_pieces, totals)
    return totals, of_pieces


@kernel
def _spread(parent: Array, marks: Array) -> None:
    for row in range(len(marks)):
        marks[row] |= parent[row] >= 0 and marks[parent[row]]


def with_descendants(body: Body, marks: Array) -> Array:
    """Marks the rows that are marked, and all that they bear."""
    marks = marks.copy()
    _spread(body.parent, marks)
    return marks


@helper
def _compact_part(body: Body, kept: Array, new_row: Array, part: int) -> None:
    for to in range(len(kept)):
        row = kept[to]
        if part == 0:
            body.parent[to] = new_row[body.parent[row]] if body.parent[row] >= 0 else -1
            body.kind[to], body.piece[to], body.shoot[to] = body.kind[row], body.piece[row], body.shoot[row]
            body.joint[to], body.order[to], body.state[to] = body.joint[row], body.order[row], body.state[row]
            body.latent[to], body.hunger[to], body.is_touching[to] = (
                body.latent[row],
                body.hunger[row],
                body.is_touching[row],
            )
            body.metamers[to], body.axes[to] = body.metamers[row], body.axes[row]
            body.length[to], body.pith[to] = body.length[row], body.pith[row]
            body.rings[to], body.carried[to] = body.rings[row], body.carried[row]
        else:
            body.moment[to, 0], body.moment[to, 1] = body.moment[row, 0], body.moment[row, 1]
            for axis in range(3):
                body.end[to, axis], body.course[to, axis] = body.end[row, axis], body.course[row, axis]
                body.light[to, axis] = body.light[row, axis]
                for column in range(3):
                    body.frame[to, axis, column] = body.frame[row, axis, column]


@kernel
def _compact(first: int, end: int, body: Body, kept: Array, new_row: Array) -> None:
    for part in range(first, end):
        _compact_part(body, kept, new_row, integer(part))


class GrowingBody:
    """A body with room to grow."""

    def __init__(self) -> None:
        self.room, self.count = blank_body(256), 0

    @property
    def body(self) -> Body:
        """The rows that are in use."""
        return Body(*(column[: self.count] for column in self.room))

    def reserve(self, more: int) -> None:
        """Make room for at least so many more rows."""
        if self.count + more > len(self.room.kind):
            used, self.room = self.body, blank_body(2 * (self.count + more))
            for column, old in zip(self.room, used, strict=True):
                column[: self.count] = old

    def append(self, added: Body) -> None:
        """Add rows, whose parents are already numbered for this table."""
        self.reserve(len(added.kind))
        for column, new in zip(self.room, added, strict=True):
            column[self.count : self.count + len(new)] = new
        self.count += len(added.kind)

    def remove(self, is_lost: Array) -> None:
        """Drop rows. Nothing that stays may hang from one of them."""
        kept, new_row = np.flatnonzero(~is_lost), np.empty(self.count, np.int32)
        new_row[kept], self.count = arange(len(kept)), len(kept)
        in_parallel(_compact, 2, self.room, kept, new_row, is_shared=len(kept) > _FEWEST_SHARED)
