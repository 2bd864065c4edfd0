"""The sidebar's panels for a new plant and for the active one."""

import textwrap
from typing import Any

import bpy

from ...core.base.errors import amount
from ...core.base.kernels.catalogue import KINDS
from ..scene.instancer import shoot_materials
from ..sources import registry
from ..state import kernels, stored
from .menus import ICON

_PIXELS_PER_LETTER = 7


class Sidebar(bpy.types.Panel):
    """The base of every panel."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Phytomer"

    def form(self) -> Any:
        """The layout, with labels on the left."""
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        return self.layout


class GrownPanel(Sidebar):
    """The base of the panels that need a grown plant."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return stored.is_grown(context.object)


def draw_props(layout: Any, group: Any, *names: str) -> None:
    """Some properties, close together."""
    column = layout.column(align=True)
    for name in names:
        column.prop(group, name)


def draw_lines(layout: Any, *lines: str) -> None:
    """A box of figures."""
    box = layout.box().column(align=True)
    box.scale_y = 0.85
    for line in lines:
        box.label(text=line)


def draw_progress(layout: Any, context: Any) -> bool:
    """Show how far any work has got, and say whether there is any."""
    upcoming = context.window_manager.phytomer
    if upcoming.stage:
        layout.progress(text=f"{upcoming.stage}…", factor=upcoming.progress)
        layout.label(text="Esc stops.", icon="INFO")
    return bool(upcoming.stage)


class PHYTOMER_PT_new(Sidebar):
    """Species, age and seed of the next plant."""

    bl_label = "New Plant"

    def draw(self, context: Any) -> None:
        layout, upcoming = self.form(), context.window_manager.phytomer
        if draw_progress(layout, context):
            return
        picker = layout.column(align=True)
        picker.use_property_split = False
        picker.row(align=True).prop(upcoming, "group", expand=True)
        picker.template_icon_view(upcoming, upcoming.group, show_labels=True, scale=5.0, scale_popup=5.0)
        picker.prop(upcoming, upcoming.group, text="")
        if upcoming.group == "lsystems":
            row = layout.row(align=True)
            row.scale_y = 1.3
            row.operator("phytomer.lsystem", text="Run", icon=ICON).model = upcoming.lsystems
            row.operator("phytomer.open_lsystem", text="", icon="FILEBROWSER")
            return
        column = layout.column(align=True)
        column.prop(upcoming, "age", text="Age" if upcoming.age else "Age (mature)")
        column.prop(upcoming, "seed")
        column.prop(upcoming, "season")
        column.prop(upcoming, "use_scene")
        row = layout.row(align=True)
        row.scale_y = 1.3
        grow = row.operator("phytomer.grow", text="Grow", icon=ICON)
        grow.species, grow.seed = getattr(upcoming, upcoming.group), upcoming.seed
        grow.season, grow.use_scene = upcoming.season, upcoming.use_scene
        if upcoming.age:
            grow.age = upcoming.age
        row.operator("phytomer.open_species", text="", icon="FILEBROWSER")
        row.operator("phytomer.import_plant", text="", icon="IMPORT")
        row.operator("phytomer.convert", text="", icon="UV_SYNC_SELECT")


def draw_problem(layout: Any, context: Any, problem: str) -> None:
    """Say why a plant was not made again, if it was not."""
    if problem:
        draw_wrapped(layout, context, "Not regrown", problem)


def draw_wrapped(layout: Any, context: Any, title: str, problem: str) -> None:
    """A message in red, over as many lines as it needs."""
    box = layout.box().column(align=True)
    box.alert = True
    box.label(text=title, icon="ERROR")
    width = context.region.width / (context.preferences.system.ui_scale or 1) if context.region else 280
    for line in textwrap.wrap(problem, max(20, int(width / _PIXELS_PER_LETTER) - 4)):
        box.label(text=line, translate=False)


def _draw_summary(layout: Any, summary: dict[str, Any]) -> None:
    box = layout.box().column(align=True)
    box.scale_y, wood = 0.85, summary["wood_volume_m3"]
    if not summary.get("alive", True):
        box.label(text="Dead: too little light, water or warmth", icon="ERROR")
    for left, right in (
        (f"{summary['height_m']:.3g} m tall", f"DBH {summary['dbh_m'] * 100:.1f} cm"),
        (
            f"{amount(summary['internodes'])} internodes",
            f"{wood:.3g} m³ wood" if wood >= 0.1 else f"{wood * 1000:.2f} L wood",
        ),
        (f"{amount(summary['leaves'])} leaves", f"{summary['leaf_area_m2']:,.1f} m² leaf"),
        (
            f"{amount(summary['instances'])} instances",
            f"{amount(summary['meshes'])} mesh{'es' * (summary['meshes'] > 1)}",
        ),
    ):
        row = box.split(factor=0.56)
        row.label(text=left)
        row.label(text=right)


def _draw_update(layout: Any, settings: Any, verb: str) -> None:
    row = layout.row(align=True)
    row.use_property_split = False
    row.prop(settings, "live", toggle=True)
    row.operator(f"phytomer.{verb.lower()}", icon="FILE_REFRESH")
    if settings.is_stale and not settings.problem:
        layout.label(text=f"Settings changed. Press {verb}.", icon="INFO")


def _draw_request(layout: Any, target: Any, upcoming: Any) -> None:
    settings = target.phytomer
    row = layout.row(align=True)
    row.menu("PHYTOMER_MT_species", text=settings.species.name, translate=False)
    row.operator("phytomer.save_preset", text="", icon="FILE_TICK")
    column = layout.column(align=True)
    for name in ("age", "seed", "season", *(() if settings.environment.enabled else ("engine", "substructure"))):
        column.prop(settings, name, text="Age (mature)" if name == "age" and not settings.age else name.title())
    if not settings.environment.enabled:
        column = layout.column(align=True)
        column.prop(settings, "spacing", text="Spacing" if settings.spacing else "Spacing (alone)")
        column.prop(settings, "site_index", text="Site Index" if settings.site_index else "Site (usual)")
        if settings.spacing:
            column.prop(settings, "open_side")
    draw_props(layout, settings, "roots", "ground")
    _draw_update(layout, settings, "Regrow")
    row = layout.row(align=True)
    row.use_property_split = False
    row.prop(upcoming, "years")
    row.operator("phytomer.grow_more", text="Grow More", icon="FF").years = upcoming.years


def _draw_model(layout: Any, target: Any) -> None:
    settings, row = target.phytomer.lsystem, layout.row(align=True)
    row.label(text=settings.text.name if settings.text else bpy.path.basename(settings.model), translate=False)
    row.operator("phytomer.edit_model", text="", icon="TEXT")
    column = layout.column(align=True)
    column.prop(settings, "steps")
    column.prop(settings, "seed", text="Seed (own)" if settings.seed < 0 else "Seed")
    column.prop(settings, "scale")
    column.prop(settings, "widths")
    column.prop(settings, "share", text="Share Branches")
    _draw_update(layout, target.phytomer, "Rerun")


class PHYTOMER_PT_plant(Sidebar):
    """The active plant."""

    bl_label = "Active Plant"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return stored.is_plant(context.object)

    def draw(self, context: Any) -> None:
        layout, target = self.form(), context.object
        if not stored.is_changeable(target):
            layout.label(text="From a linked file", icon="LINKED")
            layout.operator("object.make_local", text="Make Local to Change It").type = "SELECT_OBJECT"
        if stored.is_grown(target):
            _draw_request(layout, target, context.window_manager.phytomer)
        elif stored.is_derived(target):
            _draw_model(layout, target)
        if shoot_materials(target) not in (None, [slot.material for slot in target.material_slots]):
            operator = f"phytomer.{registry.operator_of(target) or 'regrow'}"
            layout.operator(operator, text="Apply Materials to Shoots", icon="MATERIAL")
        draw_problem(layout, context, target.phytomer.problem)
        if target.phytomer.note:
            draw_wrapped(layout, context, "Note", target.phytomer.note)
        _draw_summary(layout, stored.summary_of(target))
        row = layout.row(align=True)
        row.operator("phytomer.make_real", text="Make Real")
        row.operator("phytomer.export_plant", text="Export")
        if stored.is_grown(target):
            row.operator("phytomer.count", text="Count")


class PHYTOMER_PT_compiling(Sidebar):
    """Which kinds of work are compiled. It goes once all are."""

    bl_label = "Getting Ready"

    @classmethod
    def poll(cls, _context: Any) -> bool:
        return bool(kernels.status().shares)

    def draw(self, context: Any) -> None:
        status = kernels.status()
        if status.problem:
            draw_wrapped(self.layout, context, "Blender must pause to compile.", f"The cause: {status.problem}")
            self.layout.operator("phytomer.compile", text="Try Again", icon="FILE_REFRESH")
        else:
            self.layout.label(text="Compiling, once only. Carry on.", icon="INFO")
        column = self.layout.column(align=True)
        for kind, share in status.shares.items():
            row = column.split(factor=0.65)
            row.label(text=KINDS[kind], icon="CHECKMARK" if share == 1 else "BLANK1")
            if share == 1:
                row.label(text="Ready")
            else:
                row.progress(text=f"{int(100 * share)}%", factor=share)


CLASSES = (PHYTOMER_PT_new, PHYTOMER_PT_plant, PHYTOMER_PT_compiling)
