"""`phytomer scan`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from ...core.automaton.species_file import load_species
from ...core.base.atomic_files import spare
from ...core.io.format import Options, Subject
from ...core.io.load import reading
from ...core.scan.options import Finish, Reading
from ..console import Result, Stopwatch
from ..flags import add_settings, settings_from
from ..plant_output import PlantOutputs, add_plant_outputs

SUMMARY = "Reconstruct the trees in a point cloud"

_TABLES = {
    "nodes": "Write the table of feet, forks and tips",
    "branches": "Write the table of branches from fork to fork",
    "points": "Write each point with its kind, its tree and its distance from the bark",
}


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    parser.add_argument(
        "cloud", metavar="CLOUD", type=Path, help="A text, PLY, PCD, LAS, LAZ, COPC, E57 or PTX file of points"
    )
    add_settings(parser, Reading)
    for flag, text in _TABLES.items():
        parser.add_argument(f"--{flag}", metavar="FILE.csv", type=Path, help=text)
    add_settings(parser, Finish)
    add_plant_outputs(parser)


def run(arguments: Namespace) -> Result:
    """The figures of the trees and of the cloud."""
    asked, finish, watch = settings_from(Reading, arguments), settings_from(Finish, arguments), Stopwatch()
    tables = {name: path for name in _TABLES if (path := getattr(arguments, name))}
    spare([arguments.cloud], [*arguments.output, *arguments.cycles, *tables.values()])
    outputs = PlantOutputs(arguments, *((Subject.TABLE, [path]) for path in tables.values()))
    if finish.shoots:
        load_species(finish.shoots)
    from ...core.io.codecs.scan_tables import scan_table
    from ...core.io.prepared_plants import finishing_if_asked
    from ...core.scan.reconstruction import reconstructing

    points = watch.run("read", reading(Subject.CLOUD, arguments.cloud, Options(asked)))
    made = watch.run("reconstruct", reconstructing(points, asked, str(arguments.cloud)))
    kinds = dict(zip(("stray", "ground", "wood", "foliage"), np.bincount(made.kind, minlength=4).tolist(), strict=True))
    more = {"trees": 1 + len(made.plant.neighbours), "cloud_points": len(points), "points_by_kind": kinds}
    plant = watch.run("dress", work) if (work := finishing_if_asked(made.plant, finish)) else made.plant
    return outputs.write(plant, watch, more, [scan_table(made, name) for name in tables])
