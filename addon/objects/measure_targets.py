"""What an object is to a measurement or a fit: the plant that it shows, or else its mesh."""

import dataclasses
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import PhytomerError
from ...core.base.progress import Work
from ...core.geometry.polygons import Polygons, polygons
from ...core.geometry.triangles import welded
from ..scene.landmarks import plant_matrix
from ..scene.surroundings import triangles_of
from ..sources import registry
from ..state import stored
from . import plant_objects

if TYPE_CHECKING:
    from ...core.plant.graph import Plant


def has_surface(operator: Any, context: Any) -> bool:
    """The poll of operators that take a plant or any mesh."""
    operator.poll_message_set("Select a plant or a mesh, in Object Mode")
    return bool(
        context.mode == "OBJECT"
        and context.object
        and context.object.type in ("MESH", "CURVE", "SURFACE", "META", "FONT")
    )


def subject_of(target: bpy.types.Object) -> "Work[tuple[Plant | Polygons, Array]]":
    """Also the matrix that takes it into the world. A tilted, scaled or edited plant is taken as its mesh."""
    bpy.context.view_layer.update()
    is_plant = registry.has_plant(target) and not plant_objects.mesh_changes(target)
    matrix, place = plant_matrix(target) if is_plant else np.array(target.matrix_world), np.eye(4)
    place[:3, 3] = matrix[:3, 3]
    if is_plant and np.allclose([*matrix[:3, 2], *np.linalg.norm(matrix[:3, :2], axis=0)], (0, 0, 1, 1, 1), atol=1e-5):
        plant = yield from plant_objects.plant_of(target)
        return dataclasses.replace(plant, turn=float(np.degrees(np.arctan2(matrix[1, 0], matrix[0, 0])))), place
    yield "Reading the mesh"
    if not len(triangles := triangles_of([target], np.linalg.inv(place))):
        raise PhytomerError(f"{target.name} has no faces")
    return polygons(*welded(triangles)), place


def internode_at(subject: "Plant | Polygons", point: Array, name: str) -> int:
    """The one whose bark is nearest a point."""
    from ...core.plant.expansion import expand

    if isinstance(subject, Polygons) or not len((wood := expand(subject).internodes).parent):
        raise PhytomerError(f"{name} is a mesh, or is tilted, scaled or edited, and so has no branches to pick")
    return int(
        np.argmin(np.linalg.norm(subject.in_site((wood.start + wood.end) / 2) - point, axis=1) - wood.end_radius)
    )


def keep_figures(target: bpy.types.Object, figures: Mapping[str, Any]) -> None:
    """For the panel to show."""
    if target.is_editable:
        target[stored.MEASURES] = json.dumps({"format": stored.FORMAT, **figures})


def figures_of(target: Any) -> dict[str, Any]:
    """Those of an object's last measurement, or none."""
    return dict(json.loads(target.get(stored.MEASURES, "{}"))) if target is not None else {}
