import bpy
import numpy as np
import pytest
from clouds import bark_points, true_tree
from scenes import blocks, orphans, points, private, summary

import phytomer

FAR = (500_000.0, 4_000_000.0, 80.0)


@pytest.fixture(scope="module")
def cloud(tmp_path_factory):
    path = tmp_path_factory.mktemp("clouds") / "tree.xyz"
    np.savetxt(path, bark_points(true_tree(), 0.015) + FAR, "%.4f")
    return path


def _volume():
    return pytest.approx(phytomer.summarize(true_tree()).wood_volume_m3, rel=0.05)


def _vertices(target):
    bpy.context.view_layer.update()
    return np.array([target.matrix_world @ each.co for each in list(target.data.vertices)[::20]])


def test_a_far_cloud_is_shown_at_the_cursor_and_its_tree_stands_over_it(cloud):
    bpy.context.scene.cursor.location = (3, 4, 0)
    bpy.ops.phytomer.import_cloud(filepath=str(cloud))
    shown = bpy.context.object
    with pytest.raises(RuntimeError, match="import it again with 'mm'"):
        bpy.ops.phytomer.scan(units="mm")
    shown.location.x, shown.rotation_euler.z = 10, 1.0
    bpy.context.view_layer.update()
    bpy.ops.phytomer.scan()
    tree = bpy.context.object
    assert summary(tree)["wood_volume_m3"] == _volume()
    for bound in (np.min, np.max):
        assert bound(points(tree), axis=0) == pytest.approx(bound(_vertices(shown), axis=0), abs=0.15)


def test_a_thinned_cloud_is_reconstructed_from_its_whole_file(cloud, monkeypatch):
    monkeypatch.setattr(private("addon.sources.scanned"), "MOST_SHOWN", 400)
    bpy.ops.phytomer.import_cloud(filepath=str(cloud))
    assert len(bpy.context.object.data.vertices) <= 400
    bpy.ops.phytomer.scan()
    assert summary(bpy.context.object)["wood_volume_m3"] == _volume()


def test_a_mesh_in_the_scene_is_scanned():
    bpy.ops.mesh.primitive_cylinder_add(radius=0.1, depth=3, location=(5, 0, 1.5), end_fill_type="NOTHING")
    bpy.ops.phytomer.scan()
    assert summary(bpy.context.object)["dbh_m"] == pytest.approx(0.2, rel=0.02)
    assert points(bpy.context.object)[:, :2].mean(axis=0) == pytest.approx([5, 0], abs=0.01)


def test_a_tree_is_coloured_dressed_and_exported_after_reopening(cloud, tmp_path):
    bpy.ops.phytomer.scan(filepath=str(cloud))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "scene.blend"))
    tree = bpy.context.object
    tree.phytomer.finish.colour = "error"
    assert min(face.material_index for face in tree.data.polygons) >= 4
    bpy.ops.phytomer.export_table(filepath=str(tmp_path / "nodes.csv"), table="nodes")
    bpy.ops.phytomer.dress(shoots="birch", colour="bark")
    assert summary(tree)["leaves"] > 1000
    bpy.ops.phytomer.dress(shoots="")
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "tree.l"))
    again = phytomer.load(tmp_path / "tree.l")
    assert phytomer.summarize(again).wood_volume_m3 == _volume()
    assert again.origin == pytest.approx(FAR, abs=0.05)
    assert not orphans()


def test_a_refusal_leaves_the_scene_as_it_was(cloud, tmp_path):
    bpy.ops.phytomer.scan(filepath=str(cloud))
    before = blocks()
    with pytest.raises(RuntimeError, match="did you mean 'birch'"):
        bpy.ops.phytomer.dress(shoots="brich")
    assert bpy.context.object.phytomer.finish.shoots == ""
    np.savetxt(tmp_path / "few.xyz", np.random.default_rng(0).random((50, 3)))
    with pytest.raises(RuntimeError, match="at least 500"):
        bpy.ops.phytomer.scan(filepath=str(tmp_path / "few.xyz"))
    assert blocks() == before


def test_laz_is_read_with_the_libraries_that_come_with_it(tmp_path):
    import laspy

    file = laspy.create(point_format=0)
    file.xyz = np.eye(3)
    file.write(tmp_path / "three.laz")
    bpy.ops.phytomer.import_cloud(filepath=str(tmp_path / "three.laz"))
    assert len(bpy.context.object.data.vertices) == 3


def test_a_cloud_with_y_up_is_imported_upright_and_read_again_so(tmp_path, monkeypatch):
    monkeypatch.setattr(private("addon.sources.scanned"), "MOST_SHOWN", 400)
    np.savetxt(path := tmp_path / "tree.xyz", bark_points(true_tree(), 0.015)[:, [0, 2, 1]] * (1, 1, -1), "%.4f")
    bpy.ops.phytomer.import_cloud(filepath=str(path), up="y")
    bpy.ops.phytomer.scan(up="y")
    assert summary(bpy.context.object)["wood_volume_m3"] == _volume()


@pytest.mark.parametrize(("word", "season"), [("winter", "bare"), ("fall", "autumn")])
def test_operators_take_the_common_words_for_seasons(word, season):
    bpy.ops.phytomer.grow(species="oak", age=3, season=word)
    assert bpy.context.object.phytomer.season == season
