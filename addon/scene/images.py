"""Pictures from the core as Blender images."""

import bpy
import numpy as np

from ...core.base.arrays import Array


def show_picture(name: str, pixels: Array) -> None:
    """Pack rows of sRGB bytes into the file and, in a window, open them in another."""
    image = bpy.data.images.new(name, pixels.shape[1], pixels.shape[0])
    image.pixels.foreach_set(
        (np.dstack([pixels, np.full(pixels.shape[:2], 255.0)])[::-1] / 255).astype(np.float32).ravel()
    )
    image.pack()
    if not bpy.app.background and bpy.ops.wm.window_new.poll():
        bpy.ops.wm.window_new()
        area = bpy.context.window_manager.windows[-1].screen.areas[0]
        area.ui_type = "IMAGE_EDITOR"
        area.spaces.active.image = image
