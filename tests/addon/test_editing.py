import dataclasses

import bpy
import pytest
from scenes import blocks, column, grow, leaf_area, materials, orphans, points, private, shown, summary

import phytomer


def assert_shows(plant, age, species="oak", seed=1):
    expected = phytomer.summarize(phytomer.grow(species, age, seed))
    assert summary(plant)["internodes"] == expected.internodes
    assert leaf_area(plant) == pytest.approx(expected.leaf_area_m2, rel=1e-3)


@pytest.mark.parametrize("name", phytomer.presets()["species"])
def test_the_panel_holds_a_species_without_loss(name):
    assert private("addon.state.stored").species_of(grow(species=name, age=2)) == phytomer.load_species(name)


def test_a_changed_setting_regrows_the_plant_and_leaves_no_orphans():
    plant = grow()
    size = len(blocks())
    plant.phytomer.age = 2
    assert_shows(plant, 2)
    plant.phytomer.age = 24
    assert_shows(plant, 24)
    assert (len(blocks()), orphans()) == (size, [])
    plant.phytomer.species.axis[0].length *= 2
    assert summary(plant)["height_m"] > 1.3 * phytomer.summarize(phytomer.grow("oak", 24)).height_m


def test_without_live_update_it_waits_for_regrow():
    plant = grow()
    plant.phytomer.live, plant.phytomer.seed = False, 5
    assert_shows(plant, 24)
    bpy.ops.phytomer.regrow()
    assert_shows(plant, 24, seed=5)


def test_an_impossible_setting_is_shown_and_the_plant_stays():
    plant = grow()
    plant.phytomer.species.axis[1].metamers[1].bears = 30
    assert "axis 2, metamers 2: 'bears' is 30" in plant.phytomer.problem
    assert_shows(plant, 24)
    plant.phytomer.species.axis[1].metamers[1].bears = 0
    assert plant.phytomer.problem == ""


def test_regrowing_keeps_the_transform_materials_and_modifiers():
    plant = grow()
    plant.location, plant.scale = (4, 5, 6), (2, 2, 2)
    plant.material_slots[1].material = bpy.data.materials.new("Autumn")
    plant.modifiers.new("Mine", "TRIANGULATE")
    bark = plant.material_slots[0].material
    bark.node_tree.nodes["colour"].outputs[0].default_value = (1, 0, 0, 1)
    plant.phytomer.age = 25
    assert (tuple(plant.location), tuple(plant.scale)) == ((4, 5, 6), (2, 2, 2))
    assert materials(plant) == {("Oak bark", "Autumn", "Oak fruit", "Oak flower", "Oak dead wood", "Oak roots")}
    assert "Mine" in plant.modifiers
    plant.phytomer.species.bark.twig_colour = (0, 0, 1)
    nodes = plant.material_slots[0].material.node_tree.nodes
    assert [tuple(nodes[name].outputs[0].default_value) for name in ("colour", "twig_colour")] == [
        (1, 0, 0, 1),
        (0, 0, 1, 1),
    ]
    assert materials(plant) == {("Oak bark", "Autumn", "Oak fruit", "Oak flower", "Oak dead wood", "Oak roots")}


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_is_a_plant_of_its_own(linked):
    first = grow()
    bpy.ops.object.duplicate(linked=linked)
    second = bpy.context.object
    second.phytomer.age = 26
    second.phytomer.species.leaf.colour = (1, 0, 0)
    assert_shows(first, 24)
    assert_shows(second, 26)
    assert first.material_slots[1].material.diffuse_color[0] < 0.5 < second.material_slots[1].material.diffuse_color[0]
    first.phytomer.age = 22
    assert_shows(second, 26)
    assert orphans() == []


def test_a_substructure_that_the_user_took_survives_regrowing():
    plant = grow()
    shoot = next(each for each in bpy.data.collections if each.objects)
    bpy.context.scene.collection.children.link(shoot)
    plant.phytomer.age = 3
    assert len(shoot.objects[0].data.polygons) > 0


def test_it_is_editable_after_renaming_saving_and_reopening(tmp_path):
    plant = grow()
    plant.phytomer.species.axis[2].angle = 71.5
    plant.name = plant.data.name = plant.modifiers[0].name = plant.modifiers[0].node_group.name = "Old Tom"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "tree.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "tree.blend"))
    plant = bpy.data.objects["Old Tom"]
    plant.phytomer.age = 26
    oak = phytomer.load_species("oak")
    edited = [*oak.axis[:2], dataclasses.replace(oak.axis[2], angle=71.5), *oak.axis[3:]]
    assert_shows(plant, 26, dataclasses.replace(oak, axis=edited))
    assert (plant.phytomer.species.axis[2].angle, len(plant.modifiers), orphans()) == (71.5, 1, [])


def test_undo_brings_back_settings_and_shape_together():
    bpy.ops.ed.undo_push()
    grow()
    bpy.ops.ed.undo_push()
    bpy.data.objects["Oak"].phytomer.age = 10
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    plant = bpy.data.objects["Oak"]
    assert plant.phytomer.age == 24
    assert_shows(plant, 24)
    plant.phytomer.age = 12
    assert_shows(plant, 12)


def test_another_species_takes_the_same_object(three_ages):
    plant = grow()
    bpy.ops.phytomer.set_species(species=str(three_ages))
    assert_shows(plant, 6, three_ages)
    assert (plant.phytomer.species.name, orphans()) == ("Three ages", [])


def test_physiological_ages_and_metamers_are_added_and_removed(three_ages):
    plant = grow(species=str(three_ages), age=6)
    plant.phytomer.shown_axis = 1
    bpy.ops.phytomer.remove_axis()
    assert summary(plant)["internodes"] == 9 + 3
    bpy.ops.phytomer.add_metamers()
    assert summary(plant)["internodes"] == 9 + 6
    bpy.ops.phytomer.remove_metamers(index=0)
    bpy.ops.phytomer.add_axis()
    plant.phytomer.species.axis[1].becomes = 3
    assert summary(plant)["internodes"] == 9 + 3 + 3


def test_an_edited_species_is_saved_as_a_preset_inside_the_users_folder():
    plant = grow()
    plant.phytomer.species.axis[0].length = 0.05
    edited = len(points(plant))
    bpy.ops.phytomer.save_preset(name="../Tall Oak", overwrite=True)
    saved = private("addon.state.folders").user_folder("species") / "tall-oak.toml"
    assert phytomer.load_species(saved).axis[0] == dataclasses.replace(
        phytomer.load_species("oak").axis[0], length=0.05
    )
    assert len(points(grow(species="tall-oak"))) == edited
    for name, message in (("Tall oak", "Overwrite"), ("oak", "Phytomer has one"), ("//", "letters")):
        with pytest.raises(RuntimeError, match=message):
            bpy.ops.phytomer.save_preset(name=name)
    bpy.ops.phytomer.stand(stand="tall-oak", count=2, show="hulls")
    assert bpy.context.object.name == "Stand of tall-oak"
    saved.unlink()


def test_the_season_changes_leaves_and_their_colour():
    plant = grow()
    summer = tuple(plant.material_slots[1].material.diffuse_color)
    plant.phytomer.season = "autumn"
    assert plant.material_slots[1].material.diffuse_color[0] > 1.5 * summer[0]
    plant.phytomer.season = "bare"
    assert (leaf_area(plant), orphans()) == (0, [])


def test_an_object_of_the_users_takes_the_place_of_every_leaf(tmp_path):
    bpy.ops.mesh.primitive_plane_add()
    card = bpy.context.object
    card.data.materials.append(bpy.data.materials.new("Mine"))
    plant = grow(age=12)
    plant.phytomer.stand_ins.leaf = card

    def cards(plant):
        return sum((column(mesh.polygons, "material_index", "i") == 6).sum() for mesh, _ in shown(plant))

    assert (cards(plant), leaf_area(plant)) == (summary(plant)["leaves"], 0)
    assert {names[6] for names in materials(plant)} == {"Mine"}
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "a.npz"))
    bpy.ops.phytomer.import_plant(filepath=str(tmp_path / "a.npz"))
    bpy.ops.phytomer.regrow()
    assert cards(bpy.context.object) == cards(plant)
    plant.phytomer.stand_ins.leaf = None
    assert_shows(plant, 12)


def test_every_preset_has_a_thumbnail_and_a_place_in_the_picker():
    picker = bpy.context.window_manager.phytomer
    assert picker.species == "oak"
    for group in ("species", "architectures"):
        for name in phytomer.presets()[group]:
            setattr(picker, group, name)
            assert (private("core.automaton.species_file").PRESETS / "thumbnails" / f"{name}.jpg").exists()
    picker.species = "oak"
