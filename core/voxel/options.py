"""What can be asked of voxels and of their pictures, declared once for the command line, the panel and Python."""

from dataclasses import dataclass

from ..base.settings import Table, setting

EMPTY, GROUND, WOOD, LEAF, FLOWER = range(5)
LABELS = ("Empty", "Ground", "Wood", "Leaves", "Flowers and Fruits")


@dataclass(frozen=True)
class GridOptions(Table):
    """The size of the voxels."""

    voxel: float = setting(0.0, "Side of a voxel; at 0, it follows from the resolution", 0, 1000, "m")
    resolution: int = setting(256, "Voxels along the longest side", 1, 100_000)


@dataclass(frozen=True)
class Level(Table):
    """The channel that an isosurface, a maximum or an average is taken of."""

    channel: str = setting(
        "diameter", "What an isosurface, maximum or average shows", choices=("diameter", "density", "leaf_area")
    )
    threshold: float = setting(0.0, "Value of the channel at an isosurface; for the diameter, 0 is the bark", 0, 1e6)


@dataclass(frozen=True)
class View(Table):
    """How a picture of voxels is taken. It is a landscape's `[view]` table.

    Examples
    --------
    >>> phytomer.Landscape(view=phytomer.View(elevation=40)).view.elevation
    40.0
    """

    mode: str = setting(
        "transfer",
        "How rays are coloured; cycles renders the volume in Blender",
        choices=("transfer", "isosurface", "maximum", "average", "points", "cycles"),
    )
    azimuth: float = setting(200.0, "Bearing of the camera, clockwise from north", -360, 360, "degrees")
    elevation: float = setting(15.0, "Height of the camera above the horizon", -89, 89, "degrees")
    zoom: float = setting(1.0, "Magnification; at 1, all is in view", 0.05, 1000)
    opacity: float = setting(2.0, "Density of the foliage, as a multiple of the true one", 0, 1000)
    haze: float = setting(0.2, "Depth cueing: how far the back of the scene fades", 0, 1)
    shadows: bool = setting(True, "Trace the light of sun and sky through the voxels")
