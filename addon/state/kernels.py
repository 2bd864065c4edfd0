"""Having kernels compiled in the background from the moment that the add-on is enabled, and knowing which are ready."""

from collections.abc import Sequence
from typing import NamedTuple

import bpy

from ...core.base.kernels import pool, readiness, store
from ...core.base.kernels.catalogue import KINDS
from ...core.base.kernels.target import this_machine
from ...core.base.progress import Work

_LOOK_SECONDS = 0.5


class Status(NamedTuple):
    """The share of each kind of work that is compiled, and why compiling has failed, if it has."""

    shares: dict[str, float]
    problem: str


_status = [Status({}, "")]


def status() -> Status:
    """As it was when last looked at. It has no shares once everything is ready."""
    return _status[0]


def are_ready(kinds: Sequence[str]) -> bool:
    """Whether such work can start without compiling."""
    return not readiness.unready(store.folders(), this_machine(), kinds)


def waiting(kinds: Sequence[str]) -> Work[None]:
    """Put some kinds of work first, and wait for them. If no other process can compile, the work itself will."""
    if not are_ready(kinds):
        watch()
        yield from pool.own_pool().trying(kinds)


def _look() -> float | None:
    left = readiness.unready(store.folders(), this_machine(), KINDS)
    if left and not pool.own_pool().is_working():
        pool.own_pool().ask(list(KINDS))
    problem = pool.own_pool().problem if left else ""
    before, _status[0] = (
        status(),
        Status({kind: readiness.share_ready(left, [kind]) for kind in KINDS if left}, problem),
    )
    for window in bpy.context.window_manager.windows if status() != before else ():
        for region in (each for area in window.screen.areas for each in area.regions if each.type == "UI"):
            region.tag_redraw()
    return _LOOK_SECONDS if left and not problem else None


def watch() -> None:
    """Keep the compiling going and the status current, until all is ready."""
    if not bpy.app.timers.is_registered(_look):
        bpy.app.timers.register(_look, persistent=True)


def start() -> None:
    """Compile whatever is missing, growth first."""
    if not bpy.app.background:
        watch()
    elif not are_ready(list(KINDS)):
        # Without a window no timer runs.
        pool.own_pool().ask(list(KINDS))


def stop() -> None:
    """End the compiling. What is finished is kept."""
    if bpy.app.timers.is_registered(_look):
        bpy.app.timers.unregister(_look)
    _status[0] = Status({}, "")
    pool.stop()
