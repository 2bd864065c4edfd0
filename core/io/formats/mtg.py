"""MTG and OPF files, as graphs and as plants."""

import os
from pathlib import Path

from ...base.atomic_files import staged
from ...base.text_files import extension_of, read_bytes, read_text
from ...mtg.dressing_file import dressed
from ...mtg.from_plant import mtg_of
from ...mtg.graph import Mtg
from ...mtg.opf import Drawn, parse_opf, with_meshes
from ...mtg.options import Coding, Units
from ...mtg.parser import parse_mtg
from ...mtg.to_plant import plant_of
from ...mtg.writer import mtg_text
from ...plant.graph import Plant

_MOST_BYTES = 1 << 30


def _read(path: Path) -> tuple[Mtg, dict[int, Drawn]]:
    if extension_of(path, (".mtg", ".opf"), "read an MTG from") == ".opf":
        return parse_opf(path, read_bytes(path, _MOST_BYTES))
    return parse_mtg(read_text(path, _MOST_BYTES), str(path), path.stem), {}


def read_measured(path: Path, asked: Units) -> Plant:
    """The plant of an MTG or an OPF."""
    bare, drawn = _read(path)
    mtg = dressed(bare, path, asked)
    plant = plant_of(mtg, str(path), asked.units == asked.diameter_units == "auto" and "length" not in bare.notes)
    return with_meshes(plant, mtg, drawn) if drawn else plant


def load_mtg(path: str | os.PathLike[str]) -> Mtg:
    """The graph in an MTG or an OPF file, with every scale and feature."""
    return dressed(_read(Path(path))[0], Path(path), Units())


def write_mtg(source: Plant | Mtg, path: Path, dialect: str = "auto") -> None:
    """In place."""
    path.write_text(mtg_text(source if isinstance(source, Mtg) else mtg_of(source), dialect), encoding="utf-8")


def save_mtg(source: Plant | Mtg, path: str | os.PathLike[str], dialect: str = "auto") -> None:
    """Write a graph, or any plant, in the dialect of `openalea` or of `julia`."""
    extension_of(Path(path), (".mtg",), "write an MTG as")
    with staged([Path(path)]) as (draft,):
        write_mtg(source, draft, Coding(dialect=dialect).dialect)
