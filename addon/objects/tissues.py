"""The object of a tissue."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import bpy

from ...core.base.progress import Work
from ..scene.drafts import Draft

if TYPE_CHECKING:
    from ...core.tissue.complexes import Tissue


def new_object(steps: Sequence["Tissue"], name: str, draft: Draft) -> "Work[bpy.types.Object]":
    """One that shows a step at each frame, in no collection yet."""
    from ...core.tissue.mesh import tissue_mesh
    from ..scene.populations import new_flipbook

    yield "Meshing cells"
    return new_flipbook(name, [tissue_mesh(step, outer=True) for step in steps], draft)
