import struct

import laspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phytomer
from phytomer import PhytomerError, PhytomerWarning

POINTS = np.array([[512345.125, 5432100.5, -3.25], [512346.0, 5432101.75, 0.5], [512344.5, 5432099.0, 12.0], [1, 2, 3]])


def _lines(form, head="", comma=False):
    rows = (
        form.format(*(f"{value:.3f}".replace(".", ",."[not comma]) for value in point), k=k)
        for k, point in enumerate(POINTS, 1)
    )
    return head + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
@pytest.mark.parametrize(
    "text",
    [
        _lines("{} {} {}"),
        _lines("  {}   {}\t{}  17 255 0 0", "4\n"),
        _lines("{},{},{},ground", "X,Y,Z,Class\n"),
        _lines("{}, {}, {}", "//X, Y, Z\n4\n"),
        _lines("{};{};{};;", "Relevé 3 du 12 mai 2020\n\nx (m);y (m);z (m);;\n", comma=True) + ";;;;\n",
        _lines("{}\t{}\t{}", comma=True),
        _lines("{} {} {}", comma=True),
        _lines('"{}","{}","{}"', '"x","y","z"\n', comma=True),
        _lines('"{k}" {} {} {}', '"x" "y" "z"\n'),
        _lines("{k},{},{},{}"),
        _lines("9,{2},,{1},{0}", "intensity,Elevation,note,Northing,Easting\n"),
        _lines("P{k}|{}|{}|{}\n# a remark\n"),
    ],
)
def test_text_reads_as_scanners_and_spreadsheets_write_it(tmp_path, text, encoding, line_end):
    (tmp_path / "cloud.TXT").write_bytes(text.replace("\n", line_end).encode(encoding))
    np.testing.assert_array_equal(phytomer.load_cloud(tmp_path / "cloud.TXT"), POINTS)


def test_several_scans_in_one_pts_file_and_a_unit_in_the_header(tmp_path):
    (tmp_path / "cloud.pts").write_text(_lines("{} {} {} 1", "4\n") * 2)
    assert len(phytomer.load_cloud(tmp_path / "cloud.pts")) == 8
    (tmp_path / "cloud.csv").write_text(_lines("{},{},{}", "x [mm],y [mm],z [mm]\n"))
    np.testing.assert_allclose(phytomer.load_cloud(tmp_path / "cloud.csv"), POINTS / 1000)
    np.testing.assert_allclose(phytomer.load_cloud(tmp_path / "cloud.csv", "ft"), POINTS * 0.3048)


def test_missing_points_are_left_out_with_a_warning(tmp_path):
    (tmp_path / "cloud.xyz").write_text(_lines("{} {} {}") + "nan NaN -nan\n1 2 inf\n")
    with pytest.warns(PhytomerWarning, match="2 points have no finite position"):
        np.testing.assert_array_equal(phytomer.load_cloud(tmp_path / "cloud.xyz"), POINTS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (_lines("{} {} {}") + "1 2 3x\n", "line 5: cannot read x, y and z from '1 2 3x'"),
        (_lines("{} {} {}") + "1 2", "line 5"),
        (_lines("{},{},{}", "x,y,z\n", comma=True), "line 2: .*decimal commas"),
        ("1 2\n3 4\n", "three numbers"),
        ("", "three numbers"),
        ("id,parent,x0,y0,z0\n0,-1,0,0,0\n", "phytomer convert"),
    ],
)
def test_bad_text_is_named_by_its_line(tmp_path, text, message):
    (tmp_path / "cloud.xyz").write_text(text)
    with pytest.raises(PhytomerError, match=message):
        phytomer.load_cloud(tmp_path / "cloud.xyz")


def _ply(form):
    head = f"ply\nformat {form} 1.0\nelement camera 1\nproperty float a\nelement vertex 4\nproperty uchar red\n"
    head += "property double z\nproperty double x\nproperty double y\n"
    head += "element face 1\nproperty list uchar int v\nend_header\n"
    if form == "ascii":
        return (head + "7\n" + _lines("9 {2} {0} {1}") + "3 0 1 2\n").encode()
    order = "<" if "little" in form else ">"
    return head.encode() + bytes(4) + b"".join(struct.pack(f"{order}B3d", 9, z, x, y) for x, y, z in POINTS) + bytes(13)


def _pcd(form):
    head = "VERSION .7\nFIELDS n x y z\nSIZE 2 8 8 8\nTYPE U F F F\nCOUNT 2 1 1 1\n"
    head = f"{head}WIDTH 4\nHEIGHT 1\nDATA {form}\n".encode()
    if form == "ascii":
        return head + _lines("0 0 {} {} {}").encode()
    if form == "binary":
        return head + b"".join(struct.pack("<2H3d", 0, 0, *point) for point in POINTS)
    # One zero, a copy of it fifteen times over, and then literal runs.
    packed = b"\0\0\xe0\x06\0" + b"".join(b"\x1f" + column.tobytes() for column in POINTS.T)
    return head + struct.pack("<2I", len(packed), 112) + packed


_FILES = [(".ply", _ply(form)) for form in ("ascii", "binary_little_endian", "binary_big_endian")]
_FILES += [(".pcd", _pcd(form)) for form in ("ascii", "binary", "binary_compressed")]


@pytest.mark.parametrize(("extension", "data"), _FILES, ids=range(6))
def test_ply_and_pcd_are_read_in_every_encoding_and_not_if_cut_short(tmp_path, extension, data):
    path = tmp_path / f"cloud{extension}"
    path.write_bytes(data)
    np.testing.assert_array_equal(phytomer.load_cloud(path), POINTS)
    path.write_bytes(data[:-30])
    with pytest.raises(PhytomerError, match=r"ends after|cut short|cannot read x"):
        phytomer.load_cloud(path)


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=300)
@given(
    st.sampled_from([*_FILES, (".csv", _lines('{};"{}";{}', "x;y;z\n", comma=True).encode())]),
    st.floats(0, 1),
    st.binary(max_size=3) | st.sampled_from([b"99999999999", b"-", b"\n"]),
)
def test_a_damaged_file_reads_or_gets_a_message(tmp_path, file, share, noise):
    path, at = tmp_path / f"cloud{file[0]}", int(share * len(file[1]))
    path.write_bytes(file[1][:at] + noise + file[1][at + 1 :])
    try:
        assert np.isfinite(phytomer.load_cloud(path)).all()
    except PhytomerError as error:
        assert str(path) in str(error)  # noqa: PT017


@pytest.mark.parametrize(("version", "form", "extension"), [("1.1", 0, ".las"), ("1.2", 3, ".laz"), ("1.4", 6, ".LAZ")])
def test_las_keeps_its_millimetres_far_from_zero(tmp_path, version, form, extension):
    header = laspy.LasHeader(point_format=form, version=version)
    header.scales, header.offsets = np.full(3, 0.001), POINTS[0].round()
    file = laspy.LasData(header)
    file.xyz = POINTS[:3]
    file.write(path := tmp_path / f"cloud{extension}")
    np.testing.assert_allclose(phytomer.load_cloud(path), POINTS[:3], rtol=0, atol=1e-8)
    path.write_bytes(path.read_bytes()[:-25])
    with pytest.raises(PhytomerError, match="damaged"):
        phytomer.load_cloud(path)


@pytest.mark.parametrize(
    ("pattern", "counts"), [("*.la?", {999, 1000, 1065, 12219}), ("*.pcd", {213}), ("*.e57", {7680, 30571})]
)
def test_the_public_samples_load(shared_data, pattern, counts):
    assert {len(phytomer.load_cloud(path)) for path in (shared_data / "cloud-formats").glob(pattern)} == counts


@pytest.mark.parametrize(
    ("head", "base"), [("", 1), ("radius (m)\tlength (m)\tstart_point\taxis_direction\tparent\n", 1), ("", 0)]
)
def test_cylinders_of_treeqsm_and_pytlidar_are_read(tmp_path, head, base):
    rows = [
        (0.2, 2, 0, 0, 0, 0, 0, 1, -1, 2),
        (0.05, 1, 0, 0, 2, 1, 0, 0, 0, None),
        (0.1, 1, 0, 0, 2, 0, 0, 1, 0, None),
    ]
    rows = [(*row[:8], row[8] + base, 0 if row[9] is None else row[9] + base, 1, 0, 1, 0) for row in rows]
    (tmp_path / "cylinder_a.txt").write_text(head + "".join("\t".join(map(str, row)) + "\n" for row in rows))
    wood = phytomer.load(tmp_path / "cylinder_a.txt").internodes
    assert (wood.parent.tolist(), wood.order.tolist()) == ([-1, 0, 0], [0, 1, 0])
    assert wood.end.tolist() == [[0, 0, 2], [1, 0, 2], [0, 0, 3]]


def test_cylinders_of_simpleforest_are_read(tmp_path):
    head = "type, ID, parentID, startX, startY, startZ, endX, endY, endZ, radius, branchOrder\n"
    (tmp_path / "qsm.csv").write_text(head + "cylinder,0,-1,0,0,0,0,0,2,0.5,0\ncylinder,1,0,0,0,2,1,0,2,0.1,1\n")
    assert phytomer.summarize(phytomer.load(tmp_path / "qsm.csv")).wood_volume_m3 == pytest.approx(0.51 * np.pi)


def test_the_public_simpleforest_model_has_its_volume(shared_data):
    plant = phytomer.load(shared_data / "scans" / "coffee-tree.simpleforest.csv")
    assert phytomer.summarize(plant).wood_volume_m3 == pytest.approx(0.030, abs=0.0001)


def test_a_damaged_first_point_is_not_taken_for_a_title(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,z\nabout 1,2,3\n4,5,6\n7,8,9\n")
    with pytest.raises(phytomer.PhytomerError, match="line 2"):
        phytomer.load_cloud(tmp_path / "a.csv")
