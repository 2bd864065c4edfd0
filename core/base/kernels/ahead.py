"""Compiling every kernel ahead of its use, for a farm or an image."""

import contextlib
import time
from collections.abc import Sequence
from typing import Any

from ..errors import PhytomerError, brief, suggest
from ..progress import Progress, Stage, Work, finish
from . import catalogue, pool, readiness, store
from .catalogue import KINDS
from .fingerprint import fingerprint_of
from .target import this_machine


def compiling(kinds: str | Sequence[str] = ()) -> Work[dict[str, Any]]:
    """Check each kernel's file, and compile those that are missing or damaged."""
    kinds = kinds.replace(",", " ").split() if isinstance(kinds, str) else kinds
    for kind in (each for each in kinds if each not in KINDS):
        raise PhytomerError(f"there is no kind of work {brief(kind)}; {suggest(kind, KINDS)}")
    kinds, target, folder = list(dict.fromkeys(kinds or KINDS)), this_machine(), store.cache_folder()
    start, entries, names = time.perf_counter(), catalogue.entries_of(kinds), dict[catalogue.Entry, str]()
    for entry in entries:
        yield Stage("Checking the kernels", len(names) / len(entries))
        names[entry] = fingerprint_of(entry)

    def lacking(among: Sequence[catalogue.Entry]) -> list[catalogue.Entry]:
        return [entry for entry in among if not store.find([store.SHIPPED, folder], target, names[entry])]

    if missing := lacking(list(names)):
        try:
            store.check_writable(folder / target.folder)
        except OSError as error:
            remedy = "set PHYTOMER_CACHE to another folder"
            raise PhytomerError(f"cannot keep kernels in {folder} ({error.strerror}); {remedy}") from None
        yield from pool.retried_pool().compiling(kinds, lambda: lacking(missing))
    with contextlib.suppress(OSError):
        for entry in readiness.unready([store.SHIPPED, folder], target, kinds):
            readiness.note_ready(folder, target, entry, names[entry])
    return {
        "kinds": kinds,
        "kernels": len(names),
        "compiled": len(missing),
        "target": target.folder,
        "folder": str(folder),
        "seconds": {"compile": round(time.perf_counter() - start, 4)},
    }


def compile(kinds: str | Sequence[str] = (), progress: Progress | None = None) -> dict[str, Any]:
    """Compile Phytomer's kernels now, on all cores, so that no later work waits for them.

    They are kept in the user's cache folder, or in the folder that the variable `PHYTOMER_CACHE` names.

    Parameters
    ----------
    kinds : str or sequence of str
        The kinds of work to compile for, such as "growth", "lsystems" or "scans". One string may name several,
        with spaces or commas between them. If none is named, all are compiled.
    progress : callable, optional
        Called with the name of each stage.

    Returns
    -------
    dict
        `kernels` counts those that are ready, `compiled` those that were not, and `folder` is where they are kept.

    Examples
    --------
    >>> phytomer.compile("growth")["kinds"]
    ['growth']
    """
    return finish(compiling(kinds), progress)
