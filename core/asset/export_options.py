"""All that is asked of a plant's outputs beyond their formats."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..base.errors import PhytomerError, brief, suggest
from ..base.settings import Table, settings_of
from ..motion.options import Timelapse, Wind
from .options import FORMATS, Export, LibraryOptions

TABLES: tuple[type[Table], ...] = (Export, Wind, Timelapse, LibraryOptions)
SHOWN_FORMATS = (".blend", ".png", ".mp4")


class Production(NamedTuple):
    """One of each of the `TABLES`."""

    export: Export = Export()
    wind: Wind = Wind()
    timelapse: Timelapse = Timelapse()
    shelving: LibraryOptions = LibraryOptions()

    @property
    def is_baked(self) -> bool:
        """Whether Blender, too, is to show the plant as engines get it."""
        return self.export.lod != "0" or self.export.bones > 0

    def check(self, paths: Sequence[Path]) -> None:
        """Refuse settings that contradict one another, or that an output cannot carry."""
        export, is_growing = self.export, self.timelapse.animate is not None
        export.check(self.wind.wind > 0)
        if is_growing and (self.is_baked or self.wind.wind):
            raise PhytomerError("a growing plant has no levels, bones or wind; leave those out, or 'animate'")
        for path, kind in ((path, path.suffix.lower()) for path in paths):
            for is_wrong, problem in (
                (kind == ".mp4" and not (is_growing or self.wind.wind), "nothing would move; set 'wind' or 'animate'"),
                (kind in FORMATS and is_growing, "growth is animated in .blend and .mp4 files; leave 'animate' out"),
                (kind in (".obj", ".fbx") and export.has_instances, "this format has no instances; write glTF or USD"),
                (kind == ".obj" and export.bones, "OBJ has no armature; write glTF, USD or FBX"),
            ):
                if is_wrong:
                    raise PhytomerError(f"{path}: {problem}")
        is_used = self.shelving.library or any(path.suffix.lower() in (*FORMATS, *SHOWN_FORMATS) for path in paths)
        if not is_used and (self.is_baked or is_growing or self.wind.wind):
            raise PhytomerError("levels, bones, wind and growth need an output that has them, such as .glb or .blend")


def production_of(given: Mapping[str, Any]) -> Production:
    """From the keys of all the tables. A library may be a path."""
    names = [[declared.name for declared in settings_of(table)] for table in TABLES]
    every = [name for own in names for name in own]
    for key in (key for key in given if key not in every):
        raise PhytomerError(f"a plant is not saved with {brief(key)}; {suggest(key, every)}")
    plain = {key: str(value) if isinstance(value, Path) else value for key, value in given.items()}
    return Production._make(
        table(**{key: plain[key] for key in own if key in plain}) for table, own in zip(TABLES, names, strict=True)
    )
