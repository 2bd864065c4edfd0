"""Leica's PTX: for each scan, its columns and rows, the scanner's place and axes, a matrix, and a line to each ray."""

import re
from pathlib import Path

import numpy as np

from ...base.errors import PhytomerError
from ...base.progress import Stage, Work
from .cloud import Cloud, check_count
from .text import Layout, as_bytes, parse_points

_SIZE = re.compile(rb"[\r\n][ \t]*(\d{1,9})[ \t]*[\r\n]\s*(\d{1,9})[ \t]*(?=[\r\n])")
_FRAME = re.compile(rb"(?:\s*[\r\n][ \t]*\S[^\r\n]*){8}")
_SCANNER_NUMBERS = 12


def reading_ptx(path: Path, data: bytes) -> Work[Cloud]:
    """Every scan, each moved by its matrix. A ray that met nothing is written as 0 0 0, and is no point."""
    data = b"\n" + as_bytes(path, data)
    sizes, scans = list(_SIZE.finditer(data)), []
    if not sizes:
        raise PhytomerError(f"{path}: this is no PTX file, which starts with its numbers of columns and of rows")
    check_count(path, sum(int(each[1]) * int(each[2]) for each in sizes))
    for done, (size, end) in enumerate(zip(sizes, [*(each.start() for each in sizes[1:]), len(data)], strict=True)):
        yield Stage(f"Reading {path.name}", done / len(sizes))
        frame, count = _FRAME.match(data, size.end(), end), int(size[1]) * int(size[2])
        try:
            words = frame[0].replace(b",", b".").split() if frame else []
            matrix = np.array(words[_SCANNER_NUMBERS:], np.float64).reshape(4, 4)
        except ValueError:
            raise PhytomerError(
                f"{path}: scan {done + 1} needs four lines of three numbers and four of four; export it again"
            ) from None
        start = frame.end() if frame else end
        first_line = data.count(b"\n", 0, start)
        points = parse_points(path, data[start:end], Layout(0, ord(" "), ord(","), (0, 1, 2)), first_line=first_line)
        if len(points) != count:
            raise PhytomerError(
                f"{path}: scan {done + 1} has {len(points):,} points, but its header says {count:,}; export it again"
            )
        # The shift belongs in the last row, but some programs write the matrix transposed.
        matrix = matrix.T if matrix[:3, 3].any() and not matrix[3, :3].any() else matrix
        scans.append(points[points.any(axis=1)] @ matrix[:3, :3] + matrix[3, :3])
    return Cloud(np.vstack(scans))
