"""The Point Cloud Library's files: text, binary, and binary compressed with LZF."""

import re
from pathlib import Path

import numpy as np

from ...base.arrays import Array, offsets_of
from ...base.compiled import integer, kernel
from ...base.errors import PhytomerError
from .ply import lines_at, records_at
from .text import as_bytes

_MOST_COMPRESSION = 100


@kernel
def _unpack(packed: Array, out: Array) -> int:
    """Returns the bytes written, or -1. A byte under 32 begins a literal run, and any other a copy of earlier bytes."""
    at = done = 0
    while at < len(packed):
        control, at = integer(packed[at]), at + 1
        length, source = control + 1, -1
        if control >= 32:
            if at + (control >> 5 == 7) >= len(packed):
                return -1
            length, at = (control >> 5) + 2 + (packed[at] if control >> 5 == 7 else 0), at + (control >> 5 == 7)
            source, at = done - ((control & 31) << 8) - integer(packed[at]) - 1, at + 1
        if done + length > len(out) or (source < 0 if control >= 32 else at + length > len(packed)):
            return -1
        for k in range(length):
            out[done + k] = out[source + k] if control >= 32 else packed[at + k]
        done, at = done + length, at + length * (control < 32)
    return done


def read_pcd(path: Path, data: bytes) -> Array:
    """An organised cloud marks a missing point as not a number."""
    data = as_bytes(path, data) if b"\0" in data[:20] else data
    end = re.search(
        rb"(?i)(?<=[\r\n])[ \t]*DATA[ \t]+(ascii|binary_compressed|binary)[ \t]*(\r\n|\n|\r)", data[:100_000]
    )
    lines = data[: end.start() if end else 0].decode("latin-1").lower().splitlines()
    header = {key: values for key, *values in filter(None, map(str.split, lines))}
    try:
        names, sizes = header.get("fields") or header["columns"], np.array(header["size"], np.int64)
        counts = np.array(header.get("count", [1] * len(names)), np.int64)
        points = int(header["points"][0]) if "points" in header else int(header["width"][0]) * int(header["height"][0])
        columns = [names.index(axis) for axis in "xyz"]
        kinds, starts = [np.dtype(f"<{header['type'][k]}{sizes[k]}") for k in columns], offsets_of(sizes * counts)
        if end is None or points < 0 or min(sizes.min(), counts.min()) < 1 or starts[-1] > 1 << 20:
            raise ValueError
    except (LookupError, ValueError, TypeError, OverflowError):
        raise PhytomerError(
            f"{path}: its header must give FIELDS with x, y and z, SIZE, TYPE, POINTS and DATA"
        ) from None
    if end[1].lower() == b"ascii":
        return lines_at(path, data, end.end(), offsets_of(counts)[columns].tolist(), points)
    if end[1].lower() == b"binary":
        record = np.dtype(
            {"names": list("xyz"), "formats": kinds, "offsets": starts[columns].tolist(), "itemsize": int(starts[-1])}
        )
        records = records_at(path, data, end.end(), record, points)
        return np.column_stack([records[axis].astype(np.float64) for axis in "xyz"])
    packed, size = (int.from_bytes(data[at : at + 4], "little") for at in (end.end(), end.end() + 4))
    # Compressed, the fields come one after another, and without padding.
    starts = starts if size == starts[-1] * points else offsets_of(sizes * counts * (np.array(names) != "_"))
    out = np.empty(min(size, _MOST_COMPRESSION * len(data)), np.uint8)
    if size != starts[-1] * points or _unpack(np.frombuffer(data, np.uint8)[end.end() + 8 :][:packed], out) != size:
        raise PhytomerError(f"{path}: its compressed points are damaged or cut short; copy or export it again")
    return np.column_stack(
        [
            out[starts[k] * points :][: points * kind.itemsize].view(kind).astype(np.float64)
            for k, kind in zip(columns, kinds, strict=True)
        ]
    )
