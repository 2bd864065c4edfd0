"""What can be asked of a reconstruction, declared once for the command line, the panel and Python."""

from dataclasses import dataclass

from ..base.settings import Table, setting
from ..base.units import METRES


@dataclass(frozen=True)
class Reading(Table):
    """How to read a cloud and what to make of it."""

    method: str = setting(
        "axes", "Fit cylinders along each branch, or join the contours of level slices", choices=("axes", "slices")
    )
    units: str = setting("auto", "The cloud's unit; auto is what its file says, or metres", choices=("auto", *METRES))
    up: str = setting("z", "The cloud's vertical axis; phones and photogrammetry often write Y", choices=("z", "y"))


@dataclass(frozen=True)
class Finish(Table):
    """How to show a scanned tree, or any bare one."""

    colour: str = setting(
        "bark",
        "Show the wood as bark, by the cloud's distance from it, by whether its radii were measured, or by order",
        choices=("bark", "error", "measured", "order"),
    )
    shoots: str = setting("", "A preset or a species file whose shoots and leaves go on the twigs")
    season: str = setting("summer", "Time of year of those shoots", choices=("spring", "summer", "autumn", "bare"))
