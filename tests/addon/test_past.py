"""Stands, roots, dead wood and bark in Blender."""

import json

import bpy
import numpy as np
import pytest

import phytomer


def grow(**more):
    bpy.ops.phytomer.grow(**{"species": "oak", "age": 30, "season": "bare"} | more)
    return bpy.context.object


def slope(degrees):
    bpy.ops.mesh.primitive_plane_add(size=60, rotation=(0, np.radians(degrees), 0))
    return bpy.context.object


def points_of(plant, material):
    slot = next(at for at, each in enumerate(plant.data.materials) if material in each.name)
    rows = {row for face in plant.data.polygons if face.material_index == slot for row in face.vertices}
    return np.array([plant.matrix_world @ plant.data.vertices[row].co for row in rows])


def test_the_panel_grows_the_tree_of_a_stand_that_python_does():
    plant = grow(spacing=3.0, open_side="east", site_index=25)
    wanted = phytomer.summarize(phytomer.grow("oak", 30, spacing=3, open_side="east", site_index=25))
    assert json.loads(plant.phytomer.summary)["height_m"] == pytest.approx(wanted.height_m)
    plant.phytomer.spacing = plant.phytomer.site_index = 0
    assert json.loads(plant.phytomer.summary)["height_m"] == pytest.approx(
        phytomer.summarize(phytomer.grow("oak", 30)).height_m
    )


def test_roots_find_the_slope_that_a_tree_is_grown_on_and_follow_it_when_it_changes():
    ground = slope(20)
    plant = grow()
    assert plant.phytomer.ground == ground
    for degrees in (20, -25):
        ground.rotation_euler.y = np.radians(degrees)
        bpy.ops.phytomer.regrow()
        x, _, z = points_of(plant, "roots").T
        assert np.polyfit(x, z, 1)[0] == pytest.approx(-np.tan(np.radians(degrees)), abs=0.04)


def test_level_ground_is_left_alone_and_far_ground_is_told(capfd):
    ground = slope(0)
    plant = grow()
    assert plant.phytomer.ground is None
    ground.location.z = -9
    plant.phytomer.ground = ground
    bpy.ops.phytomer.regrow()
    assert "roots lie level" in capfd.readouterr().out


def test_dead_wood_and_roots_keep_their_own_materials_as_the_tree_ages():
    plant = grow(age=5)
    before = list(plant.data.materials)
    plant.phytomer.age = 45
    assert list(plant.data.materials) == before
    assert len(points_of(plant, "dead wood")) > 100
    plant.phytomer.roots = "whole"
    assert points_of(plant, "roots")[:, 2].min() < -1


def test_all_bark_of_one_pattern_shares_one_packed_image_and_moss_follows_its_setting():
    plant, _ = grow(age=6), grow(species="ash", age=6)
    assert [bool(image.packed_file) for image in bpy.data.images if image.name.startswith("Bark")] == [True]
    bpy.context.view_layer.objects.active = plant
    plant.phytomer.species.bark.moss = 0.9
    assert plant.data.materials[0].node_tree.nodes["moss"].outputs[0].default_value == pytest.approx(0.9)


def test_a_plant_from_a_file_stays_on_its_terrain_through_export_and_regrowth(tmp_path):
    (tmp_path / "bank.asc").write_text("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 20\n300 306\n300 306\n")
    laid = phytomer.on_terrain(phytomer.grow("oak", 30, season="bare"), tmp_path / "bank.asc")
    phytomer.save(laid, tmp_path / "laid.npz")
    bpy.ops.phytomer.import_plant(filepath=str(tmp_path / "laid.npz"))
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "back.npz"))
    back = phytomer.load(tmp_path / "back.npz")
    assert back.origin == pytest.approx(laid.origin)
    np.testing.assert_allclose(back.internodes.end, laid.internodes.end, atol=1e-6)
    bpy.ops.phytomer.regrow()
    x, _, z = points_of(bpy.context.object, "roots").T
    assert np.polyfit(x, z, 1)[0] == pytest.approx(0.3, abs=0.05)


def test_clearing_the_ground_levels_the_roots():
    slope(20)
    plant = grow()
    plant.phytomer.ground = None
    bpy.ops.phytomer.regrow()
    x, _, z = points_of(plant, "roots").T
    assert np.polyfit(x, z, 1)[0] == pytest.approx(0, abs=0.05)
