import bpy
import numpy as np
import pytest
from plants import assert_same_rows
from scenes import blocks, grow, leaf_area, orphans, points, private, shown, summary

import phytomer

FORKS = "format = 1\n[[axis]]\nunits = 1\nmetamers = [{ bears = 1, buds = 2 }]\n"


def test_the_whole_plant_arrives_as_instances_of_linked_collections():
    plant = grow()
    assert leaf_area(plant) == pytest.approx(phytomer.summarize(phytomer.grow("oak", 24)).leaf_area_m2, rel=1e-3)
    assert list(bpy.context.scene.objects) == [plant]
    assert len(list(shown(plant))) > 10 * len(bpy.data.collections) > 10
    for mesh in bpy.data.meshes:
        assert not mesh.validate()
        assert not mesh.polygons or (mesh.uv_layers.active and mesh.polygons[0].use_smooth)


def test_instances_stand_where_the_core_puts_them():
    meshed = private("core.base.progress").finish(private("core.mesh.plant_mesh").meshing(phytomer.grow("oak", 24)))
    pieces = [piece.position for piece in meshed.pieces]
    placed = [pieces[piece] @ at[:3, :3].T + at[:3, 3] for piece, at in zip(meshed.piece, meshed.matrices, strict=True)]
    assert_same_rows(points(grow()), np.vstack([pieces[0], *placed]), tolerance=1e-4)


def test_a_plant_of_any_depth_arrives_whole_even_when_scattered(tmp_path):
    (tmp_path / "forks.toml").write_text(FORKS)
    plant = grow(species=str(tmp_path / "forks.toml"), age=16)
    holder = plant
    for _ in range(3):
        collection = bpy.data.collections.new("scatter")
        collection.objects.link(holder)
        holder = bpy.data.objects.new("scatter", None)
        holder.instance_type, holder.instance_collection = "COLLECTION", collection
    bpy.context.scene.collection.objects.unlink(plant)
    bpy.context.scene.collection.objects.link(holder)
    one_leaf = phytomer.grow(tmp_path / "forks.toml", 1).organs.area[0]
    assert leaf_area() == pytest.approx((2**16 - 1) * one_leaf, rel=1e-3)


def test_make_real_gives_one_mesh_of_the_same_plant():
    plant = grow()
    plant.location = (3, 0, 0)
    before = points(plant)
    plant.modifiers.new("Mine", "TRIANGULATE")
    bpy.ops.phytomer.make_real()
    assert_same_rows(points(plant), before, tolerance=1e-4)
    assert (len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.collections), orphans()) == (1, 1, 0, [])
    assert [modifier.name for modifier in plant.modifiers] == ["Mine"]
    assert len(plant.data.vertices) == summary(plant)["real_vertices"]
    assert plant.data.uv_layers.active.name == "UVMap"
    assert [material.name for material in plant.data.materials] == [
        "Oak bark",
        "Oak leaf",
        "Oak fruit",
        "Oak flower",
        "Oak dead wood",
        "Oak roots",
    ]
    assert leaf_area(plant) == pytest.approx(summary(plant)["leaf_area_m2"], rel=1e-3)


def test_without_an_age_it_grows_to_maturity_at_the_cursor(three_ages):
    grow(age=3)
    bpy.context.scene.cursor.location = (1, 2, 3)
    bpy.ops.phytomer.grow(species=str(three_ages))
    plant = bpy.context.object
    assert (plant.phytomer.age, summary(plant)["internodes"], tuple(plant.location)) == (6, 40, (1, 2, 3))
    assert bpy.context.selected_objects == [plant]


def test_one_substructure_is_shown_alone(three_ages):
    assert summary(grow(species=str(three_ages), age=6, substructure="2:3"))["internodes"] == 7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"species": "oka"}, "did you mean 'oak'"),
        ({"age": 0}, "'age' must be a whole number from 1"),
        ({"age": -4}, "not -4"),
        ({"substructure": "twig"}, "such as 3:8"),
    ],
)
def test_bad_input_is_reported_and_changes_nothing(arguments, message):
    before = blocks()
    with pytest.raises(RuntimeError, match=message):
        grow(**arguments)
    assert blocks() == before


def test_a_plant_too_big_to_show_is_refused(tmp_path):
    (tmp_path / "forks.toml").write_text(FORKS)
    with pytest.raises(RuntimeError, match="too big to show"):
        grow(species=str(tmp_path / "forks.toml"), age=40)
    assert not bpy.data.meshes


def test_work_stopped_at_any_stage_leaves_the_scene_as_it_was():
    plant, planting = grow(), private("addon.objects.plant_objects")
    stages, mesh, before = len(list(planting.regrowing(plant))), plant.data, blocks()
    assert stages > 5
    for last in range(stages):
        work = planting.regrowing(plant)
        for _ in range(last + 1):
            next(work)
        work.close()
        assert (plant.data, blocks()) == (mesh, before)


def test_a_failure_while_the_scene_is_built_leaves_nothing_behind(monkeypatch):
    plant = grow()
    before = blocks(), len(points(plant))

    def out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(private("addon.scene.instancer"), "_library", out_of_memory)
    for operator in (bpy.ops.phytomer.regrow, lambda: grow(species="birch")):
        with pytest.raises(RuntimeError, match="not enough memory"):
            operator()
        assert (blocks(), len(points(plant))) == before
