"""PNG and TIFF images as arrays, and captions, through Pillow.

Pillow is imported where it is used, so that enabling the add-on does not wait for it. It has no mode for colours of
16 bits or for floats of 64, and a terrain needs every bit. So it is asked for bytes, which are joined here.
"""

import io
import math
import struct
import threading
import warnings
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import Array
from .errors import PhytomerError, TooBigError

MOST_PIXELS = 70_000_000
PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
CAPTION_HEIGHT = 11
"""Pixels: a line of Pillow's bitmap font, whose letters are `_LETTER_WIDTH` wide."""
_LETTER_WIDTH = 6

_DAMAGE = (OSError, SyntaxError, EOFError, ValueError, LookupError, TypeError, ArithmeticError, struct.error)
"""What Pillow, and arithmetic on a header's numbers, raise for a damaged file."""
_PILLOW_SETTINGS = threading.Lock()

_PNG_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
"""By the colour type in the header."""
_PNG_BYTE_MODES = {2: ("RGB;16B", "RGB;16L"), 4: ("RGBA",), 6: ("RGBA;16B", "RGBA;16L")}
"""For 16-bit colour types, the raw modes of Pillow that between them give every byte: the high ones, then the low."""
_PNG_PASSES = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))
"""The first column and row of each pass of an interlaced image, and its steps across and down."""

_WIDTH, _LENGTH, _BITS, _COMPRESSION, _PHOTOMETRIC = 256, 257, 258, 259, 262
_STRIP_STARTS, _CHANNELS, _STRIP_ROWS, _STRIP_BYTES, _PLANAR, _PREDICTOR = 273, 277, 278, 279, 284, 317
_TILE_WIDTH, _TILE_LENGTH, _TILE_STARTS, _TILE_BYTES, _SAMPLE_FORMAT = 322, 323, 324, 325, 339
_PLAIN, _LZW, _DEFLATE, _OLD_DEFLATE, _PACK_BITS = 1, 5, 8, 32946, 32773
_INTEGER_PREDICTOR, _FLOAT_PREDICTOR = 2, 3
_BYTES_AT_ONCE = 1 << 22
"""Blocks of a TIFF are decoded in runs of about this size, which spreads the cost of a call and bounds the memory."""


def check_size(path: Path, width: int, height: int) -> None:
    """Refuse an image that is over the limit, before any of it is decoded."""
    if width * height > MOST_PIXELS:
        raise TooBigError(
            f"{path}: it is {width:,} by {height:,} cells, over the limit of {MOST_PIXELS:,}; crop or shrink it"
        )


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    """Turn the errors that a damaged image raises into one message."""
    try:
        yield
    except PhytomerError:
        raise
    except (*_DAMAGE, zlib.error):
        raise PhytomerError(f"{path}: the image is damaged or cut short; save it again") from None


@contextmanager
def _strict_pillow() -> Iterator[None]:
    """Lift Pillow's limit on size, which `check_size` replaces, and have it refuse a file that is cut short.

    Both settings are shared with other add-ons, so they are put back.
    """
    from PIL import Image, ImageFile

    with _PILLOW_SETTINGS:
        before = Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES
        Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES = None, False
        try:
            yield
        finally:
            Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES = before


def png_bytes(pixels: Array) -> bytes:
    """The PNG file of rows of RGB or RGBA bytes, which run from the top."""
    from PIL import Image

    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=3)
    return file.getvalue()


def _png_chunks(data: bytes) -> dict[bytes, list[bytes]]:
    """The contents of a PNG file's chunks, by their names."""
    chunks: dict[bytes, list[bytes]] = {}
    at = len(PNG_SIGNATURE)
    while at + 8 <= len(data):
        size, name = struct.unpack_from(">I4s", data, at)
        chunks.setdefault(name, []).append(data[at + 8 : at + 8 + size])
        at += size + 12
    return chunks


def _png_scanlines(packed: bytes, width: int, height: int, pixel_bits: int, is_interlaced: bool) -> bytes:
    """The same stream without compression, if it is whole. Pillow would fill one that ends early with zeros."""
    passes = _PNG_PASSES if is_interlaced else ((0, 0, 1, 1),)
    shapes = [(len(range(y, height, down)), len(range(x, width, across))) for x, y, across, down in passes]
    size = sum(rows * (1 + math.ceil(columns * pixel_bits / 8)) for rows, columns in shapes if columns)
    if not size or len(scanlines := zlib.decompressobj().decompress(packed, size)) < size:
        raise EOFError
    return zlib.compress(scanlines, 0)


def read_png(path: Path, data: bytes) -> Array:
    """The samples of a PNG file by row, column and channel, in 8 or 16 bits. A palette gives RGBA."""
    from PIL import Image, PngImagePlugin

    with reporting_damage(path), _strict_pillow():
        chunks = _png_chunks(data)
        width, height, bits, colour_type, _, _, is_interlaced = struct.unpack(">IIBBBBB", chunks[b"IHDR"][0])
        check_size(path, width, height)
        pixel_bits = bits * _PNG_CHANNELS[colour_type]
        stream = _png_scanlines(b"".join(chunks[b"IDAT"]), width, height, pixel_bits, is_interlaced)

        def decoded(mode: str, raw_mode: str) -> Array:
            return np.asarray(Image.frombytes(mode, (width, height), stream, "zip", raw_mode, is_interlaced))

        if bits == 16 and colour_type in _PNG_BYTE_MODES:
            parts = [decoded(each.partition(";")[0], each) for each in _PNG_BYTE_MODES[colour_type]]
            return np.stack(parts, axis=-1).reshape(height, width, -1).view(">u2")
        if bits == 16:
            return decoded("I;16", "I;16B")[:, :, None]
        if bits == 8 and colour_type != 3:
            mode = ("L", "LA", "RGB", "RGBA")[_PNG_CHANNELS[colour_type] - 1]
            return decoded(mode, mode).reshape(height, width, -1)
        return np.asarray(PngImagePlugin.PngImageFile(io.BytesIO(data)).convert("RGBA"))


def is_tiff(data: bytes) -> bool:
    """Whether a file starts as a TIFF does."""
    return data[:2] in (b"II", b"MM") and b"\0" in data[2:4]


def _tiff_tags(data: bytes) -> dict[int, tuple[Any, ...]]:
    """The values of each tag of the first image."""
    from PIL import TiffImagePlugin

    # Pillow knows a BigTIFF only by its little-endian signature, so the byte order is given apart.
    header = b"II+\0" + data[4:16] if b"+" in data[2:4] else data[:8]
    directory, file = TiffImagePlugin.ImageFileDirectory_v2(header, data[:2]), io.BytesIO(data)
    file.seek(directory.next)
    with warnings.catch_warnings(record=True) as complaints:
        # Pillow warns of a tag that it cannot read, and goes on without it and those after it.
        warnings.simplefilter("always")
        directory.load(file)
        if any(each.filename == TiffImagePlugin.__file__ for each in complaints):
            raise EOFError
        return {tag: value if isinstance(value, tuple) else (value,) for tag, value in directory.items()}


def _decompressed(blocks: list[bytes], row_bytes: int, block_rows: int, rows: int, compression: int) -> Array:
    """The bytes of strips or tiles, one under another. Pillow is given them as the strips of a TIFF of 8-bit grey."""
    from PIL import TiffImagePlugin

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


def _first_channel(path: Path, data: bytes, tags: Mapping[int, tuple[Any, ...]]) -> Array:
    """The samples of a TIFF's first channel. A strip is read as a tile that is as wide as the image."""

    def number(tag: int, default: int = 1) -> int:
        return int(tags[tag][0]) if tag in tags else default

    width, height, is_tiled, compression = number(_WIDTH), number(_LENGTH), _TILE_STARTS in tags, number(_COMPRESSION)
    wide, long = number(_TILE_WIDTH, width), number(_TILE_LENGTH, min(height, number(_STRIP_ROWS, height)))
    channels = number(_CHANNELS) if number(_PLANAR) == 1 else 1
    check_size(path, width, height)
    check_size(path, wide * channels, long)
    if compression not in (_PLAIN, _LZW, _DEFLATE, _OLD_DEFLATE, _PACK_BITS) or number(_BITS) not in (8, 16, 32, 64):
        raise PhytomerError(
            f"{path}: its compression or depth is not read; save it with 16 bits, plain or with LZW or Deflate"
        )
    kind = {1: "u", 2: "i", 3: "f"}[number(_SAMPLE_FORMAT)]
    unit = np.dtype(f"{'<' if data[:2] == b'II' else '>'}{kind}{number(_BITS) // 8}")
    starts, sizes = (tags[_TILE_STARTS], tags[_TILE_BYTES]) if is_tiled else (tags[_STRIP_STARTS], tags[_STRIP_BYTES])
    across, row_bytes = math.ceil(width / wide), wide * channels * unit.itemsize
    count, at_once = across * math.ceil(height / long), max(1, _BYTES_AT_ONCE // (long * row_bytes))
    samples = np.empty((height, width), unit)
    for first in range(0, count, at_once):
        run = range(first, min(first + at_once, count))
        # Tiles are whole even where they overhang, but the last strip ends with the image.
        rows = len(run) * long if is_tiled else min(len(run) * long, height - first * long)
        raw = _decompressed([data[starts[k] : starts[k] + sizes[k]] for k in run], row_bytes, long, rows, compression)
        stacked = _unpredicted(raw, (rows, wide, channels), unit, number(_PREDICTOR))[:, :, 0]
        for k in run:
            part = samples[k // across * long :, k % across * wide :][:long, :wide]
            part[:] = stacked[(k - first) * long :][: len(part), : part.shape[1]]
    return samples


def read_tiff(path: Path, data: bytes) -> tuple[Array, dict[int, tuple[Any, ...]]]:
    """The first channel of a TIFF's first image, in the type in which it is stored, and its tags by their numbers."""
    with reporting_damage(path), _strict_pillow():
        tags = _tiff_tags(data)
        return _first_channel(path, data, tags), tags


def caption_mask(text: str, width: int) -> Array:
    """Which pixels of `CAPTION_HEIGHT` rows have ink, with the text centred. A text too long loses its middle."""
    from PIL import Image, ImageDraw, ImageFont

    room, shown = width // _LETTER_WIDTH, " ".join(text.split()).encode("latin-1", "replace").decode("latin-1")
    if len(shown) > room:
        shown = f"{shown[: room // 2 - 2]}..{shown[room // 2 - room :]}"
    mask, left = Image.new("L", (width, CAPTION_HEIGHT)), (width - _LETTER_WIDTH * len(shown)) // 2
    # The bitmap font, unlike an outline, gives the same pixels on every system.
    ImageDraw.Draw(mask).text((left, 0), shown, 255, ImageFont.load_default_imagefont())
    return np.asarray(mask) > 0
