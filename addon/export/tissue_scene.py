"""Writing a tissue as a `.blend` file that plays every step, or as a render of the last."""

from collections.abc import Sequence

import numpy as np

from ...core.base.progress import Work
from ...core.io.format import Output
from ...core.tissue.complexes import Tissue
from ..objects import tissues
from .scene_files import having, own_scene, writing_framed

_PITCH, _HEAD_ON = 25.0, 1e-3  # degrees


def writing(steps: Sequence[Tissue], outputs: Sequence[Output]) -> Work[None]:
    """All the outputs from one scene."""
    shown = steps if having(".blend", outputs) else steps[-1:]
    points, is_flat = np.vstack([steps[0].points, steps[-1].points]), steps[0].dimensions == 2
    with own_scene(outputs) as (scene, draft):
        scene.collection.objects.link((yield from tissues.new_object(shown, outputs[0].save.name or "Tissue", draft)))
        scene.frame_end = scene.frame_current = len(shown)
        points, pitch = (np.insert(points, 1, 0, axis=1), _HEAD_ON) if is_flat else (points, _PITCH)
        yield from writing_framed(scene, points, pitch, outputs, draft)
