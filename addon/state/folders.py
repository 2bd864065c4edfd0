"""The folders in which the add-on may write, and the species presets that the user has."""

import os
from pathlib import Path
from typing import Any

import bpy

from ...core.automaton.species import Species
from ...core.automaton.species_file import BUILT_IN, load_species
from ...core.base.presets import preset_files

PACKAGE = __name__.removesuffix(".addon.state.folders")
IS_EXTENSION = PACKAGE.startswith("bl_ext.")
RELATIVE = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


def user_folder(name: str) -> Path:
    """A folder of the add-on's own, which need not exist yet."""
    if IS_EXTENSION:
        return Path(bpy.utils.extension_path_user(PACKAGE, path=name))
    return Path(bpy.utils.user_resource("CONFIG", path="phytomer")) / name


def own_species() -> Path:
    """The folder of the user's own presets."""
    return user_folder("species")


def preset_groups() -> dict[str, list[str]]:
    """The names of the species, the user's own among them, and of the architectural models."""
    species, architectures = BUILT_IN
    return {
        "species": list(preset_files([species, own_species()])),
        "architectures": list(preset_files([architectures])),
    }


def species_presets() -> list[str]:
    """All of those names."""
    return [name for names in preset_groups().values() for name in names]


def path_property(name: str, description: str = "", **more: Any) -> Any:
    """A property for a file, which may start with `//`."""
    options = more.pop("options", set()) | RELATIVE
    return bpy.props.StringProperty(name=name, description=description, subtype="FILE_PATH", options=options, **more)


def absolute(text: str, owner: Any = None) -> str:
    """A path that starts with `//` starts from the `.blend`, or from the one that its `owner` is linked from."""
    if not text.startswith("//"):
        return text
    original = owner.override_library.reference if owner is not None and owner.override_library else owner
    # A file that was saved on Windows has its separators.
    return os.path.normpath(str(bpy.path.abspath(text.replace("\\", "/"), library=original and original.library)))


def path_of(text: str, owner: Any = None) -> Path:
    """The same, as a path."""
    return Path(absolute(text, owner))


def species_named(name: str) -> Species:
    """A species from a preset, the user's own included, or from a file."""
    return load_species(absolute(name))
