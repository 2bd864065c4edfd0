"""Which of the catalogue's kernels are compiled, found without importing any of them.

A fingerprint needs the kernel's module, and loading all those would slow every start of Blender. So whoever finds a
kernel's file leaves an empty one beside it, whose name holds the fingerprint, the entry's number and a hash of the
source. That is only advice for progress and panels: a call always goes by the fingerprint itself.
"""

import contextlib
import functools
import os
from collections.abc import Iterable
from pathlib import Path

from . import catalogue, store
from .catalogue import Entry
from .fingerprint import MACHINERY, digest
from .target import Target


@functools.cache
def source_hash() -> str:
    """That of the catalogue and of the modules that hold its kernels."""
    core = Path(__file__).parents[2]
    modules = sorted({entry.kernel.rpartition(".")[0] for entry in catalogue.entries()})
    files = [catalogue.FILE, *(core / f"{module.replace('.', '/')}.py" for module in modules)]
    return digest(MACHINERY, *(file.read_text(encoding="utf-8") for file in files))[:8]


def note_ready(folder: Path, target: Target, entry: Entry, name: str) -> None:
    """Record that the kernel with this fingerprint is an entry's."""
    if entry.kinds:
        number = catalogue.entries().index(entry)
        (folder / target.folder).mkdir(parents=True, exist_ok=True)
        (folder / target.folder / f"{name}.{source_hash()}.{number}").touch()


def unready(folders: Iterable[Path], target: Target, kinds: Iterable[str]) -> list[Entry]:
    """The entries of some kinds of work that are not known to be compiled."""
    files = set[str]()
    for folder in folders:
        with contextlib.suppress(OSError):
            files.update(os.listdir(folder / target.folder))
    notes = (file.split(".") for file in files if f".{source_hash()}." in file)
    ready = {catalogue.entries()[int(note[2])] for note in notes if note[0] + store.SUFFIX in files}
    return [entry for entry in catalogue.entries_of(kinds) if entry not in ready]


def share_ready(left: Iterable[Entry], kinds: Iterable[str]) -> float:
    """How much of some kinds' compiling is done, if these entries are left."""
    # Sizes are whole kilobytes, and a kernel of less must still keep its kind from being shown as ready.
    sizes = {entry: entry.size + 1 for entry in catalogue.entries_of(kinds)}
    return 1 - sum(sizes.get(entry, 0) for entry in left) / max(1, sum(sizes.values()))
