"""Reading an MTG file, in the dialect of OpenAlea or of Julia's MultiScaleTreeGraph."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from ..base.delimited_text import cells_of
from ..base.errors import PhytomerError, TooBigError, brief, suggest
from .graph import NUMERIC, Class, Mtg

FORMAT = 1
MOST_VERTICES = 5_000_000
OPENING = "# Phytomer"

_SECTION = re.compile(r"(?i)(CODE|CLASSES|DESCRIPTION|FEATURES|MTG)\s*(?::|$)(.*)")
_LABEL = re.compile(r"(/|<\.?<|<|\+\.?\+|\+)([^\W\d]+(?:\d+[^\W\d]+)*)(\d{0,9})")
_NUMBER = re.compile(r"(?i)[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|na|nan|missing|nothing")
_HEADINGS = ("symbol", "left", "name")

Row = tuple[int, list[str]]


def _rows(text: str) -> Iterator[Row]:
    """The cells of each line that has any. A comment runs to the end of its cell, or of its line if it is the first."""
    text = re.sub(r"(?s)\(#.*?#\)", lambda block: "\n" * block[0].count("\n"), text)
    separator = max("\t;,", key=lambda each: len(re.findall(rf'(?im)^"?symbol"?\s*{each}', text[:100_000])))
    for number, line in enumerate(text.split("\n"), 1):
        cells = cells_of(line, separator)
        if not next(filter(None, cells), "#").startswith("#"):
            yield number, [re.sub(r"(^|\s+)#.*", "", cell) for cell in cells] if "#" in line else cells


class _Reader:
    def __init__(self, source: str) -> None:
        self.source, self.line = source, 0
        self.classes, self.types = dict[str, Class](), dict[str, str]()
        self.symbol, self.index, self.edge, self.anchor = ["$"], [0], [""], [0]
        self.values, self.later = dict[str, dict[int, str]](), dict[int, list[dict[str, str]]]()
        self.known, self.aliases = dict[tuple[int, str, str, int], int](), dict[str, int]()
        self.has_scene = False
        self.bearers, self.wholes = dict[int, int](), set[int]()

    def error(self, problem: str) -> PhytomerError:
        return PhytomerError(f"{self.source}, line {self.line}: {problem}")

    def header(self, rows: Iterator[Row]) -> None:
        """Read up to the line `MTG:`."""
        section = ""
        for self.line, cells in rows:
            words = " ".join(cells).split()
            if found := _SECTION.fullmatch(" ".join(words)):
                section = found[1].upper()
                if section == "CODE" and "B" in found[2].upper():
                    raise self.error("FORM-B is not read; recode the plant in FORM-A")
                if section == "MTG":
                    return
            elif (
                words
                and section in ("CLASSES", "FEATURES")
                and words[:2] not in (["SYMBOL", "SCALE"], ["NAME", "TYPE"])
            ):
                self._declare(section, words)
        raise PhytomerError(f"{self.source}: there is no line 'MTG:', under which the plant is coded; is it an MTG?")

    def _declare(self, section: str, words: list[str]) -> None:
        if words[0].lower() in _HEADINGS and words[1:2] and words[1].lower() in ("scale", "type"):
            return
        if section == "FEATURES":
            self.types[words[0]] = words[1].upper() if len(words) > 1 else "STRING"
        elif len(words) < 2 or not re.fullmatch(r"\d{1,3}", words[1]):
            raise self.error(f"the class {brief(words[0])} needs a whole number as its scale")
        elif int(words[1]):
            self.classes[words[0]] = Class(int(words[1]), (*words[2:5], *Class(0).rules[len(words) - 2 :]))

    def _scale(self, vertex: int) -> int:
        return self.classes[self.symbol[vertex]].scale if vertex else 0

    def _add(self, at: int, edge: str, symbol: str, index: int, may_be_known: bool) -> int:
        if symbol not in self.classes:
            if at == 0 and edge == "/" and symbol.lower() == "scene":
                self.has_scene = True
                return 0
            raise self.error(f"there is no class {brief(symbol)}; {suggest(symbol, self.classes)}")
        if edge != "/" and at == 0:
            raise self.error(f"'{edge}{symbol}{index}' has nothing to be borne by; a plant starts with '/'")
        if edge == "/" and self.classes[symbol].scale <= self._scale(at):
            raise self.error(
                f"{symbol} cannot be a part of {self.symbol[at]}, as its scale is no finer; use '<' or '+'"
            )
        if may_be_known and (at, edge, symbol, index) in self.known:
            return self.known[at, edge, symbol, index]
        if len(self.symbol) > MOST_VERTICES:
            raise TooBigError(f"{self.source}, line {self.line}: it passes the limit of {MOST_VERTICES:,} vertices")
        self.known[at, edge, symbol, index] = len(self.symbol)
        if edge == "/":
            self.wholes.add(at)
        for column, value in ((self.symbol, symbol), (self.index, index), (self.edge, edge), (self.anchor, at)):
            column.append(value)  # type: ignore[arg-type]
        return len(self.symbol) - 1

    def _follow(self, at: int, code: str, is_absolute: bool) -> list[int]:
        """The vertices that get the line's features. A name from the root may go through vertices that are known."""
        done, targets = 0, [at]
        while done < len(code):
            if not (label := _LABEL.match(code, done)):
                raise self.error(f"cannot read {brief(code[done:])}; write labels such as /P1, <U2 or +A1")
            (edge, symbol, digits), done, targets = label.groups(), label.end(), [at]
            last = int(digits or 0)
            first = self.index[at] + 1 if len(edge) > 1 else last
            if len(edge) > 1 and (symbol != self.symbol[at] or not 0 <= last - first <= MOST_VERTICES // 50):
                raise self.error(f"'{label[0]}' must follow a {symbol} of a somewhat lower number")
            for index in range(first, last + 1):
                at = self._add(at, edge[0], symbol, index, is_absolute and (done < len(code) or edge[0] != "+"))
                targets = [*targets, at] if "." in edge else [at]
        return targets

    def _start(self, code: str, column: int, last: list[int | None]) -> tuple[int, str]:
        """The vertex from which a cell's code goes on, and the rest of it."""
        if alias := re.match(r"\(([^)]*)\)", code):
            if alias[1] not in self.aliases:
                raise self.error(f"there is no alias {brief(alias[1])} above")
            return self.aliases[alias[1]], code[alias.end() :]
        if code[0] in "^*":
            if column >= len(last) or (above := last[column]) is None:
                raise self.error(f"'{code[0]}' goes on from the code above it, and there is none in its column")
            return above, code[1:]
        return next((each for each in reversed(last[:column]) if each is not None), 0), code

    def _resumed(self, at: int, code: str) -> int:
        """After `^+B2`, whose parts are in the next column, its own column goes on from the part that bears it."""
        if at not in self.bearers or not (label := _LABEL.match(code)) or label[2] not in self.classes:
            return at
        is_finer = self.classes[label[2]].scale > self._scale(at)
        return self.bearers[at] if (code[0] != "/" and is_finer) or (code[0] == "+" and at in self.wholes) else at

    def _observed(self, names: dict[int, str], cells: list[str]) -> dict[str, str]:
        seen = {}
        for column, cell in (
            (column, cell) for column, cell in enumerate(cells) if cell and column >= min(names, default=len(cells))
        ):
            if column not in names:
                raise self.error(f"{brief(cell)} is in column {column + 1}, which has no feature's name")
            if self.types[name := names[column]] in NUMERIC and not _NUMBER.fullmatch(
                cell := cell.replace("\u2212", "-")
            ):
                raise self.error(f"'{name}' is {brief(cell)}, but its type is {self.types[name]}; write a number")
            seen[name] = cell.replace(",", ".") if self.types[name] in NUMERIC else cell
        return seen

    def body(self, rows: Iterator[Row]) -> None:
        self.line, cells = next(rows, (self.line, []))
        if not cells or not re.match(r"(?i)entity.code|topo", cells[0]):
            raise self.error("the line after 'MTG:' must start with ENTITY-CODE or TOPO, and name the features")
        declared = {name.lower(): name for name in self.types}
        names = {
            column: cell if cell in self.types else declared.get(cell.lower(), cell)
            for column, cell in enumerate(cells)
            if column and cell
        }
        self.types |= {name: "STRING" for name in names.values() if name not in self.types}
        self.values, last = {name: {} for name in self.types}, list[int | None]()
        for self.line, cells in rows:
            codes = [(column, cell) for column, cell in enumerate(cells[: min(names, default=len(cells))]) if cell]
            if len(codes) != 1:
                problem = "two codes, or a feature" if codes else "features, but no code; or its code is"
                raise self.error(f"it has {problem} in the wrong column")
            column, code = codes[0][0], "".join(codes[0][1].split())
            at, rest = self._start(code, column, last)
            at = at if code[0] == "(" else self._resumed(at, rest)
            targets, seen = (
                self._follow(at, rest, code[0] == "(" or (code[0] == "/" and column == 0)),
                self._observed(names, cells),
            )
            bearer = self.anchor[targets[-1]]
            if code[0] == "^" and self.edge[targets[-1]] == "+" and self._scale(bearer) > self._scale(targets[-1]):
                self.bearers[targets[-1]] = bearer
            last[column:] = [*[None] * (column - len(last)), targets[-1]]
            if code == "*":
                self.later.setdefault(at, []).append(seen)
                continue
            for name, value in seen.items():
                self.values[name] |= dict.fromkeys(targets, value)
            if "Alias" in seen:
                self.aliases[seen["Alias"]] = targets[-1]


def parse_mtg(text: str, source: str, name: str) -> Mtg:
    """`source` names the file in messages."""
    reader, rows = _Reader(source), _rows(text)
    notes = (
        dict(re.findall(r"(\w+)=([^\s;\"]+)", text.partition("\n")[0])) if text.lstrip('"').startswith(OPENING) else {}
    )
    if notes.pop("format", str(FORMAT)) != str(FORMAT):
        raise PhytomerError(f"{source}: it was written by a later Phytomer; upgrade to read it")
    try:
        reader.header(rows)
        reader.body(rows)
    except csv.Error as error:
        raise reader.error(f"the next line cannot be read ({error})") from None
    if (count := len(reader.symbol)) == 1:
        raise reader.error("there is no plant under 'MTG:'")
    features = {each: np.full(count, "", object) for each in reader.types}
    for each, values in reader.values.items():
        features[each][list(values)] = list(values.values())
    dialect = "julia" if reader.has_scene or max(map(len, reader.classes)) > 1 else "openalea"
    index, anchor = np.array(reader.index, np.int64), np.array(reader.anchor, np.int64)
    coded = np.array(reader.symbol, object), index, np.array(reader.edge), anchor
    return Mtg(name, reader.classes, reader.types, *coded, features, reader.later, dialect, notes)
