"""`phytomer fit`."""

from argparse import ArgumentParser, Namespace

from ...core.base.atomic_files import spare
from ...core.base.progress import one_stage
from ...core.crown.settings import FitOptions
from ...core.io.format import Subject
from ...core.io.save import Outputs
from ..console import Result, Stopwatch
from ..flags import add_outputs, add_settings, options_of, settings_from
from ..plant_input import add_plant, plant_or_mesh

SUMMARY = "Fit an envelope to a plant, a branch system or a mesh"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    add_plant(parser, or_mesh=True)
    add_settings(parser, FitOptions)
    add_outputs(parser, Subject.MESH)


def run(arguments: Namespace) -> Result:
    """The figures that define the envelope."""
    asked, watch = settings_from(FitOptions, arguments), Stopwatch()
    outputs = Outputs(options_of(Subject.MESH, arguments), (Subject.MESH, arguments.output))
    spare([arguments.plant], outputs.paths)
    source = plant_or_mesh(arguments, watch)
    from ...core.measure.envelopes import fit_envelope

    found = watch.run("fit", one_stage("Fitting", lambda: fit_envelope(source, asked)))
    watch.run("write", outputs.saving(found.mesh, name=asked.fit.title()))
    return {**found.figures, **watch.ending(outputs.paths)}
