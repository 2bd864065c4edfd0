"""Telling the user something while no operator of Phytomer's is running to report it."""

import textwrap
import warnings
from typing import Any

import bpy

from ...core.base.errors import PhytomerWarning

_LINE = 80  # letters


def tell(message: str, cure: str = "") -> None:
    """In a pop-up, with a button for the operator that is its `cure`. Without a window it is a Python warning."""
    if bpy.app.background:
        warnings.warn(message, PhytomerWarning, stacklevel=2)
        return

    def draw(menu: Any, _context: Any) -> None:
        for line in textwrap.wrap(message[0].upper() + message[1:], _LINE):
            menu.layout.label(text=line)
        if cure:
            menu.layout.operator_context = "INVOKE_DEFAULT"
            menu.layout.operator(cure, icon="FILE_REFRESH")

    def show() -> None:
        for window in bpy.context.window_manager.windows[:1]:
            with bpy.context.temp_override(window=window):
                bpy.context.window_manager.popup_menu(draw, title="Phytomer", icon="INFO")

    # A handler or a slider may not open a pop-up itself.
    bpy.app.timers.register(show)
