"""Operators that add stands and tissues."""

import dataclasses
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.automaton.species_file import species_text
from ...core.errors import PhytomerError
from ...core.progress import Work
from ...core.stand.settings import Stand
from ...core.tissue.settings import Culture
from .. import other_outputs, planting, stored, subjects, voxels
from ..scene.drafts import drafting
from .arguments import arguments_of, given_to
from .files import Browsing, browsing
from .staged import Staged, is_in_object_mode


def _source(name: str, default: str) -> Any:
    return bpy.props.StringProperty(
        name=name, description="A preset's name or a file", default=default, options={"SKIP_SAVE"}
    )


def _stand_of(selected: Sequence[bpy.types.Object], folder: Path) -> Work[Stand]:
    """A grown plant gives its species and age, and any other itself, as a file in `folder`."""
    from ...core.formats.npz import write_npz
    from ...core.stand.reading import stand_of

    if not (sources := list(filter(stored.has_plant, selected))):
        raise PhytomerError("no plant is selected; select those that are to fill the stand")
    kinds = list[tuple[str, int | None]]()
    for number, source in enumerate(sources):
        if stored.is_grown(source):
            (path := folder / f"{number}.toml").write_text(species_text(stored.species_of(source)), "utf-8")
            kinds.append((str(path), stored.request_of(source).age))
        else:
            write_npz((yield from planting.plant_of(source)), path := folder / f"{number}.npz")
            kinds.append((str(path), None))
    return stand_of(f"Stand of {sources[0].name}", kinds)


class PHYTOMER_OT_stand(Staged):
    """Place a stand of trees that compete for room, on its own terrain at the 3D cursor or on a mesh"""

    bl_idname = "phytomer.stand"
    bl_label = "Add Stand"
    bl_options = {"UNDO"}
    poll = classmethod(is_in_object_mode)
    __annotations__ = arguments_of(
        Stand, only=("seed", "season", "show", "repulsion", "plasticity", "count", "cover")
    ) | {
        "stand": _source("Stand", "beech-wood"),
        "selected": bpy.props.BoolProperty(
            name="Selected", description="Fill it with the selected plants", options={"SKIP_SAVE"}
        ),
        "terrain": bpy.props.StringProperty(
            name="Terrain", description="An object's name, in place of its own", options={"SKIP_SAVE"}
        ),
    }

    def work(self, context: Any) -> Work[None]:
        source = voxels.object_named(self.terrain)
        yield "Loading the compiler"
        from ...core.stand.placing import standing
        from ...core.stand.reading import load_stand

        with tempfile.TemporaryDirectory() as folder:
            if self.selected:
                asked = yield from _stand_of(context.selected_objects, Path(folder))
            else:
                asked = load_stand(bpy.path.abspath(self.stand))
            asked = dataclasses.replace(asked, **given_to(self, Stand))
            trees = yield from standing(asked, source and voxels.terrain_of(source))
        zero = np.zeros(3) if source else other_outputs.zero_near(trees._terrain.box)
        with drafting() as draft:
            target = planting.linked((yield from other_outputs.stand_object(trees, source is None, zero, draft)))
        target.location = zero if source else context.scene.cursor.location
        subjects.keep_figures(planting.activate(target), trees.figures)


class PHYTOMER_OT_tissue(Staged):
    """Grow a tissue of cells at the 3D cursor, one step to a frame"""

    bl_idname = "phytomer.tissue"
    bl_label = "Add Tissue"
    bl_options = {"UNDO"}
    poll = classmethod(is_in_object_mode)
    __annotations__ = arguments_of(Culture, only=("time", "steps", "largest", "division")) | {
        "tissue": _source("Tissue", "bump")
    }

    def work(self, context: Any) -> Work[None]:
        yield "Loading the compiler"
        from ...core.tissue.growing import culturing, load_culture

        asked = dataclasses.replace(load_culture(bpy.path.abspath(self.tissue)), **given_to(self, Culture))
        steps = yield from culturing(asked)
        with drafting() as draft:
            target = planting.linked((yield from other_outputs.tissue_object(steps, asked.name, draft)))
        target.location = context.scene.cursor.location
        subjects.keep_figures(planting.activate(target), {"cells": len(steps[-1]), "frames": len(steps)})


class PHYTOMER_OT_open_settings(Browsing):
    """Choose a file"""

    bl_idname = "phytomer.open_settings"
    bl_label = "Open"
    bl_options = {"INTERNAL"}
    __annotations__ = browsing("*.toml") | {
        "kind": bpy.props.EnumProperty(
            items=[(each, each.title(), "") for each in ("crown", "stand", "tissue")], options={"HIDDEN"}
        )
    }

    def execute(self, _context: Any) -> set[str]:
        getattr(bpy.ops.phytomer, self.kind)("INVOKE_DEFAULT", True, **{self.kind: self.filepath})
        return {"FINISHED"}


CLASSES = (PHYTOMER_OT_stand, PHYTOMER_OT_tissue, PHYTOMER_OT_open_settings)
