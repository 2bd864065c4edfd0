"""The files in `tests/data/clouds` hold points of `clean.csv`, as laspy, libE57Format and plyfile wrote them."""

import struct
from pathlib import Path

import laspy
import numpy as np
import pytest
from laspy.vlrs.known import WktCoordinateSystemVlr
from laspy.vlrs.vlrlist import VLRList

import phytomer
from phytomer import PhytomerError, PhytomerWarning
from phytomer.core.readers.clouds.upright import lying_axis

DATA = Path(__file__).parents[2] / "data" / "clouds"
CLEAN = np.loadtxt(DATA / "clean.csv", delimiter=",", skiprows=1)
FEW = CLEAN[:40]

pytestmark = pytest.mark.filterwarnings("error::phytomer.PhytomerWarning")


def _table(tmp_path, header, row, metres=1.0, name="a.txt"):
    lines = (row.format(*point, k=(k * 17) % 41, t=k / 8) for k, point in enumerate(FEW / metres))
    (tmp_path / name).write_text("\n".join([header, *lines]), encoding="utf-8")
    return tmp_path / name


@pytest.mark.parametrize(
    ("header", "row", "metres"),
    [
        ("time,xcoord,ycoord,zcoord", "{t},{},{},{}", 1),
        ("treeID,x_coord,y_coord,z_coord", "7,{},{},{}", 1),
        ("normal_x,normal_y,normal_z,x,y,z", "0.1,0.2,0.9,{},{},{}", 1),
        ("Nx Ny Nz PosZ PosY PosX", "0.1 0.2 0.9 {2} {1} {0}", 1),
        ("Point;N;E;Elev.", "{k};{1};{0};{2}", 1),
        ("Points:0,scan.x,scan.y,scan.z", "1.5,{},{},{}", 1),
        ("UTM_N,UTM_E,Zcor", "{1},{0},{2}", 1),
        ("height,X,Y,Z", "1.5,{},{},{}", 1),
        ("a,b,c,d,f,x,y,z", "a,b,c,d,f,{},{},{}", 1),
        ('"X" "Y" "Z"', '"{k}" {} {} {}', 1),
        ("X (feet),Y (feet),Z (feet)", "{},{},{}", 0.3048),
        ("X [US survey foot] Y [US survey foot] Z [US survey foot]", "{} {} {}", 1200 / 3937),
        ("x_millimetres\ty_millimetres\tz_millimetres", "{}\t{}\t{}", 0.001),
        ("x/cm,y/cm,z/cm", "{},{},{}", 0.01),
        ("x in inches,y in inches,z in inches", "{},{},{}", 0.0254),
        ("# Units: Centimeters", "{} {} {}", 0.01),
        ("# units in metres", "{} {} {}", 1),
        ("# units: in", "{} {} {}", 0.0254),
        ("x,y,z\nft,ft,ft", "{},{},{}", 0.3048),
        ("x,y,z\n[ft],[ft],[ft]", "{},{},{}", 0.3048),
        ("x y z\n[US survey foot] [US survey foot] [US survey foot]", "{} {} {}", 1200 / 3937),
        ("range;time;x;y;z\nm;s;cm;cm;cm", "3;{t};{};{};{}", 0.01),
        ("id,x,y,z,class\n,mm,mm,mm", "{k},{},{},{},2", 0.001),
        ("# id x y z\n# (cm) (cm) (cm)", "{k} {} {} {}", 0.01),
        ("cm,cm,cm", "{},{},{}", 0.01),
        ("Plot 3, 20 m by 20 m, in the park\nx y z", "{} {} {}", 1),
        ("intensity,laser_id,azimuth,Points:0,Points:1,Points:2", "9,{k},{t},{},{},{}", 1),
        ('"Normals_0","Normals_1","Normals_2","Points_0","Points_1","Points_2"', "0.1,0.2,0.9,{},{},{}", 1),
    ],
)
def test_coordinates_are_found_by_name_and_have_their_unit(tmp_path, header, row, metres):
    np.testing.assert_allclose(phytomer.load_cloud(_table(tmp_path, header, row, metres)), FEW, atol=1e-9)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("", "7 {} {} {}", "columns 2, 3 and 4 are taken"),
        ("a b c d", "{} {} {} {t}", "columns 1, 2 and 3 are taken"),
        ("time,x,y,hag", "{t},{},{},{}", "the column 'hag' is taken"),
        ("x [m] y [m] hag [m]", "{} {} {}", "the column 'hag.*' is taken"),
        ("x y z", "{k} {} {} {}", "first column is passed over"),
        ("x y z", "{} {} {} {k}", "last column is passed over"),
        ("east north elevation height", "{} {} {} 1", "east, north, elevation are taken"),
        ("x(rods) y(rods) z(rods)", "{} {} {}", "'rods' is no known unit"),
        ("x (m),y (m),z (m)\nft,ft,ft", "{},{},{}", "disagree"),
        ("x y z a b\nm m m ft", "{} {} {} 1 1", "does not match its columns"),
        ("41\nx y z", "{} {} {}", "may be cut short"),
        ("id x y z\n#1 1.5 2.5 3.5", "P{k} {} {} {}", "start with #"),
    ],
)
def test_a_guess_is_told(tmp_path, header, row, message):
    with pytest.warns(PhytomerWarning, match=message):
        np.testing.assert_allclose(phytomer.load_cloud(_table(tmp_path, header, row)), FEW, atol=1e-9)


def test_a_time_does_not_stand_in_for_a_missing_z(tmp_path):
    with pytest.raises(PhytomerError, match="names x and y, but no z"):
        phytomer.load_cloud(_table(tmp_path, "time,x,y", "{t},{},{}"))


@pytest.mark.parametrize("text", ["lat,lon,alt (ft)\n60,10,0\n60.001,10.001,10\n", "10,60,0\n10.001,60.001,3.048\n"])
def test_degrees_become_metres(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    with pytest.warns(PhytomerWarning, match="in degrees"):
        np.testing.assert_allclose(phytomer.load_cloud(tmp_path / "a.csv")[1], (55.8, 111.41, 3.048), atol=0.01)


@pytest.mark.parametrize("name", ["feet.laz", "pose-xyzw.e57", "lists-text.ply", "lists-binary.ply"])
def test_a_cloud_is_the_same_however_it_is_stored(name):
    points = phytomer.load_cloud(DATA / name)
    np.testing.assert_allclose(points, CLEAN[: 200 if "lists" in name else None], atol=2e-5)


@pytest.mark.parametrize(
    ("name", "count", "message"),
    [("withheld.laz", 2000, "2,000 points are flagged"), ("four-scans.e57", 200, "5 points are marked as invalid")],
)
def test_deleted_points_are_left_out_and_counted(name, count, message):
    with pytest.warns(PhytomerWarning, match=message):
        np.testing.assert_allclose(phytomer.load_cloud(DATA / name), CLEAN[:count], atol=1e-6)


def test_lists_of_any_length_in_a_big_endian_ply_are_passed_over(tmp_path):
    head = "ply\nformat binary_big_endian 1.0\nelement vertex 40\nproperty list ushort uchar seen\n"
    head += "".join(f"property double {axis}\n" for axis in "XYZ") + "end_header\n"
    body = b"".join(struct.pack(f">H{k % 3}x3d", k % 3, *point) for k, point in enumerate(FEW))
    (tmp_path / "a.ply").write_bytes(head.encode() + body)
    np.testing.assert_array_equal(phytomer.load_cloud(tmp_path / "a.ply"), FEW)


def test_a_damaged_e57_file_is_refused(tmp_path):
    data = (DATA / "four-scans.e57").read_bytes()
    for damaged in (data[:300] + bytes([data[300] ^ 1]) + data[301:], data[:-1500], data[:20]):
        (tmp_path / "a.e57").write_bytes(damaged)
        with pytest.raises(PhytomerError, match=r"a\.e57: damaged"):
            phytomer.load_cloud(tmp_path / "a.e57")


@pytest.mark.parametrize("form", [1, 6])
def test_las_leaves_out_noise_and_has_a_unit_to_each_direction(tmp_path, form):
    header = laspy.LasHeader(point_format=form, version="1.4")
    header.scales = np.full(3, 1e-5)
    file = laspy.LasData(header)
    file.xyz = FEW / (0.3048, 0.3048, 1)
    file.classification, file.withheld = [7, 18, *[2] * 38], np.arange(40) == 2
    text = 'COMPD_CS["a",PROJCS["b",GEOGCS["c",UNIT["degree",0.017]],UNIT["foot",0.3048]],VERT_CS["d",UNIT["m",1]]]'
    file.evlrs = VLRList([WktCoordinateSystemVlr(text)])
    file.write(tmp_path / "a.las")
    with pytest.warns(PhytomerWarning, match=r"2 points are classed as noise|1 points are flagged") as notes:
        np.testing.assert_allclose(phytomer.load_cloud(tmp_path / "a.las"), FEW[3:], atol=1e-5)
    assert len(notes) == 2


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_each_scan_of_a_ptx_file_is_moved_by_its_matrix(tmp_path, line_end):
    scan = "3\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n{}\n1 2 3 0.5\n0 0 0 0.5\n4 5 6 0.5\n"
    text = scan.format("1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1") + scan.format("0 1 0 0\n-1 0 0 0\n0 0 1 0\n10 20 30 1")
    (path := tmp_path / "a.ptx").write_bytes(text.replace("\n", line_end).encode())
    assert phytomer.load_cloud(path).tolist() == [[1, 2, 3], [4, 5, 6], [8, 21, 33], [5, 24, 36]]
    path.write_text(text[:-10])
    with pytest.raises(PhytomerError, match="scan 2 has 2 points, but its header says 3"):
        phytomer.load_cloud(path)
    path.write_text(text.replace("4 5 6", "4 x 6"))
    with pytest.raises(PhytomerError, match="line 13"):
        phytomer.load_cloud(path)


def test_y_up_is_turned_and_not_mirrored(tmp_path):
    np.savetxt(tmp_path / "a.xyz", FEW[:, [0, 2, 1]] * (1, 1, -1))
    np.testing.assert_allclose(phytomer.load_cloud(tmp_path / "a.xyz", up="y"), FEW)


def test_a_tree_on_its_side_is_told_from_one_that_stands():
    random = np.random.default_rng(0)
    stem, crown = random.uniform((-0.1, -0.1, 0), (0.1, 0.1, 4), (2000, 3)), random.normal((0, 0, 6), 1, (8000, 3))
    tree = np.vstack([stem, crown])
    assert [lying_axis(tree[:, order]) for order in ([0, 1, 2], [0, 2, 1], [2, 1, 0])] == ["", "Y", "X"]


def test_no_public_scan_is_said_to_lie_on_its_side(shared_data):
    for path in (shared_data / "scans").glob("*.xyz"):
        assert not lying_axis(np.asarray(phytomer.load_cloud(path)))


def _scans(tmp_path, *scans):
    lines = (line for stated, held in scans for line in (stated, *("{} {} {} 7".format(*each) for each in FEW[:held])))
    (tmp_path / "a.pts").write_text("\n".join(map(str, lines)))
    return tmp_path / "a.pts"


@pytest.mark.parametrize(
    ("scans", "message"),
    [
        ([(40, 22)], "it has 22 points, but its count line says 40"),
        ([(40, 40), (30, 29)], "scan 2 has 29 points"),
        ([(40, 30), (30, 40)], "scan 1 has 30 points"),
        ([(40, 40), (40, 0)], "scan 2 has 0 points"),
    ],
)
def test_a_pts_file_that_is_cut_short_is_refused(tmp_path, scans, message):
    with pytest.raises(PhytomerError, match=f"{message}.*cut short"):
        phytomer.load_cloud(_scans(tmp_path, *scans))


def test_each_scan_of_a_pts_file_has_its_own_count(tmp_path):
    assert len(phytomer.load_cloud(_scans(tmp_path, (40, 40), (0, 0), (12, 12)))) == 52
    with pytest.warns(PhytomerWarning, match="all are read"):
        assert len(phytomer.load_cloud(_scans(tmp_path, (30, 40)))) == 40
