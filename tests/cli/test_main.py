import json
import signal
import subprocess
import sys
import time

import pytest
from processes import python

import phytomer
from phytomer.cli.main import main

PLANT_KEYS = {"internodes", "leaves", "height_m", "dbh_m", "wood_volume_m3", "leaf_area_m2", "seconds"}


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    return run


def test_presets_are_listed_by_kind(run):
    presets = run("presets")
    assert {"oak", "scots-pine", "birch"} <= set(presets["species"])
    assert {"architectures", "lsystems"} <= set(presets)


def test_count_prints_exact_integers_of_any_size(run, three_ages, tmp_path):
    assert run("count", three_ages, "--age", 6)["internodes_by_physiological_age"] == [9, 16, 15]
    (tmp_path / "forks.toml").write_text("format = 1\n[[axis]]\nunits = 1\nmetamers = [{ bears = 1, buds = 10 }]")
    assert run("count", "forks.toml", "--age", 5000)["internodes"] == (10**5000 - 1) // 9


def test_grow_and_convert_report_the_same_plant(run):
    grown = run("grow", "birch", "--age", 8, "--seed", 3, "-o", "b.npz", "-o", "b.csv")
    assert set(grown) >= PLANT_KEYS
    archived, tabled = run("convert", "b.npz"), run("convert", "b.csv")
    assert all(archived[key] == grown[key] for key in PLANT_KEYS - {"seconds"})
    assert all(
        tabled[key] == pytest.approx(grown[key], rel=1e-4) for key in ("internodes", "height_m", "wood_volume_m3")
    )


def test_the_engine_and_a_substructure_can_be_chosen(run, three_ages):
    assert run("grow", three_ages, "--engine", "bud")["substructures"] == 1
    assert run("grow", three_ages, "--substructure", "2:3")["internodes"] == 7


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("gorw oak", "did you mean 'grow'"),
        ("grow", "SPECIES"),
        ("grow oka", "did you mean 'oak'"),
        ("grow lost.toml", "lost.toml: there is no such file"),
        ("grow oak --aeg 5", "did you mean '--age'"),
        ("grow oak --age -5", "--age must be a whole number from 1 to 10000 cycles, not -5"),
        ("count oak --age old", "--age must be a whole number"),
        ("grow oak --engine buds", "did you mean 'bud'"),
        ("grow oak -o oak.blnd", "did you mean '.blend'"),
        ("grow oak -o missing/oak.csv", "there is no folder missing"),
        ("convert lost.csv", "lost.csv: cannot read it"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(capfd, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    assert main([*words.split(), "--json"]) == 2
    out, error = capfd.readouterr()
    assert out == ""
    assert message in error.splitlines()[-1]
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_blender_outputs_keep_standard_output_clean_and_stay_editable(tmp_path):
    pytest.importorskip("bpy")
    words = ["grow", "oak", "--age", 9, "-o", "oak.blend", "-o", "oak.png", "--pixels", 32, "--samples", 1, "--json"]
    assert json.loads(python("-m", "phytomer", *words, cwd=tmp_path).stdout)["outputs"] == ["oak.blend", "oak.png"]
    assert (tmp_path / "oak.png").read_bytes().startswith(b"\x89PNG")
    reopen = "import sys, bpy, phytomer; phytomer.register(); bpy.ops.wm.open_mainfile(filepath=sys.argv[1])\n"
    python(
        "-c",
        reopen + "assert bpy.context.object.phytomer.age == 9; bpy.ops.phytomer.regrow()",
        tmp_path / "oak.blend",
        cwd=tmp_path,
    )


def test_enabling_the_add_on_imports_no_compiler_and_tables_need_no_blender(tmp_path):
    pytest.importorskip("bpy")
    python(
        "-c", "import sys, phytomer; phytomer.register(); assert not {'numba', 'PIL'} & {*sys.modules}", cwd=tmp_path
    )
    python(
        "-c",
        "import sys, phytomer as p; p.save(p.grow('oak', 3), 'a.csv'); assert 'bpy' not in sys.modules",
        cwd=tmp_path,
    )


def test_the_example_script_runs_in_blender(root, tmp_path):
    pytest.importorskip("bpy")
    python(
        root / "tests/support/blender",
        "--background",
        "--python",
        root / "examples/grow_in_blender.py",
        "--",
        "row.blend",
        cwd=tmp_path,
    )
    assert (tmp_path / "row.blend").stat().st_size > 100_000


def test_an_environment_selects_the_bud_engine(run, tmp_path):
    (tmp_path / "dry.toml").write_text("format = 1\nwater = 0.3\n[[neighbour]]\nposition = [2, 0, 0]")
    dry = run("grow", "oak", "--age", 12, "--environment", "dry.toml", "--cycles", "c.csv", "--cycles", "c.svg")
    assert dry["height_m"] < 0.9 * run("grow", "oak", "--age", 12, "--engine", "bud")["height_m"]
    assert (dry["alive"], dry["neighbours"][0]["seed"]) == (True, 2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["c.csv", "c.svg", "dry.toml"]


def test_a_death_is_a_warning(capfd, tmp_path):
    (tmp_path / "desert.toml").write_text("format = 1\nwater = 0")
    assert main(["grow", "oak", "--environment", str(tmp_path / "desert.toml"), "--json"]) == 0
    out, error = capfd.readouterr()
    assert json.loads(out)["alive"] is False
    assert "phytomer: warning: Oak died in year" in error


def test_a_season_and_a_mesh_for_the_leaves_can_be_chosen(run, tmp_path):
    (tmp_path / "card.obj").write_text("v 0 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\n")
    assert run("grow", "apple", "--age", 9, "--season", "spring", "--leaf", "card.obj", "-o", "a.npz")["flowers"] > 0
    assert len(phytomer.load("a.npz").stand_ins["leaf"].points) == 3


def test_ctrl_c_stops_a_render_and_leaves_no_file(tmp_path):
    pytest.importorskip("bpy")
    words = ["grow", "oak", "--age", "5", "-o", "a.csv", "-o", "a.png", "--samples", "4096"]
    with subprocess.Popen(
        [sys.executable, "-m", "phytomer", *words], cwd=tmp_path, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert any("Rendering" in line for line in process.stderr)
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


@pytest.mark.parametrize("own_code", ["", "numba.njit(lambda pair: pair.a)(Pair(1))"])
def test_python_exits_after_a_growth_and_blenders_own_gltf_export(tmp_path, own_code):
    pytest.importorskip("bpy")
    script = f"""if True:
        import bpy, numba, phytomer, typing
        class Pair(typing.NamedTuple):
            a: int
        {own_code}
        phytomer.register()
        bpy.ops.phytomer.grow(age=4)
        bpy.ops.export_scene.gltf(filepath="oak.glb")
    """
    assert "leak detector" not in python("-c", script, cwd=tmp_path).stderr
    assert (tmp_path / "oak.glb").is_file()
