"""`phytomer presets`."""

from argparse import ArgumentParser, Namespace

from ...core.base.presets import presets
from ..console import Result

SUMMARY = "List the presets"


def add_arguments(_parser: ArgumentParser) -> None:
    """It has none."""


def run(_arguments: Namespace) -> Result:
    """Their names, by kind."""
    return presets()
