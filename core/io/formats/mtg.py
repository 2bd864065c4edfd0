"""Multiscale tree graphs, the files of AMAPmod, OpenAlea and MultiScaleTreeGraph.jl."""

from pathlib import Path
from typing import TYPE_CHECKING

from ...mtg.options import Dialect, Units
from ...plant.graph import Plant
from ..format import Format, Options, Output, Reader, Subject, Writer

if TYPE_CHECKING:
    from ...mtg.graph import Mtg


def read_plant(path: Path, options: Options) -> Plant:
    """That of an MTG or an OPF."""
    from ..codecs.mtg import read_measured

    return read_measured(path, options[Units])


def _write(value: "Plant | Mtg", output: Output) -> None:
    from ...mtg.from_plant import mtg_of
    from ...mtg.writer import mtg_text

    dialect = output.options[Dialect].dialect
    if isinstance(value, Plant):
        # An archive of format 1 may name the dialect in which its plant was last written.
        dialect = str(value.source.extras.get("dialect", dialect)) if dialect == "auto" else dialect
        value = mtg_of(value)
    output.draft.write_text(mtg_text(value, dialect), encoding="utf-8")


FORMAT = Format(
    "MTG",
    (".mtg",),
    [Writer(Subject.PLANT, _write, "its axes, growth units, internodes and organs", (Dialect,))],
    [Reader(Subject.PLANT, read_plant, "a measured plant", (Units,))],
)
