"""`phytomer tissue`."""

import dataclasses
from argparse import ArgumentParser, Namespace

from ...core.io.format import Subject
from ...core.io.save import Outputs
from ...core.tissue.settings import Culture
from ..console import Result, Stopwatch
from ..flags import add_outputs, add_settings, given_of, options_of

SUMMARY = "Grow a tissue of dividing cells"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    parser.add_argument("file", metavar="FILE", help="A preset's name or a tissue file")
    add_settings(parser, Culture, only=("time", "steps", "largest", "division"))
    add_outputs(parser, Subject.TISSUE)


def run(arguments: Namespace) -> Result:
    """The figures are those of the last step."""
    from ...core.tissue.growth import culturing, load_culture

    asked, watch = dataclasses.replace(load_culture(arguments.file), **given_of(Culture, arguments)), Stopwatch()
    outputs = Outputs(options_of(Subject.TISSUE, arguments), (Subject.TISSUE, arguments.output))
    steps = watch.run("grow", culturing(asked))
    watch.run("write", outputs.saving(steps, name=asked.name))
    last = steps[-1]
    figures = {"name": asked.name, "dimensions": last.dimensions, "first_cells": len(steps[0]), "cells": len(last)}
    figures |= {"walls": len(last.cells), "vertices": len(last.points), "size": float(last.sizes.sum())}
    return figures | watch.ending(outputs.paths)
