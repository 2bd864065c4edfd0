"""Doing one job of a batch."""

import dataclasses
import time
from pathlib import Path
from typing import Any

from ...core.asset.export_options import TABLES, Production
from ...core.asset.silhouettes import over_background, render_preview
from ...core.automaton.request import Request
from ...core.automaton.species_file import load_species
from ...core.base.errors import PhytomerError
from ...core.base.progress import Work, noting
from ...core.base.settings import from_mapping, settings_of
from ...core.batch import records
from ...core.batch.jobs import Job
from ...core.batch.settings import Batch
from ...core.plant.graph import Plant
from ...core.plant.summary import summarize
from ..export.outputs import saving


def production_in(batch: Batch) -> Production:
    """The settings of its outputs."""
    return Production._make(
        table(**{each.name: getattr(batch, each.name) for each in settings_of(table)}) for table in TABLES
    )


def _making(job: Job, batch: Batch) -> Work[Plant]:
    if job.request:
        from ...core.grow import growing

        return (yield from growing(load_species(job.source), Request(**job.request)))
    from ...core.scan.reconstruction import scanning
    from ...core.scan.shoots import finishing

    plant = (yield from scanning(Path(job.source), batch.reading)).plant
    return (yield from finishing(plant, batch.finish)) if batch.finish != Batch.finish else plant


def _doing(job: Job, notes: list[str]) -> Work[records.Row]:
    start, batch = time.perf_counter(), from_mapping(Batch, job.settings)
    records.forget(job)
    plant = yield from _making(job, batch)
    preview = over_background((yield from render_preview(plant, records.PREVIEW_PIXELS)))
    written = yield from saving(plant, job.outputs, batch, production=production_in(batch))
    figures: dict[str, Any] = {"age": plant.recipe.get("age"), **dataclasses.asdict(summarize(plant))}
    for level in written.pop("levels", ()):
        figures |= {f"lod{level['lod']}_{key}": value for key, value in level.items() if key != "lod"}
    seconds = round(time.perf_counter() - start, 2)
    row = records.row_of(job, "done", **figures, **written, seconds=seconds, problem="; ".join(notes))
    records.keep(job, row, preview)
    return row


def doing(job: Job) -> Work[records.Row]:
    """Whatever goes wrong is told in the row, so that the other jobs go on."""
    notes = list[str]()
    try:
        return (yield from noting(_doing(job, notes), notes.append))
    except Exception as error:
        return records.row_of(job, "failed", problem=str(error) if isinstance(error, PhytomerError) else repr(error))
