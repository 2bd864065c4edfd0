"""Writing a mesh as a `.blend` file or a render."""

from collections.abc import Sequence

from ...core.base.progress import Work
from ...core.geometry.far_origin import local_zero
from ...core.geometry.polygons import Polygons
from ...core.io.format import Output
from ..scene.polygons import new_mesh_object
from .scene_files import own_scene, writing_framed

_PITCH = 12.0  # degrees
_MOST_FRAMED = 20_000  # points, which are enough to aim a camera by


def writing(mesh: Polygons, outputs: Sequence[Output]) -> Work[None]:
    """All the outputs from one scene."""
    near = mesh.moved(-local_zero(mesh.points.min(axis=0)))
    with own_scene(outputs) as (scene, draft):
        yield "Building the scene"
        scene.collection.objects.link(new_mesh_object(near, outputs[0].save.name or "Mesh", draft))
        yield from writing_framed(scene, near.points[:: 1 + len(near.points) // _MOST_FRAMED], _PITCH, outputs, draft)
