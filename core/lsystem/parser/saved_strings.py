"""Reading the strings that cpfg saves, as text or in binary."""

import re
import struct

import numpy as np

from ...base.errors import PhytomerError, brief
from ..limits import MOST_PARAMETERS
from ..syntax import Literal, Place, Produce, System
from .literals import Scanner
from .sources import File

BINARY_MARK = b"L-system string:"

# Parameters are four bytes each, and those may look like anything.
_BINARY_MODULE = re.compile(rb"([^(),\0]|,)(?:\((.{4}(?:,.{4})*?)\))?", re.DOTALL)


def _as_axiom(name: str, modules: Literal) -> System:
    place = Place(name, 1, 1)
    if not len(modules.counts):
        raise place.error("there is neither a model nor a string here")
    return System(place, axiom=Produce(place, (modules,)))


def parse_string(file: File) -> System:
    """A text string, as an L-system that takes no steps."""
    modules, end = Scanner(file.text, True).scan(0)
    if rest := file.text[end:].lstrip():
        problem = f"cannot read {brief(rest[:30])} as a module with numbers for parameters"
        raise file.place(len(file.text) - len(rest)).error(f"{problem}; a model needs an 'axiom:'")
    return _as_axiom(file.name, modules)


def parse_binary(name: str, data: bytes) -> System:
    """The same for a binary string."""
    if not (header := re.match(BINARY_MARK + rb" *(\d{1,12}) +-?\d+\r?\n", data)) or len(data) < header.end() + int(
        header[1]
    ):
        raise PhytomerError(f"{name}: the string is cut short or its first line is damaged; save it again")
    characters, counts, values = bytearray(), bytearray(), list[float]()
    at, end = header.end(), header.end() + int(header[1])
    while at < end and data[at]:
        module = _BINARY_MODULE.match(data, at, end)
        if not module or (count := (len(module[2] or b"") + 1) // 5) > MOST_PARAMETERS:
            raise PhytomerError(f"{name}, byte {at}: this is no module; save the string again")
        characters += module[1]
        counts.append(count)
        values += struct.unpack("<" + "x".join("f" * count), module[2] or b"")
        at = module.end()
    return _as_axiom(name, Literal(np.array(characters, np.uint8), np.array(counts, np.uint8), np.array(values, float)))
