"""Operators that make hulls, fill them with foliage, and fit envelopes."""

from typing import Any

import bpy
import numpy as np

from ...core.base.errors import PhytomerError
from ...core.base.progress import Work
from ...core.crown.settings import FitOptions, Foliage, Hull
from ...core.plant.look import Leaf
from ..objects import measure_targets, plant_objects
from ..scene import hulls
from ..scene.drafts import drafting
from ..scene.polygons import new_mesh_object, polygons_of
from ..scene.surroundings import show_as_guide
from .arguments import arguments_of, given_to
from .modal import Staged, is_in_object_mode


class PHYTOMER_OT_hull(Staged):
    """Make a crown's hull from the selected curves, or from new ones; or update the active hull from its curves"""

    bl_idname = "phytomer.hull"
    bl_label = "Hull"
    kinds_of_work = ("stands",)
    bl_options = {"UNDO"}
    poll = classmethod(is_in_object_mode)
    __annotations__ = {"form": arguments_of(Hull)["form"]}

    def work(self, context: Any) -> Work[None]:
        yield "Starting"
        old, curves = (
            hulls.hull_of(context.object),
            [each for each in context.view_layer.objects.selected if each.type == "CURVE"],
        )
        old = None if self.properties.is_property_set("form") and not (old and old.children and curves) else old
        form, place = (
            self.form if old is None or self.properties.is_property_set("form") else old[hulls.FORM],
            np.eye(4),
        )
        with drafting() as draft:
            if old is not None:
                curves = list(dict.fromkeys([*(each for each in old.children if each.type == "CURVE"), *curves]))
            elif not curves:
                for curve in (curves := hulls.new_profiles(form, draft)):
                    plant_objects.linked(curve).location = context.scene.cursor.location
            context.view_layer.update()
            if not curves:
                raise PhytomerError("the hull has no profiles left; select some curves with it")
            if old is None:
                tallest = max((hulls.line_of(each, place) for each in curves), key=lambda line: np.ptp(line[:, 2]))
                place[:3, 3] = (
                    *tallest[[np.argmin(tallest[:, 2]), np.argmax(tallest[:, 2])], :2].mean(axis=0),
                    curves[0].matrix_world[2][3],
                )
            to_local = np.linalg.inv(place if old is None else np.array(old.matrix_world))
            target = new_mesh_object(
                hulls.through([hulls.line_of(each, to_local) for each in curves], form), "Hull", draft
            )
        if old is None:
            plant_objects.linked(target).location = place[:3, 3]
        else:
            old.data, target.data = target.data, old.data
            bpy.data.batch_remove([target, *[target.data] * (target.data.users == 1)])
        hull = old or target
        hull[hulls.FORM] = form
        for curve in (curve for curve in curves if curve.parent != hull):
            curve.parent, curve.matrix_parent_inverse = hull, to_local.T.tolist()
        plant_objects.activate(hull)


class PHYTOMER_OT_foliage(Staged):
    """Scatter leaves inside the active closed mesh"""

    bl_idname = "phytomer.foliage"
    bl_label = "Fill with Leaves"
    kinds_of_work = ("stands",)
    bl_options = {"UNDO"}
    poll = classmethod(measure_targets.has_surface)
    __annotations__ = arguments_of(Foliage) | {"length": arguments_of(Leaf)["length"]}

    def work(self, context: Any) -> Work[None]:
        yield "Scattering leaves"
        from ...core.crown.foliage import scatter_leaves

        source, asked = context.object, Foliage(**given_to(self, Foliage))
        hull = polygons_of(source).transformed(np.array(source.matrix_world.to_quaternion().to_matrix()))
        yield from plant_objects.adding(
            scatter_leaves(hull, (), asked, Leaf(length=self.length)), at=source.matrix_world.translation
        )
        show_as_guide(source)


class PHYTOMER_OT_crown(Staged):
    """Add the hull or the foliage of a crown file or a preset at the 3D cursor"""

    bl_idname = "phytomer.crown"
    bl_label = "Add Crown"
    kinds_of_work = ("stands",)
    bl_options = {"UNDO"}
    poll = classmethod(is_in_object_mode)
    __annotations__ = {
        "crown": bpy.props.StringProperty(name="Crown", description="A preset or a file", default="fractal")
    }

    def work(self, _context: Any) -> Work[None]:
        yield "Making the crown"
        from ...core.crown.crown import crown

        yield from plant_objects.adding(crown(bpy.path.abspath(self.crown))[0])


class PHYTOMER_OT_fit(Staged):
    """Fit an envelope to the active plant or mesh"""

    bl_idname = "phytomer.fit"
    bl_label = "Fit"
    kinds_of_work = ("measuring", "stands")
    bl_options = {"UNDO"}
    poll = classmethod(measure_targets.has_surface)
    __annotations__ = arguments_of(FitOptions) | {
        "at_cursor": bpy.props.BoolProperty(
            name="Branch at Cursor",
            description="Fit only what the wood nearest the 3D cursor bears",
            options={"SKIP_SAVE"},
        )
    }

    def work(self, context: Any) -> Work[None]:
        source, given = context.object, given_to(self, FitOptions)
        subject, matrix = yield from measure_targets.subject_of(source)
        yield "Fitting"
        from ...core.measure.envelopes import fit_envelope

        if self.at_cursor:
            given["branch"] = measure_targets.internode_at(
                subject, (np.linalg.inv(matrix) @ (*context.scene.cursor.location, 1))[:3], source.name
            )
        found = fit_envelope(subject, asked := FitOptions(**given))
        with drafting() as draft:
            target = plant_objects.linked(new_mesh_object(found.mesh, f"{source.name} {asked.fit}", draft))
        target.matrix_world = matrix.T.tolist()
        show_as_guide(target)
        measure_targets.keep_figures(plant_objects.activate(target), found.figures)


CLASSES = (PHYTOMER_OT_hull, PHYTOMER_OT_foliage, PHYTOMER_OT_crown, PHYTOMER_OT_fit)
