"""No edit to a plant's mesh is discarded, or left behind by its shoots, in silence."""

import warnings

import bpy
import pytest
from scenes import grow, summary

import phytomer

pytestmark = pytest.mark.filterwarnings("error::phytomer.PhytomerWarning")


def _join(plant, add):
    add()
    plant.select_set(True)
    bpy.context.view_layer.objects.active = plant
    bpy.ops.object.join()


def _convert(plant):
    plant.modifiers.new("Bumps", "DISPLACE")
    bpy.ops.object.convert(target="MESH")


EDITS = {
    "join a cube": lambda plant: _join(plant, bpy.ops.mesh.primitive_cube_add),
    "join a plant": lambda plant: _join(plant, lambda: grow(age=2)),
    "convert": _convert,
    "move a vertex": lambda plant: setattr(plant.data.vertices[0].co, "z", 5),
    "shape key": lambda plant: plant.shape_key_add(),
    "vertex group": lambda plant: plant.vertex_groups.new(),
    "paint": lambda plant: plant.data.color_attributes.new("Moss", "BYTE_COLOR", "POINT"),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_mesh_waits_for_regrow_which_says_what_it_discards(edit, capfd):
    plant = grow(age=3)
    assert not plant.modifiers
    EDITS[edit](plant)
    mesh = plant.data
    with pytest.warns(phytomer.PhytomerWarning, match="Live Update waits. Regrow discards"):
        plant.phytomer.age = 4
    assert (plant.data, plant.phytomer.is_stale, "edited" in plant.phytomer.problem) == (mesh, True, True)
    bpy.ops.phytomer.regrow()
    assert "the edits to the mesh of Oak are lost" in "".join(capfd.readouterr())
    plant.phytomer.age = 5
    assert (summary(plant)["internodes"], plant.phytomer.problem) == (phytomer.count("oak", 5).internodes, "")


def _in_edit_mode(*tools):
    """What is said by the time that it ends."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        bpy.ops.object.mode_set(mode="EDIT")
        for tool in tools:
            tool()
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.context.view_layer.update()
    return " ".join(str(each.message) for each in caught)


def _select_all():
    bpy.ops.mesh.select_all(action="SELECT")


@pytest.mark.parametrize("season", ["summer", "bare"])
@pytest.mark.parametrize("age", [3, 20])
def test_a_look_in_edit_mode_is_no_edit(age, season):
    plant = grow(age=age, season=season)
    assert _in_edit_mode(_select_all) == ""
    bpy.ops.phytomer.add_wind()
    plant.phytomer.seed = 2
    assert not plant.phytomer.is_stale


def test_moving_the_wood_says_once_that_the_shoots_stay():
    grow(age=20)
    tools = _select_all, lambda: bpy.ops.transform.translate(value=(1, 0, 0))
    assert "they stay where they were" in _in_edit_mode(*tools)
    assert _in_edit_mode(*tools) == ""


def test_deleting_the_hidden_vertices_says_what_is_lost():
    grow(age=20).scale = (2, 2, 2)
    bpy.ops.object.transform_apply()
    assert "lost the four hidden" in _in_edit_mode(bpy.ops.mesh.reveal, _select_all, bpy.ops.mesh.delete_loose)


def test_a_cut_waits_for_regrow_too(capfd):
    plant = grow(age=3, use_scene=True)
    mesh = plant.data
    mesh.vertices[0].co.z = 5
    bpy.ops.phytomer.add_cut()
    assert (plant.data, "Live Update waits" in "".join(capfd.readouterr())) == (mesh, True)
