"""Writing a plant as a `.blend` file or a picture, in a scene of its own."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import bpy

from ...core.base.errors import PhytomerError
from ...core.base.progress import Work
from .. import registration
from ..scene import studio
from ..scene.drafts import Draft
from ..scene.render_progress import reporting


@contextlib.contextmanager
def own_scene(drafts: Mapping[Path, Path], owns_session: bool) -> Iterator[tuple[bpy.types.Scene, Draft]]:
    """An empty scene. Unless it `owns_session`, what is open in Blender is left as it was."""
    if owns_session:
        # Factory settings would also uninstall the libraries of the user's extensions.
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    draft = Draft()
    try:
        with registration.registered():
            yield bpy.context.scene if owns_session else draft.add(bpy.data.scenes.new("Plant")), draft
    except RuntimeError as error:
        raise PhytomerError(f"Blender could not write {', '.join(map(str, drafts))}: {str(error).strip()}") from None
    finally:
        draft.discard()


def writing_blends(scene: bpy.types.Scene, drafts: Mapping[Path, Path], owns_session: bool) -> Work[None]:
    """Those of the outputs that are `.blend` files."""
    for path in (path for path in drafts if path.suffix.lower() == ".blend"):
        yield f"Writing {path.name}"
        if owns_session:
            bpy.ops.wm.save_as_mainfile(filepath=str(drafts[path]), copy=True, compress=True, relative_remap=False)
        else:
            bpy.data.libraries.write(str(drafts[path]), {scene}, compress=True)


def render(scene: bpy.types.Scene, name: Path, to: Path) -> None:
    """Its current frame, for the output `name`."""
    studio.speed_up(scene)
    # Asked for a scene by name, Blender would render it at the frame of the open one.
    with bpy.context.temp_override(scene=scene):
        if "FINISHED" not in bpy.ops.render.render():
            raise PhytomerError(f"{name}: the render was stopped")
    bpy.data.images["Render Result"].save_render(str(to), scene=scene)


def rendering(scene: bpy.types.Scene, drafts: Mapping[Path, Path]) -> Work[None]:
    """Those of the outputs that are pictures."""
    for path in (path for path in drafts if path.suffix.lower() == ".png"):
        yield (stage := f"Rendering {path.name}")
        with reporting(stage):
            render(scene, path, drafts[path])
