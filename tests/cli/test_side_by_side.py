"""Blender's formats, written from a user's own threads and processes."""

import pytest
from processes import python

pytest.importorskip("bpy", reason="these tests need the 'blender' extra")

SCRIPT = """
import multiprocessing, phytomer
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

def write(seed):
    phytomer.save(phytomer.grow("oak", 5, seed=seed), f"{{seed}}.blend", f"{{seed}}.fbx")

if __name__ == "__main__":
    {}
    with {} as pool:
        list(pool.map(write, range(4)))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "pool", ["ThreadPoolExecutor(4)", "ProcessPoolExecutor(2, multiprocessing.get_context('spawn'))"]
)
def test_each_is_written_after_the_main_thread_has_used_blender(tmp_path, pool):
    (tmp_path / "script.py").write_text(SCRIPT.format("write(4)", pool))
    python("script.py", cwd=tmp_path)
    written = sorted(each.name for each in tmp_path.iterdir())
    assert written == [*(f"{seed}.{kind}" for seed in range(5) for kind in ("blend", "fbx")), "script.py"]


def test_a_thread_that_would_have_to_start_blender_is_told_the_remedy(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT.format("pass", "ThreadPoolExecutor(2)"))
    done = python("script.py", cwd=tmp_path, check=False)
    assert (done.returncode, [each.name for each in tmp_path.iterdir()]) == (1, ["script.py"])
    assert "0.blend: Blender can be started only by Python's main thread; import bpy there" in done.stderr
