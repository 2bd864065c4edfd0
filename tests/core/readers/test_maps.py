"""The files in `tests/data/terrain` hold the terrain of `clean.tif`, and GDAL wrote the TIFFs among them."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from image_files import png, tiff

from phytomer import PhytomerError, PhytomerWarning
from phytomer.core.readers.coordinate_systems import System, system_of_keys, system_of_wkt
from phytomer.core.readers.heights import read_raster

DATA = Path(__file__).parents[2] / "data" / "terrain"
CORNER = (500000, 4000000)

pytestmark = pytest.mark.filterwarnings("error::phytomer.PhytomerWarning")


@pytest.fixture
def clean():
    return read_raster(DATA / "clean.tif").rows


@pytest.mark.parametrize(
    "name",
    [
        *("bigtiff.tif", "big-endian-bigtiff.tif", "packbits.tif", "zstd.tif", "lzma.tif", "cloud-optimized.tif"),
        *("scaled.tif", "scaled-with-datum.tif", "heights-in-feet.tif", "auxiliary.png"),
        *("south-up.tif", "transposed.tif", "world-file.tif"),
    ],
)
def test_a_terrain_is_the_same_however_it_is_stored(clean, name):
    rows, corner, cell = read_raster(DATA / name)
    np.testing.assert_allclose(rows, clean, atol=0.006)
    assert (corner, cell) == (CORNER, (2, 2))


@pytest.mark.parametrize(
    ("name", "holes"), [("masked.tif", 9), ("outer-mask.tif", 9), ("alpha.tif", 9), ("sparse.tif", 256)]
)
def test_what_is_masked_is_a_hole(clean, name, holes):
    rows = read_raster(DATA / name).rows
    is_hole = np.isnan(rows)
    assert np.count_nonzero(is_hole) == holes
    np.testing.assert_allclose(rows[~is_hole], clean[~is_hole], atol=0.006)


def test_a_transparent_grey_is_a_hole():
    assert np.isnan(read_raster(DATA / "transparent-holes.png").rows).sum() == 9


def test_feet_become_metres(clean):
    with pytest.warns(PhytomerWarning, match="US survey feet"):
        rows, corner, cell = read_raster(DATA / "feet.tif")
    np.testing.assert_allclose(rows, clean, atol=1e-4)
    assert (*corner, *cell) == pytest.approx((1828803.658, 609541.219, 2, 2), abs=0.001)


@pytest.mark.parametrize(
    ("names", "words"), [(("degrees.asc", "degrees.prj"), "are"), (("degrees.asc",), "seem to be")]
)
def test_degrees_become_metres(tmp_path, clean, names, words):
    for name in names:
        shutil.copy(DATA / name, tmp_path)
    with pytest.warns(PhytomerWarning, match=f"cells {words} in degrees"):
        rows, corner, cell = read_raster(tmp_path / "degrees.asc")
    np.testing.assert_allclose(rows, clean, atol=0.006)
    assert (*corner, *cell) == pytest.approx((0, 0, 24.40, 30.83), abs=0.01)


def test_a_turned_plane_stays_that_plane():
    with pytest.warns(PhytomerWarning, match="resampled"):
        rows, corner, cell = read_raster(DATA / "turned.tif")
    row, column = np.indices(rows.shape)
    x, y = corner[0] + cell[0] * (column + 0.5), corner[1] + cell[1] * (len(rows) - row - 0.5)
    errors = np.abs(rows - 200 - 0.1 * (x - CORNER[0]) - 0.2 * (y - CORNER[1]))
    assert np.isfinite(rows).sum() == pytest.approx(40 * 30, rel=0.01)
    assert np.nanpercentile(errors, 90) < 1e-4
    assert np.nanmax(errors) < 0.3


def test_a_world_file_places_an_image_whose_heights_stay_relative(tmp_path):
    (tmp_path / "a.png").write_bytes(png(np.array([[0, 65535], [0, 0]], np.uint16)))
    (tmp_path / "a.pgw").write_bytes(b"2,5\r\n0\r\n0\r\n-3\r\n101,25\r\n204,5\r\n")
    with pytest.warns(PhytomerWarning, match="white is taken as 30 m"):
        rows, corner, cell = read_raster(tmp_path / "a.png", 30)
    assert (rows.max(), corner, cell) == (30, (100, 200), (2.5, 3))
    (tmp_path / "a.pgw").write_text("2\n0\n")
    with pytest.raises(PhytomerError, match=r"a\.pgw: a world file holds six"):
        read_raster(tmp_path / "a.png")


def test_floats_far_past_one_are_heights(tmp_path, clean):
    (tmp_path / "a.tif").write_bytes(tiff(clean))
    with pytest.warns(PhytomerWarning, match="taken as heights"):
        np.testing.assert_array_equal(read_raster(tmp_path / "a.tif", 30).rows, clean)


def test_a_compression_that_is_not_read_is_named():
    with pytest.raises(PhytomerError, match="LERC, is not read; save it with"):
        read_raster(DATA / "lerc.tif")


def test_a_system_has_its_own_units_and_not_those_of_its_parts():
    text = (
        'COMPOUNDCRS["a [b]",PROJCRS["c",BASEGEOGCRS["d",DATUM["e",ELLIPSOID["f",6378137,298,LENGTHUNIT["metre",1]]]],'
        'CONVERSION["g",PARAMETER["h",0,LENGTHUNIT["metre",1]]],AXIS["x",east,LENGTHUNIT["foot",0.3048]]],'
        'VERTCRS["i",AXIS["h",up,LENGTHUNIT["metre",1]]]]'
    )
    assert system_of_wkt(text) == system_of_keys({3072: 2222, 4096: 5703}) == System(0.3048, 1)
    assert "taken as feet too" in system_of_keys({3072: 2222}).notes()[0]
    assert "Web Mercator" in system_of_keys({3072: 3857}).notes()[0]
