"""Having kernels compiled in other processes, on all cores."""

import atexit
import contextlib
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, NamedTuple

from ..errors import PhytomerError, PhytomerWarning
from ..progress import Stage, Work, tell
from ..threads import thread_count
from . import catalogue, readiness, store
from .catalogue import KINDS, Entry
from .linker import MachineCode
from .marks import Marked
from .signatures import CORE
from .target import Target, this_machine

_LOOK_SECONDS, _WAIT_SECONDS, _TELL_SECONDS = 0.005, 0.04, 0.25

# Windows: no console window, and a priority below that of Blender.
_QUIETLY = 0x08000000 | 0x00004000 if sys.platform == "win32" else 0


class _Worker(NamedTuple):
    process: "subprocess.Popen[bytes]"
    errors: IO[bytes]


def _stage(left: Sequence[Entry], kinds: Sequence[str]) -> Stage:
    kind = next((kind for kind in kinds if any(kind in entry.kinds for entry in left)), kinds[-1])
    label = KINDS[kind] if kind == "lsystems" else KINDS[kind].lower()
    return Stage(f"Compiling for {label}", readiness.share_ready(left, kinds))


class Pool:
    """Worker processes that compile into a folder. They end when they are idle, and when this process does.

    `problem` says why one failed, if one has.
    """

    def __init__(self, folder: Path, searched: Sequence[Path], targets: Sequence[Target]) -> None:
        self.folder, self._searched, self._targets = folder, searched, targets
        self.problem, self.kinds = "", list[str]()
        self._workers, self._lock, self._owner = list[_Worker](), threading.RLock(), os.getpid()

    def unready(self, kinds: Sequence[str]) -> list[Entry]:
        """The entries of some kinds of work that are yet to be compiled."""
        return list({each for target in self._targets for each in readiness.unready(self._searched, target, kinds)})

    def _start(self) -> _Worker:
        folders = str(self.folder), list(map(str, self._searched))
        task = json.dumps([*folders, self._targets, readiness.source_hash(), not self._workers])
        # The extension's libraries are on this process's path only. The core is run as a package by itself.
        path = os.pathsep.join(os.path.abspath(each) for each in sys.path if each and isinstance(each, str))
        errors = tempfile.TemporaryFile()  # noqa: SIM115
        try:
            process = subprocess.Popen(
                [sys.executable or "python", "-m", "core.base.kernels.worker", task],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=errors,
                cwd=Path(__file__).parents[3],
                env={**os.environ, "PYTHONPATH": path, "PYTHONSAFEPATH": "", "OPENBLAS_NUM_THREADS": "1"},
                creationflags=_QUIETLY,
            )
        except OSError:
            errors.close()
            raise
        return _Worker(process, errors)

    def _release(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.process.wait()
        for file in filter(None, (worker.errors, worker.process.stdin)):
            file.close()

    def is_working(self) -> bool:
        """Whether any worker runs."""
        with self._lock:
            for worker in [each for each in self._workers if each.process.poll() is not None]:
                if worker.process.returncode:
                    worker.errors.seek(0)
                    said = worker.errors.read().decode(errors="replace").strip().splitlines()
                    self.problem = said[-1] if said else f"a process ended with code {worker.process.returncode}"
                self._release(worker)
            return bool(self._workers)

    def ask(self, kinds: Sequence[str], urgent: Entry | None = None, name: str = "", lacking: int = 1) -> None:
        """Put some kinds of work, and before them one entry with its fingerprint, ahead of all earlier wishes.

        At least `lacking` kernels are missing, whatever the notes of readiness say.
        """
        with self._lock:
            self.kinds = list(dict.fromkeys([*kinds, *self.kinds] if self.is_working() else kinds))
            try:
                count = min(thread_count(), max(lacking, len(self.unready(self.kinds))))
                while len(self._workers) < count and not self.problem:
                    self._workers.append(self._start())
            except OSError as error:
                self.problem = f"cannot start {sys.executable}: {error.strerror}"
            wish = json.dumps([self.kinds, catalogue.line_of(urgent) if urgent else "", name]).encode() + b"\n"
            for pipe in filter(None, (worker.process.stdin for worker in self._workers)):
                with contextlib.suppress(OSError):
                    pipe.write(wish)

    def trying(self, kinds: Sequence[str], lacking: Callable[[], list[Entry]] | None = None) -> Work[None]:
        """Wait until nothing is `lacking` of some kinds of work, or a worker fails. No stage takes long."""
        is_asked = False
        while (left := lacking() if lacking else self.unready(kinds)) and not self.problem:
            if not (is_asked and self.is_working()):
                self.ask(kinds, lacking=len(left))
                is_asked = True
            yield _stage(left, kinds)
            time.sleep(_WAIT_SECONDS)

    def compiling(self, kinds: Sequence[str], lacking: Callable[[], list[Entry]] | None = None) -> Work[None]:
        """The same, but a worker's failure is an error."""
        yield from self.trying(kinds, lacking)
        if self.problem:
            raise PhytomerError(f"cannot compile kernels into {self.folder}: {self.problem}")

    def wait_for(self, entry: Entry, name: str) -> MachineCode | None:
        """The code for an entry, unless a worker fails. The rest of its kind of work is compiled beside it."""
        kinds = next(([each] for each in (*self.kinds, *KINDS) if each in entry.kinds), [])
        self.ask(kinds, entry, name)
        told = 0.0
        while not (code := store.find([self.folder], self._targets[0], name)) and not self.problem:
            if not self.is_working():
                self.ask(kinds, entry, name)
            if time.monotonic() > told + _TELL_SECONDS:
                tell(_stage(self.unready(kinds), kinds) if kinds else "Compiling")
                told = time.monotonic()
            time.sleep(_LOOK_SECONDS)
        return code

    def stop(self) -> None:
        """End the workers. What they have finished is kept."""
        with self._lock:
            for worker in list(self._workers) if os.getpid() == self._owner else ():
                worker.process.kill()
                self._release(worker)


_pools: dict[tuple[int, Path], Pool] = {}


def own_pool() -> Pool:
    """That which compiles for this process, into the cache."""
    if (key := (os.getpid(), store.cache_folder())) not in _pools:
        folder = store.writable_folder(this_machine())
        _pools.setdefault(key, Pool(folder, store.folders(), [this_machine()]))
        atexit.register(stop)
    return _pools[key]


def retried_pool() -> Pool:
    """The same, with any earlier failure forgotten."""
    if own_pool().problem or own_pool().folder != store.cache_folder():
        stop()
        store.forget_stand_ins()
    return own_pool()


def stop() -> None:
    """End this process's workers, and forget any that failed."""
    for key in [each for each in _pools if each[0] == os.getpid()]:
        _pools.pop(key).stop()


def compiled(kernel: Marked, entry: Entry, name: str) -> MachineCode:
    """New code for a kernel. If no other process can compile it this one does, which also raises any fault in it."""
    pool, is_ours = own_pool(), kernel.py_func.__module__.startswith(CORE)
    if is_ours and (code := pool.wait_for(entry, name)):
        return code
    from .compiler import compile_kernel

    tell("Compiling")
    [code] = compile_kernel(kernel, entry.signature, name, [this_machine()])
    with contextlib.suppress(OSError):
        store.write(store.path_of(pool.folder, this_machine(), name), code)
    if is_ours and pool.problem not in _warned:
        _warned.add(pool.problem)
        message = f"kernels are being compiled in this process, which is slower ({pool.problem})"
        warnings.warn(message, PhytomerWarning, stacklevel=2)
    return code


_warned: set[str] = set()
