import ctypes
import os
import subprocess
import sys

import bpy
import pytest
from scenes import blocks, column, grow, leaf_area, summary

import phytomer

WITHOUT_THE_ADD_ON = """
import sys, bpy
bpy.ops.wm.open_mainfile(filepath=sys.argv[1])
assert "grow" not in dir(bpy.ops.phytomer)
bpy.context.scene.render.filepath = sys.argv[2]
bpy.context.scene.render.film_transparent = True
bpy.context.scene.render.image_settings.color_mode = "RGBA"
bpy.ops.render.render(write_still=True)
"""


def green_share(path):
    pixels = bpy.data.images.load(str(path)).pixels[:]
    red, green, blue, alpha = (pixels[channel::4] for channel in range(4))
    return sum(a > 0.5 and g > 1.1 * max(r, b) for r, g, b, a in zip(red, green, blue, alpha, strict=True)) / len(red)


@pytest.mark.slow
def test_saving_renders_a_green_tree_and_leaves_the_session_alone(tmp_path):
    grow(age=3)
    before = blocks()
    phytomer.save(phytomer.grow("oak", 40), tmp_path / "oak #1.png", tmp_path / "oak.blend", pixels=64, samples=2)
    assert blocks() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["oak #1.png", "oak.blend"]
    assert 0.1 < green_share(tmp_path / "oak #1.png") < 0.7
    subprocess.run(
        [sys.executable, "-c", WITHOUT_THE_ADD_ON, tmp_path / "oak.blend", tmp_path / "bare.png"],
        check=True,
        timeout=120,
        env=os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path)},
    )
    assert 0.1 < green_share(tmp_path / "bare.png") < 0.7


def test_an_exported_archive_imports_as_an_editable_plant(tmp_path):
    area = leaf_area(grow())
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "oak.npz"))
    bpy.ops.phytomer.import_plant(filepath=str(tmp_path / "oak.npz"))
    plant = bpy.context.object
    assert (plant.name, plant.phytomer.age, leaf_area(plant)) == ("Oak.001", 24, pytest.approx(area))
    plant.phytomer.age = 5
    assert leaf_area(plant) < area / 10


def test_a_segment_table_converts_imports_and_exports(tmp_path, three_ages):
    bpy.ops.phytomer.open_species(filepath=str(three_ages))
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "a.toml"))
    assert phytomer.load_species(tmp_path / "a.toml") == phytomer.load_species(three_ages)
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "a.npz"))
    bpy.ops.phytomer.convert(filepath=str(tmp_path / "a.npz"), output=str(tmp_path / "a.csv"))
    bpy.ops.phytomer.import_plant(filepath=str(tmp_path / "a.csv"))
    assert summary(bpy.context.object)["internodes"] == 40
    assert not bpy.ops.phytomer.regrow.poll()
    bpy.ops.phytomer.export_plant(filepath=str(tmp_path / "b.csv"))
    assert (tmp_path / "b.csv").read_text() == (tmp_path / "a.csv").read_text()


def test_the_measured_walnut_is_a_valid_mesh_of_its_height(shared_data):
    bpy.ops.phytomer.import_plant(filepath=str(shared_data / "plants" / "walnut.csv"))
    mesh = bpy.context.object.data
    assert not mesh.validate()
    assert column(mesh.vertices, "co", "f", 3)[:, 2].max() == pytest.approx(7.95, abs=0.05)


def test_count_and_presets_report(capfd, three_ages):
    bpy.ops.phytomer.count(species=str(three_ages), age=6)
    bpy.ops.phytomer.presets()
    ctypes.CDLL(None).fflush(None)
    said = "".join(capfd.readouterr())
    assert "40 internodes (9 + 16 + 15)" in said
    assert "scots-pine" in said
