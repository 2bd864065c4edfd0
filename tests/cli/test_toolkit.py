import csv
import json

import numpy as np
import pytest
from clouds import bark_points, true_tree

import phytomer
import phytomer.geometry
from phytomer.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def running(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    return running


def _rows(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_an_mtg_is_measured_listed_and_converted_at_a_scale(run):
    grown = run("grow birch --age 6 --roots none -o a.mtg --dialect julia")
    result = run("measure a.mtg --beams 16 -o a.html --table axes.csv --light light.csv --light lit.ply")
    assert {"crown_volume_m3", "box_dimension", "star", "height_m", "by_order"} <= set(result)
    assert (result["wood_volume_m3"], result["leaves"]) == pytest.approx(
        (grown["wood_volume_m3"], len(_rows("light.csv")))
    )
    assert result["vertices_per_scale"][1] == len(_rows("axes.csv")) == run("convert a.mtg --scale axis")["internodes"]
    assert run("convert a.mtg --units mm")["height_m"] == pytest.approx(grown["height_m"] / 10)


def test_a_hull_is_written_fitted_and_measured_as_a_mesh(run):
    made = run("crown asymmetric --hull hull.obj -o leaves.npz")
    assert made["leaf_area_m2"] == pytest.approx(0.8 * made["crown_volume_m3"], rel=1e-3)
    assert run("measure hull.obj --beams 8")["volume_m3"] == pytest.approx(made["crown_volume_m3"], rel=1e-3)
    assert run("fit leaves.npz -o fit.obj")["volume_m3"] == pytest.approx(phytomer.geometry.load_mesh("fit.obj").volume)


def test_stands_and_tissues_write_their_tables_and_meshes(run, tmp_path):
    (tmp_path / "s.toml").write_text('format = 1\n[[trees]]\nspecies = "oak"\nage = 8\ncount = 12')
    assert run("stand s.toml -o s.csv -o s.ply")["trees"] == len(_rows("s.csv")) == 12
    phytomer.save_species(phytomer.load_species("rauh"), tmp_path / "mine.toml")
    made = run("stand mine.toml --count 30 --cover 0.5")
    assert (made["trees"], made["crown_cover"]) == (30, pytest.approx(0.5, rel=0.02))
    (tmp_path / "out").mkdir()
    (tmp_path / "land.toml").write_text('format = 1\nvoxel = 1\ntable = "out/trees.csv"')
    run("stand mine.toml --count 3 -o out/trees.csv")
    assert run("landscape land.toml")["plants"] == 3
    for source in (phytomer.load_species("rauh"), phytomer.grow("rauh", 4)):
        assert phytomer.stand(source, count=7).table["species"].tolist() == ["Rauh"] * 7
    trees = phytomer.stand(tmp_path / "s.toml")
    wood = np.array([phytomer.summarize(each).wood_volume_m3 for each in trees.variants])[trees.table["variant"]]
    assert phytomer.voxelize(trees, 0.5).wood_volume.sum() == pytest.approx(wood @ trees.table["scale"] ** 3, rel=0.2)
    assert run("tissue bump --time 5 -o t.csv -o t.obj")["cells"] == len(_rows("t.csv")) > 100


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("measure oak -o a.blend", "cannot write measures as"),
        ("measure oak --eye 1,2", "needs x, y and z"),
        ("measure oak --age 3 --season bare --beams 8 --light a.ply -o a.json --table t.csv", "no leaves to light"),
        ("fit oak --age 3 --branch 99999", "no internode 99999"),
        ("crown fractal --hull a.obj", "no [hull]"),
        ("tissue bumb", "did you mean 'bump'"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(run, capfd, tmp_path, line, message):
    assert main(line.split()) == 2
    assert message in capfd.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_species_is_learned_from_an_mtg_and_the_plant_grown_on(run):
    grown = run("grow rauh --age 6 -o a.mtg")
    made = run("learn a.mtg -o a.toml -o a.png")
    assert (made["age"], made["age_from"], made["physiological_ages"]) == (6, "recorded", 3)
    assert run("grow a.toml")["internodes"] == grown["internodes"]
    assert run("grow-on a.mtg --species a.toml --years 2")["internodes"] == run("count rauh --age 8")["internodes"]


def test_a_cloud_saved_as_text_is_scanned_on_its_way_to_being_grown_on(run):
    np.savetxt("cloud.txt", bark_points(true_tree(), 0.015), "%.4f")
    grown = run("grow-on cloud.txt --species ash --years 0 --season bare")
    assert grown["wood_volume_m3"] == pytest.approx(phytomer.summarize(true_tree()).wood_volume_m3, rel=0.1)
