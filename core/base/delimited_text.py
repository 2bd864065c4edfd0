"""Delimited text, read as spreadsheets save it: the cells of a line, and tables of numbers under a header."""

import csv
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .arrays import Array
from .errors import PhytomerError, PhytomerWarning, brief, suggest
from .settings import normal_key
from .text_files import read_text
from .units import metres_in, stated_metres, unit_name

MOST_BYTES = 4 << 30

_SEPARATORS = ",;\t| "
_HEADER_WITHIN = 50
_UNITS = ("", "-", "0-1", "share", "m", "metres", "meters", "c", "°c", "ºc", "deg c", "d", "days", "yr", "year")
_UNITS_OF = {"turn": ("°", "deg", "degrees"), "age": ("y", "years", "yrs", "cycles")}
_ROW = re.compile(r"(?!```$)[^#]|#(DIV/0!|N/A|NAME\?|NUM!|REF!|VALUE!|NULL!)")
"""Other lines that start with # are comments, unless they hold a row."""
_SUMMARY = re.compile(r"(?i)(?:(?:grand |sub)?totals?|sum|mean|average):?")
_MISSPELT, _ALIKE = 0.9, 0.75
"""How like a missing column's name another must be to be refused as a slip of one letter, or to get a hint."""
_WORDS = {"true": 1.0, "false": 0.0}
_PLAIN = str.maketrans({"\u2212": "-", "\u00a0": None, "\u202f": None})


@dataclass(frozen=True)
class NumberTable:
    """Columns by name, and the line of the file from which each row came. `names` are all that the header has."""

    path: Path
    columns: dict[str, Array]
    lines: Array
    names: Sequence[str] = ()

    def require(self, holds: Array, column: str, rule: str) -> None:
        """Name the first row for which something does not hold."""
        if not holds.all():
            row = int(np.argmin(holds))
            raise PhytomerError(
                f"{self.path}, line {self.lines[row]}: '{column}' is {self.columns[column][row]:.15g}; {rule}"
            )


def cells_of(line: str, separator: str) -> list[str]:
    """The cells of a line, without their quotes and outer blanks. A space as the separator stands for any blanks."""
    if separator == " ":
        return [each.strip('"') for each in re.findall(r'"[^"]*"|[^ \t]+', line)]
    if '"' not in line:
        return [each.strip() for each in line.split(separator)]
    return [each.strip() for each in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _name(cell: str) -> str:
    """A column's name without its unit, as in `Temperature (°C)`."""
    return normal_key(re.sub(r"[(\[].*", "", cell).strip("#'\" \u00a0\u200b\ufeff"))


def _header(
    path: Path, lines: list[str], required: Sequence[str], optional: Sequence[str]
) -> tuple[int, str, list[str]]:
    """The line that names the most columns, its separator and its names."""
    tries = [
        (number, separator, [_name(cell) for cell in cells_of(line[:10_000].lstrip("# "), separator)])
        for number, line in enumerate(lines[:_HEADER_WITHIN])
        for separator in _SEPARATORS
    ]
    number, separator, names = max(tries, key=lambda each: len(set(each[2]) & {*required, *optional}))
    missing = [name for name in required if name not in names]
    if len(missing) == len(required):
        raise PhytomerError(
            f"{path}: there is no header; the first line should be like {','.join([*required, *optional[:2]])}"
        )
    if missing:
        spare = [name for name in names if name and name not in required]
        hint = suggest(missing[0], spare) if spare else ""
        remedy = f"{hint} Rename it" if hint.startswith("did") else f"the header needs {','.join(required)}"
        raise PhytomerError(f"{path}, line {number + 1}: there is no column '{missing[0]}'; {remedy}")
    return number, separator, names


def read_table(path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> NumberTable:
    """Read the named columns, whatever the encoding, separator, decimal mark, letter case or title lines."""
    return parse_table(path, read_text(path, MOST_BYTES), required, optional)


def parse_table(
    path: Path,
    text: str,
    required: Sequence[str],
    optional: Sequence[str],
    strict: bool = False,
    words: Sequence[str] = (),
) -> NumberTable:
    """The same from text. If `strict`, other columns are named in a warning, and misspelt ones are refused.

    The columns named in `words` are kept as text.
    """
    lines = text.split("\n")
    header, separator, names = _header(path, lines, required, optional)
    if strict:
        _note_unknown(f"{path}, line {header + 1}", names, required, optional)
    wanted = {name: names.index(name) for name in (*required, *optional) if name in names}
    if twice := [name for name in wanted if names.count(name) > 1]:
        raise PhytomerError(f"{path}, line {header + 1}: there are two columns '{twice[0]}'; remove one")
    _check_units(path, header, cells_of(lines[header].lstrip("# "), separator), wanted)
    check_remarks(path, lines[:_HEADER_WITHIN], header)
    if units := _row_of_units("".join(lines[header + 1 : header + 2]), separator, len(names)):
        _check_units(path, header + 1, units, wanted)
        lines[header + 1] = ""
    numbers = _row_numbers(path, lines, header, separator, wanted, [name for name in required if name not in words])
    rows = [lines[number] for number in numbers]
    if not rows:
        raise PhytomerError(f"{path}: there are no rows under the header")
    for name in [name for name in wanted if name not in required and _is_empty(rows, separator, wanted[name])]:
        del wanted[name]
    texts = {name: wanted.pop(name) for name in words if name in wanted}
    values = _quickly(rows, separator, list(wanted.values()), len(names))
    if values is None:
        values = np.array(list(_carefully(path, rows, numbers, separator, wanted, len(names)))).reshape(-1, len(wanted))
    table = NumberTable(path, dict(zip(wanted, values.T, strict=True)), np.array(numbers, np.int64) + 1, names)
    for name, column in table.columns.items():
        table.require(np.isfinite(column), name, "it must be a finite number")
    parted = [cells_of(row, separator) for row in rows] if texts else []
    for name, place in texts.items():
        table.columns[name] = np.array(["".join(cells[place : place + 1]).strip() for cells in parted], object)
    return table


def _note_unknown(place: str, names: list[str], required: Sequence[str], optional: Sequence[str]) -> None:
    absent = [each for each in optional if each not in names]
    for name in (name for name in names if name and name not in (*required, *optional)):
        message = f"{place}: there is no use for a column {brief(name)}"
        if (hint := suggest(name, absent, _MISSPELT)).startswith("did"):
            raise PhytomerError(f"{message}; {hint}")
        if not (hint := suggest(name, absent, _ALIKE)).startswith("did"):
            hint = f"the columns are {', '.join(optional)}"
        warnings.warn(f"{message}, so it is passed over; {hint}", PhytomerWarning, stacklevel=2)


def _holds_numbers(cells: list[str], places: list[int]) -> bool:
    try:
        return all(np.isfinite(number_in(cells[place].lstrip("# "), "")) for place in places)
    except (ValueError, IndexError):
        return False


def _row_numbers(
    path: Path, lines: list[str], header: int, separator: str, wanted: dict[str, int], numeric: list[str]
) -> list[int]:
    """Which lines are rows. A # that starts a column which is not read is part of a tag, as in #1."""
    blank, places = f'{separator} \t"\u00a0', [wanted[name] for name in numeric]
    rows, commented = [], []
    for number in range(header + 1, len(lines)):
        if (line := lines[number]) == lines[header] or not (text := line.strip(blank)):
            continue
        if _ROW.match(text):
            rows.append(number)
        elif text.startswith("#"):
            cells = cells_of(re.sub(r"^\s*#+ +", "#", line[:10_000]), separator)
            marked = next((place for place, cell in enumerate(cells) if cell), 0)
            # A tagged row with a bad number is still a row, so that it is reported.
            is_tag = marked not in wanted.values() and any(_holds_numbers(cells, [place]) for place in places)
            if is_tag and (separator != " " or not text.startswith("# ")):
                rows.append(number)
            elif _holds_numbers(cells, places):
                commented.append(number)
    while rows and _SUMMARY.fullmatch(label := next(filter(None, cells_of(lines[rows[-1]][:10_000], separator)), "")):
        message = f"{path}, line {rows.pop() + 1}: the row {brief(label)} sums up the others, and is left out"
        warnings.warn(message, PhytomerWarning, stacklevel=2)
    if commented:
        more = f" and {len(commented) - 1:,} more" * (len(commented) > 1)
        message = f"{path}, line {commented[0] + 1}{more}: a row that starts with # is a comment, and is left out"
        warnings.warn(message, PhytomerWarning, stacklevel=2)
    return rows


def check_remarks(path: Path, lines: Sequence[str], titles: int) -> None:
    """Refuse a table whose comments, or first `titles` lines, state a length other than the metre: `# units: ft`."""
    for number, line in enumerate(lines):
        if (number < titles or line.startswith("#")) and (first := stated_metres(line := line[:10_000])):
            # A remark may list several, as in `units: m, dbh in cm`.
            others = (metres_in(word) for word in re.findall(r"[^\W\d_]+", line) if word.lower() != "in")
            if metres := next((each for each in (first, *others) if each not in (None, 1)), None):
                raise PhytomerError(
                    f"{path}, line {number + 1}: it says that it is in {unit_name(metres)}, but tables are read in "
                    "metres; convert its lengths, and remove that remark"
                )


def _row_of_units(line: str, separator: str, width: int) -> list[str]:
    """The cells of a row such as `,,cm,cm`, each in brackets. Any other row has none."""
    cells = [each.strip("()[] ") for each in cells_of(line[:10_000].lstrip("# "), separator)]
    lengths = sum(bool(metres_in(each)) for each in cells)
    is_prose = separator == " " and len(cells) != width
    if lengths < 2 or is_prose or any(_holds_numbers(cells, [place]) for place in range(len(cells))):
        return []
    return [f"({each})" for each in cells] + [""] * (width - len(cells))


def _check_units(path: Path, header: int, cells: list[str], wanted: dict[str, int]) -> None:
    for name, place in wanted.items():
        stated = re.search(r"[(\[]\s*(.*?)\s*[)\]]", cells[place])
        if stated and stated[1].lower() not in (*_UNITS, *_UNITS_OF.get(name, ())) and metres_in(stated[1]) != 1:
            raise PhytomerError(
                f"{path}, line {header + 1}: '{name}' is in {brief(stated[1])}, but tables are read in metres, °C, "
                "days and shares of 1; convert that column"
            )


def _is_empty(rows: list[str], separator: str, place: int) -> bool:
    return not any("".join(cells_of(row[:10_000], separator)[place : place + 1]).strip() for row in rows)


def _quickly(rows: list[str], separator: str, places: list[int], width: int) -> Array | None:
    """The numbers of a clean table, or None."""
    if separator == " " or any(row.count(separator) != width - 1 for row in rows):
        return None
    try:
        return np.loadtxt(rows, delimiter=separator, usecols=places, ndmin=2, comments=None, quotechar='"')
    except ValueError:
        return None


def _carefully(
    path: Path, rows: list[str], numbers: list[int], separator: str, wanted: dict[str, int], width: int
) -> Iterator[list[float]]:
    for row, number in zip(rows, numbers, strict=True):
        try:
            cells = cells_of(row, separator)
            if any(cell.strip() for cell in cells[width:]):
                raise ValueError(f"it has {len(cells)} values under {width} names; put decimal commas in quotes")
            yield [number_in(cells[place] if place < len(cells) else "", name) for name, place in wanted.items()]
        except (ValueError, csv.Error) as error:
            raise PhytomerError(f"{path}, line {number + 1}: {error}") from None


def number_in(cell: str, name: str) -> float:
    """That in a cell of a named column, or a `ValueError` that says what to write."""
    text = cell.translate(_PLAIN).strip().strip("'").lower()
    try:
        # One comma and no point is a decimal comma. Marks between thousands are refused, since 1,234 is ambiguous.
        number = re.sub(r"^([^.,]*),([^.,]*)$", r"\1.\2", text.removesuffix("%"))
        return _WORDS[text] if text in _WORDS else float(number) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise ValueError(
            f"'{name}' is {brief(cell) if text else 'empty'}; write a plain number, such as 1234.5"
        ) from None
