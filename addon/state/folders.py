"""The folders in which the add-on may write, and the species presets that the user has."""

from pathlib import Path

import bpy

from ...core.automaton.species import Species
from ...core.automaton.species_file import BUILT_IN, load_species
from ...core.base.presets import preset_files

PACKAGE = __name__.removesuffix(".addon.state.folders")
IS_EXTENSION = PACKAGE.startswith("bl_ext.")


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


def path_of(text: str) -> Path:
    """A path as Blender writes it, which may be relative to the .blend file."""
    return Path(bpy.path.abspath(text))


def species_named(name: str) -> Species:
    """A species from a preset, the user's own included, or from a file."""
    return load_species(bpy.path.abspath(name))
