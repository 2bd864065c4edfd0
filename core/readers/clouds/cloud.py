"""What every reader of clouds gives."""

import warnings
from pathlib import Path
from typing import NamedTuple

from ...base.arrays import Array
from ...base.errors import PhytomerWarning, TooBigError
from ..coordinate_systems import System

MOST_POINTS = 200_000_000


class Cloud(NamedTuple):
    """Points as they are stored, and what their file says of their units."""

    points: Array
    system: System = System()


def check_count(path: Path, count: int) -> None:
    """Refuse a cloud from its header."""
    if count > MOST_POINTS:
        raise TooBigError(f"{path}: it has {count:,} points, over the limit of {MOST_POINTS:,}; thin it, or cut it up")


def note(path: Path, message: str) -> None:
    """Say what was guessed or left out."""
    warnings.warn(f"{path}: {message}", PhytomerWarning, stacklevel=3)
