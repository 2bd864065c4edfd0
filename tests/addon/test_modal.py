"""Operators that work between redraws, as they do in a window.

A Blender with no window sends no events and never invokes. So `start` is called in place of `execute`, and the test
hands each event to the operator that Blender then holds.
"""

from types import SimpleNamespace

import bpy
import pytest
from scenes import blocks, grow, private, summary

Staged = private("addon.operators.modal").Staged


@pytest.fixture
def started(monkeypatch):
    def start(call, **arguments):
        with monkeypatch.context() as patch:
            patch.setattr(Staged, "execute", Staged.start)
            assert call(**arguments) == {"RUNNING_MODAL"}
        return bpy.context.window.modal_operators[0]

    # One stage for each tick of the timer.
    monkeypatch.setattr(private("addon.operators.modal"), "_SLICE", 0)
    yield start
    # Blender would cancel the operator again when the file closes, since it never saw it end.
    monkeypatch.setattr(Staged, "cancel", lambda _operator, _context: None)
    bpy.ops.wm.read_homefile(use_empty=True)


def send(operator, kind):
    return operator.modal(bpy.context, SimpleNamespace(type=kind))


def run_to_end(operator):
    """How it ended, and the stages that the panel showed on the way."""
    stages = []
    while (outcome := send(operator, "TIMER")) == {"RUNNING_MODAL"}:
        stages.append(bpy.context.window_manager.phytomer.stage)
    return outcome, stages


def test_work_in_stages_shows_progress_and_gives_the_same_plant(started):
    expected = summary(grow(age=9, engine="bud"))
    outcome, stages = run_to_end(started(bpy.ops.phytomer.grow, species="oak", age=9, engine="bud"))
    assert (outcome, stages[-1], bpy.context.window_manager.phytomer.stage) == ({"FINISHED"}, "Building the scene", "")
    assert len(bpy.context.scene.objects) == 2
    assert summary(bpy.context.object) == expected


def test_esc_at_any_stage_leaves_the_plant_and_the_file_as_they_were(started):
    plant = grow(age=6, engine="bud")
    _, stages = run_to_end(started(bpy.ops.phytomer.grow_more, years=1))
    before = blocks(), summary(plant), plant.phytomer.age, plant.data.name
    for ticks in range(len(stages) + 1):
        operator = started(bpy.ops.phytomer.grow_more, years=1)
        assert [send(operator, "TIMER") for _ in range(ticks)] == [{"RUNNING_MODAL"}] * ticks
        assert send(operator, "ESC") == {"CANCELLED"}
        assert (blocks(), summary(plant), plant.phytomer.age, plant.data.name) == before
        assert bpy.context.window_manager.phytomer.stage == ""


def test_esc_during_an_export_leaves_no_file(started, tmp_path):
    grow(age=8)
    operator = started(lambda: bpy.ops.phytomer.add_to_library(library=str(tmp_path), lod="3", atlas=256))
    while not list(tmp_path.glob(".phytomer-[0-9]*")):
        assert send(operator, "TIMER") == {"RUNNING_MODAL"}
    assert send(operator, "ESC") == {"CANCELLED"}
    assert [each.name for each in tmp_path.iterdir()] == [".phytomer-assets"]


def test_the_view_can_be_turned_meanwhile_but_nothing_edited(started):
    operator = started(bpy.ops.phytomer.grow, age=6, engine="bud")
    assert (send(operator, "MIDDLEMOUSE"), send(operator, "X")) == ({"PASS_THROUGH"}, {"RUNNING_MODAL"})
    assert run_to_end(operator)[0] == {"FINISHED"}


def test_bad_input_that_shows_late_ends_the_work_and_adds_nothing(started):
    outcome, _ = run_to_end(started(bpy.ops.phytomer.grow, age=6, substructure="9:9"))
    assert (outcome, list(bpy.data.objects), bpy.context.window_manager.phytomer.stage) == ({"CANCELLED"}, [], "")
