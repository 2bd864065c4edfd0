"""The presets as items of a menu, with their pictures."""

from typing import Any

import bpy.utils.previews

from ...core.base.presets import PRESETS, lsystem_files
from .folders import preset_groups
from .property_groups import label_of

_previews: list[Any] = []
# Blender does not keep the strings of a dynamic list alive.
_items: dict[str, list[tuple[str, str, str, Any, int]]] = {}


def icon_of(name: str) -> int:
    """The number of a preset's picture, or 0 if it has none."""
    path = PRESETS / "thumbnails" / f"{name}.jpg"
    if not _previews:
        _previews.append(bpy.utils.previews.new())
    if name not in _previews[0] and path.exists():
        _previews[0].load(name, str(path), "IMAGE")
    return int(_previews[0][name].icon_id) if name in _previews[0] else 0


def items_of(group: str) -> list[tuple[str, str, str, Any, int]]:
    """One group of presets, for an enum property. The oak or the fern is item 0, and so the default."""
    names = sorted(
        lsystem_files() if group == "lsystems" else preset_groups()[group], key=lambda name: name not in ("oak", "fern")
    )
    _items[group] = [(name, label_of(name), "", icon_of(name) or "FILE", number) for number, name in enumerate(names)]
    return _items[group]


def release() -> None:
    """Free the pictures."""
    while _previews:
        bpy.utils.previews.remove(_previews.pop())
