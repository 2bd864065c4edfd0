"""Phytomer's entries in the Add and File menus, and the menu of species."""

from typing import Any

import bpy

from ...core.base.presets import lsystem_files
from ..state.folders import preset_groups
from ..state.property_groups import label_of
from ..state.thumbnails import icon_of

ICON = "OUTLINER_OB_CURVES"


def list_species(layout: Any, operator: str) -> Any:
    """A button for each preset, in columns. Returns the row of those."""
    layout.operator_context, row = "INVOKE_DEFAULT", layout.row()
    for group, names in preset_groups().items():
        column = row.column()
        column.label(text=label_of(group))
        column.separator()
        for name in names:
            column.operator(operator, text=label_of(name), icon_value=icon_of(name)).species = name
    return row


class PHYTOMER_MT_add(bpy.types.Menu):
    """Grow a plant"""

    bl_label = "Plant"

    def draw(self, _context: Any) -> None:
        column = list_species(self.layout, "phytomer.grow").column()
        column.label(text="L-Systems")
        column.separator()
        for name in lsystem_files():
            column.operator("phytomer.lsystem", text=label_of(name), icon_value=icon_of(name)).model = name
        self.layout.separator()
        self.layout.operator("phytomer.open_species", text="From Species File…", icon="FILEBROWSER")
        self.layout.operator("phytomer.open_lsystem", text="From L-System File…", icon="FILEBROWSER")


class PHYTOMER_MT_species(bpy.types.Menu):
    """Regrow the active plant from a preset, in place of its own species settings"""

    bl_label = "Species"

    def draw(self, _context: Any) -> None:
        list_species(self.layout, "phytomer.set_species")


def _add_entry(menu: Any, _context: Any) -> None:
    menu.layout.menu("PHYTOMER_MT_add", icon=ICON)


def _import_entry(menu: Any, _context: Any) -> None:
    menu.layout.operator("phytomer.import_plant", text="Phytomer Plant (.npz, .csv, .mtg, .opf, .l)")
    menu.layout.operator("phytomer.import_cloud", text="Phytomer Point Cloud (.xyz, .las, .ply…)")


def _export_entry(menu: Any, _context: Any) -> None:
    menu.layout.operator("phytomer.export_plant", text="Phytomer Plant (.glb, .usdz, .fbx, .obj, .npz…)")


CLASSES = (PHYTOMER_MT_add, PHYTOMER_MT_species)
ENTRIES = (
    ("VIEW3D_MT_add", _add_entry),
    ("TOPBAR_MT_file_import", _import_entry),
    ("TOPBAR_MT_file_export", _export_entry),
)
