"""Sharing work among the cores, with plain threads.

Numba's own parallel loops are not used. With OpenMP they kill a forked child, and without it they abort Python when
two threads run them at once.
"""

import itertools
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from .progress import Stage, Work

T = TypeVar("T")

SHORTEST_RUN = 256
"""No run of light rows is shorter, so `first // SHORTEST_RUN` picks scratch space that no other run has."""

_FEWEST_SHARED = 4000
_RUNS_PER_THREAD = 4
_MOST_WAITING = 256

_waiting: dict[int, ThreadPoolExecutor] = {}
"""Threads that wait for rows, by process: a forked child has none of its parent's."""


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """One for each core, unless `NUMBA_NUM_THREADS` or `numba.set_num_threads` says otherwise."""
    if getattr(sys.modules.get("numba.np.ufunc.parallel"), "_is_initialized", False):
        return int(sys.modules["numba"].get_num_threads())
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, int(asked)) if asked.isdecimal() else cores()


def side_by_side(*calls: Callable[[], T]) -> list[T]:
    """The results of calls that spend their time in kernels, and share nothing that they write."""
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(lambda call: call(), calls))


def streamed(name: str, action: Callable[[Any], T], jobs: Sequence[Any]) -> Work[list[T]]:
    """The results of some jobs, in order, done on all cores with progress."""
    pool, results = ThreadPoolExecutor(thread_count()), list[T]()
    try:
        yield Stage(name, 0.0)
        for result in pool.map(action, jobs):
            results.append(result)
            yield Stage(name, len(results) / len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def in_parallel(function: Callable[..., Any], rows: int, *arguments: Any, is_shared: bool | None = None) -> None:
    """Call a kernel as `function(first, end, *arguments)` for runs of rows, on all cores. Each writes its own rows.

    Waking a thread costs as much as a few thousand light rows. Where rows are heavy, say whether the work `is_shared`.
    """
    threads = thread_count() if (rows > _FEWEST_SHARED if is_shared is None else is_shared) else 1
    if threads == 1:
        function(0, rows, *arguments)
        return
    count = max(1, min(rows // SHORTEST_RUN if is_shared is None else rows, _RUNS_PER_THREAD * threads))
    runs = iter(list(itertools.pairwise(rows * run // count for run in range(count + 1))))

    def take_runs() -> None:
        for first, end in runs:
            function(first, end, *arguments)

    if os.getpid() not in _waiting:
        _waiting[os.getpid()] = ThreadPoolExecutor(_MOST_WAITING)
    others = [_waiting[os.getpid()].submit(take_runs) for _ in range(min(threads, count) - 1)]
    try:
        take_runs()
    finally:
        for other in others:
            if not other.cancel():
                other.result()
