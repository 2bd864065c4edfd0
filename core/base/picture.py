"""How a picture of a plant is taken."""

from dataclasses import dataclass

from .settings import Table, setting


@dataclass(frozen=True)
class Picture(Table):
    """The settings of a `.png` output."""

    pixels: int = setting(1024, "Width and height of a picture", 16, 8192, "pixels")
    samples: int = setting(8, "Light paths for each pixel of a picture", 1, 4096)
