"""`phytomer compile`."""

from argparse import ArgumentParser, Namespace

from ...core.base.kernels.catalogue import KINDS
from ..console import Result, Stopwatch

SUMMARY = "Compile the kernels now, so that no later run waits for them"


def add_arguments(parser: ArgumentParser) -> None:
    """Its arguments and flags."""
    parser.add_argument("kinds", metavar="KIND", nargs="*", help=f"A kind of work: {', '.join(KINDS)}; left out, all")


def run(arguments: Namespace) -> Result:
    """How many kernels were compiled, and where they are."""
    from ...core.base.kernels.ahead import compiling

    return Stopwatch().run("compile", compiling(arguments.kinds))
