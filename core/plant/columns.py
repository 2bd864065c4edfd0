"""The tables of a plant. Each column is an array, and the rows of one substructure lie together."""

from typing import NamedTuple, TypeVar

import numpy as np

from ..base.arrays import Array

LEAF, FRUIT, FLOWER, STUB, SURFACE = range(5)
"""The kinds of organ. Stubs and surfaces are drawn, and not counted."""

LIVING, DEAD, ROOT = range(3)
"""The kinds of internode: a living shoot, dead wood, and a root."""

HIDDEN = -1
"""The paint of an internode that a surface is drawn for. Paints count from 1, and 0 leaves the plant's look."""


class Internodes(NamedTuple):
    """`parent` is an earlier row, or -1 at the base of a substructure. `order` counts from that base."""

    parent: Array
    succeeds: Array
    start: Array
    end: Array
    start_radius: Array
    end_radius: Array
    order: Array
    physiological_age: Array
    birth_cycle: Array
    paint: Array
    kind: Array


class Organs(NamedTuple):
    """The columns of `rotation` are an organ's left, upper face and length. `shape` 0 is that of the plant's look.

    `internode` is -1 for an organ, or a placement, that sits on whatever bears its substructure.
    """

    kind: Array
    internode: Array
    position: Array
    rotation: Array
    length: Array
    area: Array
    shape: Array
    paint: Array


class Placements(NamedTuple):
    """Where a later substructure is turned and set on an internode, and the order that its base has there."""

    substructure: Array
    internode: Array
    succeeds: Array
    order: Array
    position: Array
    rotation: Array


class Substructures(NamedTuple):
    """What each substructure is, and the row before which its part of each table ends."""

    physiological_age: Array
    chronological_age: Array
    internodes_end: Array
    organs_end: Array
    placements_end: Array


Columns = TypeVar("Columns", Internodes, Organs, Placements, Substructures)

_VECTOR, _MATRIX, _REAL = np.dtype((np.float64, (3,))), np.dtype((np.float64, (3, 3))), np.dtype(np.float64)
_TYPES = {
    "succeeds": np.dtype(np.bool_),
    "start": _VECTOR,
    "end": _VECTOR,
    "position": _VECTOR,
    "rotation": _MATRIX,
    "start_radius": _REAL,
    "end_radius": _REAL,
    "length": _REAL,
    "area": _REAL,
}


def type_of(column: str) -> np.dtype[np.generic]:
    """The type and shape of one row of a column."""
    return _TYPES.get(column, np.dtype(np.int32))


def blank(table: type[Columns], rows: int) -> Columns:
    """A table for a kernel to fill. Shapes, paints and kinds are 0."""
    makers = (np.zeros if column in ("shape", "paint", "kind") else np.empty for column in table._fields)
    return table(*(make(rows, type_of(column)) for make, column in zip(makers, table._fields, strict=True)))


def pick(table: Columns, rows: Array | slice) -> Columns:
    """Some rows of a table."""
    return type(table)(*(column[rows] for column in table))


def conformed(table: Columns) -> Columns:
    """A table with the types and layout for which kernels are compiled."""
    columns = zip(table._fields, table, strict=True)
    return type(table)(*(np.require(column, type_of(name).base, ["C", "W"]) for name, column in columns))
