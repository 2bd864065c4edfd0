"""Growth beside a user's own threads and processes."""

import multiprocessing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import python

from phytomer.core.base import threads

GROW = """
import multiprocessing, sys, phytomer
from concurrent.futures import ThreadPoolExecutor

def grow(seed):
    plant = phytomer.grow("oak", 16, seed=seed, environment=sys.argv[1])
    return plant.internodes.end.tobytes()

if __name__ == "__main__":
    alone = [grow(seed) for seed in range(4)]
    assert len(set(alone)) == 4
"""


def run(folder, lines):
    (folder / "site.toml").write_text("format = 1\n[[neighbour]]\nposition = [2, 0, 0]")
    (folder / "script.py").write_text(GROW + "".join(f"    {line}\n" for line in lines))
    python("script.py", "site.toml", cwd=folder, NUMBA_NUM_THREADS=4, NUMBA_THREADING_LAYER="workqueue")


@pytest.mark.slow
def test_worker_processes_grow_after_their_parent_has_grown_and_exported(tmp_path):
    method = "fork" if "fork" in multiprocessing.get_all_start_methods() else "spawn"
    run(
        tmp_path,
        [
            "phytomer.save(phytomer.grow('birch', 8), 'birch.glb', lod='2')",
            f"with multiprocessing.get_context({method!r}).Pool(2) as pool:",
            "    assert pool.map_async(grow, range(4)).get(120) == alone",
        ],
    )


def test_threads_grow_side_by_side_what_they_would_alone(tmp_path):
    run(tmp_path, ["assert list(ThreadPoolExecutor(4).map(grow, range(4))) == alone"])


@given(st.integers(0, 60_000), st.integers(1, 64))
def test_runs_cover_each_row_once_and_share_no_scratch_space(rows, count):
    runs = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(threads, "thread_count", lambda: count)
        threads.in_parallel(lambda first, end: runs.append((first, end)), rows)
    first, end = np.array(sorted(runs)).T
    assert [*first, rows] == [0, *end]
    assert len(set(first // threads.SHORTEST_RUN)) == len(runs)


def test_an_error_in_any_run_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 4)
    with pytest.raises(ZeroDivisionError):
        threads.in_parallel(lambda first, end: 1 / (100_000 - end), 100_000)
