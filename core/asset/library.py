"""The folder of a Blender asset library: the name of a plant's file in it, and its list of catalogues."""

import re
import uuid
from pathlib import Path

from ..base.atomic_files import made_folder
from ..base.errors import PhytomerError
from ..base.presets import preset_name
from ..base.text_files import read_text
from ..motion.options import Timelapse
from ..plant.graph import Plant
from .options import Export, LibraryOptions

_LIST = "blender_assets.cats.txt"
_MOST_BYTES = 1 << 24


def title_of(plant: Plant) -> str:
    """What tells it from others of its kind."""
    source, season = plant.source, plant.source.season or "summer"
    details = [f"{key} {value}" for key, value in (("age", source.age), ("seed", source.seed)) if value is not None]
    return ", ".join([plant.name[:30], *details, *[season] * (season != "summer")])


def library_file(plant: Plant, options: LibraryOptions, export: Export, timelapse: Timelapse) -> Path:
    """The path of a plant's file in a library, whose folder is made if it is missing."""
    kinds = [f"lod {export.lod}"] * export.is_baked + ["growing"] * bool(timelapse.animate)
    stem = preset_name(" ".join([title_of(plant), *kinds])) or "plant"
    return made_folder(Path(options.library)) / f"{stem}.blend"


def catalogue_path(text: str, plant: Plant) -> str:
    """Levels are parted by slashes. Without any text it is `Plants`, and then the plant's name."""
    levels = (re.sub(r"[\s:]+", " ", each).strip() for each in re.split(r"[/\\]", text or f"Plants/{plant.name}"))
    return "/".join(filter(None, levels)) or "Plants"


def ensure_catalogue(folder: Path, catalogue: str) -> str:
    """The identifier of a catalogue, which is added to the library's list if that lacks it.

    Lines are only appended, and a new identifier follows from the path, so several processes may do this at once.
    """
    path = folder / _LIST
    text = read_text(path, _MOST_BYTES) if path.exists() and path.stat().st_size else ""
    known = {own.strip(): key for key, own in re.findall(r"(?m)^([0-9a-fA-F-]{36}):([^:\n]*)", text)}
    if catalogue in known:
        return str(known[catalogue])
    key = str(uuid.uuid5(uuid.NAMESPACE_OID, f"phytomer/{catalogue}"))
    opening = "VERSION 1\n\n" if not text.strip() else "" if text.endswith("\n") else "\n"
    try:
        with path.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"{opening}{key}:{catalogue}:{catalogue.replace('/', '-')[-60:]}\n")
    except OSError as error:
        raise PhytomerError(f"{path}: cannot write it ({error.strerror}); choose another library") from None
    return key
