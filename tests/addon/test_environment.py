import math

import bpy
import pytest
from plants import assert_same_rows
from scenes import blocks, grow, orphans, points, private, summary

import phytomer


def add_box(location, scale):
    bpy.ops.mesh.primitive_cube_add(size=1, location=location, scale=scale)
    return bpy.context.object


def select(*objects):
    for each in bpy.context.scene.objects:
        each.select_set(each in objects)
    bpy.context.view_layer.objects.active = objects[0]


def test_a_tree_grown_beside_a_wall_leans_away_and_follows_it():
    bpy.context.scene.cursor.location = (10, 0, 0)
    wall = add_box((8.8, 0, 0), (0.4, 30, 30))
    plant = grow(age=20, use_scene=True)
    first = points(plant)
    assert first[:, 0].min() > 8.9
    assert first[:, 0].mean() > 10.3
    bpy.ops.phytomer.regrow()
    assert_same_rows(points(plant), first, tolerance=1e-3)
    wall.location.x = 11.2
    bpy.ops.phytomer.regrow()
    assert points(plant)[:, 0].max() < 11.1
    assert points(plant)[:, 0].mean() < first[:, 0].mean() - 0.8


def test_only_the_chosen_collection_is_in_the_way_however_the_plant_is_placed():
    ceiling, wall = add_box((0, 0, 1), (9, 9, 0.1)), add_box((0, 2.5, 0), (60, 0.4, 60))
    walls = bpy.data.collections.new("Walls")
    walls.objects.link(wall)
    plant = grow(age=18)
    plant.rotation_euler.z, plant.scale = 1.0, (2, 2, 2)
    plant.phytomer.environment.obstacles = walls
    plant.phytomer.environment.enabled = True
    assert points(plant)[:, 1].max() < 2.45
    assert points(plant)[:, 2].max() > 8 > ceiling.location.z


def test_a_sun_lamp_gives_the_direction():
    bpy.ops.object.light_add(type="SUN", rotation=(0, math.radians(55), 0))
    lamp, plant = bpy.context.object, grow(age=18, use_scene=True)
    plant.phytomer.environment.sun = lamp
    plant.phytomer.environment.conditions.sun_share = 0.8
    assert points(plant)[:, 0].mean() > 0.7


def test_a_cut_is_kept_and_replayed_as_the_plant_grows_on(tmp_path):
    plant = grow(age=14, use_scene=True)
    uncut = summary(plant)["height_m"]
    radii = plant.data.attributes["wood_radius"].data
    on_trunk = max(
        (each for each in plant.data.vertices if each.co.z > 1), key=lambda each: radii[each.index].value
    ).co.copy()
    bpy.context.scene.cursor.location = on_trunk
    bpy.ops.phytomer.add_cut()
    assert summary(plant)["height_m"] < uncut / 2
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "cut.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "cut.blend"))
    plant = bpy.context.object
    bpy.ops.phytomer.grow_more(years=3)
    expected = phytomer.grow("oak", 17, environment=phytomer.Environment(cut=[phytomer.Cut(14, tuple(on_trunk), 0.1)]))
    assert (plant.phytomer.age, summary(plant)["internodes"]) == (17, phytomer.summarize(expected).internodes)
    bpy.ops.phytomer.remove_cut(index=0)
    assert summary(plant)["height_m"] > uncut
    assert orphans() == []


def test_a_trim_takes_the_other_selected_mesh_even_once_hidden():
    plant, box = grow(age=16, use_scene=True), add_box((0, 0, 1.5), (1.5, 1.5, 3))
    select(plant, box)
    bpy.ops.phytomer.add_trim()
    trimmed = summary(plant)
    assert 2.7 < trimmed["height_m"] <= 3
    box.hide_viewport = True
    bpy.ops.phytomer.regrow()
    assert summary(plant) == trimmed


def test_an_open_shape_is_named():
    bpy.ops.mesh.primitive_plane_add()
    plane, plant = bpy.context.object, grow(age=3, use_scene=True)
    plant.phytomer.environment.shape = plane
    assert "'Plane' is not a closed mesh" in plant.phytomer.problem


@pytest.mark.slow
def test_selected_plants_grow_together_whichever_is_regrown():
    first, second = grow(age=34, use_scene=True), grow(age=32, seed=2, use_scene=True)
    second.location.x, second.rotation_euler.z = 1.5, 2.0
    alone = summary(first)["leaves"] + summary(second)["leaves"]
    select(first, second)
    bpy.ops.phytomer.grow_together()
    together = points(first)
    assert summary(first)["leaves"] + summary(second)["leaves"] < 0.95 * alone
    select(second)
    bpy.ops.phytomer.regrow()
    assert_same_rows(points(first), together)
    bpy.ops.phytomer.grow_more(years=1)
    assert (first.phytomer.age, second.phytomer.age, orphans()) == (35, 33, [])


def test_stopping_a_group_half_way_changes_nothing():
    plant = grow(age=10, use_scene=True)
    before, work = blocks(), private("addon.objects.plant_objects").regrowing(plant)
    assert "Growing year 3 of 10" in (next(work) for _ in range(6))
    work.close()
    assert blocks() == before


def test_a_tilted_member_is_named_and_no_group_is_left():
    first, second = grow(age=4), grow(age=4)
    second.location.x, second.rotation_euler.x = 1, 0.5
    select(first, second)
    before = blocks()
    with pytest.raises(RuntimeError, match=r"'Oak\.001' is tilted"):
        bpy.ops.phytomer.grow_together()
    assert (blocks(), first.phytomer.environment.enabled) == (before, False)


def test_an_environment_file_becomes_a_scene_that_regrows_the_same(tmp_path):
    (tmp_path / "c.csv").write_text("year;water\n" + "".join(f"{year};0,{5 + year % 4}\n" for year in range(1, 13)))
    (tmp_path / "site.toml").write_text(
        'format = 1\nclimate = "c.csv"\nminerals = 0.75\nobstacle = [{ centre = [-1, 0, 1], size = [0.5, 4, 4] }]\n'
        'neighbour = [{ species = "birch", position = [2, 0, 0], head_start = 2 }]\n'
        "cut = [{ year = 8, at = [2, 0, 1], plant = 2 }]\ntrim = [{ year = 9, size = [3, 3, 3] }]\n"
    )
    bpy.context.scene.cursor.location = (4, 8, 0)
    plant = grow(age=10, environment=str(tmp_path / "site.toml"))
    members = list(plant.phytomer.environment.group.objects)
    before = [points(member) for member in members]
    bpy.ops.phytomer.regrow()
    for member, shown in zip(members, before, strict=True):
        assert_same_rows(points(member), shown, tolerance=1e-3)
    bpy.ops.phytomer.export_cycles(filepath=str(tmp_path / "cycles.csv"))
    assert len((tmp_path / "cycles.csv").read_text().splitlines()) == 1 + 10 + 12


def test_an_object_that_would_bury_the_seedling_is_left_out():
    free = summary(grow(age=8, use_scene=True))
    add_box((0, 0, 0), (2, 2, 2))
    assert summary(grow(age=8, use_scene=True)) == free
