"""`phytomer grow`."""

import dataclasses
from argparse import ArgumentParser, Namespace

from ...core.automaton.request import Request, engine_for
from ...core.automaton.species_file import load_species
from ...core.physiology.environment_file import load_environment
from ..console import Result, Stopwatch
from ..flags import add_settings, settings_from
from ..plant_output import PlantOutputs, add_plant_outputs

SUMMARY = "Grow a plant"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    parser.add_argument("species", metavar="SPECIES", help="A preset's name or a species file")
    add_settings(parser, Request)
    parser.add_argument("--environment", metavar="FILE", help="Grow bud by bud, in the site that a file describes")
    add_plant_outputs(parser)


def run(arguments: Namespace) -> Result:
    """The figures of the plant."""
    species, request = load_species(arguments.species), settings_from(Request, arguments)
    engine = engine_for(arguments.engine and request.engine, bool(arguments.environment))
    environment = load_environment(arguments.environment) if arguments.environment else None
    outputs, watch = PlantOutputs(arguments), Stopwatch()
    from ...core.grow import growing

    plant = watch.run("grow", growing(species, dataclasses.replace(request, engine=engine), environment))
    return outputs.write(plant, watch)
