"""The settings of a tissue file."""

import math
from dataclasses import dataclass

from ..base.settings import SettingError, Table, setting

MOST_CELLS = 200_000
RULES = ("main-axis", "smallest-wall")


@dataclass(frozen=True)
class Start(Table):
    """The first cells of a tissue. It is a tissue file's `[start]` table.

    Examples
    --------
    >>> len(phytomer.tissue(phytomer.Culture(start=phytomer.Start(cells=(3, 3)), steps=0))[0])
    9
    """

    cells: tuple[float, ...] = setting((20, 5), "Cells along each of two or three axes", 1, MOST_CELLS)
    pattern: str = setting(
        "rectangular", "Their shape; random gives Voronoi cells", choices=("rectangular", "hexagonal", "random")
    )
    side: float = setting(1.0, "Side of a square or a cube of a cell's mean size", 1e-9, 1e6)
    disorder: float = setting(1.0, "How far random centres stray from a grid; at 1 they are anywhere", 0, 1)
    seed: int = setting(1, "Seed of those centres", 0, 2**31 - 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (
            len(self.cells) not in (2, 3)
            or any(each != int(each) for each in self.cells)
            or math.prod(self.cells) > MOST_CELLS
        ):
            raise SettingError(f"'cells' must be two or three whole numbers, for at most {MOST_CELLS:,} cells in all")


@dataclass(frozen=True)
class Culture(Table):
    """A tissue and the flow that it grows in, for `tissue`. It has the keys of a tissue file.

    Examples
    --------
    >>> steps = phytomer.tissue(phytomer.Culture(vy="0.8 * y", steps=4))
    >>> len(steps[-1]) > len(steps[0])
    True
    """

    name: str = setting("Tissue", "Its name")
    vx: str = setting("0", "Velocity along X, as a formula of x, y, z and t")
    vy: str = setting("0", "Velocity along Y")
    vz: str = setting("0", "Velocity along Z")
    time: float = setting(1.0, "How long it grows", 0, 1e9)
    steps: int = setting(48, "Steps of that time, and frames of its animation", 0, 2000)
    largest: float = setting(1.5, "Size past which a cell divides, as a multiple of the mean at the start", 0.01, 1e9)
    division: str = setting("main-axis", "Divide across the cell's main axis, or by its smallest wall", choices=RULES)
    start: Start = setting(Start(), "The first cells")
