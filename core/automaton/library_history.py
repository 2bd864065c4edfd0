"""A plant's past, read from its library: how many organs it had in each cycle, and what each metamer carried."""

from functools import cached_property

import numpy as np

from ..base.arrays import Array, offsets_of
from ..base.compiled import helper, kernel
from ..base.errors import TooBigError
from .greenlab import FRUITS, INTERNODES, LEAVES
from .library import Library
from .sizes import Foliage, working_area

MOST_STEPS = 4_000_000_000
"""Metamers and buds of the library, each times the cycles for which it was on the plant."""

_MOST_AXIS_CYCLES = 100_000_000


@kernel
def _count_copies(library: Library, at: Array, copies: Array) -> None:
    for node in range(len(library.axes)):
        for row in range(library.bud_offsets[node], library.bud_offsets[node + 1]):
            bud = library.buds[row]
            for cycle in range(bud.start, bud.until + 1):
                copies[at[bud.axis] + cycle] += copies[at[node] + cycle]


@kernel
def _count_organs(library: Library, at: Array, copies: Array, census: Array) -> None:
    for node in range(len(library.axes)):
        for row in range(library.metamer_offsets[node], library.metamer_offsets[node + 1]):
            metamer = library.metamers[row]
            age, birth = metamer.physiological_age, metamer.birth
            for cycle in range(birth, library.axes[node].until + 1):
                number = copies[at[node] + cycle]
                census[cycle, INTERNODES, age, birth] += number
                census[cycle, LEAVES, age, birth] += number * metamer.leaves
                census[cycle, FRUITS, age, birth] += number * metamer.fruits


@helper
def _take_on(library: Library, at: Array, foliage: Foliage, node: int, row: int, bud_row: int, above: Array) -> int:
    """Add a metamer's leaves and branches to the leaf area above it. Returns the next bud down the axis."""
    metamer = library.metamers[row]
    for cycle in range(metamer.birth, min(library.axes[node].until + 1, metamer.birth + foliage.working)):
        above[at[node] + cycle] += working_area(foliage, metamer, cycle)
    while bud_row >= library.bud_offsets[node] and library.buds[bud_row].metamer == row:
        bud = library.buds[bud_row]
        for cycle in range(bud.start, bud.until + 1):
            above[at[node] + cycle] += above[at[bud.axis] + cycle]
        bud_row -= 1
    return bud_row


@kernel
def _weigh(
    library: Library, at: Array, foliage: Foliage, copies: Array, weights: Array, above: Array, out: Array
) -> None:
    for node in range(len(library.axes) - 1, -1, -1):
        bud_row = library.bud_offsets[node + 1] - 1
        for row in range(library.metamer_offsets[node + 1] - 1, library.metamer_offsets[node] - 1, -1):
            bud_row = _take_on(library, at, foliage, node, row, bud_row, above)
            for cycle in range(library.metamers[row].birth, library.axes[node].until + 1):
                out[0, cycle] += weights[row] * copies[at[node] + cycle]
                out[1, cycle] += weights[row] * copies[at[node] + cycle] * above[at[node] + cycle]


@kernel
def _carry(library: Library, at: Array, foliage: Foliage, rates: Array, above: Array, carried: Array) -> None:
    for node in range(len(library.axes) - 1, -1, -1):
        bud_row = library.bud_offsets[node + 1] - 1
        for row in range(library.metamer_offsets[node + 1] - 1, library.metamer_offsets[node] - 1, -1):
            bud_row = _take_on(library, at, foliage, node, row, bud_row, above)
            if library.axes[node].until == library.age or node < library.scaffold:
                total = 0.0
                for cycle in range(library.metamers[row].birth, library.axes[node].until + 1):
                    total += rates[cycle] * above[at[node] + cycle]
                carried[row] = total


class LibraryHistory:
    """The `History` of a library. Tables by axis and cycle are packed: an axis's cycle `n` is at `_at[axis] + n`."""

    def __init__(self, library: Library) -> None:
        self._library, self.metamers, self.age = library, library.metamers, library.age
        spans = library.axes["until"] - library.axes["start"] + 1
        offsets = offsets_of(spans)
        self._at, self._length = offsets[:-1] - library.axes["start"], offsets[-1]
        rows = np.diff(library.metamer_offsets) + np.diff(library.bud_offsets)
        if self._length > _MOST_AXIS_CYCLES or (rows * spans).sum() > MOST_STEPS:
            raise TooBigError(
                f"at age {self.age} its library of {rows.sum():,} metamers and buds has too many rings to add up; "
                "lower the age, or give branches a 'lifespan'"
            )

    @cached_property
    def _copies(self) -> Array:
        copies = np.zeros(self._length)
        copies[: self.age] = 1
        _count_copies(self._library, self._at, copies)
        return copies

    def census(self, ages: int) -> Array:
        """Organs on unshed branches, by cycle, kind, physiological age and birth."""
        census = np.zeros((self.age + 1, 3, ages, self.age + 1))
        _count_organs(self._library, self._at, self._copies, census)
        return census

    def weigh(self, foliage: Foliage, weights: Array) -> Array:
        """For each cycle: the sum of the metamers' weights, and of each weight times the leaf area above it."""
        sums = np.zeros((2, self.age + 1))
        _weigh(self._library, self._at, foliage, self._copies, weights, np.zeros(self._length), sums)
        return sums

    def carry(self, foliage: Foliage, rates: Array) -> Array:
        """For each metamer that may show, the sum over the cycles of the rate times the leaf area above it."""
        carried = np.zeros(len(self.metamers))
        _carry(self._library, self._at, foliage, rates, np.zeros(self._length), carried)
        return carried
