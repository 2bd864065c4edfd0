import shutil

import bpy
import numpy as np
import pytest
from scenes import blocks, grow

import phytomer


def _grids(path):
    bpy.utils.expose_bundled_modules()
    import openvdb

    return {grid.name: grid for grid in openvdb.readAll(str(path))[0]}


def _dense(grid, shape):
    values = np.zeros(shape, np.float32)
    grid.copyToArray(values)
    return values


def _render(path):
    scene = bpy.context.scene
    scene.render.resolution_x = scene.render.resolution_y = 40
    scene.render.filepath, scene.render.film_transparent, scene.cycles.samples = str(path), True, 4
    scene.render.image_settings.color_mode, scene.cycles.use_denoising = "RGBA", False
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(str(path)).pixels[:]).reshape(40, 40, 4)
    return pixels[pixels[:, :, 3] > 0.9, :3]


def _small_landscape():
    plants = [phytomer.Planting("oak", 14, count=6, spacing=3)]
    return phytomer.Landscape(0.15, terrain=phytomer.Land(width=12, relief=6), plants=plants)


def test_the_file_has_the_voxels_and_the_ground_in_world_coordinates(tmp_path):
    voxels = phytomer.landscape(_small_landscape())
    phytomer.save(voxels, tmp_path / "a.vdb")
    grids = _grids(tmp_path / "a.vdb")
    for name in ("label", "leaf_area", "wood_volume"):
        np.testing.assert_array_equal(_dense(grids[name], voxels.shape), voxels.dense(name))
    assert _dense(grids["diameter"], voxels.shape).max() == voxels.diameter.max()
    np.testing.assert_allclose(
        grids["density"].transform.indexToWorld((1, 2, 3)), voxels.origin + 0.15 * np.array([1.5, 2.5, 3.5]), atol=1e-9
    )


def test_any_plant_is_written_as_a_volume(tmp_path):
    phytomer.save(plant := phytomer.grow("birch", 6), tmp_path / "a.vdb")
    area = sum(each.value * each.count for each in _grids(tmp_path / "a.vdb")["leaf_area"].citerOnValues())
    assert area == pytest.approx(phytomer.summarize(plant).leaf_area_m2, rel=1e-4)


@pytest.mark.slow
def test_a_written_scene_renders_in_its_ramps_colours_after_its_folder_is_moved(tmp_path):
    (tmp_path / "here").mkdir()
    before = blocks()
    phytomer.save(phytomer.landscape(_small_landscape()), tmp_path / "here" / "hill.blend")
    assert blocks() == before
    shutil.move(tmp_path / "here", tmp_path / "there")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "there" / "hill.blend"))
    red, green, blue = _render(tmp_path / "a.png").T
    assert len(red) > 200
    assert min((green > 1.1 * red).mean(), (red > 1.1 * green).mean()) > 0.05
    assert (blue > green).mean() < 0.02
    for stop in bpy.data.volumes[0].materials[0].node_tree.nodes["Leaves"].color_ramp.elements:
        stop.color = (0, 0, 0.3, 1)
    red, green, blue = _render(tmp_path / "b.png").T
    assert (blue > green).mean() > 0.1


def test_selected_plants_become_a_volume_that_follows_the_blend_file(tmp_path):
    plant = grow(species="oak", age=10)
    plant.location, plant.scale = (30, 0, 2), (2, 2, 2)
    bpy.ops.phytomer.voxelize(voxel=0.1)
    (tmp_path / "here").mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "here" / "a.blend"))
    shutil.move(tmp_path / "here", tmp_path / "there")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "there" / "a.blend"))
    (volume,) = bpy.data.volumes
    assert volume.filepath.startswith("//")
    assert volume.grids.load()
    grid = _grids(bpy.path.abspath(volume.filepath))["wood_volume"]
    summary = phytomer.summarize(phytomer.grow("oak", 10))
    own = summary.wood_volume_m3 + summary.root_volume_m3
    assert sum(each.value for each in grid.citerOnValues()) == pytest.approx(8 * own, rel=1e-4)
    assert grid.transform.indexToWorld(grid.evalActiveVoxelBoundingBox()[0])[2] == pytest.approx(1.95)


def test_a_surface_and_a_picture_need_no_file():
    plant = grow(species="oak", age=20)
    bpy.ops.phytomer.voxelize(show="picture", resolution=32, shadows=False)
    assert np.std(bpy.data.images[plant.name].pixels[:]) > 0.05
    bpy.ops.phytomer.voxelize(show="surface", voxel=0.02)
    assert len(bpy.context.object.data.polygons) > 1000
    with pytest.raises(RuntimeError, match="would fit"):
        plant.select_set(True), bpy.ops.phytomer.voxelize(voxel=1e-5)


def test_the_panels_landscape_stands_on_a_mesh_and_comes_back_from_its_file(tmp_path):
    bpy.ops.mesh.primitive_plane_add(size=20, location=(50, 0, 5), rotation=(0.2, 0, 0))
    settings = bpy.context.scene.phytomer
    settings.terrain = bpy.context.object
    bpy.ops.phytomer.edit_plantings(species="birch")
    settings.landscape.plants[0].age, settings.landscape.plants[0].count = 6, 4
    bpy.ops.phytomer.landscape(landscape="", voxel=0.25, filepath=str(tmp_path / "a.vdb"))
    label = _grids(tmp_path / "a.vdb")["label"]
    under, over = (label.getAccessor().getValue(label.transform.worldToIndexCellCentered((50, 8, z))) for z in (6, 7.2))
    assert (under, bpy.context.object.type) == (1, "VOLUME") != (over, "VOLUME")
    bpy.ops.phytomer.open_landscape(filepath="hillside")
    bpy.ops.phytomer.save_landscape(filepath=str(tmp_path / "a.toml"))
    assert phytomer.load_landscape(tmp_path / "a.toml") == phytomer.load_landscape("hillside")


def test_a_stand_is_written_as_a_volume(tmp_path):
    trees = phytomer.stand(phytomer.Stand(cover=0.5, trees=[phytomer.AgeClass("birch", 6, count=3)]))
    phytomer.save(trees, tmp_path / "a.vdb")
    area = sum(each.value * each.count for each in _grids(tmp_path / "a.vdb")["leaf_area"].citerOnValues())
    assert area == pytest.approx(phytomer.voxelize(trees).leaf_area.sum(), rel=1e-3)
