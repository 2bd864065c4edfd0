"""Doing one job of a batch."""

import dataclasses
import time
from pathlib import Path
from typing import Any

from ..asset.silhouettes import over_background, render_preview
from ..automaton.request import Request
from ..automaton.species_file import load_species
from ..base.errors import PhytomerError
from ..base.progress import Work, noting
from ..base.settings import from_mapping
from ..io.format import Options, Subject
from ..io.save import saving
from ..plant.graph import Plant
from ..plant.summary import summarize
from . import records
from .jobs import Job
from .settings import Batch


def _making(job: Job, batch: Batch) -> Work[Plant]:
    if job.request:
        from ..grow import growing

        return (yield from growing(load_species(job.source), Request(**job.request)))
    from ..scan.reconstruction import scanning
    from ..scan.shoots import finishing

    plant = (yield from scanning(Path(job.source), batch.reading)).plant
    return (yield from finishing(plant, batch.finish)) if batch.finish != Batch.finish else plant


def _doing(job: Job, notes: list[str]) -> Work[records.Row]:
    start, batch = time.perf_counter(), from_mapping(Batch, job.settings)
    records.forget(job)
    plant = yield from _making(job, batch)
    preview = over_background((yield from render_preview(plant, records.PREVIEW_PIXELS)))
    written = (yield from saving(Subject.PLANT, plant, job.outputs, Options(batch))).figures
    figures: dict[str, Any] = {"age": plant.source.age, **dataclasses.asdict(summarize(plant))}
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
