"""Writing rows of numbers as text, each with a fixed number of decimals, in a kernel."""

from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from .arrays import Array
from .compiled import kernel
from .errors import PhytomerError

_ROWS_AT_ONCE = 1 << 16
_LARGEST = 9e18


@kernel
def _spell(values: Array, decimals: Array, opening: Array, closings: Array, text: Array) -> int:
    """Write rows of integers, each with a point before its last `decimals` digits. Returns the length."""
    end = 0
    for row in range(len(values)):
        for letter in opening:
            text[end], end = letter, end + 1
        for column in range(len(decimals)):
            number, places = abs(values[row, column]), decimals[column]
            while places > 0 and number % 10 == 0:
                number, places = number // 10, places - 1
            digits, rest = 1, number // 10
            while rest > 0 or digits <= places:
                digits, rest = digits + 1, rest // 10
            text[end] = ord("-")
            end += (values[row, column] < 0) + digits + (places > 0)
            text[end - places - 1] = ord(".")  # A digit takes its place if there are no decimals.
            for digit in range(digits):
                text[end - 1 - digit - (0 < places <= digit)] = ord("0") + number % 10
                number //= 10
            text[end] = closings[column]
            end += 1
    return end


def write_rows(file: BinaryIO, columns: Sequence[tuple[Array, int]], opening: bytes, closings: bytes) -> None:
    """Write columns, each with its number of decimals. A row has an `opening`, and a byte after each number."""
    decimals = np.array([places for _, places in columns], np.int64)
    text = np.empty(_ROWS_AT_ONCE * (len(columns) * 24 + len(opening)), np.uint8)
    marks = (np.frombuffer(each, np.uint8) for each in (opening, closings))
    layout = (decimals, next(marks), next(marks))
    for first in range(0, len(columns[0][0]), _ROWS_AT_ONCE):
        block = np.column_stack([column[first : first + _ROWS_AT_ONCE] for column, _ in columns])
        scaled = np.rint(block * 10.0**decimals)
        if not np.abs(scaled).max() < _LARGEST:
            raise PhytomerError(f"a value of {np.abs(block).max():g} is too large for a table; use .npz")
        file.write(text[: _spell(scaled.astype(np.int64), *layout, text)].data)
