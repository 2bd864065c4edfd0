"""`phytomer count`."""

import dataclasses
from argparse import ArgumentParser, Namespace

from ...core.automaton.request import Request
from ...core.automaton.species_file import load_species
from ..console import Result
from ..flags import add_settings, settings_from

SUMMARY = "Count a plant's organs exactly, without building it"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    parser.add_argument("species", metavar="SPECIES", help="A preset's name or a species file")
    add_settings(parser, Request, only=("age", "seed"))


def run(arguments: Namespace) -> Result:
    """The counts."""
    species, request = load_species(arguments.species), settings_from(Request, arguments)
    from ...core.automaton.counts import count

    counts = count(species, request.age, request.seed)
    return {"name": species.name, "age": request.age or species.age, **dataclasses.asdict(counts)}
