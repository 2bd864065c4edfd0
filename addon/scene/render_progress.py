"""Reporting how far a render by Cycles has come."""

import contextlib
import contextvars
import re
from collections.abc import Iterator

import bpy

from ...core.base.progress import Stage, tell

_SAMPLES = re.compile(r"(?:Rendered (\d+)/(\d+) Tiles, )?Sample (\d+)/(\d+)")
_REMAINING = re.compile(r"Remaining: ?([\d:]+\.\d+)")


def stage_of(name: str, status: str) -> Stage | None:
    """What a status line of Cycles says of its progress, if anything."""
    if not (counts := _SAMPLES.search(status)):
        return None
    tile, tiles, sample, samples = (int(each or 0) for each in counts.groups())
    # A finished tile is counted while its samples are still shown.
    share = (tile + sample % samples / samples) / tiles if tiles else sample / samples
    if not (remaining := _REMAINING.search(status)):
        return Stage(name, share)
    return Stage(name, share, sum(float(part) * 60**k for k, part in enumerate(reversed(remaining[1].split(":")))))


@contextlib.contextmanager
def reporting(name: str) -> Iterator[None]:
    """Tell the progress of a render as the stage `name`.

    Cycles reports from its own thread, where Blender's interface may not be touched. So with a window nothing is told.
    """
    caller = contextvars.copy_context()

    def report(status: str, *_: object) -> None:
        if bpy.app.background and (stage := stage_of(name, status)):
            caller.copy().run(tell, stage)

    bpy.app.handlers.render_stats.append(report)
    try:
        yield
    finally:
        bpy.app.handlers.render_stats.remove(report)
