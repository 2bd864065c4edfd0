"""Reading a raster of heights: an image, a GeoTIFF or an ASCII grid."""

import math
import re
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import PhytomerError, brief
from ..base.png import SIGNATURE, read_png
from ..base.text_files import decoded, read_bytes
from .rasters import Raster, check_cells
from .tiff import read_tiff

EXTENSIONS = (".png", ".tif", ".tiff", ".pgm", ".r16", ".raw", ".asc", ".txt", ".grd")
_MOST_BYTES = 1 << 30
_KEYS = r"ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?"
_PAIR = re.compile(rf'(?im)^[ \t"]*({_KEYS})["\s:=;,]+?([-+]?(?:[.,]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|nan))[^\n]*\n')
_MISSING = ("nan", "na", "null", "*")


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
    check_cells(path, columns := int(header["ncols"]), rows := int(header["nrows"]))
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
    check_cells(path, width, height)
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
    check_cells(path, side, side)
    return Raster(np.frombuffer(data, "<u2").reshape(side, side) / 65535)


def read_raster(path: Path) -> Raster:
    """The kind of an image is told from its contents. A transparent pixel is a hole."""
    data, extension = read_bytes(path, _MOST_BYTES), path.suffix.lower()
    if extension in (".r16", ".raw"):
        return _raw(path, data)
    if data.startswith(SIGNATURE):
        samples = read_png(path, data)
        grey = samples[:, :, : 3 if samples.shape[2] > 2 else 1].mean(axis=2) / np.iinfo(samples.dtype).max
        return Raster(np.where(samples[:, :, -1] > 0, grey, np.nan) if samples.shape[2] % 2 == 0 else grey)
    if data[:2] in (b"II", b"MM") and b"\0" in data[2:4]:
        return read_tiff(path, data)
    if extension in (".png", ".tif", ".tiff"):
        raise PhytomerError(f"{path}: this is no PNG or TIFF image, whatever its name; save it again")
    return _pgm(path, data) if extension == ".pgm" else _ascii_grid(path, decoded(path, data))
