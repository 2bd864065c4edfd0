"""Operators that add and remove the physiological ages and runs of metamers of the active plant."""

from typing import Any

import bpy

from ...core.automaton.species import Axis, Metamers
from ..objects import live_update
from ..state import stored
from ..state.property_groups import write_group
from .modal import has_grown_plant


class _Edit(bpy.types.Operator):
    bl_options = {"UNDO", "INTERNAL"}
    poll = classmethod(has_grown_plant)

    def edit(self, settings: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[str]:
        with stored.quietly():
            self.edit(context.object.phytomer)
        live_update.refresh(context.object)
        return {"FINISHED"}


def shown_axis(settings: Any) -> Any:
    """The physiological age that the panel shows."""
    return settings.species.axis[min(settings.shown_axis, len(settings.species.axis) - 1)]


class PHYTOMER_OT_add_axis(_Edit):
    """Add a physiological age after the last one. It grows once something bears or becomes it"""

    bl_idname = "phytomer.add_axis"
    bl_label = "Add Physiological Age"

    def edit(self, settings: Any) -> None:
        write_group(settings.species.axis.add(), Axis(metamers=(Metamers(),), units=1))
        settings.shown_axis = len(settings.species.axis) - 1


class PHYTOMER_OT_remove_axis(_Edit):
    """Remove this physiological age, and every bud that would grow it"""

    bl_idname = "phytomer.remove_axis"
    bl_label = "Remove Physiological Age"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_grown_plant(cls, context) and len(context.object.phytomer.species.axis) > 1

    def edit(self, settings: Any) -> None:
        axes = settings.species.axis
        removed = min(settings.shown_axis + 1, len(axes))
        axes.remove(removed - 1)
        for group, key in [
            *((axis, "becomes") for axis in axes),
            *((run, "bears") for axis in axes for run in axis.metamers),
        ]:
            age = getattr(group, key)
            setattr(group, key, 0 if age == removed else age - (age > removed))
        settings.shown_axis = min(removed, len(axes)) - 1


class PHYTOMER_OT_add_metamers(_Edit):
    """Add a run of metamers at the tip of this growth unit"""

    bl_idname = "phytomer.add_metamers"
    bl_label = "Add Metamers"

    def edit(self, settings: Any) -> None:
        write_group(shown_axis(settings).metamers.add(), Metamers())


class PHYTOMER_OT_remove_metamers(_Edit):
    """Remove this run of metamers"""

    bl_idname = "phytomer.remove_metamers"
    bl_label = "Remove Metamers"
    __annotations__ = {"index": bpy.props.IntProperty(min=0)}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_grown_plant(cls, context) and len(shown_axis(context.object.phytomer).metamers) > 1

    def edit(self, settings: Any) -> None:
        shown_axis(settings).metamers.remove(self.index)


CLASSES = (PHYTOMER_OT_add_axis, PHYTOMER_OT_remove_axis, PHYTOMER_OT_add_metamers, PHYTOMER_OT_remove_metamers)
