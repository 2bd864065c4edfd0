"""Writing a small table of numbers and names."""

import csv
from collections.abc import Mapping
from pathlib import Path

from .arrays import Array


def _cell(value: object) -> object:
    """A spreadsheet would run a name that starts as a formula does."""
    if isinstance(value, str):
        return "'" * value.startswith(("=", "+", "-", "@")) + value
    return f"{value:.12g}" * (value == value)


def write_columns(columns: Mapping[str, Array], path: Path) -> None:
    """Numbers and names, as comma-separated UTF-8."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows(map(_cell, row) for row in zip(*(each.tolist() for each in columns.values()), strict=True))
