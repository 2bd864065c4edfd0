"""Writing a table of numbers and names as CSV."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .arrays import Array


class Rounded(NamedTuple):
    """A table of numbers alone, whose floats are written to some `decimals`. A kernel writes it, so it may be long."""

    columns: Mapping[str, Array]
    decimals: int


def _write_rounded(table: Rounded, path: Path) -> None:
    from .number_writer import write_rows

    columns = [(each, table.decimals * (each.dtype.kind == "f")) for each in table.columns.values()]
    with path.open("wb") as file:
        file.write(f"{','.join(table.columns)}\n".encode())
        write_rows(file, columns, b"", b"," * (len(columns) - 1) + b"\n")


def _cell(value: object) -> object:
    """A spreadsheet would run a name that starts as a formula does."""
    if isinstance(value, str):
        return "'" * value.startswith(("=", "+", "-", "@")) + value
    return f"{value:.12g}" * (value == value)


def write_columns(columns: Mapping[str, Array] | Rounded, path: Path) -> None:
    """Write columns under their names, as comma-separated UTF-8."""
    if isinstance(columns, Rounded):
        _write_rounded(columns, path)
        return
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows(map(_cell, row) for row in zip(*(each.tolist() for each in columns.values()), strict=True))
