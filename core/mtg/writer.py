"""Writing an MTG file in either dialect, one vertex to a line."""

import dataclasses
import string
from collections.abc import Iterator

import numpy as np

from ..base.errors import PhytomerError
from ..plant.organ_kinds import ORGAN_KINDS
from .graph import Class, Mtg
from .organs import ORGAN_WORDS, organ_kinds
from .parser import FORMAT, OPENING

_WORDS = {"P": "Individual", "A": "Axis", "U": "GrowthUnit", "I": "Internode"}
_WORDS |= {kind.mtg_symbol: kind.name.title() for kind in ORGAN_KINDS}


def _renamed(mtg: Mtg, dialect: str) -> Mtg:
    """OpenAlea takes only single letters, and scales that count from 1 with no gap."""
    names, scales, types = (
        {each: each for each in mtg.classes},
        {each.scale: each.scale for each in mtg.classes.values()},
        mtg.types,
    )
    if dialect == "openalea":
        scales = {scale: number for number, scale in enumerate(sorted(scales), 1)}
        types = {name: "STRING" if kind == "BOOLEAN" else kind for name, kind in types.items()}
        for word in (word for word in names if len(word) > 1):
            free = [
                each
                for each in word.upper() + string.ascii_letters
                if each in string.ascii_letters and each not in names.values()
            ]
            if not free:
                raise PhytomerError(f"{mtg.name} has more classes than OpenAlea has letters; use the julia dialect")
            names[word] = free[0]
    elif mtg.notes.get("classes") == "own":
        names = {each: _WORDS[each] for each in names}
    notes = {key: value for key, value in mtg.notes.items() if key not in (*ORGAN_WORDS, "classes")}
    for organ, symbols in organ_kinds(mtg).items():
        notes |= {organ: ",".join(names[each] for each in symbols)} if symbols else {}
    classes = {names[symbol]: Class(scales[own.scale], own.rules) for symbol, own in mtg.classes.items()}
    symbol = np.array(["$", *(names[each] for each in mtg.symbol[1:])], object)
    return dataclasses.replace(mtg, classes=classes, types=types, symbol=symbol, notes=notes)


def _coded(mtg: Mtg, has_scene: bool) -> Iterator[tuple[int, int, str]]:
    """Each vertex with its column and code. What goes on from a vertex stays in its column, below its branches."""
    children: list[list[int]] = [[] for _ in mtg.anchor]
    for vertex, anchor in enumerate(mtg.anchor.tolist()[1:], 1):
        children[anchor].append(vertex)
    edges, symbols, indices = mtg.edge.tolist(), mtg.symbol.tolist(), mtg.index.tolist()
    stack = [(0, 0, "")] if has_scene else [(each, 0, "") for each in reversed(children[0])]
    while stack:
        vertex, column, mark = stack.pop()
        yield vertex, column, f"{mark}{edges[vertex]}{symbols[vertex]}{indices[vertex]}" if vertex else "/Scene0"
        onward = [each for each in children[vertex] if edges[each] != "+"][-1:]
        stack += [(each, column, "^") for each in onward]
        stack += [(each, column + 1, "") for each in reversed(children[vertex]) if each not in onward]


def _links(mtg: Mtg) -> Iterator[str]:
    """Which classes bear which, as the plant has them."""
    edge = mtg.edge.copy()
    for _ in mtg.scales:
        edge = np.where(edge == "/", edge[mtg.anchor], edge)
    rows, found = np.flatnonzero(mtg.parent >= 0), dict[tuple[str, str], set[str]]()
    for left, kind, right in set(zip(mtg.symbol[mtg.parent[rows]], edge[rows], mtg.symbol[rows], strict=True)):
        found.setdefault((left, kind), set()).add(right)
    return (f"{left}\t{','.join(sorted(rights))}\t{kind}\t?" for (left, kind), rights in sorted(found.items()))


def _cell(text: str) -> str:
    text = " ".join(text.replace("#", "").split()) if "#" in text or "\t" in text or "\n" in text else text
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def mtg_text(mtg: Mtg, dialect: str = "auto") -> str:
    """A file that gives every vertex and feature back."""
    dialect = mtg.dialect if dialect == "auto" else dialect
    mtg = _renamed(mtg, dialect)
    coded = list(_coded(mtg, dialect == "julia"))
    width, names = max(column for _, column, _ in coded) + 1, list(mtg.types)
    lines = [" ".join([OPENING, *(f"{key}={value}" for key, value in {"format": FORMAT, **mtg.notes}.items())])]
    lines += [
        "CODE:\tFORM-A",
        "",
        "CLASSES:",
        "SYMBOL\tSCALE\tDECOMPOSITION\tINDEXATION\tDEFINITION",
        "$\t0\tFREE\tFREE\tIMPLICIT",
    ]
    lines += ["\t".join([symbol, str(own.scale), *own.rules]) for symbol, own in mtg.classes.items()]
    lines += ["", "DESCRIPTION:", "LEFT\tRIGHT\tRELTYPE\tMAX", *_links(mtg), "", "FEATURES:", "NAME\tTYPE"]
    lines += [
        *(f"{name}\t{kind}" for name, kind in mtg.types.items()),
        "",
        "MTG:",
        "ENTITY-CODE" + "\t" * width + "\t".join(names),
    ]
    cells = ["\t".join(map(_cell, row)) for row in zip(*(mtg.features[name] for name in names), strict=True)] or [
        ""
    ] * len(mtg.anchor)
    for vertex, column, code in coded:
        before, after = "\t" * column, "\t" * (width - column)
        lines.append(f"{before}{code}{after}{cells[vertex]}")
        lines += [
            f"{before}*{after}" + "\t".join(_cell(seen.get(name, "")) for name in names)
            for seen in mtg.later.get(vertex, ())
        ]
    return "\n".join(lines) + "\n"
