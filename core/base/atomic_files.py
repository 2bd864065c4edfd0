"""Writing files whole or not at all."""

import contextlib
import os
import platform
import shutil
import tempfile
import time
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from .errors import PhytomerError
from .file_endings import check_whole
from .locks import tried_lock

_COMPANIONS, _LOCK = "companions", "lock"
_SETTLING_SECONDS = 2
"""A younger folder of drafts may not have been locked yet."""
_ABANDONED_SECONDS = 24 * 3600
"""A lock that another machine holds may not show, so its drafts are left this long."""
_MACHINE = f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"

_drafting: set[Path] = set()


def abandon() -> None:
    """Remove every draft, for a process that is about to be ended."""
    for folder in list(_drafting):
        shutil.rmtree(folder, ignore_errors=True)


def abandon_those_of(process: int, folder: Path) -> None:
    """Remove the drafts that a process left when it was killed."""
    for each in folder.glob(f".phytomer-{process}-*"):
        shutil.rmtree(each, ignore_errors=True)


def _clear_abandoned(folder: Path) -> None:
    """Remove the drafts of processes that were killed. A living one holds the lock in each of its folders."""
    for each in set(folder.glob(".phytomer-[0-9]*-*")) - _drafting:
        with contextlib.suppress(OSError):
            patience = _SETTLING_SECONDS if f"-{_MACHINE}-" in each.name else _ABANDONED_SECONDS
            if each.is_dir() and not each.is_symlink() and time.time() > each.stat().st_mtime + patience:
                with tried_lock(each / _LOCK) as is_free:
                    pass
                if is_free:
                    shutil.rmtree(each)


def check_writable(path: Path) -> None:
    """Refuse an output path before any work is spent on it."""
    try:
        is_folder, has_folder = path.is_dir(), path.parent.is_dir()
    except OSError as error:
        raise PhytomerError(f"{path}: cannot write it ({error.strerror}); choose another name") from None
    if is_folder:
        raise PhytomerError(f"{path}: this is a folder; give a file name")
    if not has_folder:
        raise PhytomerError(f"{path}: there is no folder {path.parent}; create it first")


def made_folder(folder: Path) -> Path:
    """The same folder, made if it is missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PhytomerError(f"{folder}: cannot make this folder ({error.strerror}); choose another") from None
    return folder


def spare(sources: Sequence[str | Path], outputs: Sequence[Path]) -> None:
    """Refuse an output that would replace a file which it is made from, and which it cannot stand for."""
    for path in outputs:
        if os.path.exists(path) and any(os.path.exists(each) and os.path.samefile(each, path) for each in sources):
            raise PhytomerError(f"{path}: this would replace a file that is being read; choose another name")


def companions_of(draft: Path) -> Path:
    """A folder for files that are to lie beside an output. They are moved there just before it."""
    (draft.parent / _COMPANIONS).mkdir(exist_ok=True)
    return draft.parent / _COMPANIONS


@contextlib.contextmanager
def staged(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Give a draft for each of `paths`. They are replaced only if the block ends well and every draft is whole."""
    folders, locks = list[Path](), contextlib.ExitStack()
    try:
        for folder in {path.resolve().parent for path in paths}:
            _clear_abandoned(folder)
        for path in paths:
            check_writable(path)
            folders.append(
                Path(tempfile.mkdtemp(prefix=f".phytomer-{os.getpid()}-{_MACHINE}-", dir=path.resolve().parent))
            )
            _drafting.add(folders[-1])
            locks.enter_context(tried_lock(folders[-1] / _LOCK))
        # A plain name, because Blender reads '#' in a file's name as a frame number.
        drafts = [folder / f"draft{path.suffix.lower()}" for folder, path in zip(folders, paths, strict=True)]
        yield drafts
        for file in (each for draft in drafts for each in (draft, *(draft.parent / _COMPANIONS).glob("*"))):
            check_whole(file)
        for draft, path in zip(drafts, paths, strict=True):
            for each in list((draft.parent / _COMPANIONS).glob("*")):
                os.replace(each, path.resolve().parent / each.name)
            os.replace(draft, path.resolve())
    except OSError as error:
        names = ", ".join(map(str, paths))
        raise PhytomerError(
            f"{names}: cannot write ({error.strerror or error}); make room, or choose another place"
        ) from None
    finally:
        locks.close()
        for folder in folders:
            _drafting.discard(folder)
            shutil.rmtree(folder, ignore_errors=True)
