"""The thickest wood of a plant as closed tubes, within a budget of triangles.

One tolerance decides which wood is kept, which of its joints, and how many sides it has.
"""

import numpy as np

from ..base.arrays import Array, offsets_of
from ..mesh.buffers import WOOD, blank_mesh, paint_materials
from ..mesh.centre_lines import Spines, mark_standing
from ..mesh.skeleton import flared_radii
from ..mesh.tubes import put_tubes, tube_sizes
from ..plant.axes import errors_without, joints_of
from ..plant.columns import HIDDEN
from ..plant.topology import most_borne
from .full_mesh import FullMesh
from .model import Part
from .parts import parts_of

_FINEST = 1 / 5000  # of the plant's size
_THINNEST = 0.8  # tolerances
_MOST_SIDES = 14


class WoodReducer:
    """Gives the wood of one plant for any budget."""

    def __init__(self, full: FullMesh) -> None:
        wood, axes = full.skeleton.wood, full.skeleton.axes
        self._palette, self._wood, self._size = full.palette, wood, float(axes.path.max(initial=1e-9))
        self._girth = most_borne(wood.parent, wood.start_radius) * (wood.paint != HIDDEN)
        self._joints = joints = joints_of(axes, self._girth > _THINNEST * _FINEST * self._size)
        self._centre, self._radius = (
            joints.of(wood.start, wood.end),
            joints.of(*flared_radii(wood, axes, full.palette.plant.look.bark.flare)),
        )
        self._errors, self._own_girth = (
            errors_without(self._centre, self._radius, joints.offsets),
            self._girth[joints.internode],
        )

    def _spines(self, tolerance: float) -> tuple[Spines, Array]:
        is_thick = self._own_girth > _THINNEST * tolerance
        is_last = ~np.append(is_thick[1:], False)
        is_kept = is_thick & (is_last | (self._errors > tolerance))
        joints = self._joints.only(is_kept)
        first = joints.internode[joints.offsets[:-1]]
        sides = np.clip(np.pi * np.sqrt(self._girth[first] / tolerance), 3, _MOST_SIDES).astype(np.int64)
        # A polygon is as wide as a circle, on average, when it has that circle's girth.
        radius = self._radius[is_kept] / np.repeat(np.sinc(1 / sides), np.diff(joints.offsets))
        none, material = np.full(len(first), -1, np.int64), paint_materials(self._wood.paint[first], WOOD)
        rings = self._centre[is_kept], radius, 0 * radius, joints.internode.astype(np.int32)
        spines = Spines(*rings, joints.offsets, first, none, none.copy(), material)
        mark_standing(spines, np.flatnonzero(self._wood.parent[first] < 0))
        return spines, sides

    def within(self, budget: int) -> tuple[list[Part], Array]:
        """The parts, and which internodes they stand for. A last row is for what has no internode."""
        low, high = _FINEST * self._size, 2 * max(self._size, self._girth.max(initial=0))
        for _ in range(14):
            spines, sides = self._spines(middle := (low * high) ** 0.5)
            count = (2 * np.diff(spines.offsets) * sides - 2).sum()
            low, high = (middle, high) if count > budget else (low, middle)
        spines, sides = self._spines(high)
        at = offsets_of(tube_sizes(spines, sides))
        mesh = blank_mesh(at[-1])
        put_tubes(spines, sides, np.zeros(len(sides), np.int64), at[:-1], at[:1], mesh)
        return parts_of(mesh, mesh.source, mesh.tint, self._palette), np.append(self._girth > _THINNEST * high, False)
