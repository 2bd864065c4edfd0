"""The plant formats that need no Blender, by extension."""

import os
from collections.abc import Callable
from pathlib import Path

from ..base.errors import PhytomerError
from ..base.progress import Work, finish
from ..base.text_files import extension_of
from ..geometry.polygons import group
from ..mesh.flat import as_polygons
from ..mtg.options import Units
from ..plant.graph import Plant
from .formats.npz import read_npz, write_npz
from .formats.ply import write_ply
from .formats.segments import read_segments, write_segments

_CLOUDS = (".xyz", ".asc", ".pts", ".pcd", ".las", ".laz", ".e57")
MEASURED = (".mtg", ".opf")
MODELS = (".l", ".lpy", ".str", ".strb")
"""L-systems and their strings. The kernels for those take a moment to declare, and so are imported when needed."""


def _write_model(plant: Plant, path: Path) -> None:
    from .formats.lsystem import write_lsystem
    from .formats.scan_tables import is_skeleton, write_forks

    (write_forks if is_skeleton(plant) else write_lsystem)(plant, path)


def _write_mtg(plant: Plant, path: Path) -> None:
    from .formats.mtg import write_mtg

    write_mtg(plant, path, str(plant.recipe.get("dialect", "auto")))


def _write_ply(plant: Plant, path: Path) -> None:
    write_ply(group(finish(as_polygons(each)) for each in (plant, *plant.neighbours)), path)


READERS: dict[str, Callable[[Path], Plant]] = {".csv": read_segments, ".txt": read_segments, ".npz": read_npz}
WRITERS: dict[str, Callable[[Plant, Path], None]] = {
    ".csv": write_segments, ".npz": write_npz, ".l": _write_model, ".mtg": _write_mtg, ".ply": _write_ply,
}  # fmt: skip


def loading(path: Path, units: Units | None = None) -> Work[Plant]:
    """`load`, stage by stage."""
    yield f"Reading {path.name}"
    if path.suffix.lower() in _CLOUDS:
        raise PhytomerError(f"{path}: this is a point cloud, and not a plant; scan it first")
    extension = extension_of(path, (*READERS, *MEASURED, *MODELS), "read a plant from")
    if extension in MEASURED:
        from .formats.mtg import read_measured

        return read_measured(path, units or Units())
    if units not in (None, Units()):
        raise PhytomerError(f"{path}: units and dressing files are for MTG and OPF files; leave them out")
    if extension in READERS:
        return READERS[extension](path)
    from ..lsystem.run import Job, running

    return (yield from running(Job(path)))


def load(
    path: str | os.PathLike[str],
    *,
    units: str = "auto",
    diameter_units: str = "auto",
    dressing: str | os.PathLike[str] = "",
) -> Plant:
    """Read a plant from a `.npz` archive, a table of segments or cylinders, an MTG, an OPF or an L-system."""
    return finish(loading(Path(path), Units(units, diameter_units, os.fspath(dressing))))
