"""What the readers of height rasters share."""

from pathlib import Path
from typing import NamedTuple

from ..base.arrays import Array
from ..base.errors import PhytomerError, TooBigError

MOST_CELLS = 70_000_000


class Raster(NamedTuple):
    """Rows from north to south. A map has its `corner` and `cell`; an image has neither, and runs from 0 to 1."""

    rows: Array
    corner: tuple[float, float] | None = None
    cell: tuple[float, float] | None = None


def check_cells(path: Path, width: int, height: int) -> None:
    """Refuse a raster from its header."""
    if min(width, height) < 2:
        raise PhytomerError(f"{path}: it is {width} by {height} cells, and a terrain needs at least 2 by 2")
    if width * height > MOST_CELLS:
        raise TooBigError(
            f"{path}: it is {width:,} by {height:,} cells, over the limit of {MOST_CELLS:,}; crop or shrink it"
        )
