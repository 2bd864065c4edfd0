"""The units and the default sizes of an MTG, from options, its first line and its dressing file."""

import dataclasses
import math
import re
from pathlib import Path

from ..base.errors import PhytomerError, brief
from ..base.text_files import read_text
from ..base.units import METRES
from ..plant.organ_kinds import ORGANS
from .graph import Mtg
from .options import Units

_LINE = re.compile(
    rf"(?i)\s*(LengthUnit|Diameters?Unit|Ph[iy]llotaxy|(?:{'|'.join(ORGANS)})Class)\s*=\s*(.*?)\s*(#.*)?"
)


def _number(text: str) -> float:
    """A phyllotaxy may be a fraction of a turn."""
    over, _, under = text.replace(",", ".").partition("/")
    return 360 * float(over) / float(under) if under else float(over)


def _read(path: Path) -> dict[str, str]:
    found = {}
    for number, line in enumerate(read_text(path, 1 << 20).split("\n"), 1):
        if given := _LINE.fullmatch(line):
            key = given[1].lower().replace("diameters", "diameter").replace("phill", "phyll")
            try:
                found[key] = given[2] if key.endswith("class") else repr(1 / (1 / _number(given[2])))
                if key.endswith("unit") and not 0 < float(found[key]) < math.inf:
                    raise ValueError
            except (ValueError, ZeroDivisionError):
                raise PhytomerError(
                    f"{path}, line {number}: {given[1]} is {brief(given[2])}; write a number over 0"
                ) from None
    return found


def dressed(mtg: Mtg, path: Path, asked: Units) -> Mtg:
    """With notes of the metres in a unit of `length` and of `diameter`. A dressing file's units are divisors."""
    beside = [each for each in (path.with_suffix(".drf"), path.with_suffix(".DRF")) if each.is_file() and not mtg.notes]
    dressing = _read(Path(asked.dressing)) if asked.dressing else _read(beside[0]) if beside else {}
    notes, lengths = dict(mtg.notes), float(dressing.get("lengthunit", 1))
    notes |= {key.removesuffix("class"): value for key, value in dressing.items() if not key.endswith("unit")}
    if asked.units != "auto" or dressing or "length" not in notes:
        length = METRES.get(asked.units, METRES["cm"] / lengths)
        notes |= {
            "length": f"{length:.9g}",
            "diameter": f"{length * lengths / float(dressing.get('diameterunit', 1)):.9g}",
        }
    if asked.diameter_units != "auto":
        notes["diameter"] = f"{METRES[asked.diameter_units]:.9g}"
    for key in ("length", "diameter", "phyllotaxy"):
        if not re.fullmatch(r"-?\d+\.?\d*(e-?\+?\d{1,2})?", notes.get(key, "1")):
            raise PhytomerError(f"{path}, line 1: '{key}' is {brief(notes[key])}; write a number, or remove the line")
    return dataclasses.replace(mtg, notes=notes)
