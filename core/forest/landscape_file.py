"""Reading a landscape file."""

import dataclasses
import os

from ..base.settings_file import beside, load_settings
from .landscape_settings import Landscape

FORMAT = 1

LandscapeLike = Landscape | str | os.PathLike[str]


def load_landscape(landscape: LandscapeLike) -> Landscape:
    """Read the settings of a landscape.

    Parameters
    ----------
    landscape : str, path or Landscape
        A preset's name or a TOML file. Paths in a file start from its folder.

    Returns
    -------
    Landscape

    Examples
    --------
    >>> len(phytomer.load_landscape("hillside").plants) > 0
    True
    """
    read, folder = load_settings(Landscape, landscape, "landscapes", FORMAT)
    return dataclasses.replace(
        read,
        table=beside(folder, read.table),
        stand=beside(folder, read.stand),
        climate=beside(folder, read.climate),
        terrain=dataclasses.replace(read.terrain, file=beside(folder, read.terrain.file)),
        plants=tuple(dataclasses.replace(each, species=beside(folder, each.species)) for each in read.plants),
    )
