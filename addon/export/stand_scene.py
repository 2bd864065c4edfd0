"""Writing a stand as a `.blend` file or a render."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...core.base.arrays import Array
from ...core.base.progress import Work
from ...core.forest.stand import Trees
from ...core.forest.stand_mesh import ground_of
from ...core.geometry.far_origin import local_zero
from ...core.io.format import Output
from ..objects import stands
from .scene_files import own_scene, writing_framed

_PITCH = 28.0  # degrees


def _outline_of(table: Mapping[str, Array]) -> Array:
    """The foot, the top and the four sides of each tree."""
    feet, up = np.column_stack([table[axis] for axis in "xyz"]), (0, 0, 1)
    widest = feet + np.outer(table["crown_widest"], up)
    sides = {"east": (1, 0, 0), "north": (0, 1, 0), "west": (-1, 0, 0), "south": (0, -1, 0)}
    tops = feet + np.outer(table["height"], up)
    return np.vstack([feet, tops, *(widest + np.outer(table[side], way) for side, way in sides.items())])


def writing(trees: Trees, outputs: Sequence[Output]) -> Work[None]:
    """All the outputs from one scene."""
    zero = local_zero(trees._terrain.box.min(axis=0))
    with own_scene(outputs) as (scene, draft):
        scene.collection.objects.link((yield from stands.new_object(trees, True, zero, draft)))
        points = np.vstack([_outline_of(trees.table), ground_of(trees._terrain).points[::50]])
        yield from writing_framed(scene, points - zero, _PITCH, outputs, draft)
