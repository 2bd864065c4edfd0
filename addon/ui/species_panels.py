"""The panels of the active plant's species, drawn from the declarations of its settings."""

from collections.abc import Callable
from typing import Any

import bpy

from ...core.automaton.idle_settings import idle_in
from ...core.automaton.species import Axis, Metamers, Species
from ...core.base.settings import Setting, Table, settings_of
from ...core.plant.organ_kinds import ORGANS
from ..operators.species import shown_axis
from .panels import GrownPanel

_OF_BRANCHES = ("buds", "branching", "delay", "first_age", "last_age")


def _draw_settings(layout: Any, group: Any, table: type[Table], keep: Callable[[Setting], bool]) -> None:
    column, idle = layout.column(align=True), idle_in(table, group, group.id_data.phytomer.species)
    for declared in filter(keep, settings_of(table)):
        if declared.table is None:
            row = column.row(align=True)
            row.active = declared.name not in idle
            row.prop(group, declared.name)
        else:
            layout.label(text=declared.help)
            _draw_settings(layout, getattr(group, declared.name), declared.table, keep)


class PHYTOMER_UL_axes(bpy.types.UIList):
    """The physiological ages, by number and name."""

    def draw_item(
        self, _context: Any, layout: Any, _data: Any, axis: Any, _icon: int, _owner: Any, _key: str, index: int
    ) -> None:
        row = layout.split(factor=0.12)
        row.label(text=str(index + 1))
        row.prop(axis, "name", text="", emboss=False, placeholder="Axis")


class PHYTOMER_PT_axes(GrownPanel):
    """The list that picks a physiological age."""

    bl_label = "Physiological Ages"

    def draw(self, context: Any) -> None:
        settings, row = context.object.phytomer, self.layout.row()
        row.template_list("PHYTOMER_UL_axes", "", settings.species, "axis", settings, "shown_axis", rows=3)
        column = row.column(align=True)
        column.operator("phytomer.add_axis", text="", icon="ADD")
        column.operator("phytomer.remove_axis", text="", icon="REMOVE")


class PHYTOMER_PT_unit(GrownPanel):
    """The runs of metamers in a growth unit."""

    bl_label = "Growth Unit"
    bl_parent_id = "PHYTOMER_PT_axes"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout = self.form()
        for index, run in enumerate(shown_axis(context.object.phytomer).metamers):
            header, body = layout.panel(f"phytomer_metamers_{index}", default_closed=True)
            header.label(
                text=f"{run.count} × bearing {run.bears}" if run.bears and run.buds else f"{run.count} × unbranched"
            )
            header.operator("phytomer.remove_metamers", text="", icon="X", emboss=False).index = index
            if body:
                hidden = () if run.bears else _OF_BRANCHES
                _draw_settings(body, run, Metamers, lambda declared, hidden=hidden: declared.name not in hidden)  # type: ignore[misc]
        layout.operator("phytomer.add_metamers", icon="ADD")


def _panel(name: str, label: str, draw: Callable[[Any, Any], None], **more: Any) -> type:
    members = {"bl_label": label, "bl_options": {"DEFAULT_CLOSED"}, "draw": draw, **more}
    return type(f"PHYTOMER_PT_{name}", (GrownPanel,), members)


def _axis_panel(group: str) -> type:
    def draw(panel: Any, context: Any) -> None:
        _draw_settings(
            panel.form(), shown_axis(context.object.phytomer), Axis, lambda declared: declared.group == group
        )

    return _panel(f"axis_{group.lower()}", group, draw, bl_parent_id="PHYTOMER_PT_axes")


def _draw_species(panel: Any, context: Any) -> None:
    _draw_settings(panel.form(), context.object.phytomer.species, Species, lambda declared: declared.table is None)


def _table_panel(declared: Setting, table: type[Table]) -> type:
    def draw(panel: Any, context: Any) -> None:
        if declared.name in ORGANS:
            panel.form().prop(context.object.phytomer.stand_ins, declared.name)
        _draw_settings(panel.form(), getattr(context.object.phytomer.species, declared.name), table, lambda _: True)

    return _panel(
        declared.name,
        declared.help.title().replace(" And ", " and ").replace(" To ", " to "),
        draw,
        bl_parent_id="PHYTOMER_PT_species",
    )


CLASSES = (
    PHYTOMER_UL_axes,
    PHYTOMER_PT_axes,
    PHYTOMER_PT_unit,
    *map(_axis_panel, dict.fromkeys(declared.group for declared in settings_of(Axis) if declared.group)),
    _panel("species", "Species", _draw_species),
    *(_table_panel(each, each.table) for each in settings_of(Species) if each.table and each.kind == "table"),
)
