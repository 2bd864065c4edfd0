"""Where the files of volumes are kept: beside the `.blend`, so that its folder can be moved."""

import itertools
import shutil
from pathlib import Path

import bpy

from ...core.base.errors import PhytomerError
from ...core.base.presets import preset_name
from .folders import user_folder

_copied: list[tuple[str, str]] = []


def _unused(folder: Path, stem: str) -> Path:
    names = (f"{stem}-{number}.vdb" if number > 1 else f"{stem}.vdb" for number in itertools.count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def new_path(name: str) -> Path:
    """Until the `.blend` is first saved, that is in the add-on's own folder."""
    stem, blend = preset_name(name)[:60] or "volume", Path(bpy.data.filepath)
    if bpy.data.filepath:
        return _unused(blend.parent, f"{blend.stem}_{stem}")
    try:
        user_folder("volumes").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PhytomerError(
            f"{user_folder('volumes')}: cannot make it ({error.strerror}); save the file first"
        ) from None
    return _unused(user_folder("volumes"), stem)


def as_stored(path: Path) -> str:
    """Relative to the `.blend`, where it can be."""
    try:
        return str(bpy.path.relpath(str(path.resolve())) if bpy.data.filepath else path.resolve())
    except ValueError:
        return str(path.resolve())


@bpy.app.handlers.persistent  # type: ignore[untyped-decorator]
def before_saving(filepath: str) -> None:
    """Copy the volumes that are in the add-on's folder to that of the `.blend`."""
    blend, own = Path(filepath), user_folder("volumes").resolve()
    for volume in bpy.data.volumes if filepath else ():
        source = Path(volume.filepath)
        if volume.is_editable and source.parent == own and source.is_file():
            copy = Path(shutil.copyfile(source, _unused(blend.parent, f"{blend.stem}_{source.stem}")))
            _copied.append((volume.name, volume.filepath))
            volume.filepath = as_stored(copy) if bpy.data.filepath else f"//{copy.name}"


@bpy.app.handlers.persistent  # type: ignore[untyped-decorator]
def after_saving(_filepath: str) -> None:
    """If only a copy was saved, or nothing, the session goes on with the files that it had."""
    for name, before in () if bpy.data.filepath else _copied:
        bpy.data.volumes[name].filepath = before
    _copied.clear()


HANDLERS = (("save_pre", before_saving), ("save_post", after_saving), ("save_post_fail", after_saving))
