"""Reading long runs of modules whose parameters are plain numbers, as saved strings and written plants have."""

import numpy as np

from ...base.arrays import Array
from ...base.compiled import helper, integer, kernel
from ...base.number_parser import number_at
from ..limits import MOST_PARAMETERS
from ..syntax import Literal

_TAB, _NEWLINE, _SPACE, _DELETE = 9, 10, 32, 127
_OPEN, _CLOSE, _STAR, _COMMA, _POINT, _COLON, _LESS, _MORE = b"()*,.:<>"


@helper
def _past_blanks(data: Array, at: int, spans_lines: bool) -> int:
    while data[at] == _SPACE or data[at] == _TAB or (data[at] == _NEWLINE and (spans_lines or data[at + 1] == _TAB)):
        at += 1
    return at


@kernel
def _scan(data: Array, at: int, is_saved: bool, out: Literal) -> tuple[int, int, int]:
    modules = values = 0
    while True:
        start = _past_blanks(data, at, is_saved)
        character, count = data[start], 0
        is_sign = character in (_STAR, _COLON, _LESS, _MORE)
        if not _SPACE < character < _DELETE or character in (_OPEN, _CLOSE) or (is_sign and not is_saved):
            return at, modules, values
        end = _past_blanks(data, start + 1, is_saved)
        if data[end] == _OPEN:
            while count == 0 or data[end] == _COMMA:
                out.values[values + count], end = number_at(
                    data, _past_blanks(data, end + 1, is_saved), integer(_POINT)
                )
                if end < 0 or count == MOST_PARAMETERS:
                    return at, modules, values
                end, count = _past_blanks(data, end, is_saved), count + 1
            if data[end] != _CLOSE:
                return at, modules, values
        out.characters[modules], out.counts[modules] = character, count
        modules, values, at = modules + 1, values + count, end + 1 if count else start + 1


class Scanner:
    """In a saved string every line goes on in the next, and every sign but a parenthesis is a module."""

    def __init__(self, text: str, is_saved: bool) -> None:
        # One byte for each character, and none that is a module for those outside ASCII.
        data = text.encode("ascii") if text.isascii() else bytes(min(ord(each), _DELETE) for each in text)
        self._data, self._is_saved = np.frombuffer(data + b"\0\0", np.uint8), is_saved
        size = len(text) + 2
        self._room = Literal(np.empty(size, np.uint8), np.empty(size, np.uint8), np.empty(size // 2 + 1))

    def scan(self, at: int) -> tuple[Literal, int]:
        """The plain modules from an offset on, and where they end."""
        end, modules, values = _scan(self._data, at, self._is_saved, self._room)
        characters, counts, numbers = self._room
        return Literal(characters[:modules].copy(), counts[:modules].copy(), numbers[:values].copy()), end
