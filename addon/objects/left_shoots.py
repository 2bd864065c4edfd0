"""Saying, as Edit Mode ends, that a plant's instanced shoots have not followed its wood."""

from collections.abc import Iterable
from typing import Any

import bpy

from ..scene import frames, landmarks
from ..scene.instancer import group_of
from ..state import notices, stored

_in_edit_mode: set[int] = set()
_told: set[tuple[int, str]] = set()
"""Each thing is said once of a mesh."""


def _problem(mesh: bpy.types.Mesh) -> str:
    serial = frames.serial_of(mesh)
    if serial and all(each.serial != serial for each in frames.frames_in(mesh)):
        return (
            "has lost the four hidden, loose vertices that place its shoots. A transform that is applied to its mesh "
            "no longer moves the shoots, and Regrow will not keep it. Undo brings them back"
        )
    if landmarks.changes_of(mesh).is_edited:
        return (
            "has shoots that are instances, and they stay where they were when its wood is edited. Move the whole "
            "plant in Object Mode, or press Make Real before you edit it"
        )
    return ""


def look_at(changed: Iterable[Any]) -> None:
    """Take note of objects whose geometry has changed. A mesh is read only as its object leaves Edit Mode."""
    for target in changed:
        if target.mode == "EDIT":
            _in_edit_mode.add(target.session_uid)
        elif target.session_uid in _in_edit_mode:
            _in_edit_mode.discard(target.session_uid)
            problem = _problem(target.data) if stored.is_plant(target) and group_of(target) else ""
            if problem and (key := (target.data.session_uid, problem)) not in _told:
                _told.add(key)
                notices.tell(f"{target.name} {problem}")
