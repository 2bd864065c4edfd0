"""The first channel of a TIFF image, and where a GeoTIFF lies."""

import math
import struct
import zlib
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.compiled import integer, kernel
from ..base.errors import PhytomerError
from .rasters import Raster, check_cells

_TYPES = {1: "u1", 2: "u1", 3: "u2", 4: "u4", 11: "f4", 12: "f8"}
_WIDTH, _LENGTH, _BITS, _COMPRESSION, _STRIPS, _SAMPLES, _STRIP_ROWS, _STRIP_BYTES = (
    256,
    257,
    258,
    259,
    273,
    277,
    278,
    279,
)
_PLANAR, _PREDICTOR, _TILE_WIDTH, _TILE_LENGTH, _TILES, _TILE_BYTES, _FORMAT = 284, 317, 322, 323, 324, 325, 339
_SCALE, _TIE, _GEO_KEYS, _NO_DATA = 33550, 33922, 34735, 42113
_MODEL_KEY, _GEOGRAPHIC, _RASTER_KEY, _AT_POINTS = 1024, 2, 1025, 2
_PLAIN, _LZW, _DEFLATE = 1, 5, (8, 32946)
_CLEAR, _END = 256, 257


@kernel
def _unpack_lzw(packed: Array, runs: Array, out: Array) -> int:
    """A code stands for a run of what is already written. Returns the bytes written."""
    done = bits = held = last = 0
    count, width = -1, 9
    for byte in packed:
        bits, held = (bits << 8 | byte) & 0xFFFFFF, held + 8
        if held < width:
            continue
        held -= width
        code = bits >> held & (1 << width) - 1
        if code == _CLEAR:
            count, width = -1, 9
            continue
        if 0 <= count < len(runs):
            runs[count, 0], runs[count, 1] = last, done - last + 1
        count, last = count + 1, done
        if code == _END or code - 258 >= count:
            break
        for k in range(min(len(out) - done, 1 if code < _CLEAR else integer(runs[code - 258, 1]))):
            out[done], done = code if code < _CLEAR else out[runs[code - 258, 0] + k], done + 1
        width += count + 259 == 1 << width and width < 12
    return done


def _tags(data: bytes, order: str) -> dict[int, Array]:
    (at,) = struct.unpack_from(f"{order}I", data, 4)
    tags = {}
    for entry in range(at + 2, at + 2 + 12 * struct.unpack_from(f"{order}H", data, at)[0], 12):
        tag, kind, count, place = struct.unpack_from(f"{order}HHII", data, entry)
        if kind in _TYPES:
            unit = np.dtype(order + _TYPES[kind])
            tags[tag] = np.frombuffer(data, unit, count, place if count * unit.itemsize > 4 else entry + 8)
    return tags


def _block(
    packed: bytes, shape: tuple[int, int, int], unit: np.dtype[np.generic], compression: int, predictor: int
) -> Array:
    size = math.prod(shape) * unit.itemsize
    if compression == _LZW:
        raw = np.empty(size, np.uint8)
        raw = raw[: _unpack_lzw(np.frombuffer(packed, np.uint8), np.zeros((4096, 2), np.int64), raw)]
    else:
        raw = np.frombuffer(
            packed[:size] if compression == _PLAIN else zlib.decompressobj().decompress(packed, size), np.uint8
        )
    if predictor == 3:
        # The bytes of a row are differenced, with the most significant of every sample first.
        planes = raw.reshape(shape[0], -1, shape[2]).cumsum(axis=1, dtype=np.uint8).reshape(shape[0], unit.itemsize, -1)
        return np.ascontiguousarray(planes.transpose(0, 2, 1)).view(unit.newbyteorder(">")).reshape(shape)
    if predictor == 2:
        whole = np.dtype(f"u{unit.itemsize}")
        steps = raw.view(whole.newbyteorder(unit.byteorder)).reshape(shape)  # type: ignore[arg-type]
        return steps.cumsum(axis=1, dtype=whole).view(unit.newbyteorder("="))
    return raw.view(unit).reshape(shape)


def _samples(path: Path, data: bytes, order: str, tags: dict[int, Array]) -> Array:
    def number(tag: int, usual: int = 1) -> int:
        return int(tags[tag][0]) if tag in tags else usual

    width, height, is_tiled = number(_WIDTH), number(_LENGTH), _TILES in tags
    wide, long = number(_TILE_WIDTH, width), number(_TILE_LENGTH, min(height, number(_STRIP_ROWS, height)))
    check_cells(path, width, height)
    channels = number(_SAMPLES) if number(_PLANAR) == 1 else 1
    check_cells(path, wide * channels, max(2, long))
    if number(_COMPRESSION) not in (_PLAIN, _LZW, *_DEFLATE) or number(_BITS) not in (8, 16, 32, 64):
        raise PhytomerError(
            f"{path}: its compression or depth is not read; save it with 16 bits, plain or with LZW or Deflate"
        )
    unit = np.dtype(f"{order}{'uif'[number(_FORMAT) - 1]}{number(_BITS) // 8}")
    starts, sizes = (tags[each].tolist() for each in ((_TILES, _TILE_BYTES) if is_tiled else (_STRIPS, _STRIP_BYTES)))
    samples, across = np.empty((height, width), unit), -(-width // wide)
    for k in range(across * -(-height // long)):
        part = samples[k // across * long :, k % across * wide :][:long, :wide]
        shape = (long if is_tiled else len(part), wide, channels)
        block = _block(data[starts[k] : starts[k] + sizes[k]], shape, unit, number(_COMPRESSION), number(_PREDICTOR))
        part[:] = block[: len(part), : part.shape[1], 0]
    return samples


def read_tiff(path: Path, data: bytes) -> Raster:
    """One with a pixel scale is a map, whose samples are metres."""
    order = "<" if data[:2] == b"II" else ">"
    try:
        tags = _tags(data, order)
        samples = _samples(path, data, order, tags)
        rows = samples.astype(np.float64)
        if _NO_DATA in tags:
            rows[np.isclose(rows, float(tags[_NO_DATA].tobytes().strip(b"\0 ")), 1e-7, 0)] = np.nan
        if _SCALE not in tags:
            return Raster(rows if samples.dtype.kind == "f" else rows / np.iinfo(samples.dtype).max)
        keys = {key: value for key, _, _, value in tags.get(_GEO_KEYS, np.zeros(4)).reshape(-1, 4)[1:].tolist()}
        (dx, dy), (column, row, _, x, y) = tags[_SCALE][:2].tolist(), tags.get(_TIE, np.zeros(6))[:5].tolist()
    except PhytomerError:
        raise
    except (LookupError, ValueError, TypeError, ZeroDivisionError, struct.error, zlib.error):
        raise PhytomerError(f"{path}: the image is damaged, cut short or a BigTIFF; save it again") from None
    if keys.get(_MODEL_KEY) == _GEOGRAPHIC:
        raise PhytomerError(f"{path}: its cells are in degrees; project it to a system in metres, such as UTM")
    shift = 0.5 * (keys.get(_RASTER_KEY) == _AT_POINTS)
    return Raster(rows, (x - (column + shift) * dx, y + (row + shift - len(rows)) * dy), (dx, dy))
