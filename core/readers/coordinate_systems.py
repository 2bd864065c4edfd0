"""The units of a coordinate system, from its well-known text (WKT) or from GeoTIFF's keys, which LAS has too."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..base.text_files import read_text
from ..base.units import US_SURVEY_FOOT, metres_in, unit_name
from .epsg import metres_of_system

_MODEL, _GEOGRAPHIC_SYSTEM, _PROJECTED_SYSTEM, _UNIT, _UNIT_SIZE = 1024, 2048, 3072, 3076, 3077
VERTICAL_SYSTEM, _VERTICAL_UNIT = 4096, 4099
_PROJECTED, _GEOGRAPHIC, _GEOCENTRIC, _USER_DEFINED, _IN_DOUBLES = 1, 2, 3, 32767, 34736
_UNITS = {1025: 0.001, 1033: 0.01, 9001: 1.0, 9002: 0.3048, 9003: US_SURVEY_FOOT, 9005: 0.3047972654}
_UNITS |= {9036: 1000.0, 9096: 0.9144}
_WEB_MERCATOR = (3857, 3785)
_EQUATORIAL_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669437999014
"""Of WGS 84. Other ellipsoids differ by less than a part in five thousand."""
_TOKEN = re.compile(r'"[^"]*"|\w+\s*[\[(]|[\])]')
_WKT_UNIT = re.compile(r'\s*"([^"]*)"\s*,\s*(\d*\.?\d+(?:[eE][-+]?\d+)?)')
_WKT_KINDS = dict.fromkeys(("PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"), "plane")
_WKT_KINDS |= dict.fromkeys(("GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS", "GEOCCS"), "globe")
_WKT_KINDS |= dict.fromkeys(("VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"), "height")
_NOT_METRIC = "its axes are those of the globe, so Z is not up; project it to a system such as UTM"
_STRETCHED = "Web Mercator stretches lengths away from the equator; for true sizes, project it to a system such as UTM"


class System(NamedTuple):
    """The metres in a unit across and in a unit of height, where they are stated, and any reason to doubt them."""

    across: float | None = None
    height: float | None = None
    in_degrees: bool = False
    doubt: str = ""

    @property
    def scales(self) -> tuple[float, float]:
        """Across and in height. A height with no unit of its own has the other, and with none at all it is metres."""
        return self.across or 1.0, self.height or self.across or 1.0

    def notes(self) -> list[str]:
        """What is a guess in `scales`."""
        notes = [self.doubt] if self.doubt else []
        if self.height is None and self.across not in (None, 1):
            name = unit_name(self.scales[0])
            notes.append(f"it is in {name} across and gives no unit of height, so heights are taken as {name} too")
        return notes


def metres_per_degree(latitude: float) -> tuple[float, float]:
    """To the east and to the north."""
    squash = 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
    degree = math.radians(_EQUATORIAL_RADIUS) / math.sqrt(squash)
    return degree * math.cos(math.radians(latitude)), degree * (1 - _ECCENTRICITY_SQUARED) / squash


def system_of_wkt(text: str) -> System:
    """Of either version. Only a unit of a system itself, or of its axes, counts: its datum and base have others."""
    opened, kinds, units = list[str](), set[str](), dict[str, float]()
    for token in _TOKEN.finditer(text):
        if token[0] in "])":
            del opened[-1:]
        elif token[0][0] != '"':
            word, around = token[0][:-1].strip().upper(), [each for each in opened if each != "AXIS"]
            kind = _WKT_KINDS.get(around[-1], "") if around and "TARGETCRS" not in around else ""
            if kind and word in ("UNIT", "LENGTHUNIT") and (unit := _WKT_UNIT.match(text, token.end())):
                # Some writers leave the size at 1 whatever the name.
                metres = metres_in(unit[1]) if float(unit[2]) in (0, 1) else None
                is_globe_height = kind == "globe" and word == "LENGTHUNIT"
                units.setdefault("height" if is_globe_height else kind, metres or float(unit[2]) or 1.0)
            kinds.add(_WKT_KINDS.get(word, ""))
            opened.append(word)
    if "plane" in kinds:
        is_stretched = re.search(r"(?i)(pseudo|web).mercator|mercator.auxiliary", text)
        return System(units.get("plane"), units.get("height"), doubt=_STRETCHED if is_stretched else "")
    if re.search(r"(?i)GEOCCS|CS\s*\[\s*Cartesian\s*,\s*3", text):
        return System(doubt=_NOT_METRIC)
    return System(None, units.get("height"), "globe" in kinds)


def geo_keys(directory: Sequence[int], doubles: Sequence[float] = ()) -> dict[int, float]:
    """The keys that hold a number. After a header of four numbers, each has its own, a place, a count and a value."""
    keys: dict[int, float] = {}
    for key, place, value in zip(directory[4::4], directory[5::4], directory[7::4], strict=False):
        if place == 0 or (place == _IN_DOUBLES and value < len(doubles)):
            keys[key] = doubles[value] if place else value
    return keys


def system_of_keys(keys: dict[int, float]) -> System:
    """A unit that is named counts before that of the system's number."""

    def unit(own: int, system: int) -> float | None:
        code = int(keys.get(system, 0))
        return _UNITS.get(int(keys.get(own, 0))) or (metres_of_system(code) if 0 < code < _USER_DEFINED else None)

    is_only_geographic = _GEOGRAPHIC_SYSTEM in keys and not keys.keys() & {_PROJECTED_SYSTEM, _UNIT}
    model = keys.get(_MODEL, _GEOGRAPHIC if is_only_geographic else _PROJECTED)
    height = unit(_VERTICAL_UNIT, VERTICAL_SYSTEM)
    if model == _GEOGRAPHIC:
        return System(None, height, True)
    size = keys.get(_UNIT_SIZE, 0) if keys.get(_UNIT) == _USER_DEFINED else 0
    doubt = _NOT_METRIC if model == _GEOCENTRIC else _STRETCHED if keys.get(_PROJECTED_SYSTEM) in _WEB_MERCATOR else ""
    return System(size if size > 0 else unit(_UNIT, _PROJECTED_SYSTEM), height, doubt=doubt)


def sidecar(path: Path, *endings: str) -> Path | None:
    """The first file beside another that has one of some endings, in place of its extension or after it."""
    names = (base + case for each in endings for base in (path.stem, path.name) for case in (each, each.upper()))
    return next((each for each in map(path.with_name, names) if each.is_file()), None)


def system_beside(path: Path) -> System:
    """That in the `.prj` file of the same name: WKT, or ArcInfo's lines of a key and a value."""
    if (found := sidecar(path, ".prj")) is None:
        return System()
    if "[" in (text := read_text(found, 1 << 20)):
        return system_of_wkt(text)
    keys = dict(re.findall(r"(?m)^\s*(\w+)[ \t]+(\S+)", text.lower()))
    across, height = (
        US_SURVEY_FOOT if keys.get(key) == "feet" else metres_in(keys.get(key, "")) for key in ("units", "zunits")
    )
    return System(across, height, keys.get("projection") == "geographic")
