"""A plant behaves as any object does under Blender's own tools."""

import bpy
import numpy as np
import pytest
from scenes import blocks, column, grow, leaf_area, orphans, points, private, shown, summary

import phytomer

real_meshes, landmarks = private("addon.scene.real_meshes"), private("addon.scene.landmarks")
AGE = 18


def outline(plant=None):
    """The count of the points on faces, their middle, and their spread along each pair of axes."""
    every = points(plant).astype(np.float64)
    return np.concatenate([[len(every)], every.mean(axis=0), np.cov(every.T).ravel()])


def is_same(a, b):
    return np.allclose(a, b, rtol=1e-4, atol=1e-4)


def placed(**more):
    plant = grow(**{"age": AGE} | more)
    plant.location, plant.rotation_euler, plant.scale = (3, -2, 1), (0.2, 0.1, 1), (2, 1.5, 0.5)
    return plant


def select(*objects):
    for each in bpy.context.view_layer.objects:
        each.select_set(each in objects)
    bpy.context.view_layer.objects.active = objects[0]


TRANSFORMS = {
    "apply": lambda: bpy.ops.object.transform_apply(),
    "apply scale": lambda: bpy.ops.object.transform_apply(location=False, rotation=False),
    "origin to cursor": lambda: bpy.ops.object.origin_set(type="ORIGIN_CURSOR"),
    "origin to geometry": lambda: bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY"),
}


@pytest.mark.parametrize("tool", TRANSFORMS)
@pytest.mark.parametrize("kind", ["instanced", "no instances", "real", "mirrored"])
def test_applying_a_transform_changes_nothing_that_shows_even_after_regrowing(tool, kind):
    plant = placed(age=2) if kind == "no instances" else placed()
    assert bool(plant.modifiers) == (kind != "no instances")
    plant.scale.x *= -1 if kind == "mirrored" else 1
    if kind == "real":
        bpy.ops.phytomer.make_real()
    before = outline()
    TRANSFORMS[tool]()
    assert is_same(outline(), before)
    assert not landmarks.changes_of(plant.data).is_edited
    for _ in range(2):
        bpy.ops.phytomer.regrow()
        assert is_same(outline(), before)


def test_wind_keeps_the_shoots_on_their_wood_after_a_move_is_applied():
    grow(age=AGE).location = (30, 0, 0)
    bpy.ops.phytomer.add_wind()
    bpy.context.scene.frame_set(20)
    before = outline()
    bpy.ops.object.transform_apply()
    # Each shoot takes another phase, and swings about its own base.
    assert np.allclose(outline(), before, atol=0.02)


def test_a_measure_of_a_plant_takes_in_a_transform_that_was_applied():
    plant = grow(age=8)
    plant.scale = (2, 2, 2)
    bpy.ops.object.transform_apply()
    bpy.ops.phytomer.measure(beams=8)
    height = private("addon.objects.measure_targets").figures_of(plant)["height_m"]
    assert height == pytest.approx(np.ptp(points()[:, 2]), rel=0.01)


@pytest.mark.parametrize(
    "tool",
    [lambda: bpy.ops.object.convert(target="MESH"), lambda: bpy.ops.object.modifier_apply(modifier="Substructures")],
    ids=["convert", "apply"],
)
def test_converting_or_applying_the_modifier_keeps_every_leaf(tool):
    plant = placed()
    bpy.ops.object.transform_apply(location=False)
    before = outline()
    tool()
    assert (len(plant.modifiers), len(plant.data.vertices)) == (0, summary(plant)["real_vertices"])
    assert is_same(outline(), before)
    bpy.ops.phytomer.regrow()
    assert is_same(outline(), before)


def test_removing_the_modifier_is_left_alone():
    plant = grow(age=AGE)
    vertices = len(plant.data.vertices)
    bpy.ops.object.modifier_remove(modifier="Substructures")
    assert (len(plant.modifiers), len(plant.data.vertices)) == (0, vertices)


@pytest.mark.parametrize("other", ["birch", "copy", "cube", "cube first"])
def test_joining_keeps_every_leaf_in_its_place(other):
    oak = placed()
    if other == "birch":
        grow(species="birch", age=12)
    elif other == "copy":
        bpy.ops.object.duplicate()
    else:
        bpy.ops.mesh.primitive_cube_add()
    second = bpy.context.object
    second.location.x += 5
    before = outline()
    select(*((second, oak) if other == "cube first" else (oak, second)))
    bpy.ops.object.join()
    assert len(bpy.context.scene.objects) == 1
    assert is_same(outline(), before)


def test_a_plant_too_big_to_be_real_says_what_it_lost(monkeypatch):
    monkeypatch.setattr(real_meshes, "MOST_REAL_VERTICES", 1000)
    grow(age=AGE)
    with pytest.warns(phytomer.PhytomerWarning, match="Oak has lost its shoots"):
        bpy.ops.object.convert(target="MESH")


def _area():
    return sum(
        column(mesh.polygons, "area", np.float32).sum() * abs(np.linalg.det(matrix[:3, :3])) ** (2 / 3)
        for mesh, matrix in shown()
    )


@pytest.mark.parametrize(
    ("extension", "settings"),
    [("glb", {}), ("glb", {"export_apply": True, "export_gn_mesh": True}), ("fbx", {"bake_anim": False})],
)
def test_blenders_exporters_write_every_leaf_and_leave_the_scene_as_it_was(tmp_path, extension, settings):
    plant, path, kind = grow(age=AGE), str(tmp_path / f"oak.{extension}"), extension.replace("glb", "gltf")
    area, before, mesh = _area(), blocks(), plant.data
    getattr(bpy.ops.export_scene, kind)(filepath=path, **settings)
    assert (blocks(), plant.data, _area()) == (before, mesh, area)
    bpy.ops.wm.read_homefile(use_empty=True)
    getattr(bpy.ops.import_scene, kind)(filepath=path)
    assert _area() == pytest.approx(area, rel=0.01)


def test_an_export_that_fails_leaves_the_plant_as_it_was(tmp_path):
    grow(age=AGE)
    before = blocks(), leaf_area()
    with pytest.raises(RuntimeError):
        bpy.ops.export_scene.fbx(filepath=str(tmp_path / "no folder" / "oak.fbx"))
    assert (blocks(), leaf_area()) == before


def _append(path, name, **more):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.read_homefile(use_empty=True)
    (bpy.ops.wm.link if more.pop("link", False) else bpy.ops.wm.append)(directory=f"{path}/Object", filename=name)
    return bpy.data.objects[name]


MADE = {
    "plant": lambda: grow(age=AGE),
    "stand": lambda: (grow(age=6), bpy.ops.phytomer.stand(selected=True, count=4, show="plants")),
    "tissue": lambda: bpy.ops.phytomer.tissue(steps=2),
    "own leaves": lambda: (
        bpy.ops.mesh.primitive_plane_add(),
        setattr(grow(age=9).phytomer.stand_ins, "leaf", bpy.data.objects["Plane"]),
    ),
}


@pytest.mark.parametrize("kind", MADE)
def test_appending_brings_one_object_that_shows_the_same(tmp_path, kind):
    MADE[kind]()
    before = outline(bpy.context.object)
    appended = _append(tmp_path / "a.blend", bpy.context.object.name)
    assert (list(bpy.context.scene.objects), list(bpy.context.scene.collection.children)) == ([appended], [])
    assert is_same(outline(), before)


def test_without_the_add_on_the_appended_shoots_are_hidden(tmp_path):
    handler = private("addon.objects.appended").after_import
    grow(age=AGE)
    before = outline()
    bpy.app.handlers.blend_import_post.remove(handler)
    try:
        _append(tmp_path / "a.blend", "Oak")
    finally:
        bpy.app.handlers.blend_import_post.append(handler)
    assert [each.hide_render for each in bpy.context.scene.collection.children] == [True]
    assert is_same(outline(), before)


def test_an_override_is_refused_whole_until_it_is_local(tmp_path):
    grow(age=8)
    plant = _append(tmp_path / "a.blend", "Oak", link=True).override_create(remap_local_usages=True)
    select(plant)
    before = plant.data, plant.phytomer.age
    for tool in (bpy.ops.phytomer.grow_more, bpy.ops.phytomer.make_real, bpy.ops.phytomer.add_wind):
        with pytest.raises(RuntimeError, match="linked file"):
            tool()
    assert (plant.data, plant.phytomer.age) == before
    bpy.ops.object.make_local(type="SELECT_OBJECT")
    bpy.ops.phytomer.grow_more(years=2)
    assert summary(bpy.context.object)["internodes"] == phytomer.count("oak", 10).internodes


def test_regrowing_leaves_no_part_of_the_old_plant():
    plant = grow(age=AGE)
    count = len(blocks())
    plant.phytomer.age = AGE + 1
    plant.phytomer.age = AGE
    assert (len(blocks()), orphans()) == (count, [])
