"""Copies, inside the `.blend`, of the files that a plant is made from. They serve when the files are gone."""

import base64
import json
import os
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path, PurePath, PureWindowsPath
from typing import Any

import bpy

from ...core.base.errors import PhytomerWarning
from ...core.base.text_files import MOST_KEPT, read_bytes
from . import stored
from .folders import absolute

_KEPT = "phytomer_files"


def _all_of(target: Any) -> dict[str, Any]:
    return dict(json.loads(target.get(_KEPT, "{}")))


def keep(target: Any, purpose: str, files: Mapping[str, str]) -> None:
    """Keep the files that serve one purpose. They are given as base 64, by their whole paths."""
    if not stored.is_changeable(target) or not (files or _KEPT in target):
        return
    try:
        top = os.path.commonpath([os.path.dirname(each) for each in files]) if files else ""
    except ValueError:  # They are on several drives, and so no layout of one folder can stand for them.
        files, top = {}, ""
    own = {PurePath(os.path.relpath(path, top)).as_posix(): data for path, data in files.items()}
    if (kept := _all_of(target)).get(purpose, {}) != own:
        target[_KEPT] = json.dumps(kept | {"format": stored.FORMAT, purpose: own})


def unpacked(target: Any, purpose: str) -> dict[str, Path]:
    """Write them to Blender's temporary folder, laid out as they were. Returns them by their names."""
    folder, paths = Path(tempfile.mkdtemp(dir=bpy.app.tempdir or None)), dict[str, Path]()
    for name, data in _all_of(target).get(purpose, {}).items():
        path = folder / name
        if path.resolve().is_relative_to(folder.resolve()):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(base64.b64decode(data))
            paths.setdefault(path.name, path)
    return paths


def name_of(path: str) -> str:
    """The last part of a path from any system."""
    return PureWindowsPath(path).name


def warn_of_copy(path: str) -> None:
    """Say that a kept file stands in for one that is missing."""
    warnings.warn(f"{path} is missing, so the copy that this .blend keeps is used", PhytomerWarning, stacklevel=2)


def file_or_copy(target: Any, purpose: str, stored_path: str) -> str:
    """The whole path of one file, which is kept from now on; or that of its copy, if it is missing."""
    if os.path.isfile(path := absolute(stored_path, target)):
        if os.path.getsize(path) <= MOST_KEPT:
            keep(target, purpose, {os.path.abspath(path): base64.b64encode(read_bytes(Path(path), MOST_KEPT)).decode()})
        return path
    if name_of(path) not in _all_of(target).get(purpose, {}):
        return path
    warn_of_copy(path)
    return str(unpacked(target, purpose)[name_of(path)])
