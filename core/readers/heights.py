"""Reading a raster of heights: an image, a GeoTIFF or an ASCII grid."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import PhytomerError, brief
from ..base.images import PNG_SIGNATURE, check_size, png_transparent_colour, read_png, reporting_damage
from ..base.text_files import decoded, read_bytes
from ..base.tiff import is_tiff, read_tiff
from .coordinate_systems import sidecar
from .georeference import Georeference, tagged, with_sidecars
from .map_grid import Raster, map_of, note

EXTENSIONS = (".png", ".tif", ".tiff", ".pgm", ".r16", ".raw", ".asc", ".txt", ".grd")
_MOST_BYTES = 1 << 30
_KEYS = r"ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?"
_PAIR = re.compile(rf'(?im)^[ \t"]*({_KEYS})["\s:=;,]+?([-+]?(?:[.,]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|nan))[^\n]*\n')
_MISSING = ("nan", "na", "null", "*")
_VOIDS = (-9999, -32767, -32768, -99999, -999999)
"""What programs write for no data, often without saying so. No land is that low."""
_BRIGHTEST = 2
"""An image of floats runs from 0 to 1, give or take. One that goes past this holds heights."""
_SMOOTHER, _FEWEST_TO_TELL = 2, 8
"""A raw file is big-endian if that makes it so many times as smooth, and it has at least so many cells on a side."""


class _Grid(NamedTuple):
    """Samples as they are stored, with NaN for none. `white` is an image's greatest, or None if they are heights."""

    samples: Array
    white: float | None
    place: Georeference = Georeference()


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


def _ascii_grid(path: Path, text: str) -> _Grid:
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
    matrix = np.array([[header["dx"], 0, x], [0, -header["dy"], y + rows * header["dy"]]])
    return _Grid(values.reshape(rows, columns), None, Georeference(matrix))


def _pgm(path: Path, data: bytes) -> _Grid:
    header = re.match(rb"P([25])" + rb"(?:\s|#[^\n]*\n)+(\d{1,9})" * 3 + rb"\s", data)
    if header is None:
        raise PhytomerError(f"{path}: this is no PGM image; save it again")
    kind, width, height, most = map(int, header.groups())
    _check_cells(path, width, height)
    try:
        body, unit = data[header.end() :], ">u2" if most > 255 else "u1"
        values = np.array(body.split(), np.float64) if kind == 2 else np.frombuffer(body, unit, width * height)
        return _Grid(values.reshape(height, width).astype(np.float64), max(most, 1))
    except ValueError:
        raise PhytomerError(f"{path}: the image is damaged or cut short; save it again") from None


def _roughness(samples: Array) -> float:
    """The mean square of the steps between neighbours, over the variance. It is about 4 for any noise."""
    every = 1 + len(samples) // 512
    rows, columns = samples[::every].astype(np.float64), samples[:, ::every].astype(np.float64)
    steps = np.mean(np.diff(rows, axis=1) ** 2) + np.mean(np.diff(columns, axis=0) ** 2)
    return float(steps / max(rows.var(), columns.var(), 1e-12))


def _raw(path: Path, data: bytes) -> _Grid:
    """As game engines write it: square, with 16 bits. Nothing states the byte order, but the wrong one gives noise."""
    if 2 * (side := math.isqrt(len(data) // 2)) ** 2 != len(data):
        raise PhytomerError(f"{path}: {len(data):,} bytes are no square of 16-bit heights; save it as a PNG")
    _check_cells(path, side, side)
    little, big = (np.frombuffer(data, unit).reshape(side, side) for unit in ("<u2", ">u2"))
    if is_big := side >= _FEWEST_TO_TELL and _SMOOTHER * _roughness(big) < _roughness(little):
        note(path, "it is far smoother with the high byte first, so it is read as big-endian")
    return _Grid((big if is_big else little).astype(np.float64), 65535)


def _png(path: Path, data: bytes) -> _Grid:
    """The mean of the colours, with a hole at each transparent pixel."""
    samples = read_png(path, data)
    height, width, channels = samples.shape
    _check_cells(path, width, height)
    grey = samples[:, :, : 3 if channels > 2 else 1].mean(axis=2)
    if channels % 2 == 0:
        grey[samples[:, :, -1] == 0] = np.nan
    elif (colour := png_transparent_colour(data)) is not None:
        grey[(samples == colour).all(axis=2)] = np.nan
    return _Grid(grey, np.iinfo(samples.dtype).max)


def _tiff(path: Path, data: bytes) -> _Grid:
    tiff = read_tiff(path, data)
    _check_cells(path, tiff.samples.shape[1], len(tiff.samples))
    with reporting_damage(path), np.errstate(invalid="ignore"):
        samples, place = np.where(tiff.has_data, tiff.samples.astype(np.float64), np.nan), tagged(tiff.tags)
    if mask := sidecar(path, ".msk"):
        if (has_data := read_tiff(mask, read_bytes(mask, _MOST_BYTES)).samples).shape != samples.shape:
            raise PhytomerError(f"{mask}: this mask is not the size of {path.name}; remove it, or make it again")
        samples[has_data == 0] = np.nan
    if tiff.is_coloured:
        note(path, "it is a picture in colours, and its first channel is taken as heights; is it the elevation model?")
    return _Grid(samples, 1 if tiff.samples.dtype.kind == "f" else np.iinfo(tiff.samples.dtype).max, place)


def _grid(path: Path, data: bytes) -> _Grid:
    """The kind of an image is told from its contents."""
    if (extension := path.suffix.lower()) in (".r16", ".raw"):
        return _raw(path, data)
    if data.startswith(PNG_SIGNATURE):
        return _png(path, data)
    if is_tiff(data):
        return _tiff(path, data)
    if extension in (".png", ".tif", ".tiff"):
        raise PhytomerError(f"{path}: this is no PNG or TIFF image, whatever its name; save it again")
    return _pgm(path, data) if extension == ".pgm" else _ascii_grid(path, decoded(path, data))


def read_raster(path: Path, relief: float = 1.0) -> Raster:
    """The heights in a file, in metres, with NaN where it has none. An image runs from 0 to `relief`."""
    samples, white, place = _grid(path, data := read_bytes(path, _MOST_BYTES))
    matrix, system, scale, offset, no_data = with_sidecars(path, place)
    if no_data is not None:
        samples[np.isclose(samples, no_data, 1e-7, 0)] = np.nan
    if (scale, offset) == (1, 0):
        samples[np.isin(samples, _VOIDS)] = np.nan
    if white is None or (scale, offset) != (1, 0) or (matrix is not None and is_tiff(data)):
        for message in system.notes():
            note(path, message)
        rows = (samples * scale + offset) * system.scales[1]
    elif white == 1 and is_tiff(data) and (np.abs(samples[np.abs(samples) < 1e7]) > _BRIGHTEST).any():
        note(path, "its samples go far past 1, so they are taken as heights, and 'relief' is not used")
        rows = samples * system.scales[1]
    else:
        rows = samples / white * relief
        if matrix is not None:
            note(path, f"a file beside it gives its place and width, but no heights, so white is taken as {relief:g} m")
    return Raster(rows) if matrix is None else map_of(path, rows, matrix, system)
