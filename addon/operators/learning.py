"""Operators that learn a species from plants in the scene, and grow a scanned tree on."""

from typing import Any

import bpy
import numpy as np

from ...core.automaton.request import Request
from ...core.learn.options import Learning, Onward
from ...core.progress import Work
from .. import learned, live, planting, scans, stored
from ..folders import path_of, species_named
from ..formats import LEARNED_FORMATS, check_formats
from .arguments import arguments_of, given_to
from .growing import species_property
from .scanning import has_skeleton
from .staged import Staged, has_plant


class PHYTOMER_OT_learn(Staged):
    """Learn a species from the selected plants, and grow a sibling beside them whose settings you can edit"""

    bl_idname = "phytomer.learn"
    bl_label = "Learn Species"
    bl_options = {"UNDO"}
    poll = classmethod(has_plant)
    __annotations__ = arguments_of(Learning) | {
        "filepath": bpy.props.StringProperty(
            name="Report",
            description="Also write this .html, .png, .csv or .toml",
            subtype="FILE_PATH",
            options={"SKIP_SAVE"},
        )
    }

    def work(self, context: Any) -> Work[None]:
        asked, paths = Learning(**given_to(self, Learning)), [path_of(self.filepath)] * bool(self.filepath)
        check_formats(paths, LEARNED_FORMATS, "what is learned")
        like, plants = species_named(asked.like) if asked.like else None, []
        sources = list(dict.fromkeys([context.object, *filter(stored.has_plant, context.selected_objects)]))
        yield "Loading the compiler"
        from ...core.learn.learning import learning
        from ..other_outputs import saving_learned

        for source in sources:
            plants.append(
                scans.skeleton_of(source) if stored.is_scanned(source) else (yield from planting.plant_of(source))
            )
        made = yield from learning(plants, asked, like)
        yield from saving_learned(made, paths)
        wood, matrix = made.plants[0].internodes, np.array(sources[0].matrix_world)
        width = 1.3 * np.ptp(wood.end[:, :2], axis=0).max()
        place = np.add(matrix[:3] @ (*wood.start[0], 1), (width, 0, 0)).tolist()
        sibling = yield from planting.adding((yield from planting.growing(made.species, Request())), at=place)
        for target in (each for each in (*sources, sibling) if each.is_editable):
            learned.keep(target, learned.LEARNED, made.species, figures=dict(made.figures))
        live.note_growth("substructure")


class PHYTOMER_OT_grow_on(Staged):
    """Show the active scanned tree so many years from when it was scanned. 0 shows the scan again"""

    bl_idname = "phytomer.grow_on"
    bl_label = "Grow On"
    bl_options = {"UNDO"}
    poll = classmethod(has_skeleton)
    __annotations__ = arguments_of(Onward, only=("years", "seed")) | {"species": species_property("")}

    def work(self, context: Any) -> Work[None]:
        target, asked = context.object, Onward(**given_to(self, Onward))
        species = species_named(self.species) if self.species else learned.species_in(target, learned.LEARNED)
        if species is None and asked.years:
            yield "Loading the compiler"
            from ...core.learn.learning import learning

            made = yield from learning([scans.skeleton_of(target)], Learning())
            learned.keep(target, learned.LEARNED, species := made.species, figures=dict(made.figures))
        before = target.pop(learned.ONWARD, None)
        try:
            if species and asked.years:
                learned.keep(target, learned.ONWARD, species, years=asked.years, seed=asked.seed)
            yield from planting.regrowing(target)
        except BaseException:
            target[learned.ONWARD] = before or "{}"
            raise


CLASSES = (PHYTOMER_OT_learn, PHYTOMER_OT_grow_on)
