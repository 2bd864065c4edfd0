"""A plant's biomass and organ counts, cycle by cycle, as a table or a plot."""

import os
from collections.abc import Callable
from pathlib import Path

from ...base.arrays import arange
from ...base.atomic_files import staged
from ...base.charts import Chart, charts_svg
from ...base.errors import PhytomerError
from ...base.text_files import extension_of
from ...plant.graph import Plant

_CHARTS = {
    "Biomass made and wanted, kg": ("production", "demand", "reserve"),
    "Biomass spent, kg": ("leaves", "internodes", "rings", "fruits", "roots"),
    "Organs on the plant": ("internode_count", "leaf_count", "fruit_count"),
    "Buds": ("active_buds", "restrained_buds", "dead_buds"),
    "Wood, kg": ("wood", "shed_wood"),
    "Working leaf area, m²": ("leaf_area",),
    "Height, m": ("height",),
    "Mean light on the leaves": ("light",),
}


def _write_table(plant: Plant, path: Path) -> None:
    lines = [",".join(["plant", "cycle", *plant.cycles])]
    for number, each in enumerate((plant, *plant.neighbours), 1):
        for cycle, row in enumerate(zip(*(each.cycles[name] for name in plant.cycles), strict=True), 1):
            lines.append(",".join([str(number), str(cycle), *(f"{value:.12g}" for value in row)]))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _write_plot(plant: Plant, path: Path) -> None:
    charts = {
        title: {name.replace("_", " "): plant.cycles[name] for name in names if name in plant.cycles}
        for title, names in _CHARTS.items()
    }
    cycles = arange(1, 1 + len(next(iter(plant.cycles.values()))))
    drawn = [Chart(title, "Cycle", cycles, lines) for title, lines in charts.items() if lines]
    path.write_text(charts_svg(plant.name, drawn), encoding="utf-8")


WRITERS: dict[str, Callable[[Plant, Path], None]] = {".csv": _write_table, ".svg": _write_plot}


def cycles_format(path: Path) -> str:
    """The extension of a file for cycles, if it is a known one."""
    return extension_of(path, WRITERS, "write cycles as")


def write_cycles(plant: Plant, path: Path, draft: Path) -> None:
    """Write to `draft` what `path` is to hold."""
    if not plant.cycles:
        raise PhytomerError(f"{path}: {plant.name} has no record of its cycles; grow it with the bud engine")
    WRITERS[cycles_format(path)](plant, draft)


def save_cycles(plant: Plant, *paths: str | os.PathLike[str]) -> None:
    """Write `plant.cycles` as a `.csv` table, with those of its neighbours, or as a `.svg` plot."""
    files = [Path(path) for path in paths]
    with staged(files) as drafts:
        for file, draft in zip(files, drafts, strict=True):
            write_cycles(plant, file, draft)
