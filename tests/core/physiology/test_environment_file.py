import re
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
from plants import assert_same_plant

import phytomer
from phytomer.core.geometry.triangles import solid

CLIMATE = "year,water,temperature\n1990,0.5,14.5\n1991,1,16\n1992,0.25,12\n"


@pytest.fixture
def site(tmp_path):
    def site(text, **files):
        for name, data in files.items():
            (tmp_path / name.replace("_", ".")).write_bytes(data if isinstance(data, bytes) else data.encode())
        (tmp_path / "site.toml").write_text(f"format = 1\n{text}")
        return tmp_path / "site.toml"

    return site


def test_two_lines_are_a_whole_environment(site):
    assert_same_plant(
        phytomer.grow("oak", 6, environment=site("water = 0.3")),
        phytomer.grow("oak", 6, environment=phytomer.Environment(water=0.3)),
    )


@pytest.mark.parametrize(
    "text",
    [
        CLIMATE,
        "Climate by year\n\n" + CLIMATE.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        CLIMATE.replace(",", "\t").replace("temperature", "Temperature (°C)").replace("0.5", "50%"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_climate_table_reads_as_spreadsheets_save_it(site, text, encoding):
    years = phytomer.load_environment(site('climate = "c.csv"', c_csv=text.encode(encoding))).year
    assert [(each.year, each.water, each.temperature, each.frost) for each in years] == [
        (1990, 0.5, 14.5, None),
        (1991, 1, 16, None),
        (1992, 0.25, 12, None),
    ]


@pytest.mark.parametrize(
    ("text", "climate", "message"),
    [
        ("watr = 1", "", "site.toml: unknown key 'watr'; did you mean 'water'"),
        ("water = 30", "", "'water' must be a number from 0 to 1"),
        ('climate = "c.csv"', CLIMATE.replace("1991", "1993"), "no year 1991, and 3 cycles need 1990 to 1992"),
        ('climate = "c.csv"\nfirst_year = 1991', CLIMATE, "no year 1993"),
        ('climate = "c.csv"', CLIMATE.replace("1991", "1990"), "year 1990 twice"),
        ('climate = "c.csv"', CLIMATE.replace("0.25", "25"), "c.csv, line 4: 'water' must be a number from 0 to 1"),
        ('climate = "c.csv"', CLIMATE.replace("water", "watter"), "did you mean 'water'"),
        ('climate = "lost.csv"', "", "lost.csv: cannot read it"),
        ("[[cut]]\nat = [1, 2]", "", "cut 1: 'at' must be a list of three numbers"),
        ("[[cut]]\nplant = 2", "", "cut 1: 'plant' is 2, but there are 1"),
        ("[[neighbour]]", "", "neighbour 1: it stands where the plant does"),
        (
            '[[neighbour]]\nposition = [1, 0, 0]\nspecies = "brich"',
            "",
            "neighbour 1: there is no preset or file named 'brich'",
        ),
        ("[[shape]]\ntriangles = [[[0, 0, 0], [1, 0, 0], [0, 1, 0]]]", "", "shape 1: the mesh has 3 open edges"),
        ('[[obstacle]]\nfile = "c.csv"', "", "obstacle 1: "),
    ],
)
def test_a_mistake_is_named(site, text, climate, message):
    with pytest.raises(phytomer.PhytomerError, match=re.escape(message)):
        phytomer.grow("oak", 3, environment=site(text, c_csv=climate))


def test_the_substructure_engine_cannot_take_an_environment():
    with pytest.raises(phytomer.PhytomerError, match="only the bud engine"):
        phytomer.grow("oak", 3, engine="substructure", environment=phytomer.Environment())


def test_meshes_are_read_from_obj_and_stl(site):
    box = solid("box")
    obj = "".join(f"v {x} {z} {-y}\n" for x, y, z in box.reshape(-1, 3)) + "".join(
        f"f {k + 1}/1 {k + 2}//1 {k + 1 - len(box) * 3 + 1}\n" for k in range(0, 3 * len(box), 3)
    )
    facets = "".join(
        "facet\nouter loop\n" + "".join(f"vertex {x} {y} {z}\n" for x, y, z in each) + "endloop\n" for each in box
    )
    binary = (
        bytes(80) + struct.pack("<I", 16) + b"".join(struct.pack("<12fH", 0, 0, 0, *each.ravel(), 0) for each in box)
    )
    text = '[[shape]]\nfile = "a.obj"\nup = "y"\n[[shape]]\nfile = "b.STL"\n[[shape]]\nfile = "c.stl"'
    for shape in phytomer.load_environment(site(text, a_obj=obj, b_STL=f"solid\n{facets}", c_stl=binary)).shape:
        assert np.array_equal(shape.triangles, box)


def test_an_archive_keeps_the_neighbours_and_the_site(site, tmp_path):
    path = site('[[obstacle]]\ncentre = [2, 0, 0]\n[[neighbour]]\nspecies = "birch"\nposition = [0, 3, 1]\nturn = 90')
    plant = phytomer.grow("oak", 5, environment=path)
    phytomer.save(plant, tmp_path / "a.npz", tmp_path / "a.csv")
    again = phytomer.load(tmp_path / "a.npz")
    assert_same_plant(again.neighbours[0], plant.neighbours[0])
    assert (again.neighbours[0].origin, again.neighbours[0].turn) == ((0, 3, 1), 90)
    np.testing.assert_equal(again.recipe["environment"]["obstacle"][0]["triangles"], np.add(solid("box"), (2, 0, 0)))
    wood = phytomer.load(tmp_path / "a.csv").internodes
    assert wood.start[wood.parent < 0].tolist() == [[0, 0, 0], [0, 3, 1]]


@pytest.mark.parametrize("environment", [None, phytomer.Environment()])
def test_cycles_are_written_as_a_table_and_a_plot(tmp_path, environment):
    kind = phytomer.Species(name="A <b> & c", axis=[phytomer.Axis(metamers=[phytomer.Metamers(count=2)])])
    phytomer.save_cycles(
        phytomer.grow(kind, 4, engine="bud", environment=environment), tmp_path / "c.csv", tmp_path / "c.svg"
    )
    assert list(np.genfromtxt(tmp_path / "c.csv", delimiter=",", names=True)["internode_count"]) == [2, 4, 6, 8]
    assert {"A <b> & c", "leaf count"} <= set(ElementTree.parse(tmp_path / "c.svg").getroot().itertext())
