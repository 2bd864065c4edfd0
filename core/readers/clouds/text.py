"""Points as lines of text: XYZ, TXT, ASC, PTS and CSV, and the bodies of text PLY and PCD files.

The first lines are cut into cells as any table's are, to find the layout. A kernel then reads the rest, since a cloud
has millions of lines.
"""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.compiled import helper, integer, kernel
from ...base.delimited_text import cells_of
from ...base.errors import PhytomerError, brief
from ...base.number_parser import number_at
from ...base.text_files import decoded

_TAB, _NEWLINE, _RETURN, _SPACE, _QUOTE, _HASH, _COMMA, _POINT, _SLASH, _I, _N, _END = b'\t\n\r "#,./in\x1a'
_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n|\Z)")
_NUMBER = re.compile(r"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|nan|na|inf)", re.IGNORECASE)
_UNIT = re.compile(r"[(\[_ ]\s*(mm|cm|ft|m)\s*[)\]]?$")
_NAMES = (("x", "easting", "east"), ("y", "northing", "north"), ("z", "elevation", "height", "altitude"))
_SAMPLED = 120


class Layout(NamedTuple):
    """The offset of the first point, the byte between columns (a space stands for any blanks), and the decimal mark."""

    start: int
    separator: int
    mark: int
    columns: tuple[int, int, int]


@helper
def _is_end(byte: int) -> bool:
    return byte in (_NEWLINE, _RETURN, 0, _END)


@helper
def _line(data: Array, at: int, layout: Layout, point: Array) -> tuple[int, int, int]:
    """Read a line. Returns its end, the cells that hold anything, and the coordinates among them."""
    cell = filled = found = 0
    while not _is_end(integer(data[at])):
        is_quoted = False
        while data[at] in (_SPACE, _QUOTE) or (data[at] == _TAB and layout.separator != _TAB):
            is_quoted, at = is_quoted != (data[at] == _QUOTE), at + 1
        first, value, end = at, 0.0, -1
        if cell in layout.columns:
            value, end = number_at(data, at, layout.mark if is_quoted or layout.mark != layout.separator else _POINT)
        while not _is_end(integer(data[at])) and (
            is_quoted or (data[at] != layout.separator and (layout.separator != _SPACE or data[at] != _TAB))
        ):
            if at >= end >= 0 and data[at] not in (_SPACE, _QUOTE, _TAB):
                end = -1
            is_quoted, at = is_quoted != (data[at] == _QUOTE), at + 1
        is_missing = end < 0 and at - first <= 4 and (data[first] | 32 in (_N, _I) or data[first + 1] | 32 in (_N, _I))
        for axis in range(3):
            if cell == layout.columns[axis] and at > first and (end >= 0 or is_missing):
                point[axis], found = value if end >= 0 else np.nan, found + 1
        cell, filled, at = cell + 1, filled + (at > first), at + (not _is_end(integer(data[at])))
    return at, filled, found


@kernel
def _parse(data: Array, layout: Layout, count: int, points: Array) -> tuple[int, int]:
    """Read on until the points are full or a line is no point. Returns how many there are, and where it stopped."""
    at = layout.start
    while at < len(data) - 2 and count < len(points):
        end, filled, found = _line(data, at, layout, points[count])
        if found < 3 and filled and data[at] not in (_HASH, _SLASH):
            break
        count, at = count + (found == 3 and data[at] not in (_HASH, _SLASH)), end + 1
    return count, at


def _numeric(cells: list[str]) -> list[int]:
    return [k for k, cell in enumerate(cells) if _NUMBER.fullmatch(cell)]


def _named(header: str, separator: str) -> tuple[list[int], int, str] | None:
    """The columns that a line names as x, y and z, how many it has, and their unit."""
    header = header.lower().lstrip("/#% ")
    cells = cells_of(re.sub(r"\s+([(\[])", r"\1", header), separator if separator in header else " ")
    names = [re.split(r"[ ._:]", re.sub(r"[(\[].*", "", _UNIT.sub("", cell)).strip())[-1] for cell in cells]
    columns = [next((names.index(name) for name in choices if name in names), -1) for choices in _NAMES]
    unit = _UNIT.search(cells[columns[2]]) if min(columns) >= 0 else None
    return (columns, len(cells), unit[1] if unit else "") if min(columns) >= 0 else None


def layout_of(path: Path, data: bytes) -> tuple[Layout, str]:
    """How the first lines are laid out, and the unit that their header gives, if any."""
    lines = [
        (each.start(), each[0][:2000].decode("latin-1").strip("\r\n"))
        for _, each in zip(range(_SAMPLED), _LINE.finditer(data), strict=False)
    ]

    def rows(separator: str) -> list[tuple[int, list[str]]]:
        parted = ((k, cells_of(line, separator)) for k, (_, line) in enumerate(lines) if line[:1] not in "#/")
        return [
            (k, cells)
            for k, cells in parted
            if len(_numeric(cells)) >= 3 and 2 * len(_numeric(cells)) >= len([*filter(None, cells)]) - 1
        ]

    separator = max(";\t| ,", key=lambda each: len(rows(each)))
    if not (found := rows(separator)):
        raise PhytomerError(f"{path}: none of its first lines has three numbers; each point needs its x, y and z")
    # A title may hold numbers too, so the points start where lines become like the most.
    width = int(np.bincount([len(_numeric(cells)) for _, cells in found]).argmax())
    found = found[
        next(
            k
            for k, (_, cells) in enumerate(found)
            if len(_numeric(cells)) == width or len(_numeric(cells)) == len(cells)
        ) :
    ]
    (first, cells), unit = found[0], ""
    columns = _numeric(cells)
    if any(re.search(r"(?i)\b(startx|x0|axis_direction)\b", line) for _, line in lines[:first]):
        raise PhytomerError(f"{path}: this is a table of cylinders, and not a cloud; read it with 'phytomer convert'")
    if header := next(filter(None, (_named(line, separator) for _, line in lines[:first][::-1])), None):
        named, names, unit = header
        if separator == "," and len(cells) >= names + 3:
            raise PhytomerError(
                f"{path}, line {first + 1}: it has {len(cells)} values under {names} names; quote decimal commas"
            )
        # R writes row names under no heading.
        columns = [each + (len(cells) == names + 1 and _is_index(found, 0)) for each in named]
    elif len(columns) > 3 and _is_index(found, columns[0]):
        columns = columns[1:]
    # A damaged first point is no title. It is read as the others are, and so is reported.
    while (
        first
        and len(above := cells_of(lines[first - 1][1], separator)) == len(cells)
        and len(_numeric(above)) >= len(_numeric(cells)) - 1
        and lines[first - 1][1][:1] not in "#/"
    ):
        first -= 1
    mark = _COMMA if any("," in cell for _, cells in found for cell in cells if _NUMBER.fullmatch(cell)) else _POINT
    return Layout(lines[first][0], ord(separator), mark, (columns[0], columns[1], columns[2])), unit


def _is_index(rows: list[tuple[int, list[str]]], column: int) -> bool:
    cells = [each[column] for _, each in rows if column < len(each)]
    return (
        len(cells) > 2
        and all(each.isdecimal() and len(each) < 19 for each in cells)
        and bool((np.diff(np.array(cells, np.int64)) > 0).all())
    )


def as_bytes(path: Path, data: bytes) -> bytes:
    """Text in any usual encoding as bytes in which numbers are ASCII."""
    if data.isascii() and b"\0" not in data[:4000]:
        return data
    text = decoded(path, data.removeprefix(codecs.BOM_UTF8))
    return text.translate({0x2212: "-", 0xA0: " ", 0x202F: " ", 0xFEFF: None, 0x200B: None}).encode()


def parse_points(path: Path, data: bytes, layout: Layout, most: int | None = None) -> Array:
    """The points from the layout's start on. A line with one number counts points, and a header may come again."""
    room = data.count(b"\n") + data.count(b"\r") * (b"\r\n" not in data[:100_000]) + 1
    points, count, padded = (
        np.empty((room if most is None else min(room, most), 3)),
        0,
        np.frombuffer(data + b"\0\0", np.uint8),
    )
    head = {each.strip() for each in data[: layout.start].splitlines()}
    while True:
        count, at = _parse(padded, layout, count, points)
        if at >= len(data) or count == most:
            return points[:count]
        if count == len(points):
            points, layout = np.vstack([points, points]), layout._replace(start=at)
            continue
        line = _LINE.match(data, at)
        assert line is not None
        if line[0].strip() not in head and not re.fullmatch(rb"\d+|```", line[0].strip(b" \t\r\n,;")):
            number = len(data[:at].splitlines()) + 1
            text = brief(line[0].decode("utf-8", "replace").strip())
            raise PhytomerError(f"{path}, line {number}: cannot read x, y and z from {text}; mend or remove the line")
        layout = layout._replace(start=line.end())
