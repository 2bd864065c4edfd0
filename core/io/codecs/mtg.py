"""Reading MTG and OPF files, as graphs and as plants."""

import warnings
from pathlib import Path

from ...base.errors import PhytomerWarning
from ...base.text_files import extension_of, read_bytes, read_text
from ...mtg.dressing_file import dressed
from ...mtg.graph import Mtg
from ...mtg.opf import Drawn, parse_opf, with_meshes
from ...mtg.options import Units
from ...mtg.parser import OPENING, parse_mtg
from ...mtg.to_plant import plant_of
from ...plant.graph import Plant

_MOST_BYTES = 1 << 30


def _read(path: Path) -> tuple[Mtg, dict[int, Drawn]]:
    if extension_of(path, (".mtg", ".opf"), "read an MTG from") == ".opf":
        return parse_opf(path, read_bytes(path, _MOST_BYTES))
    text = read_text(path, _MOST_BYTES)
    if text.startswith(OPENING) and not text.endswith("\n"):
        message = f"{path}: its last line has no end, so it may be cut short; if it is, copy or export it again"
        warnings.warn(message, PhytomerWarning, stacklevel=2)
    return parse_mtg(text, str(path), path.stem), {}


def read_measured(path: Path, asked: Units) -> Plant:
    """The plant of an MTG or an OPF."""
    bare, drawn = _read(path)
    mtg = dressed(bare, path, asked)
    plant = plant_of(mtg, str(path), asked.units == asked.diameter_units == "auto" and "length" not in bare.notes)
    return with_meshes(plant, mtg, drawn) if drawn else plant


def read_graph(path: Path) -> Mtg:
    """The graph of an MTG or an OPF, with what its dressing file says."""
    return dressed(_read(path)[0], path, Units())
