"""Regrowing a plant as its settings change.

It is done at once, so that settings and shape fall in one undo step. A growth too slow for that would have to start in
the middle of a drag, so such a plant is marked out of date instead, and waits for Regrow. So does one whose mesh
has been edited, since regrowing discards that.
"""

import importlib
import time

import bpy

from ...core.base.errors import PhytomerError
from ...core.base.progress import Work, finish, noting
from ..sources import registry
from ..state import kernels, notices, stored
from . import plant_objects

_SLOW = 0.7  # seconds

_slow_models: set[int] = set()


def engine_of(target: bpy.types.Object) -> str:
    """The engine that will regrow a plant."""
    return "bud" if target.phytomer.environment.enabled else str(target.phytomer.engine)


def is_quick(engine: str) -> bool:
    """Whether a growth will be over before progress could be shown."""
    return engine == "substructure"


def _is_ready(target: bpy.types.Object) -> bool:
    is_light = is_quick(engine_of(target)) if stored.is_grown(target) else target.session_uid not in _slow_models
    return is_light and kernels.are_ready(registry.kinds_of_work(target))


def timed(target: bpy.types.Object, work: Work[None]) -> Work[None]:
    """An L-system may take any time, so one that was slow waits for Rerun until it is quick again."""
    if not stored.is_derived(target):
        return (yield from work)
    importlib.import_module("...core.lsystem.run", __package__)  # Loading is no part of a model's time.
    start = time.perf_counter()
    yield from work
    (_slow_models.add if time.perf_counter() > start + _SLOW else _slow_models.discard)(target.session_uid)
    return None


def held_back(target: bpy.types.Object) -> str:
    """Why a live plant must not regrow by itself, if it must not. The panel then shows that."""
    if not (edited := plant_objects.edited_members(target)):
        return ""
    button = registry.operator_of(target).title()
    target.phytomer.problem = f"the mesh of {edited} has been edited, so Live Update waits. {button} discards the edits"
    return str(target.phytomer.problem)


def refresh(target: bpy.types.Object) -> None:
    """Regrow a plant if it is live, unedited and quick to grow, and otherwise mark it."""
    if not registry.operator_of(target):
        return
    target.phytomer.is_stale, told = True, list[str]()
    is_live = target.phytomer.live and target.mode == "OBJECT"
    reason = held_back(target) if is_live else ""
    if is_live and not reason and (bpy.app.background or _is_ready(target)):
        try:
            finish(noting(timed(target, plant_objects.regrowing(target, is_unedited=True)), told.append))
        except PhytomerError as error:
            target.phytomer.problem = str(error)
    # A pop-up would end the drag of a slider, so the panel shows them.
    target.phytomer.note = ". ".join(told)
    for message in filter(None, (reason, *told)) if bpy.app.background else ():
        notices.tell(message)
