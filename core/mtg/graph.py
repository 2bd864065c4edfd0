"""`Mtg`: the vertices of every scale, as they are coded, with their features."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange
from ..base.errors import PhytomerError, brief, suggest

NUMERIC = ("INT", "REAL")


class Class(NamedTuple):
    """`rules` are its decomposition, indexation and definition."""

    scale: int
    rules: tuple[str, ...] = ("FREE", "FREE", "EXPLICIT")


@dataclass(frozen=True, eq=False, repr=False)
class Mtg:
    """A multiscale tree graph: one plant or several, described at several scales at once. Vertex 0 is the whole scene.

    Attributes
    ----------
    name : str
    classes : dict
        The scale of each symbol.
    types : dict
        The type of each feature, as the file declares it.
    symbol, index : array
        The label of each vertex, such as U and 3.
    edge, anchor : array
        How each vertex is coded from an earlier one: `/` is a part of it, `<` follows it, and `+` branches from it.
    features : dict of arrays
        The text of each feature for each vertex, empty where there is none.
    later : dict
        Further observations of some vertices.
    dialect : str
        That of the file which it was read from.
    notes : dict
        What the first line of a file from Phytomer says, such as its unit.

    Examples
    --------
    >>> graph = phytomer.mtg_of(phytomer.grow("oak", 3))
    >>> set(graph.symbol[graph.vertices(2)])
    {'A'}
    """

    name: str
    classes: Mapping[str, Class]
    types: Mapping[str, str]
    symbol: Array
    index: Array
    edge: Array
    anchor: Array
    features: Mapping[str, Array]
    later: Mapping[int, list[dict[str, str]]] = field(default_factory=dict)
    dialect: str = "openalea"
    notes: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Mtg {self.name!r} of {' / '.join(map(str, self.vertices_per_scale))} vertices>"

    @cached_property
    def scale(self) -> Array:
        """That of each vertex."""
        return np.array([0, *(self.classes[each].scale for each in self.symbol[1:])], np.int64)

    @property
    def scales(self) -> list[int]:
        """Those that have vertices, the coarsest first."""
        return list(np.unique(self.scale[1:]).tolist())

    @property
    def vertices_per_scale(self) -> list[int]:
        """The count at each of `scales`."""
        return list(np.unique(self.scale[1:], return_counts=True)[1].tolist())

    @cached_property
    def complex(self) -> Array:
        """The vertex of a coarser scale that each is a part of."""
        scale, whole = self.scale.tolist(), [0]
        for vertex, anchor in enumerate(self.anchor.tolist()[1:], 1):
            while anchor and scale[anchor] >= scale[vertex]:
                anchor = whole[anchor]
            whole.append(anchor)
        return np.array(whole, np.int64)

    def complex_at(self, scale: int) -> Array:
        """For each vertex, itself or that which it is a part of, at a scale or the nearest coarser one."""
        found = arange(len(self.scale))
        for _ in self.scales:
            found = np.where(self.scale[found] > scale, self.complex[found], found)
        return found

    @cached_property
    def parent(self) -> Array:
        """The vertex of its own scale that each follows or branches from, or -1."""
        parent, scale, whole, anchors = [-1], self.scale.tolist(), self.complex.tolist(), self.anchor.tolist()
        for vertex, edge in enumerate(self.edge.tolist()[1:], 1):
            before = vertex
            while edge == "/" and before:
                before = anchors[before]
                edge = self.edge[before]
            before = anchors[before]
            while scale[before] > scale[vertex]:
                before = whole[before]
            parent.append(before if scale[before] == scale[vertex] else -1)
        return np.array(parent, np.int64)

    def vertices(self, scale: int) -> Array:
        """The numbers of those at a scale."""
        return np.flatnonzero(self.scale == scale)

    def feature(self, name: str) -> Array:
        """Numbers, with NaN where there is none, for a feature of type INT or REAL; otherwise text."""
        if name not in self.features:
            raise PhytomerError(f"{self.name} has no feature {brief(name)}; {suggest(name, self.features)}")
        return self.numbers(name) if self.types[name] in NUMERIC else self.features[name]

    def numbers(self, *names: str) -> Array:
        """The first of some features, in any letter case, that each vertex has as a number, or NaN."""
        values, known = np.full(len(self.symbol), np.nan), {name.lower(): name for name in self.features}
        for name in (known[name.lower()] for name in reversed(names) if name.lower() in known):
            for vertex in np.flatnonzero(self.features[name] != "").tolist():
                try:
                    values[vertex] = float(self.features[name][vertex].replace(",", "."))
                except ValueError:
                    continue
        return np.where(np.isfinite(values), values, np.nan)

    def with_numbers(self, columns: Mapping[str, Array]) -> "Mtg":
        """With more features, of type REAL. NaN stands for none."""
        texts = {
            name: np.array([f"{each:.12g}" * (each == each) for each in values.tolist()], object)
            for name, values in columns.items()
        }
        return dataclasses.replace(
            self, types={**self.types, **dict.fromkeys(texts, "REAL")}, features={**self.features, **texts}
        )
