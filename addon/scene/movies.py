"""Rendering a scene's frames as a video."""

from pathlib import Path

import bpy

from ...core.errors import PhytomerError
from ...core.progress import Stage, Work
from .drafts import Draft


def _encode(source: bpy.types.Scene, frames: list[Path], path: Path, draft: Draft) -> None:
    scene = draft.add(bpy.data.scenes.new("Video"))
    strip = scene.sequence_editor_create().strips.new_image("Frames", str(frames[0]), 1, 1)
    for frame in frames[1:]:
        strip.elements.append(frame.name)
    render, scene.frame_end, scene.view_settings.view_transform = scene.render, len(frames), "Standard"
    # The codec takes only even sizes.
    render.resolution_x, render.resolution_y = source.render.resolution_x & ~1, source.render.resolution_y & ~1
    if hasattr(render.image_settings, "media_type"):
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format, render.ffmpeg.format, render.ffmpeg.codec = "FFMPEG", "MPEG4", "H264"
    render.fps, render.filepath, render.use_file_extension = source.render.fps, str(path), False
    bpy.ops.render.render(animation=True, scene=scene.name)


def filming(scene: bpy.types.Scene, name: Path, path: Path, draft: Draft) -> Work[None]:
    """Write the output `name` to its draft `path`, in whose folder the frames lie meanwhile."""
    numbers, frames = range(scene.frame_start, scene.frame_end + 1), list[Path]()
    for number in numbers:
        yield Stage(f"Rendering frame {number} of {numbers[-1]}", len(frames) / len(numbers))
        scene.frame_set(number)
        if "FINISHED" not in bpy.ops.render.render(scene=scene.name):
            raise PhytomerError(f"{name}: the render was stopped")
        frames.append(path.with_name(f"{number:06}.png"))
        bpy.data.images["Render Result"].save_render(str(frames[-1]), scene=scene)
    yield f"Writing {name.name}"
    _encode(scene, frames, path, draft)
