import collections
import dataclasses
import json
import os
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phytomer
from phytomer import geometry
from phytomer.core.asset.lod import build_assets, safe_name
from phytomer.core.asset.options import Export
from phytomer.core.asset.rasterizer import Canvas
from phytomer.core.base.progress import finish
from phytomer.core.motion.options import Wind


@pytest.fixture(scope="module")
def oak():
    return phytomer.grow("oak", age=26)


def _asset(plant, wind=0.0, **export):
    return finish(build_assets(plant, Export(**{"atlas": 1024} | export), Wind(wind)))[0]


def _area(part):
    a, b, c = part.position[part.triangles].astype(float).transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


@pytest.mark.slow
def test_levels_keep_their_budgets_and_most_of_the_silhouette(oak):
    full, *reduced = _asset(oak, lod="all", atlas=4096).levels
    # Level 0 has every leaf, and the area of a leaf goes with the square of its length.
    lengths, leaf = phytomer.expand(oak).organs.length[phytomer.expand(oak).organs.kind == 0], oak.look.leaf
    one = geometry.organ(leaf).triangulated().area / leaf.length**2
    leaves = sum(_area(part) for part in full.parts if part.material.name.endswith("leaf"))
    assert leaves == pytest.approx(one * (lengths**2).sum(), rel=1e-3)
    # The budgets, and the overlap of level 1, are those that the manual promises.
    first, second, third = reduced
    assert 60_000 >= first.triangles > 10_000 >= second.triangles > 100 >= third.triangles
    assert 1 > first.overlap > 0.85
    # Fewer triangles cannot do better. Over a half, two silhouettes have more in common than apart.
    assert first.overlap > second.overlap > third.overlap > 0.5


@pytest.mark.slow
@pytest.mark.parametrize("budget", [24, 333, 5000])
def test_any_budget_gives_closed_wood_unit_normals_and_cards_inside_their_atlas(oak, budget):
    (level,) = _asset(oak, lod=1, budget=budget).levels
    *wood, cards = level.parts
    assert level.triangles <= budget
    assert 0 <= cards.uv.min() < cards.uv.max() <= 1
    assert all(np.allclose(np.linalg.norm(part.normal, axis=1), 1, atol=1e-4) for part in level.parts)
    corners = [list(map(tuple, each)) for part in wood for each in part.position[part.triangles].tolist()]
    edges = collections.Counter((each[at - 1], each[at]) for each in corners for at in range(3))
    assert edges == collections.Counter({(b, a): count for (a, b), count in edges.items()})


def test_instances_draw_the_same_triangles_as_one_mesh(oak):
    (whole,), (shared,) = _asset(oak).levels, _asset(oak, instanced=True).levels
    assert whole.triangles == shared.triangles > 1.5 * sum(len(part.triangles) for part in shared.parts)


def test_a_drawn_triangle_covers_its_area():
    canvas = Canvas(200, 200)
    canvas.draw(
        np.array([[[10, 10, 0], [190, 30, 0], [50, 170, 0]]], np.float32) + np.float32([0.13, 0.37, 0]), np.eye(4)[:3]
    )
    assert (canvas.hit >= 0).sum() == pytest.approx((180 * 160 - 20 * 40) / 2, rel=0.005)


@pytest.mark.slow
@given(st.text())
def test_any_name_becomes_an_identifier(text):
    assert safe_name(text).isidentifier()
    assert safe_name(text).isascii()


def test_names_from_files_stay_in_the_output_folder(tmp_path):
    plant = dataclasses.replace(phytomer.grow("oak", age=4), name="../../up\\away")
    (folder := tmp_path / "a" / "b").mkdir(parents=True)
    phytomer.save(plant, folder / "my tree.obj")
    assert {each.parent for each in tmp_path.rglob("*") if each.is_file()} == {folder}
    named = [line.split()[1] for line in (folder / "my_tree.mtl").read_text().splitlines() if line.startswith("map_")]
    assert named
    assert all((folder / each).exists() for each in named)


def test_an_interrupted_export_leaves_nothing(tmp_path):
    def stop(stage):
        if stage == "Writing b.glb":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        phytomer.save(phytomer.grow("oak", age=4), tmp_path / "a.obj", tmp_path / "b.glb", progress=stop)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("a.glb", {"budget": 500}, "level 0 is the full plant"),
        ("a.obj", {"bones": 5}, "OBJ has no armature"),
        ("a.obj", {"instanced": True}, "no instances"),
        ("a.glb", {"animate": 10}, "animated in .blend"),
        ("a.csv", {"lod": 1}, "need an output"),
        ("a.glb", {"lods": 1}, "did you mean 'lod'"),
    ],
)
def test_settings_that_an_output_cannot_carry_are_refused(oak, tmp_path, name, settings, message):
    with pytest.raises(phytomer.PhytomerError, match=message):
        phytomer.save(oak, tmp_path / name, **settings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [("a.glb", {"lod": "all", "bones": 40, "wind": 1}), ("a.glb", {"instanced": True}), ("a.gltf", {"lod": 3})],
)
def test_khronos_validator_finds_no_error(root, tmp_path, name, settings):
    if not (modules := root / ".venv" / "node_modules").joinpath("gltf-validator").exists():
        pytest.skip("the validator is missing: npm install --prefix .venv gltf-validator")
    phytomer.save(phytomer.grow("oak", age=16), tmp_path / name, atlas=512, **settings)
    command = ["node", root / "tests" / "support" / "validate_gltf.js", tmp_path / name]
    assert json.loads(subprocess.check_output(command, env=os.environ | {"NODE_PATH": str(modules)})) == []
