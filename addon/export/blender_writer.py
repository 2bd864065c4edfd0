"""The writer of formats that need Blender: finding it, loading it, and taking turns with it."""

import importlib
import importlib.util
import os
import sys
import threading
import typing
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.base.errors import PhytomerError
from ...core.base.processes import is_dedicated
from ...core.base.progress import Work
from ...core.io.format import Output, Save, Writer

_turn = threading.RLock()
"""Blender crashes when two threads use it."""


def owns_session(save: Save) -> bool:
    """Whether outputs may empty Blender's open file, since nothing else had loaded Blender when the save began."""
    return bool(save.cache.setdefault(owns_session, is_dedicated() or "bpy" not in sys.modules))


def _check_thread(path: Path) -> None:
    if threading.current_thread() is threading.main_thread():
        return
    if "bpy" not in sys.modules:
        remedy = "import bpy there first, or write this from the main thread or from another process"
        raise PhytomerError(f"{path}: Blender can be started only by Python's main thread; {remedy}")
    if not sys.modules["bpy"].app.background:
        raise PhytomerError(f"{path}: a Blender with a window can write this only from its main thread")


def _check_not_open(path: Path) -> None:
    bpy = sys.modules["bpy"]
    linked = (bpy.path.abspath(each.filepath) for each in bpy.data.libraries if each.users_id)
    for number, each in enumerate((bpy.data.filepath, *linked)):
        if path.exists() and os.path.exists(each) and os.path.samefile(each, path):
            which = "the open file links data from this one" if number else "this is the open file"
            raise PhytomerError(f"{path}: {which}, and all else in it would be lost; choose another name")


def _hides_bpy(folder: Path) -> bool:
    """A spawned process inherits its parent's path, where Blender has put a folder that hides the real module."""
    return folder.parts[-2:] == ("scripts", "modules") and (folder / "bpy").is_dir()


class BlenderWriter(Writer):
    """Its `write(value, outputs)` is a generator, and takes all outputs of the value that have the same function.

    So a scene is built once for a `.blend` and its render.
    """

    needs_blender = True

    def check_available(self, path: Path, others: Sequence[str]) -> None:
        if "bpy" not in sys.modules and importlib.util.find_spec("bpy") is None:
            remedy = f", or write {' or '.join(others)}" if others else ""
            raise PhytomerError(
                f"{path}: this output needs Blender; "
                f'install Phytomer with its extra, as in pip install ".[blender]"{remedy}'
            )

    def starting(self, path: Path, save: Save) -> Work[None]:
        _check_thread(path)
        if not owns_session(save):
            _check_not_open(path)
        if "bpy" in sys.modules:
            return
        yield "Loading Blender"
        sys.path[:] = [each for each in sys.path if not _hides_bpy(Path(each))]
        try:
            importlib.import_module("bpy")
        except ImportError as error:
            raise PhytomerError(f"{path}: Blender does not load ({error}); see docs/install.md") from None

    def writing(self, value: Any, outputs: Sequence[Output]) -> Work[None]:
        with _turn:
            yield from typing.cast(Work[None], self.write(value, outputs))
