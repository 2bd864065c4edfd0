"""Strings of modules as arrays, the alphabet that gives them meaning, and their text."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, offsets_of
from ...base.compiled import helper, integer, kernel
from ..limits import MOST_KINDS
from ..syntax import Place

SAVED_TURTLE = 15
"""The hidden values of `%(n)`: whether they are set, a position, a frame, a radius and a colour."""
CALL_NAME = ""
"""The name of the module that stands for a shared part. Its one value is the number of that part."""

_LINE = 70
_OPEN, _COMMA, _CLOSE, _NEWLINE = b"(,)\n"


class String(NamedTuple):
    """The kind of each module, and all their values one after another."""

    kinds: Array
    values: Array


def blank_string(modules: int, values: int) -> String:
    """Room for a string."""
    return String(np.empty(modules, np.uint16), np.empty(values))


class Alphabet:
    """A kind of module is a name and a number of parameters. Some have hidden values after those."""

    def __init__(self, is_lpy: bool) -> None:
        self.is_lpy = is_lpy
        self.kinds: dict[tuple[str, int], int] = {(CALL_NAME, 1): 0}

    def kind(self, name: str, count: int, place: Place) -> int:
        """The number of a kind, which is added if it is new."""
        if (kind := self.kinds.setdefault((name, count), len(self.kinds))) >= MOST_KINDS:
            raise place.too_big(f"the model has over {MOST_KINDS:,} different modules")
        return kind

    def hidden(self, name: str, count: int) -> int:
        """How many hidden values a kind has. That of `?(id)` says where its variables are kept."""
        return 0 if self.is_lpy or not count else {"?": 1, "%": SAVED_TURTLE}.get(name, 0)

    def widths(self) -> Array:
        """The values that each kind has."""
        return np.array([count + self.hidden(name, count) for name, count in self.kinds], np.uint8)

    def marked(self, marks: Mapping[str, int], otherwise: int = 0) -> Array:
        """A number for each kind, by its name."""
        return np.array([marks.get(name, otherwise) for name, _ in self.kinds], np.int32)


class _Words(NamedTuple):
    text: Array
    offsets: Array


def _words(words: list[str]) -> _Words:
    encoded = [word.encode() for word in words]
    sizes = np.fromiter(map(len, encoded), np.int64, len(encoded))
    return _Words(np.frombuffer(b"".join(encoded), np.uint8), offsets_of(sizes))


@helper
def _put_word(words: _Words, number: int, out: Array, at: int) -> int:
    for k in range(words.offsets[number], words.offsets[number + 1]):
        out[at] = words.text[k]
        at += 1
    return at


@kernel
def _spell(
    kinds: Array, counts: Array, widths: Array, names: _Words, numbers: _Words, chosen: Array, out: Array
) -> int:
    at = value = line_start = 0
    for kind in kinds:
        if at - line_start >= _LINE:
            out[at] = _NEWLINE
            at = line_start = at + 1
        at = _put_word(names, integer(kind), out, at)
        for k in range(counts[kind]):
            out[at] = _COMMA if k else _OPEN
            # cpfg leaves commas out of the length of a line.
            at, line_start = _put_word(numbers, chosen[value + k], out, at + 1), line_start + (k > 0)
        if counts[kind]:
            out[at] = _CLOSE
            at += 1
        value += widths[kind]
    out[at] = _NEWLINE
    return at + 1


def text_of(string: String, alphabet: Alphabet) -> str:
    """A string as cpfg writes it, with six digits to a number. One of L-Py has fifteen."""
    distinct, chosen = np.unique(string.values.view(np.int64), return_inverse=True)
    digits = ".15g" if alphabet.is_lpy else ".6g"
    numbers = _words(
        [format(value + 0 if alphabet.is_lpy else value, digits) for value in distinct.view(np.float64).tolist()]
    )
    names, counts = (
        _words([name for name, _ in alphabet.kinds]),
        np.array([count for _, count in alphabet.kinds], np.int64),
    )
    size = (np.diff(names.offsets) + 2)[string.kinds].sum() + (np.diff(numbers.offsets) + 1)[chosen].sum() + 1
    out = np.empty(size, np.uint8)
    return out[: _spell(string.kinds, counts, alphabet.widths(), names, numbers, chosen, out)].tobytes().decode()
