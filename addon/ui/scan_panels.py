"""The panels for point clouds and for the trees that are made from them."""

from typing import Any

import bpy

from ..operators.modal import in_panel_words
from ..sources import scanned
from ..state import learned, stored
from ..state.folders import preset_groups
from ..state.property_groups import label_of
from ..state.thumbnails import icon_of
from .panels import Sidebar, draw_lines, draw_wrapped


class PHYTOMER_PT_scan(Sidebar):
    """From a cloud to a tree."""

    bl_label = "Scan"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout, source, asked = self.form(), context.object, context.window_manager.phytomer.reading
        column = layout.column(align=True)
        column.prop(asked, "units")
        column.prop(asked, "up")
        column.prop(asked, "method")
        load = layout.operator("phytomer.import_cloud", icon="IMPORT")
        load.units, load.up = asked.units, asked.up
        if facts := scanned.cloud_facts(source):
            layout.label(text=f"{facts['shown']:,} of {facts['points']:,} points shown")
        row = layout.row()
        row.scale_y, row.enabled = (
            1.3,
            bool(source and source.type in ("MESH", "POINTCLOUD") and not stored.is_plant(source)),
        )
        scan = row.operator("phytomer.scan", icon="OUTLINER_OB_POINTCLOUD")
        scan.method, scan.units, scan.up = asked.method, asked.units, asked.up


class PHYTOMER_MT_shoots(bpy.types.Menu):
    """Put a species' shoots and leaves on the twigs"""

    bl_label = "Shoots"

    def draw(self, _context: Any) -> None:
        self.layout.operator_context = "INVOKE_DEFAULT"
        self.layout.operator("phytomer.dress", text="None").shoots = ""
        for name in preset_groups()["species"]:
            self.layout.operator("phytomer.dress", text=label_of(name), icon_value=icon_of(name)).shoots = name


def _draw_report(layout: Any, context: Any, report: dict[str, Any]) -> None:
    draw_lines(
        layout,
        f"{report['height_m']:.3g} m tall with foliage",
        f"{report['branches']:,} branches of {len(report['branches_by_order']) - 1} orders",
        f"{report['mean_wood_distance_m'] * 1000:.1f} mm from cloud to bark",
        f"{report['wood_share']:.0%} of points are wood",
        f"{report['measured_volume_share']:.0%} of the volume is measured",
    )
    for warning in report["warnings"]:
        draw_wrapped(layout, context, "Doubtful", in_panel_words(warning))


class PHYTOMER_PT_finish(Sidebar):
    """Shoots and colours for a bare tree."""

    bl_label = "Scanned Tree"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return stored.is_scanned(context.object)

    def draw(self, context: Any) -> None:
        layout, settings = self.form(), context.object.phytomer
        layout.menu("PHYTOMER_MT_shoots", text=label_of(settings.finish.shoots) or "Add Shoots and Leaves")
        column = layout.column(align=True)
        column.prop(settings.finish, "season")
        if not learned.facts_of(context.object, learned.ONWARD):
            column.prop(settings.finish, "colour")
        if settings.is_stale:
            layout.operator("phytomer.dress", text="Apply", icon="FILE_REFRESH")
        if report := scanned.report_of(context.object):
            _draw_report(layout, context, report)
        row = layout.row(align=True)
        for table in ("nodes", "branches"):
            row.operator("phytomer.export_table", text=table.title(), icon="EXPORT").table = table


CLASSES = (PHYTOMER_PT_scan, PHYTOMER_MT_shoots, PHYTOMER_PT_finish)
