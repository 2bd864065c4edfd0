"""Plants that are read from a file, whose path their objects keep."""

import dataclasses
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy

from ...core.base.progress import Work
from ...core.mtg.options import Coding, Units
from ..scene import stand_ins
from ..state import stored
from . import grown_on
from .source import Changed, ObjectSource

if TYPE_CHECKING:
    from ...core.plant.graph import Plant

_READ_AS = "phytomer_read_as"
_OUT_OF_SIGHT = 50.0  # metres from zero, past which an imported plant has its foot at its origin


def loading(path: Path, given: Mapping[str, Any] | None = None) -> "Work[Plant]":
    """Read a plant. `given` may have its units, and the scale at which to draw it."""
    yield "Starting"
    from ...core.io import load
    from ...core.mtg.scales import at_scale
    from ...core.plant.parts import about_its_foot

    keys = dict(given or {})
    scale = keys.pop("scale", Coding.scale)
    plant = at_scale((yield from load.loading(path, Units(**keys))), scale)
    if not (plant.internode_offsets[1] and math.hypot(*plant.internodes.start[0]) > _OUT_OF_SIGHT):
        return plant
    return dataclasses.replace(about_its_foot(plant), neighbours=tuple(map(about_its_foot, plant.neighbours)))


def remember(target: bpy.types.Object, path: Path, given: Mapping[str, Any]) -> None:
    """Keep on an object the arguments of `loading`."""
    target.phytomer.source, target[_READ_AS] = str(path.resolve()), json.dumps(given)


def has_file(target: Any) -> bool:
    """Whether an object shows a plant that was imported."""
    return stored.is_plant(target) and bool(target.phytomer.source)


def reading_again(target: bpy.types.Object) -> "Work[Plant]":
    """All the plants in an object's file."""
    return loading(Path(target.phytomer.source), json.loads(target.get(_READ_AS, "{}")))


def _measured(target: bpy.types.Object) -> "Work[Plant]":
    return dataclasses.replace((yield from reading_again(target)), neighbours=())


def _making(target: bpy.types.Object, _changed: Changed) -> "Work[Plant]":
    plant = yield from _measured(target)
    if grown_on.is_grown_on(target):
        plant = yield from grown_on.growing_on(target, plant)
    return stand_ins.with_objects(plant, target)


SOURCE = ObjectSource(
    has_file,
    _making,
    lambda _target: ["growth", "scans", "learning", "environments"],
    measured=_measured,
    prefers_file=True,
)
