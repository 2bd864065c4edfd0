"""The container of an E57 file (ASTM E2807): pages that each end in a checksum, and packets of packed bits in them."""

import functools
import struct
from pathlib import Path

import numpy as np

from ...base.arrays import Array, arange

_HEADER, _SECTION, _PACKET = struct.Struct("<8s16xQQQ"), struct.Struct("<B7xQQ8x"), struct.Struct("<BxH")
_CHECKSUM_BYTES, _DATA_PACKET, _POINTS_SECTION = 4, 1, 1
_CASTAGNOLI = 0x82F63B78
_PAGES_AT_ONCE, _VALUES_AT_ONCE = 4096, 1 << 20
_MOST_BITS = 57
"""The widest integer that fits in eight bytes wherever it starts in the first."""


@functools.cache
def _checksum_tables() -> tuple[Array, Array]:
    """What the low and the high half of a word each add to a CRC-32C."""
    halves = arange(1 << 16).astype(np.uint32)
    words = np.stack([halves, halves << np.uint32(16)])
    for _ in range(32):
        words = (words >> np.uint32(1)) ^ ((words & np.uint32(1)) * np.uint32(_CASTAGNOLI))
    return words[0], words[1]


def _is_intact(pages: Array) -> bool:
    """The checksums of many pages are found side by side, a word at a time."""
    (low, high), words = _checksum_tables(), np.ascontiguousarray(pages.view("<u4").T)
    sums = np.full(len(pages), 0xFFFFFFFF, np.uint32)
    for word in words[:-1]:
        sums ^= word
        sums = low.take(sums & np.uint32(0xFFFF)) ^ high.take(sums >> np.uint32(16))
    return bool((~sums == words[-1].byteswap()).all())


class Pages:
    """The contents of a file, without its checksums. Anything amiss is a `ValueError`."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            signature, start, length, self._size = _HEADER.unpack(file.read(_HEADER.size))
            if signature != b"ASTM-E57" or not _HEADER.size < self._size <= 1 << 20:
                raise ValueError("it does not start as one")
            self._data = np.empty((path.stat().st_size // self._size, self._size - _CHECKSUM_BYTES), np.uint8)
            file.seek(0)
            for first in range(0, len(self._data), _PAGES_AT_ONCE):
                part = self._data[first : first + _PAGES_AT_ONCE]
                pages = np.frombuffer(file.read(len(part) * self._size), np.uint8).reshape(len(part), -1)
                if not _is_intact(pages):
                    raise ValueError("a checksum is wrong")
                part[:] = pages[:, :-_CHECKSUM_BYTES]
        self.xml = self._bytes(self._place(start), length).tobytes()

    def _place(self, offset: int) -> int:
        return int(offset - offset // self._size * _CHECKSUM_BYTES)

    def _bytes(self, place: int, count: int) -> Array:
        if place + count > self._data.size:
            raise ValueError("it is cut short")
        return self._data.ravel()[place : place + count]

    def streams(self, offset: int) -> dict[int, list[Array]]:
        """The pieces of each field's bytes, in the section of points at an offset in the file."""
        kind, length, first = _SECTION.unpack(self._bytes(self._place(offset), _SECTION.size).tobytes())
        if kind != _POINTS_SECTION:
            raise ValueError("its points are not where it says")
        at, end, streams = self._place(first), self._place(offset) + length, dict[int, list[Array]]()
        while at < end:
            kind, last = _PACKET.unpack(self._bytes(at, _PACKET.size).tobytes())
            packet, at = self._bytes(at, last + 1), at + last + 1
            if kind == _DATA_PACKET:
                start = 6 + 2 * int(packet[4:6].view("<u2")[0])
                for field, size in enumerate(packet[6:start].view("<u2").tolist()):
                    streams.setdefault(field, []).append(packet[start : (start := start + size)])
        return streams


def unpacked(stream: Array, bits: int, count: int) -> Array:
    """So many whole numbers of so many bits, the lowest bit first, as doubles."""
    if len(stream) * 8 < bits * count:
        raise ValueError("it has fewer points than it says")
    padded, values = np.concatenate([stream, np.zeros(16, np.uint8)]), np.empty(count)
    words: Array = np.ndarray(len(stream) + 9, "<u8", padded, 0, (1,))
    for first in range(0, count, _VALUES_AT_ONCE):
        starts = arange(first, min(count, first + _VALUES_AT_ONCE)) * bits
        shifts = (starts & 7).astype(np.uint64)
        found = words[starts >> 3] >> shifts
        if bits > _MOST_BITS:
            found |= words[(starts >> 3) + 8] << (np.uint64(63) - shifts) << np.uint64(1)
        found &= np.uint64((1 << bits) - 1)
        # Doubles cannot count on from the least 64-bit integer, so such a field is centred first.
        values[first : first + len(found)] = (found ^ np.uint64(1 << 63)).view(np.int64) if bits == 64 else found
    return values
