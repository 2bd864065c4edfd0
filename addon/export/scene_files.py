"""A scene of its own for some outputs, and writing it as `.blend` files and renders."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import bpy

from ...core.base.arrays import Array
from ...core.base.errors import PhytomerError
from ...core.base.file_endings import check_whole
from ...core.base.picture import Picture
from ...core.base.progress import Work
from ...core.io.format import Output
from ..objects.stored_paths import made_relative
from ..scene import studio
from ..scene.drafts import Draft
from ..scene.render_progress import reporting
from ..state import storage
from .blender_writer import owns_session
from .slot_materials import path_remap


@contextlib.contextmanager
def own_scene(outputs: Sequence[Output]) -> Iterator[tuple[bpy.types.Scene, Draft]]:
    """An empty scene. What the user has open in Blender is left as it was."""
    if is_ours := owns_session(outputs[0].save):
        # Factory settings would also uninstall the libraries of the user's extensions.
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    draft = Draft()
    try:
        with storage.registered():
            yield bpy.context.scene if is_ours else draft.add(bpy.data.scenes.new("Plant")), draft
    except RuntimeError as error:
        names = ", ".join(str(each.path) for each in outputs)
        raise PhytomerError(f"Blender could not write {names}: {str(error).strip().splitlines()[0]}") from None
    finally:
        draft.discard()


def having(extension: str, outputs: Sequence[Output]) -> list[Output]:
    """The outputs of one extension."""
    return [each for each in outputs if each.extension == extension]


def writing_blends(scene: bpy.types.Scene, outputs: Sequence[Output]) -> Work[None]:
    """Write those of the outputs that are `.blend` files."""
    for output in having(".blend", outputs):
        yield f"Writing {output.path.name}"
        with made_relative(scene.objects, output.path.resolve()):
            if owns_session(output.save):
                bpy.ops.wm.save_as_mainfile(filepath=str(output.draft), copy=True, compress=True, relative_remap=False)
            else:
                remap = path_remap(output.save.materials)
                bpy.data.libraries.write(str(output.draft), {scene}, path_remap=remap, compress=True)


def render(scene: bpy.types.Scene, name: Path, to: Path) -> None:
    """Render the current frame, for the output `name`."""
    studio.speed_up(scene)
    # Asked for a scene by name, Blender would render it at the frame of the open one.
    with bpy.context.temp_override(scene=scene):
        if "FINISHED" not in bpy.ops.render.render():
            raise PhytomerError(f"{name}: the render was stopped")
    bpy.data.images["Render Result"].save_render(str(to), scene=scene)
    check_whole(to)


def rendering(scene: bpy.types.Scene, outputs: Sequence[Output]) -> Work[None]:
    """Write those of the outputs that are pictures."""
    for output in having(".png", outputs):
        yield (stage := f"Rendering {output.path.name}")
        with reporting(stage):
            render(scene, output.path, output.draft)


def writing_framed(
    scene: bpy.types.Scene, points: Array, pitch: float, outputs: Sequence[Output], draft: Draft
) -> Work[None]:
    """Light a scene, look down on some of its points by `pitch` degrees, and write its outputs."""
    studio.set_up(scene, points, outputs[0].options[Picture], draft, math.radians(pitch))
    yield from writing_blends(scene, outputs)
    yield from rendering(scene, outputs)
