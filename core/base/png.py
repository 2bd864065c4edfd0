"""PNG images, without an imaging library."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..readers.rasters import check_cells
from .arrays import Array
from .compiled import integer, kernel
from .errors import PhytomerError

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_CHANNELS = {0: 1, 2: 3, 4: 2, 6: 4}


def png_bytes(pixels: Array) -> bytes:
    """Rows of RGB or RGBA bytes, from the top."""
    height, width, channels = pixels.shape
    rows = pixels.reshape(height, -1)
    filtered = np.hstack([np.full((height, 1), 2, np.uint8), np.diff(rows, axis=0, prepend=np.uint8(0))])
    header = struct.pack(">IIBBBBB", width, height, 8, 2 if channels == 3 else 6, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(filtered.tobytes(), 5), b"IEND")
    return SIGNATURE + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks
    )


@kernel
def _unfilter(rows: Array, size: int) -> None:
    """A row is its filter and then its bytes, of which a pixel has `size`. The first row is of zeros."""
    for y in range(1, len(rows)):
        kind = rows[y, 0]
        for x in range(1, rows.shape[1] * (kind > 0)):
            left, above = integer(rows[y, x - size]) if x > size else 0, integer(rows[y - 1, x])
            guess = left if kind == 1 else above if kind == 2 else (left + above) // 2
            if kind == 4:
                corner = integer(rows[y - 1, x - size]) if x > size else 0
                a, b, c = abs(above - corner), abs(left - corner), abs(left + above - 2 * corner)
                guess = left if a <= min(b, c) else above if b <= c else corner
            rows[y, x] = (rows[y, x] + guess) & 255


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = len(SIGNATURE)
    while at + 8 <= len(data):
        size, name = struct.unpack_from(">I4s", data, at)
        yield name, data[at + 8 : at + 8 + size]
        at += size + 12


def read_png(path: Path, data: bytes) -> Array:
    """Rows of samples from the top, each with its channels, as 8 or 16 bits."""
    try:
        chunks = list(_chunks(data))
        width, height, bits, kind, _, _, is_interlaced = struct.unpack(">IIBBBBB", dict(chunks)[b"IHDR"])
        if kind not in _CHANNELS or bits not in (8, 16) or is_interlaced:
            raise PhytomerError(f"{path}: it is interlaced, or has a palette or too few bits; save it as 16-bit grey")
        check_cells(path, width, height)
        size = _CHANNELS[kind] * bits // 8
        packed, wanted = b"".join(body for name, body in chunks if name == b"IDAT"), height * (1 + width * size)
        rows = np.frombuffer(bytearray(1 + width * size) + zlib.decompressobj().decompress(packed, wanted), np.uint8)
        rows = rows.reshape(height + 1, 1 + width * size)
    except PhytomerError:
        raise
    except (KeyError, ValueError, struct.error, zlib.error):
        raise PhytomerError(f"{path}: the image is damaged or cut short; save it again") from None
    _unfilter(rows, size)
    return np.ascontiguousarray(rows[1:, 1:]).view(">u2" if bits == 16 else "u1").reshape(height, width, -1)
