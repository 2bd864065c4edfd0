"""Rendering a scene's frames as a video."""

from pathlib import Path

import bpy

from ...core.base.progress import Stage, Work
from ...core.io.format import Output
from ..scene.drafts import Draft
from .scene_files import render


def _encode(source: bpy.types.Scene, frames: list[Path], path: Path, draft: Draft) -> None:
    scene = draft.add(bpy.data.scenes.new("Video"))
    strip = scene.sequence_editor_create().strips.new_image("Frames", str(frames[0]), 1, 1)
    for frame in frames[1:]:
        strip.elements.append(frame.name)
    output, scene.frame_end, scene.view_settings.view_transform = scene.render, len(frames), "Standard"
    # The codec takes only even sizes.
    output.resolution_x, output.resolution_y = source.render.resolution_x & ~1, source.render.resolution_y & ~1
    if hasattr(output.image_settings, "media_type"):
        output.image_settings.media_type = "VIDEO"
    output.image_settings.file_format, output.ffmpeg.format, output.ffmpeg.codec = "FFMPEG", "MPEG4", "H264"
    output.fps, output.filepath, output.use_file_extension = source.render.fps, str(path), False
    with bpy.context.temp_override(scene=scene):
        bpy.ops.render.render(animation=True)


def filming(scene: bpy.types.Scene, output: Output, draft: Draft) -> Work[None]:
    """Render each frame into the folder of the output's draft, and then encode them."""
    numbers, frames = range(scene.frame_start, scene.frame_end + 1), list[Path]()
    for number in numbers:
        yield Stage(f"Rendering frame {number} of {numbers[-1]}", len(frames) / len(numbers))
        scene.frame_set(number)
        frames.append(output.draft.with_name(f"{number:06}.png"))
        render(scene, output.path, frames[-1])
    yield f"Writing {output.path.name}"
    _encode(scene, frames, output.draft, draft)
