"""The user's work survives, what is exported is what the scene shows, and a project can be moved."""

import shutil

import bpy
import numpy as np
import pytest
from scenes import grow, points, private, summary

import phytomer
from phytomer import geometry

landmarks = private("addon.scene.landmarks")
MODEL = '#include "sizes.h"\nderivation length: 3\naxiom: A\nA --> F(LENGTH)[+A]A\n'


def test_a_library_keeps_each_different_asset_and_one_of_each_same(tmp_path):
    plant = grow(age=5)
    for _ in range(2):
        bpy.ops.phytomer.add_to_library(library=str(tmp_path))
    (first,) = tmp_path.glob("*.blend")
    first.write_bytes(b"edited since")
    bpy.ops.phytomer.add_to_library(library=str(tmp_path))
    plant.phytomer.species.leaf.colour = (1, 0, 0)
    bpy.ops.phytomer.add_to_library(library=str(tmp_path))
    bpy.ops.phytomer.add_to_library(library=str(tmp_path), wind=2)
    assert (len(list(tmp_path.glob("*.blend"))), first.read_bytes()) == (3, b"edited since")


def test_the_open_file_is_not_replaced(tmp_path):
    grow(age=5)
    bpy.ops.wm.save_as_mainfile(filepath=str(path := tmp_path / "scene.blend"))
    before = path.read_bytes()
    with pytest.raises(RuntimeError, match="this is the open file"):
        bpy.ops.phytomer.export_plant(filepath="//scene.blend")
    with pytest.raises(phytomer.PhytomerError, match="this is the open file"):
        phytomer.save(geometry.sphere(), path)
    assert path.read_bytes() == before


def test_a_new_bark_pattern_keeps_a_material_that_was_edited_and_no_other():
    plant = grow(age=5)
    plant.phytomer.species.bark.colour = (0.5, 0.2, 0.1)
    count = len(bpy.data.materials)
    plant.material_slots[0].material.node_tree.nodes[0].location.x += 50
    plant.phytomer.species.bark.pattern = "plated"
    assert len(bpy.data.materials) == count
    edited = plant.material_slots[0].material
    next(each for each in edited.node_tree.nodes if each.type == "BSDF_PRINCIPLED").inputs["Metallic"].default_value = 1
    with pytest.warns(phytomer.PhytomerWarning, match="your edits"):
        plant.phytomer.species.bark.pattern = "smooth"
    assert (edited.use_fake_user, edited.name in plant.phytomer.note) == (True, True)


@pytest.mark.parametrize("is_real", [False, True])
def test_a_millimetre_on_one_vertex_is_an_edit(is_real):
    plant = grow(age=18)
    if is_real:
        bpy.ops.phytomer.make_real()
    assert not landmarks.changes_of(plant.data).is_edited
    plant.data.vertices[1234].co.x += 0.001
    matrix, is_edited = landmarks.changes_of(plant.data)
    assert (is_edited, np.allclose(matrix, np.eye(4), atol=1e-6)) == (True, True)


def _top_of(path):
    bpy.ops.wm.read_homefile(use_empty=True)
    if path.suffix == ".blend":
        bpy.ops.wm.open_mainfile(filepath=str(path))
        bpy.context.window.scene = bpy.data.scenes[-1]
    else:
        tools = {".glb": bpy.ops.import_scene.gltf, ".obj": bpy.ops.wm.obj_import, ".ply": bpy.ops.wm.ply_import}
        tools[path.suffix](filepath=str(path))
    return points()[:, 2].max()


@pytest.mark.parametrize("name", ["a.glb", "a.obj", "a.ply", "a.blend"])
def test_an_export_has_the_edits_to_a_real_mesh(tmp_path, name):
    plant = grow(age=14)
    bpy.ops.phytomer.make_real()
    plant.data.vertices[0].co.z = 50
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / name))
    assert _top_of(tmp_path / name) == pytest.approx(50)


def test_an_export_has_the_users_modifiers(tmp_path):
    plant = grow(age=14)
    plant.modifiers.new("Realise", "ARRAY").relative_offset_displace = (0, 0, 1)
    top = points()[:, 2].max()
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "a.ply"))
    assert _top_of(tmp_path / "a.ply") == pytest.approx(top)


def test_a_format_that_cannot_hold_an_edit_says_so(tmp_path, capfd):
    grow(age=8).data.vertices[0].co.z = 50
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "a.csv"))
    assert "Oak has been edited" in "".join(capfd.readouterr())


def test_an_export_has_the_plant_that_shows_and_not_that_of_newer_settings(tmp_path):
    plant = grow(age=8)
    plant.phytomer.live, top = False, points()[:, 2].max()
    plant.phytomer.age = 12
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "a.ply"))
    assert _top_of(tmp_path / "a.ply") == pytest.approx(top)


def test_a_table_has_a_scale_that_was_applied(tmp_path):
    plant = grow(age=14)
    plant.scale, plant.rotation_euler.z = (2, 2, 2), 1
    bpy.ops.object.transform_apply()
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "a.npz"))
    sizes, before = phytomer.summarize(phytomer.load(tmp_path / "a.npz")), summary(plant)
    expected = 2 * before["height_m"], 4 * before["leaf_area_m2"], 8 * before["wood_volume_m3"]
    assert (sizes.height_m, sizes.leaf_area_m2, sizes.wood_volume_m3) == pytest.approx(expected, rel=1e-4)


def _exported_internodes(folder):
    bpy.ops.phytomer.export_plant(filepath=str(folder / "out.npz"))
    return phytomer.summarize(phytomer.load(folder / "out.npz")).internodes


def test_an_imported_plant_is_exported_as_it_was_though_its_file_changes(tmp_path):
    phytomer.save(phytomer.grow("apple", 4), path := tmp_path / "a.mtg")
    bpy.ops.phytomer.import_plant(filepath=str(path))
    name, count = bpy.context.object.name, summary(bpy.context.object)["internodes"]
    phytomer.save(phytomer.grow("apple", 2), path)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert (bpy.context.object.name, _exported_internodes(tmp_path)) == (name, count)


@pytest.fixture
def project(tmp_path):
    (folder := tmp_path / "project" / "models").mkdir(parents=True)
    (folder / "bush.l").write_text(MODEL)
    (folder / "sizes.h").write_text("#define LENGTH 1\n")
    bpy.ops.phytomer.lsystem(model=str(folder / "bush.l"))
    bpy.ops.wm.save_as_mainfile(filepath=str(folder.parent / "scene.blend"))
    return folder.parent


def _height_after_rerun():
    bpy.ops.phytomer.rerun()
    return summary(bpy.context.object)["height_m"]


def test_a_moved_project_reruns_the_model_beside_it(project):
    assert bpy.context.object.phytomer.lsystem.model == "//models/bush.l"
    moved = project.rename(project.with_name("moved"))
    (moved / "models" / "sizes.h").write_text("#define LENGTH 2\n")
    bpy.ops.wm.open_mainfile(filepath=str(moved / "scene.blend"))
    assert _height_after_rerun() == pytest.approx(6)


@pytest.mark.parametrize("how", ["save as", "save a copy", "append", "export"])
def test_a_path_leads_to_the_same_file_from_another_folder(project, how):
    (other := project / "shots" / "one").mkdir(parents=True)
    if how == "append":
        name = bpy.context.object.name
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.wm.append(directory=f"{project}/scene.blend/Object", filename=name)
    if how == "export":
        bpy.ops.phytomer.export_plant(filepath=str(other / "a.blend"))
    else:
        bpy.ops.wm.save_as_mainfile(filepath=str(other / "a.blend"), copy=how == "save a copy")
    if how in ("save a copy", "export"):
        assert bpy.context.object.phytomer.lsystem.model == "//models/bush.l"
    bpy.ops.wm.open_mainfile(filepath=str(other / "a.blend"))
    models = [each.phytomer.lsystem.model for each in bpy.data.objects if each.phytomer.format]
    assert models == ["//../../models/bush.l"]


def test_a_model_that_is_gone_runs_from_its_copy_and_says_so(project, capfd):
    shutil.rmtree(project / "models")
    bpy.ops.wm.open_mainfile(filepath=str(project / "scene.blend"))
    assert [_height_after_rerun() for _ in range(2)] == pytest.approx([3, 3])
    assert "bush.l is missing, so the copy" in "".join(capfd.readouterr())


def test_a_model_is_exported_as_it_ran_and_not_as_its_file_is_now(project):
    (project / "models" / "bush.l").write_text(MODEL.replace("length: 3", "length: 5"))
    assert _exported_internodes(project) == 7


def test_a_climate_that_is_gone_is_read_from_its_copy(tmp_path):
    (path := tmp_path / "dry.csv").write_text("year,water\n" + "".join(f"{year},0.3\n" for year in range(1, 7)))
    plant = grow(age=6, use_scene=True)
    plant.phytomer.live, plant.phytomer.environment.climate = False, str(path)
    bpy.ops.phytomer.regrow()
    before = summary(plant)
    path.unlink()
    bpy.ops.phytomer.regrow()
    assert summary(plant) == before
