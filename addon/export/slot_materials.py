"""The materials in the slots of plants: handing them to the outputs that can hold them, and naming them to the rest."""

import warnings
from collections.abc import Sequence
from typing import Any

from ...core.base.errors import PhytomerWarning
from ...core.io.format import SceneMaterials
from ...core.plant.graph import Plant
from ..scene.own_materials import digest_of, own_materials


def carried(plants: Sequence[Plant], slots: Sequence[Sequence[Any]]) -> SceneMaterials:
    """The slots of each plant, for a scene that Blender writes or renders."""
    return SceneMaterials(slots, digest_of(list(map(own_materials, plants, slots))))


def warn_of_materials(plants: Sequence[Plant], slots: Sequence[Sequence[Any]], output: str) -> None:
    """Name the user's own materials, if there are any, for an `output` that takes its look from the settings."""
    names = dict.fromkeys(f"'{each.name}'" for own in map(own_materials, plants, slots) for each in own.values())
    if names:
        message = (
            f"your material{'s' * (len(names) > 1)} {', '.join(names)} cannot be carried to {output}, where colours "
            "and textures come from the plant's settings. A .blend or a render without levels keeps your materials"
        )
        warnings.warn(message, PhytomerWarning, stacklevel=2)


def path_remap(materials: SceneMaterials) -> str:
    """How Blender is to write paths. The images of the user's materials may be relative to the open file."""
    return "ABSOLUTE" if materials.digest else "NONE"
