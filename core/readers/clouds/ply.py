"""The vertices of a PLY file, in text or in binary of either byte order."""

import re
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import PhytomerError
from .text import Layout, as_bytes, parse_points

_TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "float": "f4",
    "double": "f8",
}
_TYPES |= {f"{name}{8 * size}": f"{name[0]}{size}" for name in ("int", "uint", "float") for size in (1, 2, 4, 8)}


def records_at(path: Path, data: bytes, start: int, record: np.dtype[np.void], count: int) -> Array:
    """So many binary records, if the file has them all."""
    if len(data) < start + count * record.itemsize:
        held = max(0, len(data) - start) // record.itemsize
        raise PhytomerError(f"{path}: it ends after {held:,} of its {count:,} points; copy or export it again")
    return np.frombuffer(data, record, count, start)


def lines_at(path: Path, data: bytes, start: int, columns: list[int], count: int) -> Array:
    """The same for points in lines of text."""
    points = parse_points(path, data, Layout(start, ord(" "), ord("."), (columns[0], columns[1], columns[2])), count)
    if len(points) < count:
        raise PhytomerError(f"{path}: it ends after {len(points):,} of its {count:,} points; copy or export it again")
    return points


def read_ply(path: Path, data: bytes) -> Array:
    """Faces, colours and all else are passed over."""
    data = data if data[:3].lower() == b"ply" else as_bytes(path, data).lstrip()
    if data[:3].lower() != b"ply" or not (end := re.search(rb"(?i)end_header[ \t]*(\r\n|\n|\r)", data[:1_000_000])):
        raise PhytomerError(f"{path}: this is no PLY file, which starts with 'ply' and has an 'end_header'")
    header, start = data[: end.start()].decode("latin-1").lower().replace("\r", "\n"), end.end()
    order = ">" if "format binary_big" in header else "<" if "format binary" in header else ""
    for element in re.split(r"\n\s*element\s", header)[1:]:
        name, count, *_ = *str(element).split(), "", ""
        fields = re.findall(r"\n\s*property\s+(\w+)\s+(\S+)", element)
        if not count.isdecimal() or any(kind not in _TYPES for kind, _ in fields if order or name == "vertex"):
            raise PhytomerError(f"{path}: its element '{name}' cannot be read; export it with plain vertices first")
        record, names = (
            np.dtype([(f"f{k}", order + _TYPES.get(kind, "u1")) for k, (kind, _) in enumerate(fields)]),
            [each for _, each in fields],
        )
        if name == "vertex" and {"x", "y", "z"} <= set(names):
            columns = [names.index(axis) for axis in "xyz"]
            if not order:
                return lines_at(path, data, start, columns, int(count))
            records = records_at(path, data, start, record, int(count))
            return np.column_stack([records[f"f{k}"].astype(np.float64) for k in columns])
        start += (
            int(count) * record.itemsize
            if order
            else sum(map(len, data[start:].splitlines(keepends=True)[: int(count)]))
        )
    raise PhytomerError(f"{path}: it has no vertices with an x, a y and a z")
