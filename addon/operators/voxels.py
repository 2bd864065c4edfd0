"""Operators that make voxels of plants and of landscapes."""

import dataclasses
from pathlib import Path
from typing import Any

import bpy

from ...core.base.atomic_files import check_writable, staged
from ...core.base.progress import Work
from ...core.base.settings_file import settings_text
from ...core.base.text_files import extension_of
from ...core.forest.landscape_file import FORMAT, load_landscape
from ...core.forest.landscape_settings import Landscape
from ...core.io.load import load
from ...core.voxel.options import GridOptions, Level, View
from ..objects import stands, voxels
from ..state import stored
from ..state.folders import path_of, path_property
from ..state.properties import SHOW
from ..state.property_groups import write_group
from .arguments import arguments_of, given_to
from .files import WARN_OF_OVERWRITING, Browsing, browsing
from .modal import Staged, is_in_object_mode

_SHARED = arguments_of(GridOptions, Level, View) | {
    "show": SHOW,
    "filepath": path_property(
        name="File",
        description="The volume's .vdb file; left out, beside the .blend",
        options={"SKIP_SAVE"},
    ),
}


def _volume_path(operator: Any) -> Path | None:
    if not operator.filepath:
        return None
    extension_of(path := path_of(operator.filepath), (".vdb",), "write a volume as")
    check_writable(path)
    return path


def _selected_plants(context: Any) -> list[bpy.types.Object]:
    return [each for each in context.view_layer.objects.selected if stored.is_plant(each) or stands.is_stand(each)]


class PHYTOMER_OT_voxelize(Staged):
    """Draw the selected plants and stands into voxels, and show those as a volume, a surface or a picture"""

    bl_idname = "phytomer.voxelize"
    bl_label = "Voxelize"
    kinds_of_work = ("voxels",)
    bl_options = {"UNDO"}
    __annotations__ = dict(_SHARED)

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select plants or a stand in Object Mode")
        return bool(context.mode == "OBJECT" and _selected_plants(context))

    def work(self, context: Any) -> Work[None]:
        asked, level = GridOptions(**given_to(self, GridOptions)), Level(**given_to(self, Level))
        view = View(**given_to(self, View))
        path, targets = _volume_path(self), _selected_plants(context)
        scene = yield from voxels.scene_of(targets)
        from ...core.voxel.voxelize import voxelizing

        made = yield from voxelizing(scene, asked)
        yield from voxels.showing(made, self.show, view, level, path, None)


class PHYTOMER_OT_landscape(Staged):
    """Put plants on a terrain, and show their voxels as a volume, a surface or a picture"""

    bl_idname = "phytomer.landscape"
    bl_label = "Build Landscape"
    kinds_of_work = ("voxels",)
    bl_options = {"UNDO"}
    poll = classmethod(is_in_object_mode)
    __annotations__ = _SHARED | {
        "landscape": bpy.props.StringProperty(
            name="Landscape",
            description="A preset's name or a file; empty, the panel's",
            default="hillside",
            options={"SKIP_SAVE"},
        ),
        "terrain": bpy.props.StringProperty(
            name="Terrain", description="An object's name, in place of its own", options={"SKIP_SAVE"}
        ),
    }

    def work(self, context: Any) -> Work[None]:
        asked = (
            load_landscape(bpy.path.abspath(self.landscape)) if self.landscape else voxels.landscape_of(context.scene)
        )
        asked = asked.changed(given_to(self, GridOptions))
        source = voxels.object_named(self.terrain) or (None if self.landscape else context.scene.phytomer.terrain)
        view, level, path = (
            dataclasses.replace(asked.view, **given_to(self, View)),
            Level(**given_to(self, Level)),
            _volume_path(self),
        )
        yield "Starting"
        from ...core.forest.landscape import build_landscape

        made = yield from build_landscape(asked, load, source and voxels.terrain_of(source))
        yield from voxels.showing(made, self.show, view, level, path, None if source else context.scene.cursor.location)


class PHYTOMER_OT_open_landscape(Browsing):
    """Fill the panel from a landscape file or a preset"""

    bl_idname = "phytomer.open_landscape"
    bl_label = "Open Landscape"
    bl_options = {"UNDO"}
    __annotations__ = browsing("*.toml")

    def work(self, context: Any) -> Work[None]:
        yield "Reading the landscape"
        write_group(context.scene.phytomer.landscape, load_landscape(bpy.path.abspath(self.filepath)))
        context.scene.phytomer.format = voxels.FORMAT


class PHYTOMER_OT_save_landscape(Browsing):
    """Write the panel's landscape as a file"""

    bl_idname = "phytomer.save_landscape"
    bl_label = "Save Landscape"
    __annotations__ = browsing("*.toml") | {"check_existing": WARN_OF_OVERWRITING}

    def suggested_name(self, _context: Any) -> str:
        return "landscape.toml"

    def work(self, context: Any) -> Work[None]:
        extension_of(path := path_of(self.filepath), (".toml",), "write a landscape as")
        yield "Writing the landscape"
        asked: Landscape = voxels.landscape_of(context.scene)
        with staged([path]) as (draft,):
            draft.write_text(settings_text(asked, FORMAT), encoding="utf-8")


class PHYTOMER_OT_edit_plantings(bpy.types.Operator):
    """Add a kind of plant to the landscape, or remove one"""

    bl_idname = "phytomer.edit_plantings"
    bl_label = "Add Plants"
    bl_options = {"UNDO", "INTERNAL"}
    __annotations__ = {
        "species": bpy.props.StringProperty(options={"SKIP_SAVE"}),
        "remove": bpy.props.IntProperty(default=-1, options={"SKIP_SAVE"}),
    }

    def execute(self, context: Any) -> set[str]:
        plants, context.scene.phytomer.format = context.scene.phytomer.landscape.plants, voxels.FORMAT
        if self.remove < 0:
            plants.add().species = self.species
        elif self.remove < len(plants):
            plants.remove(self.remove)
        return {"FINISHED"}


CLASSES = (
    PHYTOMER_OT_voxelize,
    PHYTOMER_OT_landscape,
    PHYTOMER_OT_open_landscape,
    PHYTOMER_OT_save_landscape,
    PHYTOMER_OT_edit_plantings,
)
