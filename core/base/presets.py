"""The presets that come with Phytomer, and finding one by its name."""

import os
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from .errors import PhytomerError, brief, suggest

PRESETS = Path(__file__).resolve().parents[2] / "presets"


def preset_files(folders: Sequence[Path], extension: str = ".toml") -> dict[str, Path]:
    """The files of one kind in some folders, by name. An earlier folder hides a later one."""
    files = [file for folder in reversed(folders) for file in folder.glob(f"*{extension}")]
    return dict(sorted({file.stem: file for file in files}.items()))


def lsystem_files() -> dict[str, Path]:
    """The L-systems that come with Phytomer."""
    return preset_files([PRESETS / "lsystems"], ".l")


def presets() -> dict[str, list[str]]:
    """List the presets that come with Phytomer.

    Returns
    -------
    dict
        The names of each kind: species, architectures, L-systems, landscapes, crowns, stands and tissues.

    Examples
    --------
    >>> "oak" in phytomer.presets()["species"]
    True
    """
    kinds = ("species", "architectures", "lsystems", "landscapes", "crowns", "stands", "tissues")
    return {kind: list(preset_files([PRESETS / kind], ".l" if kind == "lsystems" else ".toml")) for kind in kinds}


def preset_name(text: str) -> str:
    """A name as a preset's file has it: lower case, with hyphens, and nothing that a path could misread."""
    unaccented = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return "-".join("".join(letter if letter.isalnum() else " " for letter in unaccented.lower()).split())


def find_preset(name: str | os.PathLike[str], known: Mapping[str, Path], extension: str) -> Path:
    """The file that a preset's name or a path stands for."""
    text, path = os.fspath(name), Path(name)
    is_bare = not path.suffix and path.name == text
    if is_bare and preset_name(text) in known:
        return known[preset_name(text)]
    if os.path.exists(text):
        return path
    if is_bare and os.path.isfile(text + extension):
        raise PhytomerError(f"there is no preset named {brief(text)}; did you mean '{text}{extension}'?")
    if is_bare:
        raise PhytomerError(f"there is no preset or file named {brief(text)}; {suggest(text, known)}")
    neighbours = [file.name for file in path.parent.glob(f"*{extension}")] if os.path.isdir(path.parent) else []
    raise PhytomerError(f"{text}: there is no such file; {suggest(path.name, [*known, *neighbours[:20]])}")
