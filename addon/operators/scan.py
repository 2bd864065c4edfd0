"""Operators that import clouds, reconstruct their trees, and finish those."""

from typing import Any

import bpy
import numpy as np

from ...core.base.errors import PhytomerError
from ...core.base.progress import Work
from ...core.base.settings import settings_of
from ...core.io.format import Subject
from ...core.scan.options import Finish, Reading
from ..objects import plant_objects
from ..sources import scanned
from ..state import learned, stored
from ..state.folders import path_of, path_property
from .arguments import arguments_of, readable, writable
from .files import WARN_OF_OVERWRITING, Browsing, browsing, one_output
from .modal import Staged, can_change, is_in_object_mode


def has_skeleton(operator: Any, context: Any) -> bool:
    """The poll of operators that work on a bare tree."""
    operator.poll_message_set("Select a scanned or imported bare tree, in Object Mode")
    return bool(context.mode == "OBJECT" and stored.is_scanned(context.object) and can_change(operator, context))


class PHYTOMER_OT_import_cloud(Browsing):
    """Show a point cloud at the 3D cursor, thinned if it is large"""

    bl_idname = "phytomer.import_cloud"
    bl_label = "Import Point Cloud"
    kinds_of_work = ("scans",)
    bl_options = {"UNDO"}
    poll = classmethod(is_in_object_mode)
    __annotations__ = browsing(readable(Subject.CLOUD)) | arguments_of(Reading, only=("units", "up"))

    def work(self, _context: Any) -> Work[None]:
        path, asked = path_of(self.filepath), Reading(units=self.units, up=self.up)
        shown, origin, points = yield from scanned.importing(path, asked)
        plant_objects.activate(plant_objects.linked(scanned.add_cloud(path, asked, shown, origin, len(points))))


class PHYTOMER_OT_scan(Staged):
    """Reconstruct the trees in the active point cloud or mesh, and show them over it"""

    bl_idname = "phytomer.scan"
    bl_label = "Reconstruct"
    kinds_of_work = ("scans",)
    bl_options = {"UNDO"}
    poll = classmethod(is_in_object_mode)
    __annotations__ = arguments_of(Reading, Finish) | {
        "filepath": path_property(name="Cloud", description="A file to import first", options={"SKIP_SAVE"})
    }

    def work(self, context: Any) -> Work[None]:
        asked, source = Reading(self.method, self.units, self.up), context.object
        if not self.filepath and source is None:
            raise PhytomerError("there is nothing to scan; select a point cloud or a mesh, or give a file")
        yield "Starting"
        from ...core.plant.parts import about_its_foot
        from ...core.scan.reconstruction import reconstructing

        if self.filepath:
            path = path_of(self.filepath)
            shown, origin, points = yield from scanned.importing(path, asked)
            name, place = path.name, context.scene.cursor.location
        else:
            points, origin = yield from scanned.taking_points(source, asked)
            name, place = source.name, source.matrix_world.translation
        plant = about_its_foot((yield from reconstructing(points, asked, name)).plant)
        plant = yield from scanned.finishing(plant, Finish(self.colour, self.shoots, self.season))
        yield from plant_objects.adding(plant, at=(np.array(place) + plant.origin - origin).tolist())
        if self.filepath:
            plant_objects.linked(scanned.add_cloud(path, asked, shown, origin, len(points)))


class PHYTOMER_OT_dress(Staged):
    """Put a species' shoots and leaves on the twigs of the active bare tree, or take them off"""

    bl_idname = "phytomer.dress"
    bl_label = "Dress"
    kinds_of_work = ("scans",)
    bl_options = {"UNDO"}
    poll = classmethod(has_skeleton)
    __annotations__ = arguments_of(Finish)

    def work(self, context: Any) -> Work[None]:
        target, settings = context.object, context.object.phytomer.finish
        before = {each.name: getattr(settings, each.name) for each in settings_of(Finish)}
        given = {name: getattr(self, name) for name in before if self.properties.is_property_set(name)}
        onward = target.pop(learned.ONWARD, None) if "shoots" in given else None
        try:
            stored.set_quietly(settings, given)
            yield from plant_objects.regrowing(target)
        except BaseException:
            stored.set_quietly(settings, before)
            if onward:
                target[learned.ONWARD] = onward
            raise
        if onward and onward != "{}":
            self.report({"INFO"}, f"{target.name} is shown as it was scanned; Grow On brings its own leaves")
        elif "colour" in given and learned.facts_of(target, learned.ONWARD):
            self.report({"WARNING"}, f"{target.name} is grown on; it takes the colour once Grow On is set to 0 years")


class PHYTOMER_OT_export_table(Browsing):
    """Write the active tree's nodes, or its branches from fork to fork, as they were scanned"""

    bl_idname = "phytomer.export_table"
    bl_label = "Export Table"
    kinds_of_work = ("scans",)
    poll = classmethod(has_skeleton)
    __annotations__ = browsing(writable(Subject.TABLE)) | {
        "check_existing": WARN_OF_OVERWRITING,
        "table": bpy.props.EnumProperty(name="Table", items=[("branches", "Branches", ""), ("nodes", "Nodes", "")]),
    }

    def suggested_name(self, _context: Any) -> str:
        return f"{self.table}.csv"

    def work(self, context: Any) -> Work[None]:
        output = one_output(Subject.TABLE, self.filepath)
        yield "Making the table"
        from ...core.io.codecs.scan_tables import branch_table, node_table

        yield from output.saving(
            (node_table if self.table == "nodes" else branch_table)(scanned.skeleton_of(context.object))
        )


CLASSES = (PHYTOMER_OT_import_cloud, PHYTOMER_OT_scan, PHYTOMER_OT_dress, PHYTOMER_OT_export_table)
