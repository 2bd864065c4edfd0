"""A measured plant from any file that can give one."""

import os
from pathlib import Path

from ..base.errors import PhytomerError, brief
from ..base.progress import Work
from ..base.text_files import head_of
from ..base.units import METRES
from ..mtg.options import Units
from ..plant.graph import Plant
from ..readers.clouds.cloud_file import EXTENSIONS
from ..scan.options import Reading
from .cylinder_models import may_be_wood
from .load import READERS, loading

PlantLike = Plant | str | os.PathLike[str]


def reading_plant(source: PlantLike, units: Units) -> Work[Plant]:
    """A point cloud is reconstructed first."""
    if isinstance(source, Plant):
        return source
    if not isinstance(source, str | os.PathLike):
        raise PhytomerError(f"a plant is a Plant or a path, not {brief(source)}")
    kind = (path := Path(source)).suffix.lower()
    if kind in EXTENSIONS and not (kind in READERS and may_be_wood(head_of(path))):
        from ..scan.reconstruction import scanning

        return (yield from scanning(path, Reading(units=units.units if units.units in METRES else "auto"))).plant
    return (yield from loading(path, units))
