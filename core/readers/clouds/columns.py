"""Which of some named columns are a cloud's coordinates, and their units."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...base.units import metres_in, stated_metres
from ..coordinate_systems import System

_NAMES = (
    ("x", "easting", "eastings", "east", "rechtswert", "e", "longitude", "long", "lon", "lng"),
    ("y", "northing", "northings", "north", "hochwert", "n", "latitude", "lat"),
    ("z", "elevation", "elev", "height", "altitude", "alt", "höhe", "hoehe", "h", "up", "u", "el", "rl"),
)
_ANGLES = ("longitude", "long", "lon", "lng", "latitude", "lat")
_FILLER = r"(?:[ck]oo?rd?(?:inate)?s?|utm|pos(?:ition)?|points?|pt|loc(?:ation)?|cartesian|vertex|axis|val(?:ue)?)*"
_OTHER_VECTORS = re.compile(
    r"n|nor|norm(al)?s?|dir(ection)?|scanner|sensor|camera|origin|sigma|sd|std|err(or)?|vel(ocity)?|scale|rot(ation)?"
)
"""Words that make an x, a y and a z those of something else than the point."""
_BRACKETS = re.compile(r"[(\[{]\s*(.*?)\s*[)\]}]")
_COMPONENT = re.compile(r"(?i)^(?:points?|positions?|coord(?:inate)?s?)(?:_m_xyz)?[:_ ]([012])\b")
"""ParaView numbers the coordinates, as in `Points:0`."""


class Columns(NamedTuple):
    """The places of x, y and z, their units, and whether other columns have as good a claim."""

    places: tuple[int, int, int]
    system: System
    is_guess: bool


class _Claim(NamedTuple):
    """A column's claim to be a coordinate. The lower one is the better."""

    is_qualified: bool
    rank: int
    place: int
    unit: str


def _words(cell: str) -> tuple[list[str], str]:
    """Those of a name, and its unit."""
    stated = _BRACKETS.search(cell)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub(" ", cell))
    words = re.findall(r"[^\W_]+", name.lower())
    for start in range(1, 0 if stated else len(words)):
        if metres_in(unit := " ".join(words[start:])):
            return words[: start - (start > 1 and words[start - 1] == "in")], unit
    return words, stated[1].replace("_", " ") if stated else ""


def _claim(cell: str, place: int, names: tuple[str, ...]) -> _Claim | None:
    words, unit = _words(cell)
    for rank, name in enumerate(names):
        if re.fullmatch(f"{_FILLER}{name}{_FILLER}", "".join(words)):
            return _Claim(False, rank, place, unit)
    for rank, name in enumerate(names):
        is_named = (name in words and (rank == 0 or len(name) > 2)) or (rank == 0 and words == [f"p{name}"])
        if is_named and not any(_OTHER_VECTORS.fullmatch(word) for word in words):
            return _Claim(True, rank, place, unit)
    return None


def named_columns(cells: Sequence[str]) -> Columns | None:
    """The coordinates among some names, such as `X (feet)`, `Easting` or `Points:0`, if all three are there."""
    lettered = [_COMPONENT.sub(lambda found: "xyz"[int(found[1])], cell) for cell in cells]
    return _by_letter(cells) or _by_letter(lettered)


def _by_letter(cells: Sequence[str]) -> Columns | None:
    claims = [
        sorted(
            filter(None, (_claim(cell, place, names) for place, cell in enumerate(cells))),
            key=lambda each: (each.rank > 0, *each),
        )
        for names in _NAMES
    ]
    if not all(claims) or len({each[0].place for each in claims}) < 3:
        return None
    x, y, z = (each[0] for each in claims)
    # A plain x, y or z has no rival but its twin.
    is_guess = any(len(each) > 1 and (any(each[0][:2]) or each[0][:2] == each[1][:2]) for each in claims)
    in_degrees = _NAMES[0][x.rank] in _ANGLES or x.unit.lower() in ("°", "deg", "degree", "degrees")
    across, height = metres_in(x.unit) or metres_in(y.unit), metres_in(z.unit)
    unknown = [each.unit for each in (x, y, z)[2 * in_degrees :] if each.unit and not metres_in(each.unit)]
    doubt = f"'{unknown[0]}' is no known unit; if the cloud is not in metres, give --units" if unknown else ""
    if across is None and not in_degrees and height not in (None, 1):
        across, doubt = height, f"only its heights have a unit, so x and y are taken to be in '{z.unit}' too"
    elif metres_in(y.unit) not in (None, across):
        doubt = f"x and y have different units, and both are taken to be in '{x.unit}'"
    return Columns((x.place, y.place, z.place), System(across, height, in_degrees, doubt), is_guess)


def with_stated_unit(system: System, remarks: str) -> System:
    """With the unit of a remark such as `units: mm`, unless the columns have their own."""
    metres = stated_metres(remarks) if system == System() else None
    return System(metres, metres) if metres else system


def with_row_of_units(system: System, units: Sequence[str]) -> System:
    """With the units of x, y and z from a row of their own. Any that the names give come first."""
    named = _by_letter([f"{axis} ({unit})" for axis, unit in zip("xyz", units, strict=True)])
    row = named.system if named else System()
    if system.across is None and system.height is None:
        return row._replace(in_degrees=system.in_degrees or row.in_degrees, doubt=system.doubt or row.doubt)
    if (row.across or row.height) and row.scales != system.scales:
        return system._replace(doubt="its header and its row of units disagree, and the header is followed")
    return system
