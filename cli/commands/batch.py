"""`phytomer batch`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...core.batch.settings import Running
from ..console import Result, Stopwatch
from ..flags import add_settings, settings_from

SUMMARY = "Make the plants that a file lists, on all cores or on a cluster"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    parser.add_argument("file", metavar="FILE", type=Path, help="A batch file")
    parser.add_argument("--folder", type=Path, help="Folder for the outputs, in place of the file's")
    add_settings(parser, Running)


def run(arguments: Namespace) -> Result:
    """Without --json, each job's results are left to the table."""
    running, watch = settings_from(Running, arguments), Stopwatch()
    from ...core.batch.run import batching

    made = watch.run("batch", batching(arguments.file, arguments.folder, running))
    told = {key: value for key, value in made.items() if arguments.json or key != "results"}
    return told | {"seconds": watch.seconds}
