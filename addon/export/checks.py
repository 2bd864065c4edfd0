"""Which outputs there are, and refusing a bad one before any work is spent on it."""

import contextlib
import importlib.util
import sys
import threading
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from ...core.base.atomic_files import check_writable
from ...core.base.errors import PhytomerError
from ...core.base.progress import Work
from ...core.base.text_files import extension_of
from ...core.voxel.options import View

SCENE_FORMATS = (".blend", ".png")
MESH_FORMATS = (*SCENE_FORMATS, ".obj", ".ply")
POPULATION_FORMATS = (*MESH_FORMATS, ".csv")
MEASURE_FORMATS = (".html", ".json", ".csv", ".png")
LEARNED_FORMATS = (".toml", ".html", ".png", ".csv")
VOXEL_FORMATS = (".vdb", ".blend", ".png", ".obj", ".ply", ".csv")


_claims: list[bool] = []
_turn = threading.RLock()


def claim_session() -> None:
    """Say that nothing but Phytomer uses Blender in this process."""
    _claims.append(True)


def is_session_ours() -> bool:
    """Whether outputs may empty Blender's open file. Asked before Blender is loaded for them."""
    return bool(_claims) or "bpy" not in sys.modules


def check_blender(path: Path, others: Sequence[str]) -> None:
    """Refuse an output that needs Blender where there is none."""
    if "bpy" not in sys.modules and importlib.util.find_spec("bpy") is None:
        raise PhytomerError(
            f'{path}: this output needs Blender; install Phytomer with its extra, as in pip install ".[blender]", '
            f"or write {' or '.join(others)}"
        )


@contextlib.contextmanager
def turn_with_blender(paths: Sequence[Path]) -> Iterator[None]:
    """Keep other threads out of Blender while it writes `paths`, if there are any. It crashes when two use it."""
    with _turn if paths else contextlib.nullcontext():
        if paths and threading.current_thread() is not threading.main_thread():
            if "bpy" not in sys.modules:
                remedy = "import bpy there first, or write this from the main thread or from another process"
                raise PhytomerError(f"{paths[0]}: Blender can be started only by Python's main thread; {remedy}")
            if not sys.modules["bpy"].app.background:
                raise PhytomerError(f"{paths[0]}: a Blender with a window can write this only from its main thread")
        yield


def _hides_bpy(folder: Path) -> bool:
    """A spawned process inherits its parent's path, where Blender has put a folder that hides the real module."""
    return folder.parts[-2:] == ("scripts", "modules") and (folder / "bpy").is_dir()


def loading_blender(path: Path) -> Work[None]:
    """Import bpy, for an output."""
    yield "Loading Blender"
    if "bpy" not in sys.modules:
        sys.path[:] = [each for each in sys.path if not _hides_bpy(Path(each))]
    try:
        importlib.import_module("bpy")
    except ImportError as error:
        raise PhytomerError(f"{path}: Blender does not load ({error}); see docs/install.md") from None


def check_apart(paths: Sequence[Path], others: Sequence[Path]) -> None:
    """Refuse `others` that cannot be written, or that share a name with one another or with `paths`."""
    for number, path in enumerate(others):
        check_writable(path)
        if path.resolve() in [each.resolve() for each in (*paths, *others[:number])]:
            raise PhytomerError(f"{path}: two different outputs would go here; give them different names")


def check_formats(paths: Sequence[Path], known: Collection[str], what: str, of_blender: Sequence[str] = ()) -> None:
    """Refuse outputs that are in none of the `known` formats, or that cannot be written."""
    for path in paths:
        if extension_of(path, known, f"write {what} as") in of_blender:
            check_blender(path, [each for each in known if each not in of_blender])
        check_writable(path)


def needs_blender(path: Path, view: View) -> bool:
    """Of an output of voxels."""
    return path.suffix.lower() in (".vdb", ".blend", *[".png"] * (view.mode == "cycles"))


def check_voxel_outputs(paths: Sequence[Path], view: View, layers: Sequence[Path] = ()) -> None:
    """`layers` are tables."""
    check_formats(layers, (".csv",), "a table")
    check_apart(paths, layers)
    check_formats(
        paths, VOXEL_FORMATS, "voxels", [each for each in VOXEL_FORMATS if needs_blender(Path("a" + each), view)]
    )
