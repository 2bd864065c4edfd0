"""Telling whether a file was written to its end. Blender and OpenVDB report success after a write that failed."""

import errno
import os
from pathlib import Path
from typing import BinaryIO

_ENDINGS = {
    ".png": (b"IEND\xaeB`\x82",),
    # The table of a compressed file's frames, and the last block of a plain one.
    ".blend": (b"\xb1\xea\x92\x8f", b"ENDB"),
}
_BEGINNINGS = {".png": (b"\x89PNG",), ".blend": (b"\x28\xb5\x2f\xfd", b"BLEN"), ".mp4": (b"\0\0\0",)}
"""A file that begins otherwise is text under that name, as a derived string may be."""
_TAIL = 32
_PROBE = 1 << 16
"""Bytes. More than a block of any disk, so that a full one refuses them."""


def _is_whole_video(file: BinaryIO, size: int) -> bool:
    """An MP4 is a row of boxes that each give their size. Its index, `moov`, is written last."""
    at, names = 0, set()
    while at + 8 <= size:
        file.seek(at)
        head = file.read(16)
        length = int.from_bytes(head[8:] if head[:4] == b"\0\0\0\1" else head[:4], "big")
        if length < 8:
            return False
        at += length
        names.add(head[4:8])
    return at == size and b"moov" in names


def check_whole(path: Path) -> None:
    """Raise an `OSError` for a file that may be cut short.

    A file that could not take more bytes has met a full disk or a limit, whatever its format. Some formats also have
    an ending to look for.
    """
    with path.open("r+b", buffering=0) as file:
        size = file.seek(0, os.SEEK_END)
        try:
            # A short write is no error by itself, but the next one is.
            file.write(bytes(_PROBE))
            file.write(b"\0")
        finally:
            file.truncate(size)
        file.seek(0)
        head, extension = file.read(4), path.suffix.lower()
        if len(head) == 4 and not head.startswith(_BEGINNINGS.get(extension, head)):
            return
        file.seek(max(0, size - _TAIL))
        tail = file.read()
        has_ending = extension not in _ENDINGS or any(each in tail for each in _ENDINGS[extension])
        if not has_ending or (extension == ".mp4" and not _is_whole_video(file, size)):
            raise OSError(errno.EIO, "it was cut short")
