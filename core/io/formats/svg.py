"""Plots."""

from ...plant.graph import Plant
from ..format import Format, Output, Subject, Writer


def _write_cycles(plant: Plant, output: Output) -> None:
    from ..codecs.cycles import write_plot

    write_plot(plant, output)


FORMAT = Format("SVG", (".svg",), [Writer(Subject.CYCLES, _write_cycles, "plots of biomass and counts")])
