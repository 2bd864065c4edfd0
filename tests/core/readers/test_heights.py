import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from image_files import png, tiff

import phytomer
from phytomer.core.readers.heights import read_raster

HEIGHTS = np.random.default_rng(0).integers(0, 40, (40, 50)).cumsum(axis=1).astype(np.uint16) * 50
GRID = (
    "ncols 3\nnrows 2\nxllcorner 500000.5\nyllcorner 6000000\ncellsize 2\nNODATA_value -9999\n1.5 2 3\n4 -9999 6.25\n"
)


IMAGES = {
    **{f"{kind}.png": png(HEIGHTS, kind) for kind in range(5)},
    **{f"{k}.TIF": tiff(HEIGHTS, *each) for k, each in enumerate([("<",), (">", 5), ("<", 5, 2), (">", 8, 2)])},
    "a.pgm": b"P5\n# made\n50 40\n65535\n" + HEIGHTS.astype(">u2").tobytes(),
}


@pytest.mark.parametrize("name", IMAGES)
def test_images_keep_all_sixteen_bits(tmp_path, name):
    (tmp_path / name).write_bytes(IMAGES[name])
    np.testing.assert_allclose(read_raster(tmp_path / name).rows * 65535, HEIGHTS)


@given(st.sampled_from(list(IMAGES)), st.floats(0, 1), st.binary(max_size=4), st.booleans())
def test_a_damaged_image_reads_or_gets_a_message(tmp_path, name, share, noise, is_cut):
    data = IMAGES[name]
    at = int(len(data) * share**4) if name.endswith("png") else int(len(data) * share**0.02)
    (tmp_path / name).write_bytes(data[:at] + noise + data[at + len(noise) :] * (not is_cut))
    try:
        outcome = read_raster(tmp_path / name).rows.ndim == 2
    except phytomer.PhytomerError as error:
        outcome = name in str(error)
    assert outcome


@pytest.mark.parametrize("unit", ["i2", "f4", "f8"])
@pytest.mark.parametrize(("raster_type", "corner"), [(1, (100, 780)), (2, (99, 781.5))])
def test_a_geotiff_is_in_metres_and_in_its_place(tmp_path, unit, raster_type, corner):
    metres = (HEIGHTS / 7 - 50).astype(unit)
    metres[3, 4] = -9999
    tags = {
        33550: np.array([2.0, 3, 0]),
        33922: np.array([0.0, 0, 0, 100, 900, 0]),
        34735: np.array([1, 1, 0, 1, 1025, 0, 1, raster_type], np.uint16),
        42113: b"-9999\0",
    }
    (tmp_path / "a.tif").write_bytes(tiff(metres, "<", 8, more=tags))
    raster = read_raster(tmp_path / "a.tif")
    np.testing.assert_array_equal(raster.rows, np.where(metres == -9999, np.nan, metres))
    assert (raster.corner, raster.cell) == (corner, (2, 3))


def test_a_geotiff_in_degrees_is_converted(tmp_path):
    tags = {33550: np.full(3, 1 / 3600), 34735: np.array([1, 1, 0, 1, 1024, 0, 1, 2], np.uint16)}
    (tmp_path / "a.tif").write_bytes(tiff(HEIGHTS, more=tags))
    with pytest.warns(phytomer.PhytomerWarning, match="in degrees"):
        assert read_raster(tmp_path / "a.tif").cell == pytest.approx((30.922, 30.715), abs=0.001)


def test_a_transparent_pixel_is_a_hole(tmp_path):
    (tmp_path / "a.png").write_bytes(png(np.array([[[65535, 1], [0, 0]], [[0, 9], [13107, 65535]]], np.uint16)))
    np.testing.assert_array_equal(read_raster(tmp_path / "a.png").rows, [[1, np.nan], [0, 0.2]])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        GRID,
        GRID.upper().replace("\n", "\r\n"),
        "My hill\n\n" + GRID.replace(" ", "\t") + "\n\n",
        GRID.replace(" ", ","),
        GRID.replace(" ", ";").replace(".", ","),
        GRID.replace(".", ","),
        GRID.replace("xllcorner 500000.5", "xllcenter 500001.5").replace("4 -9999", "4\nNaN"),
    ],
)
def test_an_ascii_grid_reads_as_it_is_really_saved(tmp_path, text, encoding):
    (tmp_path / "a.asc").write_bytes(text.encode(encoding))
    rows, corner, cell = read_raster(tmp_path / "a.asc")
    np.testing.assert_array_equal(rows, [[1.5, 2, 3], [4, np.nan, 6.25]])
    assert (corner, cell) == ((500000.5, 6000000), (2, 2))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6.25", "high", "line 8: 'high' is no height"),
        (" 6.25", "", "5 heights, but its header says 2 rows of 3"),
        ("cellsize 2", "", "needs a positive 'cellsize'"),
        ("nrows 2", "nrows 2000000000", "over the limit"),
    ],
)
def test_a_bad_grid_is_named_with_its_place(tmp_path, old, new, message):
    (tmp_path / "a.asc").write_text(GRID.replace(old, new))
    with pytest.raises(phytomer.PhytomerError, match=message):
        read_raster(tmp_path / "a.asc")


HILL = np.sin(np.arange(64)[:, None] / 20) * np.cos(np.arange(64) / 25) / 2 + 0.5


@pytest.mark.parametrize("highest", [1000, 20000, 65535])
def test_a_raw_file_with_the_high_byte_first_is_told_by_its_smoothness(tmp_path, highest):
    (HILL * highest).astype(">u2").tofile(tmp_path / "a.raw")
    with pytest.warns(phytomer.PhytomerWarning, match="big-endian"):
        np.testing.assert_allclose(read_raster(tmp_path / "a.raw", 65535).rows, np.floor(HILL * highest))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "heights",
    [
        HILL * 65535,
        HILL * 200,
        np.floor(HILL * 255) * 256,
        HILL * 0 + 7,
        np.random.default_rng(0).random((64, 64)) * 6e4,
    ],
    ids=["whole range", "low", "from eight bits", "flat", "noise"],
)
def test_any_other_raw_file_has_the_low_byte_first(tmp_path, heights):
    heights.astype("<u2").tofile(tmp_path / "a.r16")
    np.testing.assert_allclose(read_raster(tmp_path / "a.r16", 65535).rows, np.floor(heights))
