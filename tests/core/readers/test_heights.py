import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phytomer
from phytomer.core.base.png import png_bytes, read_png
from phytomer.core.readers.heights import read_raster

HEIGHTS = np.random.default_rng(0).integers(0, 40, (40, 50)).cumsum(axis=1).astype(np.uint16) * 50
GRID = (
    "ncols 3\nnrows 2\nxllcorner 500000.5\nyllcorner 6000000\ncellsize 2\nNODATA_value -9999\n1.5 2 3\n4 -9999 6.25\n"
)


def _png(rows, kind):
    """With one filter, as the specification gives it."""
    now = rows.astype(">u2").view(np.uint8).astype(int)
    left, above, corner = (
        np.pad(now, ((0, 0), (2, 0)))[:, :-2],
        np.pad(now, ((1, 0), (0, 0)))[:-1],
        np.pad(now, ((1, 0), (2, 0)))[:-1, :-2],
    )
    near = np.array([left, above, corner])
    paeth = np.choose(np.abs(left + above - corner - near).argmin(axis=0), near)
    body = np.insert(now - (0, left, above, (left + above) // 2, paeth)[kind], 0, kind, axis=1).astype(np.uint8)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", *rows.shape[::-1], 16, 0, 0, 0, 0),
        b"IDAT" + zlib.compress(body.tobytes()),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks
    )


def _lzw(data):
    table, word, width, bits = {bytes([k]): k for k in range(256)}, b"", 9, f"{256:09b}"
    for byte in (data[k : k + 1] for k in range(len(data))):
        if word + byte not in table:
            bits, table[word + byte], word = bits + f"{table[word]:0{width}b}", len(table) + 2, b""
            width += len(table) + 2 == 1 << width
        word += byte
    bits += f"{table[word]:0{width}b}{257:0{width}b}"
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8))


def _tiff(rows, order, compression=1, predictor=1, **more):
    samples = np.diff(rows, prepend=rows.dtype.type(0)) if predictor == 2 else rows
    body = {1: bytes, 5: _lzw, 8: zlib.compress}[compression](samples.astype(rows.dtype.newbyteorder(order)).tobytes())
    tags = {
        256: rows.shape[1],
        257: len(rows),
        258: 8 * rows.itemsize,
        259: compression,
        273: 8,
        279: len(body),
        317: predictor,
        339: 3 if rows.dtype.kind == "f" else 1,
    }
    entries = [struct.pack(f"{order}HHII", tag, 4, 1, value) for tag, value in tags.items()]
    for name, values in more.items():
        entries.append(struct.pack(f"{order}HHII", int(name[1:]), 12, len(values), 8 + len(body)))
        body += struct.pack(f"{order}{len(values)}d", *values)
    return (
        (b"II" if order == "<" else b"MM")
        + struct.pack(f"{order}HI", 42, 8 + len(body))
        + body
        + struct.pack(f"{order}H", len(entries))
        + b"".join(entries)
        + bytes(4)
    )


IMAGES = {
    **{f"{kind}.png": _png(HEIGHTS, kind) for kind in range(5)},
    **{f"{k}.TIF": _tiff(HEIGHTS, *each) for k, each in enumerate([("<",), (">", 5), ("<", 5, 2), (">", 8, 2)])},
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


def test_a_geotiff_is_in_metres_and_in_its_place(tmp_path):
    (tmp_path / "a.tif").write_bytes(
        _tiff(HEIGHTS.astype(np.float32), "<", 8, t33550=(2, 3, 0), t33922=(0, 0, 0, 100, 900, 0))
    )
    rows, corner, cell = read_raster(tmp_path / "a.tif")
    assert (rows.max(), corner, cell) == (HEIGHTS.max(), (100, 780), (2, 3))


def test_a_written_png_comes_back(tmp_path):
    pixels = np.random.default_rng(1).integers(0, 256, (5, 7, 3), np.uint8)
    np.testing.assert_array_equal(read_png(tmp_path, png_bytes(pixels)), pixels)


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
