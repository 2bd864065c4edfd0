"""LAS and LAZ through laspy, and E57 through pye57."""

import struct
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import PhytomerError, TooBigError
from ...base.progress import Stage, Work
from ...base.text_files import unreadable

MOST_POINTS = 200_000_000
_AT_ONCE = 1_000_000


def check_count(path: Path, count: int) -> None:
    """Refuse a cloud from its header."""
    if count > MOST_POINTS:
        raise TooBigError(f"{path}: it has {count:,} points, over the limit of {MOST_POINTS:,}; thin it, or cut it up")


def _plain_las(path: Path) -> Array | None:
    """The points of an uncompressed file straight from its header, for one whose extra fields laspy refuses."""
    with path.open("rb") as file:
        head = file.read(375).ljust(375, b"\0")
    start, _, form, size, count = struct.unpack_from("<IIBHI", head, 96)
    count = count or (struct.unpack_from("<Q", head, 247)[0] if head[25] >= 4 else 0)
    if head[:4] != b"LASF" or form > 10 or size < 12 or start + size * count > path.stat().st_size:
        return None
    records = np.fromfile(
        path, np.dtype({"names": ["xyz"], "formats": [("<i4", 3)], "itemsize": size}), count, offset=start
    )
    scale, offset = np.frombuffer(head, "<f8", 6, 131).reshape(2, 3)
    return np.asarray(records["xyz"] * scale + offset)


def reading_las(path: Path) -> Work[Array]:
    """Versions 1.1 to 1.4, a million points at a time."""
    import laspy

    try:
        with laspy.open(path, read_evlrs=False) as file:
            check_count(path, file.header.point_count)
            points, done = np.empty((file.header.point_count, 3)), 0
            for chunk in file.chunk_iterator(_AT_ONCE):
                yield Stage(f"Reading {path.name}", done / len(points))
                for axis, name in enumerate("xyz"):
                    points[done : done + len(chunk), axis] = chunk[name]
                done += len(chunk)
        if done < len(points):
            raise EOFError(f"it ends after {done:,} of its {len(points):,} points")
        return points
    except OSError as error:
        raise unreadable(path, error) from None
    except PhytomerError:
        raise
    except Exception as error:  # laspy and its Rust decoder raise errors of many kinds.
        if (plain := _plain_las(path)) is not None:
            return plain
        raise PhytomerError(f"{path}: damaged, or not LAS ({error}); copy or export it again") from None


def reading_e57(path: Path) -> Work[Array]:
    """Every scan in the file, each moved by its pose."""
    try:
        import pye57
    except ImportError:
        raise PhytomerError(f'{path}: E57 needs an extra; pip install ".[e57]", or export the cloud as LAZ') from None
    try:
        path.open("rb").close()
        with pye57.E57(str(path)) as file:
            check_count(path, sum(file.get_header(k).point_count for k in range(file.scan_count)))
            scans = [np.zeros((0, 3))]
            for k in range(file.scan_count):
                yield Stage(f"Reading {path.name}", k / file.scan_count)
                fields = file.read_scan(k, ignore_missing_fields=True)
                scans.append(np.column_stack([fields[f"cartesian{axis}"] for axis in "XYZ"]))
        return np.vstack(scans)
    except OSError as error:
        raise unreadable(path, error) from None
    except PhytomerError:
        raise
    except Exception as error:  # The library's own errors share no class with Python's.
        raise PhytomerError(f"{path}: damaged, or not E57 ({str(error).splitlines()[0]}); export it again") from None
