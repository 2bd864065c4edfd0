"""Compiles every kernel for the extension zips, with the numba that is on the path. `package.py` runs it.

    ship_kernels.py FOLDER SYSTEM...    writes FOLDER/SYSTEM, which goes into a zip as core/base/kernels/shipped

Compiling goes through the user's cache, so a second build is quick.
"""

import platform
import sys
from collections.abc import Sequence
from pathlib import Path

from phytomer.cli.console import Stopwatch
from phytomer.core.base.kernels import catalogue, readiness, store
from phytomer.core.base.kernels.catalogue import KINDS, Entry
from phytomer.core.base.kernels.fingerprint import fingerprint_of
from phytomer.core.base.kernels.pool import Pool
from phytomer.core.base.kernels.target import PORTABLE_CPU, Target, this_machine


def ship(folder: Path, systems: Sequence[str]) -> None:
    """Systems are named as in `sys.platform`."""
    cpu = PORTABLE_CPU if platform.machine() in ("x86_64", "AMD64") else this_machine().cpu
    targets = [Target(system, cpu, this_machine().numba) for system in systems]
    names = {entry: fingerprint_of(entry) for entry in catalogue.entries()}
    cache = store.writable_folder(this_machine())
    left = list(names)

    def lacking() -> list[Entry]:
        left[:] = [entry for entry in left if not all(store.find([cache], each, names[entry]) for each in targets)]
        return left

    pool = Pool(cache, [cache], targets)
    try:
        Stopwatch().run("compile", pool.compiling(list(KINDS), lacking))
    finally:
        pool.stop()
    for target in targets:
        for entry, name in names.items():
            code = store.find([cache], target, name) or sys.exit(f"{entry.kernel} has gone from {cache}")
            store.write(store.path_of(folder / target.system, target, name), code)
            readiness.note_ready(folder / target.system, target, entry, name)


if __name__ == "__main__":
    ship(Path(sys.argv[1]), sys.argv[2:])
