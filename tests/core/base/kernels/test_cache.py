"""Compiling in other processes, and the files that it leaves."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path, PureWindowsPath

import pytest
from processes import python

import phytomer
from phytomer.core.base.kernels import catalogue, readiness, store
from phytomer.core.base.kernels.fingerprint import fingerprint_of
from phytomer.core.base.kernels.linker import MachineCode
from phytomer.core.base.kernels.target import PORTABLE_CPU, Target, level_of, this_machine

# One small kernel of the product's, with a known answer. The catalogue is emptied, so that no other is asked for.
SUMS = """
import sys, numpy as np
from phytomer.core.base.kernels import catalogue, readiness
from phytomer.core.plant.sums import _pass_down
readiness.source_hash(), catalogue.entries().clear()
{}
_pass_down(np.array([0, 1, 2, 2], np.int64), np.array([1, 2], np.int32), values := np.ones(3))
print(values.tolist(), "numba" in sys.modules)
"""
IN_ANOTHER_PROCESS, IN_THIS_PROCESS = "[1.0, 2.0, 3.0] False\n", "[1.0, 2.0, 3.0] True\n"
CODE = MachineCode("symbol", "q", bytes(range(256)))
NAME = "a" * 20


def sums(cache, before=""):
    return python("-c", SUMS.format(before), PHYTOMER_CACHE=cache)


def test_a_kernel_is_compiled_once_in_another_process_and_again_if_damaged(tmp_path):
    assert sums(tmp_path).stdout == IN_ANOTHER_PROCESS
    [file] = tmp_path.rglob("*.kernel")
    again = sums(tmp_path, "sys.executable = 'no-such-python'")
    assert (again.stdout, again.stderr) == (IN_ANOTHER_PROCESS, "")
    file.write_bytes(b"")
    assert sums(tmp_path).stdout == IN_ANOTHER_PROCESS
    assert store.read(file)


def test_where_no_process_can_be_started_this_one_compiles_and_says_so(tmp_path):
    done = sums(tmp_path, "sys.executable = 'no-such-python'")
    assert done.stdout == IN_THIS_PROCESS
    assert "compiled in this process, which is slower (cannot start no-such-python" in done.stderr


def test_a_cache_that_cannot_be_written_costs_a_warning_and_not_the_work(tmp_path):
    (tmp_path / "file").touch()
    done = sums(tmp_path / "file")
    assert done.stdout == IN_ANOTHER_PROCESS
    assert "set PHYTOMER_CACHE to another folder" in done.stderr
    refused = python("-m", "phytomer", "compile", check=False, PHYTOMER_CACHE=tmp_path / "file")
    assert refused.returncode == 2
    assert f"cannot keep kernels in {tmp_path / 'file'}" in refused.stderr


def test_workers_end_when_their_parent_is_killed(tmp_path):
    psutil = pytest.importorskip("psutil", reason="this test needs the 'cluster' extra")
    script = "from phytomer.core.base.kernels import pool; pool.own_pool().ask(['growth']); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": os.environ | {"PHYTOMER_CACHE": str(tmp_path)}}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        parent.stdout.readline()
        workers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert workers
    alive = psutil.wait_procs(workers, timeout=5)[1]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
    assert readiness.unready(tmp_path.iterdir(), this_machine(), ["growth"])


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-1], lambda data: data[:-9] + b"\0" + data[-8:], lambda data: bytes(400)],
)
def test_a_damaged_file_counts_as_missing(tmp_path, damage):
    store.write(path := store.path_of(tmp_path, this_machine(), NAME), CODE)
    assert store.read(path) == CODE
    path.write_bytes(damage(path.read_bytes()))
    assert store.read(path) is None


@pytest.mark.parametrize("change", [{"cpu": "x86-64-v9"}, {"numba": "9.9"}, {"system": "other"}])
def test_code_for_another_machine_is_never_found_even_if_copied_in(tmp_path, change):
    store.write(theirs := store.path_of(tmp_path, this_machine()._replace(**change), NAME), CODE)
    assert store.find([tmp_path], this_machine(), NAME) is None
    theirs.parent.rename(tmp_path / this_machine().folder)
    assert store.find([tmp_path], this_machine(), NAME) is None


def test_a_processor_gets_only_a_level_whose_instructions_it_has():
    old = dict.fromkeys(["cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"], True)
    new = old | dict.fromkeys(["avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe"], True)
    assert [level_of(each) for each in (new, new | {"fma": False}, old | {"popcnt": False})] == [
        PORTABLE_CPU,
        "x86-64-v2",
        "x86-64",
    ]


def test_pruning_takes_old_kernels_and_nothing_of_the_users(tmp_path):
    folder, other_numba = tmp_path / "kernels-2", this_machine()._replace(numba="0.1")
    current, outdated, used, fresh = (store.path_of(folder, this_machine(), each * 20) for each in "abcd")
    foreign, own_file = store.path_of(folder, other_numba, NAME), folder / this_machine().folder / "notes.txt"
    for path in (current, outdated, used, fresh, foreign, own_file):
        store.write(path, CODE)
    for path in (current, outdated, used, foreign, own_file):
        os.utime(path, (time.time() - 86400 * (store.KEPT_DAYS + 1),) * 2)
    store.read(used)
    store.prune(folder, lambda: {NAME})
    assert set(folder.rglob("*")) == {current.parent, current, used, fresh, own_file}


def test_paths_leave_room_on_windows():
    blender = PureWindowsPath(f"C:/Users/{'u' * 20}/AppData/Roaming/Blender Foundation/Blender/4.5/extensions")
    draft = Path(Target("win32", PORTABLE_CPU, "0.68.1").folder, f"{NAME}.12345678.part")
    shipped = store.SHIPPED.relative_to(Path(phytomer.__file__).parent)
    assert len(str(blender / "user_default/phytomer" / shipped / draft)) < 200
    assert len(str(blender / ".user/user_default/phytomer/kernels" / store.cache_folder().name / draft)) < 200


def test_the_catalogue_lists_every_kernel_and_no_other(root):
    found = {
        ".".join([*file.relative_to(root / "core").with_suffix("").parts, name])
        for file in (root / "core").rglob("*.py")
        for name in re.findall(r"^@kernel\ndef (\w+)", file.read_text(encoding="utf-8"), re.MULTILINE)
    }
    assert {entry.kernel for entry in catalogue.entries()} == found, "run ./run catalogue"
    assert len({fingerprint_of(entry) for entry in catalogue.entries()}) == len(catalogue.entries())


@pytest.mark.slow
def test_after_compile_a_growth_needs_no_compiler(tmp_path):
    script = """
import sys, phytomer
first, second = phytomer.compile("growth"), phytomer.compile("growth")
assert first["compiled"] == first["kernels"] > 0 and second["compiled"] == 0
"""
    python("-c", script, PHYTOMER_CACHE=tmp_path)
    script = "import sys, phytomer; sys.executable = ''; phytomer.grow('oak', 9); assert 'numba' not in sys.modules"
    files = set(tmp_path.rglob("*"))
    python("-c", script, PHYTOMER_CACHE=tmp_path)
    assert set(tmp_path.rglob("*")) == files


def test_one_string_may_name_several_kinds_of_work():
    assert phytomer.compile("growth, lsystems growth")["kinds"] == ["growth", "lsystems"]


def test_an_unknown_kind_of_work_is_refused():
    with pytest.raises(phytomer.PhytomerError, match="no kind of work 'scan'; did you mean 'scans'"):
        phytomer.compile("scan")


def test_a_kind_of_work_is_not_shown_as_ready_while_any_kernel_is_missing():
    for kind in catalogue.KINDS:
        entries = catalogue.entries_of([kind])
        assert (readiness.share_ready(entries, [kind]), readiness.share_ready([], [kind])) == (0, 1)
        assert all(readiness.share_ready([entry], [kind]) < 1 for entry in entries)
