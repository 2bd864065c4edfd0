"""Writing FBX with Blender's exporter."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import bpy

from ...core.asset.model import Asset
from ...core.base.errors import PhytomerError
from ...core.base.progress import Work
from ...core.io.format import Output
from ...core.motion.bones import FRAME_RATE
from ...core.motion.options import Wind
from ..scene.assets import new_levels
from ..scene.drafts import Draft
from .blender_exporters import FBX, Execute, wrapped
from .scene_files import own_scene


@contextlib.contextmanager
def _exactly_named(blocks: Sequence[Any]) -> Iterator[None]:
    """Blocks of the user's give up their names for a while, since engines read `_LOD0` only at the end of a name."""
    renamed = []
    for block, holder in (
        (each, bpy.data.objects if each.id_type == "OBJECT" else bpy.data.materials) for each in blocks
    ):
        wanted = re.sub(r"\.\d+$", "", block.name)
        if wanted != block.name and (other := holder.get((wanted, None))):
            renamed.append((other, wanted))
            block.rename(wanted, mode="ALWAYS")
    try:
        yield
    finally:
        for other, name in reversed(renamed):
            other.rename(name, mode="ALWAYS")


def _export(assets: Sequence[Asset], scene: bpy.types.Scene, path: Path, draft: Draft) -> None:
    """Through Blender's exporter, from an empty scene, with the textures inside."""
    if "fbx" not in dir(bpy.ops.export_scene):
        raise PhytomerError("FBX needs Blender's add-on 'FBX format'; enable it in the preferences, or write .glb")
    for asset in assets:
        new_levels(asset, scene.collection, Wind(), draft, True)
    frames = max(len(each.bones.turns) if each.bones else 0 for each in assets)
    scene.render.fps, scene.frame_start, scene.frame_end = FRAME_RATE, 0, max(0, frames - 1)
    named = [each for each in draft.blocks if each.id_type in ("OBJECT", "MATERIAL")]
    failures: list[Exception] = []

    def keeping_failures(execute: Execute, operator: Any, context: Any) -> set[str]:
        """Blender would print a traceback."""
        try:
            return execute(operator, context)
        except (OSError, MemoryError) as error:
            failures.append(error)
            return {"CANCELLED"}

    with (
        wrapped(FBX, keeping_failures),
        _exactly_named(named),
        bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]),
    ):
        bpy.ops.export_scene.fbx(
            filepath=str(path), path_mode="COPY", embed_textures=True, apply_scale_options="FBX_SCALE_ALL",
            mesh_smooth_type="FACE", use_mesh_modifiers=False, add_leaf_bones=False, bake_anim=frames > 0,
            bake_anim_use_all_actions=False, bake_anim_use_nla_strips=False, bake_anim_simplify_factor=0.0,
        )  # fmt: skip
    if failures:
        raise failures[0]


def writing(assets: Sequence[Asset], outputs: Sequence[Output]) -> Work[None]:
    """Each output from a scene of its own."""
    for output in outputs:
        yield f"Writing {output.path.name}"
        with own_scene([output]) as (scene, draft):
            _export(assets, scene, output.draft, draft)
