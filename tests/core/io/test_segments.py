import csv
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plants import assert_same_rows, internode_rows

import phytomer
from phytomer.core.base.csv_writer import Rounded, write_columns

CLEAN = """id,parent,x0,y0,z0,x1,y1,z1,r0,r1,order
0,-1,0,0,0,0,0,1.5,0.2,0.1,0
1,0,0,0,1.5,0,0,2.25,0.1,0.05,0
2,0,0,0,1.5,-0.5,0,2,0.04,0.02,1
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "tree.CSV").write_bytes(text.encode(encoding))
        return phytomer.load(tmp_path / "tree.CSV")

    return read


def test_a_table_comes_back_as_it_went_in(tmp_path):
    plant = phytomer.grow("birch", 9)
    phytomer.save(plant, tmp_path / "birch.csv")
    assert (tmp_path / "birch.csv").read_text().startswith("id,parent,x0,y0,z0,x1,y1,z1,r0,r1,order,")
    assert_same_rows(internode_rows(phytomer.load(tmp_path / "birch.csv")), internode_rows(plant))


@given(st.lists(st.floats(-1e7, 1e7), min_size=1, max_size=20), st.integers(0, 9))
def test_numbers_are_written_as_python_reads_them(tmp_path_factory, values, decimals):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    write_columns(Rounded({"a": np.array(values, float), "b": np.arange(len(values))}, decimals), path)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    np.testing.assert_allclose([float(row["a"]) for row in rows], values, rtol=1e-15, atol=0.5 * 10.0**-decimals)
    assert [row["b"] for row in rows] == [str(number) for number in range(len(values))]


def test_frusta_and_breast_height_are_measured(read):
    summary = phytomer.summarize(read("\n".join(CLEAN.splitlines()[:2])))
    assert summary.wood_volume_m3 == pytest.approx(np.pi * 1.5 * (0.04 + 0.02 + 0.01) / 3)
    assert summary.dbh_m == pytest.approx(2 * (0.2 - 0.1 * 1.3 / 1.5))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        CLEAN.replace(",", "  "),
        CLEAN.replace("\n", ",\n").replace("order,", "order,birth_cycle").replace("x0", "X0 [m]"),
        CLEAN.replace(",", ", ").upper(),
        "Plot 7, tree 2\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
        "sep=;\n" + CLEAN.replace(",", ";").replace("\n", ";\n"),
        re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', CLEAN),
        "\n".join(f"note,{line}" for line in CLEAN.splitlines()),
        "\n".join([CLEAN.splitlines()[0], *reversed(CLEAN.splitlines()[1:])]),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_as_people_save_it_reads_as_a_clean_one(read, text, encoding):
    plant = read(text, encoding)
    assert (plant.internodes.parent < np.arange(3)).all()
    assert_same_rows(internode_rows(plant), internode_rows(read(CLEAN)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.25", "tall", "line 3: 'z1' is 'tall'"),
        ("2.25", "", "line 3: 'z1' is empty"),
        ("2.25", "nan", "line 3: 'z1' is nan"),
        ("2.25", "2,25", "line 3: it has 12 values"),
        ("0.04", "-0.04", "line 4: 'r0' is -0.04"),
        ("\n2,0", "\n1,0", "line 4: 'id' is 1; an earlier row"),
        ("\n2,0", "\n2,9", "line 4: 'parent' is 9; no row"),
        ("0,-1", "0,1", "line 2: 'parent' is 1; its parents go round"),
        ("parent", "parnet", "no column 'parent'; did you mean 'parnet'"),
        (CLEAN, "", "no header"),
        (CLEAN, CLEAN.splitlines()[0], "no rows"),
        ("r0,", "r0 (mm),", "line 1: 'r0' is in 'mm'"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, old, new, message):
    with pytest.raises(phytomer.PhytomerError, match=f"tree.CSV.*{re.escape(message)}"):
        read(CLEAN.replace(old, new))


def test_georeferenced_coordinates_lose_nothing(read, tmp_path):
    plant = read(CLEAN.splitlines()[0] + "\n7,-1,512345.6789,5412345.0001,300,512345.6789,5412345.0001,302,0.1,0.1,0")
    assert np.abs(plant.internodes.start).max() < 1
    assert phytomer.summarize(plant).height_m == 2
    phytomer.save(plant, tmp_path / "again.csv")
    assert np.loadtxt(tmp_path / "again.csv", delimiter=",", skiprows=1)[2:5] == pytest.approx(
        [512345.6789, 5412345.0001, 300], rel=0, abs=1e-8
    )


def test_the_measured_walnut_has_its_reference_figures(shared_data):
    summary = phytomer.summarize(phytomer.load(shared_data / "plants" / "walnut.csv"))
    assert summary.internodes == 6427
    assert summary.wood_volume_m3 == pytest.approx(0.2892, abs=1e-4)
    assert summary.height_m == pytest.approx(7.95, abs=0.01)


@pytest.mark.parametrize(
    ("row", "message"),
    [("0,0,2726,9,9", "2,726 m tall"), ("900,0,1,0.1,0.1", "reaches 900 m"), ("0,0,8,12,9", "radius of 12 m")],
)
def test_a_size_that_no_plant_has_is_doubted(read, row, message):
    with pytest.warns(phytomer.PhytomerWarning, match=message):
        read(f"{CLEAN.split()[0]}\n0,-1,0,0,0,{row},0\n")


@pytest.mark.filterwarnings("error::phytomer.PhytomerWarning")
def test_plants_far_apart_on_a_slope_are_not_doubted(read):
    assert len(read(f"{CLEAN}3,-1,500,0,300,500,0,410,4,2,0\n").internodes.parent) == 4


def test_cylinders_in_another_unit_are_refused(tmp_path):
    (tmp_path / "a.txt").write_text("# units: cm\n10 100 0 0 0 0 0 1 0 0\n")
    with pytest.raises(phytomer.PhytomerError, match="in centimetres"):
        phytomer.load(tmp_path / "a.txt")
