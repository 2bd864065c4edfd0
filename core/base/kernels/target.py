"""The kind of machine that kernels are compiled for."""

import functools
import importlib.util
import os
import platform
import sys
from pathlib import Path
from typing import NamedTuple

PORTABLE_CPU = "x86-64-v3"
"""The level of Intel's and AMD's processors since about 2015. Kernels gain nothing from later instructions."""

_V2 = ("cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3")
_LEVELS = {PORTABLE_CPU: (*_V2, "avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe"), "x86-64-v2": _V2}


class Target(NamedTuple):
    """`system` is as in `sys.platform`, and `cpu` as LLVM names it. Code that `checks_bounds` is for tests."""

    system: str
    cpu: str
    numba: str
    checks_bounds: bool = False

    @property
    def folder(self) -> str:
        """The name of the folder that holds such kernels."""
        # Kernels read arrays' own fields, which lie further on in a Python without the global lock.
        header = [f"header{object.__basicsize__}"] * (object.__basicsize__ != 16)
        return "-".join([self.system, self.cpu, self.numba, *["checked"] * self.checks_bounds, *header])


def level_of(features: dict[str, bool]) -> str:
    """The highest level of x86-64 whose instructions a processor has."""
    return next((level for level, needed in _LEVELS.items() if all(map(features.get, needed))), "x86-64")


def _cpu() -> str:
    import llvmlite.binding as llvm

    if asked := os.environ.get("NUMBA_CPU_NAME"):
        return asked
    if not llvm.get_process_triple().startswith("x86_64"):
        return "apple-m1" if sys.platform == "darwin" else "generic"
    try:
        return level_of(llvm.get_host_cpu_features())
    except RuntimeError:
        return level_of({})


def _numba_version() -> str:
    """Without importing numba, which takes half a second, or several the first time."""
    found = importlib.util.find_spec("numba")
    beside = list(Path(found.origin).parents[1].glob("numba-*.dist-info")) if found and found.origin else []
    if len(beside) == 1:
        return beside[0].stem.removeprefix("numba-")
    import numba

    return str(numba.__version__)


@functools.cache
def this_machine() -> Target:
    """Numba's own variables `NUMBA_CPU_NAME` and `NUMBA_BOUNDSCHECK` apply."""
    cpu = _cpu()
    cpu = f"generic.{platform.machine()}" if cpu == "generic" else cpu
    return Target(sys.platform, cpu, _numba_version(), os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0"))
