"""The one place where users' files are read and decoded."""

import codecs
import contextlib
import os
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path

from .errors import PhytomerError, TooBigError, suggest

MOST_KEPT = 32 << 20
"""Bytes of the files that a plant is made from, of which it keeps a copy."""

_recording: ContextVar[dict[str, bytes] | None] = ContextVar("reads", default=None)
_MOST_FROM_A_PIPE = 64 << 20
_HEAD = 1 << 15
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unreadable(path: Path, error: OSError) -> PhytomerError:
    """The message for a file that the system would not open."""
    return PhytomerError(f"{path}: cannot read it ({error.strerror or error}); check the path")


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    if head.count(0) * 4 > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def extension_of(path: Path, known: Iterable[str], verb: str) -> str:
    """The extension of `path` in lower case, if it is a known one."""
    extension = path.suffix.lower()
    if extension not in known:
        kind = f"'{extension}' files" if extension else "a file with no extension"
        raise PhytomerError(f"{path}: Phytomer cannot {verb} {kind}; {suggest(extension, known, cutoff=0.7)}")
    return extension


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """The contents of a file, unless it is too long."""
    try:
        if (size := path.stat().st_size) > most_bytes:
            raise TooBigError(f"{path}: the file is over the limit of {most_bytes >> 20:,} MB for its kind")
        with path.open("rb") as file:
            data = file.read(size or min(most_bytes, _MOST_FROM_A_PIPE))
    except OSError as error:
        raise unreadable(path, error) from None
    if (read := _recording.get()) is not None:
        read[os.path.abspath(path)] = data
    return data


@contextlib.contextmanager
def recording_reads() -> Iterator[dict[str, bytes]]:
    """The contents of each file that this thread reads meanwhile, by its whole path."""
    read: dict[str, bytes] = {}
    before = _recording.set(read)
    try:
        yield read
    finally:
        _recording.reset(before)


def read_text(path: Path, most_bytes: int) -> str:
    """The text of a file in any usual encoding, with plain line ends."""
    return decoded(path, read_bytes(path, most_bytes))


def head_of(path: Path) -> str:
    """The start of a file's text, from which to tell its kind."""
    try:
        with path.open("rb") as file:
            return decoded(path, file.read(_HEAD))
    except OSError as error:
        raise unreadable(path, error) from None


def decoded(path: Path, data: bytes) -> str:
    """The same, for contents that are already read."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise PhytomerError(f"{path}: byte {error.start} is not {encoding}; save it again as UTF-8") from None
        # Keys and numbers are the same in every legacy code page; only names and comments could be misread.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise PhytomerError(f"{path}: this is not a text file; save it again as UTF-8 text")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
