"""A plant whose mesh the user has changed, as an asset and as polygons."""

from typing import NamedTuple

import numpy as np

from ..base.errors import PhytomerError
from ..base.progress import Work
from ..geometry.polygons import Polygons
from ..mesh.buffers import Mesh
from ..mesh.flat import colours_of
from ..plant.graph import Plant
from .lod import safe_name
from .model import Asset, Level
from .parts import Palette, parts_of


class EditedPlant(NamedTuple):
    """The `plant` gives the name and the materials. The `mesh` has no skeleton, and so no levels, bones or wind."""

    plant: Plant
    mesh: Mesh

    def as_polygons(self) -> Polygons:
        """In the plant's site."""
        colours, mesh = colours_of(self.plant), self.mesh.as_polygons()
        part = np.minimum(mesh.part, len(colours) - 1)
        return Polygons(self.plant.in_site(mesh.points), mesh.corners, mesh.offsets, mesh.uv, part, colours)

    def as_assets(self) -> Work[list[Asset]]:
        """One, with its one level."""
        yield "Baking textures"
        name, count = safe_name(self.plant.name), len(self.mesh.position)
        if not len(self.mesh.face_start):
            raise PhytomerError(f"{self.plant.name} has no faces left to write")
        parts = parts_of(self.mesh, np.zeros(count, np.int32), np.zeros(count, np.float32), Palette(self.plant, name))
        return [Asset(name, [Level(0, parts)], None, (0.0, 0.0, 0.0), self.plant.turn)]
