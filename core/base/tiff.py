"""TIFF and BigTIFF images as arrays.

Pillow reads the tags and undoes the compression. It has no mode for most types of sample that a terrain has, so it is
asked for bytes, which are joined here.
"""

import io
import lzma
import math
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array
from .errors import PhytomerError
from .images import check_size, reporting_damage, strict_pillow

Tags = Mapping[int, tuple[Any, ...]]
"""The values of an image's tags, by their numbers."""

_WIDTH, _LENGTH, _BITS, _COMPRESSION, _PHOTOMETRIC = 256, 257, 258, 259, 262
_STRIP_STARTS, _CHANNELS, _STRIP_ROWS, _STRIP_BYTES, _PLANAR, _PREDICTOR = 273, 277, 278, 279, 284, 317
_TILE_WIDTH, _TILE_LENGTH, _TILE_STARTS, _TILE_BYTES, _SAMPLE_FORMAT = 322, 323, 324, 325, 339
_PLAIN, _LZW, _DEFLATE, _OLD_DEFLATE, _PACK_BITS = 1, 5, 8, 32946, 32773
_LZMA, _ZSTD = 34925, 50000
_NOT_READ = {6: "JPEG", 7: "JPEG", 34712: "JPEG 2000", 34887: "LERC", 50001: "WebP", 50002: "JPEG XL"}
_SUBFILE, _EXTRA_CHANNELS, _IS_MASK, _ALPHAS = 254, 338, 4, (1, 2)
_MOST_IMAGES = 64
"""Those of a file that are searched for its mask. The others are smaller copies."""
_INTEGER_PREDICTOR, _FLOAT_PREDICTOR = 2, 3
_BYTES_AT_ONCE = 1 << 22
"""Blocks of a TIFF are decoded in runs of about this size, which spreads the cost of a call and bounds the memory."""


class Tiff(NamedTuple):
    """The first channel of the first image, in the type in which it is stored; where it has data; and its tags."""

    samples: Array
    has_data: Array
    tags: Tags

    @property
    def is_coloured(self) -> bool:
        """Whether it is a picture in colours, or with a palette."""
        return _number(self.tags, _PHOTOMETRIC) > 1


def is_tiff(data: bytes) -> bool:
    """Whether a file starts as a TIFF does."""
    return data[:2] in (b"II", b"MM") and b"\0" in data[2:4]


def _images(data: bytes) -> Iterator[Tags]:
    """The tags of each image in a file."""
    from PIL import TiffImagePlugin

    # Pillow knows a BigTIFF only by its little-endian signature, so the byte order is given apart.
    header = b"II+\0" + data[4:16] if b"+" in data[2:4] else data[:8]
    directory, file = TiffImagePlugin.ImageFileDirectory_v2(header, data[:2]), io.BytesIO(data)
    for _ in range(_MOST_IMAGES):
        file.seek(directory.next)
        with warnings.catch_warnings(record=True) as complaints:
            # Pillow warns of a tag that it cannot read, and goes on without it and those after it.
            warnings.simplefilter("always")
            directory.load(file)
            if any(each.filename == TiffImagePlugin.__file__ for each in complaints):
                raise EOFError
            tags = {tag: value if isinstance(value, tuple) else (value,) for tag, value in directory.items()}
        yield tags
        if not directory.next:
            return


def _unxz(block: bytes, size: int) -> bytes:
    try:
        return lzma.LZMADecompressor().decompress(block, size)
    except lzma.LZMAError:
        raise EOFError from None


def _decompressed(blocks: list[bytes], row_bytes: int, block_rows: int, rows: int, compression: int) -> Array:
    """The bytes of strips or tiles, one under another. Pillow is given them as the strips of a TIFF of 8-bit grey."""
    from PIL import TiffImagePlugin

    if compression == _LZMA:
        blocks, compression = [_unxz(block, row_bytes * block_rows) for block in blocks], _PLAIN
    if compression == _PLAIN:
        joined = b"".join(block[: row_bytes * block_rows] for block in blocks)
        return np.frombuffer(joined, np.uint8, rows * row_bytes)
    directory = TiffImagePlugin.ImageFileDirectory_v2()
    directory.update({_WIDTH: row_bytes, _LENGTH: rows, _BITS: 8, _COMPRESSION: compression, _PHOTOMETRIC: 1})
    sizes = np.array([len(block) for block in blocks], np.int64)
    # Pillow counts the starts from the end of the directory that it writes.
    starts = sizes.cumsum(dtype=np.int64) - sizes
    directory.update({_STRIP_ROWS: block_rows, _STRIP_STARTS: starts.tolist(), _STRIP_BYTES: sizes.tolist()})
    file = io.BytesIO()
    directory.save(file)
    file.writelines(blocks)
    file.seek(0)
    return np.asarray(TiffImagePlugin.TiffImageFile(file))


def _unpredicted(raw: Array, shape: tuple[int, int, int], unit: np.dtype[Any], predictor: int) -> Array:
    """Decompressed bytes as samples by row, column and channel. A predictor stores differences along each row."""
    if predictor == _FLOAT_PREDICTOR:
        # The bytes of a row are differenced, with the most significant of every sample first.
        planes = raw.reshape(shape[0], -1, shape[2]).cumsum(axis=1, dtype=np.uint8).reshape(shape[0], unit.itemsize, -1)
        return np.ascontiguousarray(planes.transpose(0, 2, 1)).view(unit.newbyteorder(">")).reshape(shape)
    if predictor == _INTEGER_PREDICTOR:
        steps = raw.view(f"{unit.byteorder}u{unit.itemsize}").reshape(shape)
        return steps.cumsum(axis=1, dtype=f"u{unit.itemsize}").view(unit.newbyteorder("="))
    return raw.view(unit).reshape(shape)


def _number(tags: Tags, tag: int, default: int = 1) -> int:
    return int(tags[tag][0]) if tag in tags else default


def _sample_type(path: Path, data: bytes, tags: Tags) -> np.dtype[Any]:
    compression, bits = _number(tags, _COMPRESSION), _number(tags, _BITS)
    if compression not in (_PLAIN, _LZW, _DEFLATE, _OLD_DEFLATE, _PACK_BITS, _LZMA, _ZSTD):
        name = _NOT_READ.get(compression, f"number {compression}")
        raise PhytomerError(f"{path}: its compression, {name}, is not read; save it with Deflate, LZW or ZSTD")
    if bits not in (8, 16, 32, 64) and (bits, _number(tags, _CHANNELS)) != (1, 1):
        raise PhytomerError(f"{path}: a depth of {bits} bits is not read; save it with 16 or 32")
    kind = {1: "u", 2: "i", 3: "f"}[_number(tags, _SAMPLE_FORMAT)]
    return np.dtype(f"{'<' if data[:2] == b'II' else '>'}{kind}{max(1, bits // 8)}")


def _channel(path: Path, data: bytes, tags: Tags, channel: int) -> tuple[Array, Array]:
    """Its samples, and where a sparse file has any. A strip is read as a tile that is as wide as the image."""
    width, height, is_tiled = _number(tags, _WIDTH), _number(tags, _LENGTH), _TILE_STARTS in tags
    wide = _number(tags, _TILE_WIDTH, width)
    long = _number(tags, _TILE_LENGTH, min(height, _number(tags, _STRIP_ROWS, height)))
    channels = _number(tags, _CHANNELS) if _number(tags, _PLANAR) == 1 else 1
    check_size(path, width, height)
    check_size(path, wide * channels, long)
    unit, bits, compression = _sample_type(path, data, tags), _number(tags, _BITS), _number(tags, _COMPRESSION)
    across, row_bytes = math.ceil(width / wide), math.ceil(wide * channels * bits / 8)
    count, at_once = across * math.ceil(height / long), max(1, _BYTES_AT_ONCE // (long * row_bytes))
    plane, channel = divmod(channel, channels)
    starts, sizes = (
        tags[tag][plane * count :]
        for tag in ((_TILE_STARTS, _TILE_BYTES) if is_tiled else (_STRIP_STARTS, _STRIP_BYTES))
    )
    predictor = _number(tags, _PREDICTOR)
    samples, is_stored = np.zeros((height, width), unit), np.zeros((height, width), np.bool_)
    stored = [k for k in range(count) if sizes[k]]
    for run in (stored[first : first + at_once] for first in range(0, len(stored), at_once)):
        # Tiles are whole even where they overhang, but the last strip ends with the image.
        rows = len(run) * long - (0 if is_tiled else max(0, (run[-1] + 1) * long - height))
        raw = _decompressed([data[starts[k] : starts[k] + sizes[k]] for k in run], row_bytes, long, rows, compression)
        if bits == 1:
            stacked = np.unpackbits(raw.reshape(rows, -1), axis=1) * np.uint8(255)
        else:
            stacked = _unpredicted(raw, (rows, wide, channels), unit, predictor)[:, :, channel]
        for done, k in enumerate(run):
            top, left = k // across * long, k % across * wide
            part = samples[top : top + long, left : left + wide]
            part[:] = stacked[done * long :][: len(part), : part.shape[1]]
            is_stored[top : top + long, left : left + wide] = True
    return samples, is_stored


def read_tiff(path: Path, data: bytes) -> Tiff:
    """It has no data where its alpha or its mask is zero."""
    with reporting_damage(path), strict_pillow():
        tags = next(images := _images(data))
        samples, has_data = _channel(path, data, tags, 0)
        extras = tags.get(_EXTRA_CHANNELS, ())
        for channel, kind in enumerate(extras, _number(tags, _CHANNELS) - len(extras)):
            if kind in _ALPHAS:
                has_data &= _channel(path, data, tags, channel)[0] != 0
        for other in images:
            if _number(other, _SUBFILE, 0) == _IS_MASK and (other[_LENGTH][0], other[_WIDTH][0]) == samples.shape:
                has_data &= _channel(path, data, other, 0)[0] != 0
                break
        return Tiff(samples, has_data, tags)
