"""Where machine code is kept: a file for each kernel and signature, named by its fingerprint.

A file is a line with its checksum, a line of JSON, and the object file. One that is damaged counts as missing.
"""

import atexit
import contextlib
import functools
import hashlib
import json
import os
import re
import shutil
import sys
import tempfile
import time
import warnings
import zlib
from collections.abc import Callable
from pathlib import Path

from ..errors import PhytomerWarning
from .linker import MachineCode
from .target import Target, this_machine

SHIPPED = Path(__file__).with_name("shipped")
"""The kernels that come in an extension's zip."""

KEPT_DAYS = 30
"""A file that has not been used for so long is removed, the next time that anything is compiled."""

SUFFIX = ".kernel"

_DAY = 86400
_FOLDER = "kernels-2"
_OURS = re.compile(r"[0-9a-f]{20}(\.\w+)+|.+\.nb[ic]")

_chosen: list[Path] = []


def use_folder(folder: Path) -> None:
    """Keep kernels under `folder`. An extension may write only where Blender tells it to."""
    _chosen[:] = [folder]


def _default_root() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "phytomer"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "phytomer"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "phytomer"


def cache_folder() -> Path:
    """The user's own, which need not exist or be writable."""
    asked = os.environ.get("PHYTOMER_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    return (Path(asked).expanduser() if asked else _chosen[0] if _chosen else _default_root()).absolute() / _FOLDER


def check_writable(folder: Path) -> None:
    """Make a folder, and raise `OSError` unless files can be made in it."""
    folder.mkdir(parents=True, exist_ok=True)
    # On Windows, tempfile would try new names for ever in a folder that refuses them.
    (probe := folder / f"{os.urandom(10).hex()}.part").touch()
    probe.unlink()


_stand_ins: dict[Path, Path] = {}


def writable_folder(target: Target) -> Path:
    """The cache folder or, if that cannot be written, one that lasts as long as this process."""
    folder = cache_folder()
    if folder not in _stand_ins:
        try:
            check_writable(folder / target.folder)
        except OSError as error:
            _stand_ins[folder] = Path(tempfile.mkdtemp(prefix="phytomer-"))
            atexit.register(functools.partial(_remove_own, _stand_ins[folder], os.getpid()))
            message = f"cannot keep compiled kernels in {folder} ({error.strerror}), so each run compiles them again"
            warnings.warn(f"{message}; set PHYTOMER_CACHE to another folder", PhytomerWarning, stacklevel=2)
    return _stand_ins.get(folder, folder)


def forget_stand_ins() -> None:
    """Try the cache folder again."""
    _stand_ins.clear()


def _remove_own(folder: Path, process: int) -> None:
    if process == os.getpid():
        shutil.rmtree(folder, ignore_errors=True)


def folders() -> list[Path]:
    """Those that may hold kernels."""
    return [SHIPPED, cache_folder(), *_stand_ins.values()]


def path_of(folder: Path, target: Target, name: str) -> Path:
    """The file for a fingerprint."""
    return folder / target.folder / f"{name}{SUFFIX}"


def _checksum(path: Path, content: bytes) -> bytes:
    """It covers the file's name and target too, so code that was copied to the wrong place is never run."""
    return hashlib.blake2b(f"{path.parent.name}/{path.name}".encode() + content, digest_size=16).hexdigest().encode()


def read(path: Path) -> MachineCode | None:
    """The code in a file, if that is there and whole."""
    try:
        checksum, _, content = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    if checksum != _checksum(path, content):
        return None
    if SHIPPED not in path.parents:
        mark_used(path)
    header, _, data = content.partition(b"\n")
    return MachineCode(**json.loads(header), data=data)


def mark_used(path: Path) -> None:
    """Keep a file from being pruned."""
    with contextlib.suppress(OSError):
        if path.stat().st_mtime < time.time() - _DAY:
            os.utime(path)


def find(among: list[Path], target: Target, name: str) -> MachineCode | None:
    """The code with a fingerprint, from the first folder that has it."""
    return next(filter(None, (read(path_of(folder, target, name)) for folder in among)), None)


def write(path: Path, code: MachineCode) -> None:
    """Whole or not at all."""
    content = json.dumps({"symbol": code.symbol, "returns": code.returns}).encode() + b"\n" + code.data
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(4).hex()}.part")
    try:
        draft.write_bytes(_checksum(path, content) + b"\n" + content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def prune(folder: Path, current: Callable[[], set[str]]) -> None:
    """Remove what has not been used for `KEPT_DAYS`, but for kernels with the `current` fingerprints.

    The cache may lie in a folder of the user's, so only names that Phytomer gives are touched.
    """
    # The first release kept numba's own cache beside this one, in a folder for each name of the package.
    packages = ("phytomer", "bl_ext.user_default.phytomer", "bl_ext.blender_org.phytomer")
    first = [folder.with_name(f"{zlib.crc32(f'{each}.core.cache'.encode()):08x}") for each in packages]
    oldest, current = time.time() - KEPT_DAYS * _DAY, functools.cache(current)
    for parent, inner, names in (each for top in (folder, *first) for each in os.walk(top, topdown=False)):
        is_own = Path(parent).name == this_machine().folder
        for path in (Path(parent, name) for name in names if _OURS.fullmatch(name)):
            with contextlib.suppress(OSError):
                if path.stat().st_mtime < oldest and not (is_own and path.suffix == SUFFIX and path.stem in current()):
                    path.unlink()
        if (names or inner) and not is_own:
            with contextlib.suppress(OSError):
                os.rmdir(parent)
