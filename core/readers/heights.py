"""Reading a raster of heights: an image, a GeoTIFF or an ASCII grid."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import PhytomerError, brief
from ..base.images import PNG_SIGNATURE, check_size, is_tiff, read_png, read_tiff, reporting_damage
from ..base.text_files import decoded, read_bytes

EXTENSIONS = (".png", ".tif", ".tiff", ".pgm", ".r16", ".raw", ".asc", ".txt", ".grd")
_MOST_BYTES = 1 << 30
_KEYS = r"ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?"
_PAIR = re.compile(rf'(?im)^[ \t"]*({_KEYS})["\s:=;,]+?([-+]?(?:[.,]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|nan))[^\n]*\n')
_MISSING = ("nan", "na", "null", "*")
_PIXEL_SCALE, _TIE_POINT, _GEO_KEYS, _NO_DATA = 33550, 33922, 34735, 42113
"""The tags of a GeoTIFF."""
_MODEL_KEY, _GEOGRAPHIC, _RASTER_KEY, _PIXEL_IS_POINT = 1024, 2, 1025, 2


class Raster(NamedTuple):
    """Rows from north to south. A map has its `corner` and `cell`; an image has neither, and runs from 0 to 1."""

    rows: Array
    corner: tuple[float, float] | None = None
    cell: tuple[float, float] | None = None


def _check_cells(path: Path, width: int, height: int) -> None:
    if min(width, height) < 2:
        raise PhytomerError(f"{path}: it is {width} by {height} cells, and a terrain needs at least 2 by 2")
    check_size(path, width, height)


def _grid_numbers(path: Path, body: str, first_line: int) -> Array:
    row = body.lstrip().partition("\n")[0].strip(", \t")
    # Commas part the values unless something else already does.
    is_decimal = "." not in row and "," in row and len(re.split(r"[\s;]+", row)) > 1 and not re.search(r",[\s;]", row)
    text = body.translate({ord(","): "." if is_decimal else " ", ord(";"): " ", ord('"'): " ", 0x2212: "-"})
    lines = []
    for number, line in enumerate(text.split("\n"), first_line):
        words = [] if line.lstrip().startswith("#") else line.split()
        try:
            lines.append(np.array(words, np.float64))
        except ValueError:
            words = ["nan" if word.lower() in _MISSING else word for word in words]
            if bad := [word for word in words if not re.fullmatch(r"(?i)[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan", word)]:
                raise PhytomerError(
                    f"{path}, line {number}: {brief(bad[0])} is no height; write a plain number"
                ) from None
            lines.append(np.array(words, np.float64))
    return np.concatenate(lines)


def _ascii_grid(path: Path, text: str) -> Raster:
    """Esri's: a header of keys and values, and then the rows from north to south."""
    pairs = list(_PAIR.finditer(text, 0, 1_000_000))
    header = {
        each[1].lower().replace("centre", "center"): float(each[2].rstrip(",").replace(",", ".")) for each in pairs
    }
    header = {"dx": header.get("cellsize", math.nan), "dy": header.get("cellsize", math.nan)} | header
    for key in ("ncols", "nrows", "dx", "dy"):
        if not 0 < header.get(key, 0) < 1e12:
            raise PhytomerError(
                f"{path}: its header needs a positive '{'cellsize' if key[0] == 'd' else key}'; an ASCII grid starts "
                "with ncols, nrows, xllcorner, yllcorner and cellsize"
            )
    _check_cells(path, columns := int(header["ncols"]), rows := int(header["nrows"]))
    values = _grid_numbers(path, text[pairs[-1].end() :], text.count("\n", 0, pairs[-1].end()) + 1)
    if len(values) != rows * columns:
        raise PhytomerError(f"{path}: it has {len(values):,} heights, but its header says {rows:,} rows of {columns:,}")
    values[values == header.get("nodata_value", header.get("nodata", -9999))] = np.nan
    x, y = (
        header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", header[f"d{axis}"] / 2) - header[f"d{axis}"] / 2)
        for axis in "xy"
    )
    return Raster(values.reshape(rows, columns), (x, y), (header["dx"], header["dy"]))


def _pgm(path: Path, data: bytes) -> Raster:
    header = re.match(rb"P([25])" + rb"(?:\s|#[^\n]*\n)+(\d{1,9})" * 3 + rb"\s", data)
    if header is None:
        raise PhytomerError(f"{path}: this is no PGM image; save it again")
    kind, width, height, most = map(int, header.groups())
    _check_cells(path, width, height)
    try:
        body, unit = data[header.end() :], ">u2" if most > 255 else "u1"
        values = np.array(body.split(), np.float64) if kind == 2 else np.frombuffer(body, unit, width * height)
        return Raster(values.reshape(height, width) / max(most, 1))
    except ValueError:
        raise PhytomerError(f"{path}: the image is damaged or cut short; save it again") from None


def _raw(path: Path, data: bytes) -> Raster:
    """As game engines write it: square, with 16 bits, the low byte first."""
    if 2 * (side := math.isqrt(len(data) // 2)) ** 2 != len(data):
        raise PhytomerError(f"{path}: {len(data):,} bytes are no square of 16-bit heights; save it as a PNG")
    _check_cells(path, side, side)
    return Raster(np.frombuffer(data, "<u2").reshape(side, side) / 65535)


def _png(path: Path, data: bytes) -> Raster:
    """The mean of the colours, with a hole at each transparent pixel."""
    samples = read_png(path, data)
    height, width, channels = samples.shape
    _check_cells(path, width, height)
    grey = samples[:, :, : 3 if channels > 2 else 1].mean(axis=2) / np.iinfo(samples.dtype).max
    return Raster(np.where(samples[:, :, -1] > 0, grey, np.nan) if channels % 2 == 0 else grey)


def _tiff(path: Path, data: bytes) -> Raster:
    """One with a pixel scale is a map, whose samples are metres."""
    samples, tags = read_tiff(path, data)
    _check_cells(path, samples.shape[1], len(samples))
    with reporting_damage(path):
        rows = samples.astype(np.float64)
        if _NO_DATA in tags:
            rows[np.isclose(rows, float(str(tags[_NO_DATA][0]).strip("\0 ")), 1e-7, 0)] = np.nan
        if _PIXEL_SCALE not in tags:
            return Raster(rows if samples.dtype.kind == "f" else rows / np.iinfo(samples.dtype).max)
        # After a header of four numbers, each key has four, of which the last is its value.
        entries = tags.get(_GEO_KEYS, ())
        keys = dict(zip(entries[4::4], entries[7::4], strict=True))
        dx, dy = map(float, tags[_PIXEL_SCALE][:2])
        column, row, _, x, y = map(float, tags.get(_TIE_POINT, (0,) * 5)[:5])
    if keys.get(_MODEL_KEY) == _GEOGRAPHIC:
        raise PhytomerError(f"{path}: its cells are in degrees; project it to a system in metres, such as UTM")
    shift = 0.5 * (keys.get(_RASTER_KEY) == _PIXEL_IS_POINT)
    return Raster(rows, (x - (column + shift) * dx, y + (row + shift - len(rows)) * dy), (dx, dy))


def read_raster(path: Path) -> Raster:
    """The heights in a file, with NaN where it has none. The kind of an image is told from its contents."""
    data, extension = read_bytes(path, _MOST_BYTES), path.suffix.lower()
    if extension in (".r16", ".raw"):
        return _raw(path, data)
    if data.startswith(PNG_SIGNATURE):
        return _png(path, data)
    if is_tiff(data):
        return _tiff(path, data)
    if extension in (".png", ".tif", ".tiff"):
        raise PhytomerError(f"{path}: this is no PNG or TIFF image, whatever its name; save it again")
    return _pgm(path, data) if extension == ".pgm" else _ascii_grid(path, decoded(path, data))
