"""A write that fails part-way, or a process that is killed, costs nothing that was there."""

import os
import subprocess
import sys
import time

import pytest

import phytomer
from phytomer.cli.main import main
from phytomer.core.base.file_endings import check_whole

_LIMITED = """
import os, resource, sys
os.environ.pop("PHYTOMER_KERNEL_LOG", None)
from phytomer.cli.main import main
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
sys.exit(main(sys.argv[1:]))
"""
_KILLED = """
import os, pathlib, sys, time
from phytomer.core.base.atomic_files import staged
with staged([pathlib.Path("a.csv")]) as (draft,):
    print("drafting", flush=True)
    time.sleep(100)
"""

if sys.platform != "win32":

    @pytest.mark.slow
    @pytest.mark.parametrize(
        "extension", ["vdb", "png", "fbx", "blend", "usdz", "usda", "glb", "obj", "npz", "csv", "mp4"]
    )
    def test_a_full_disk_leaves_the_old_file_and_gives_one_message(tmp_path, extension):
        phytomer.compile("growth assets voxels")
        (path := tmp_path / f"oak.{extension}").write_bytes(b"good")
        more = ["--animate", "3"] * (extension == "mp4")
        command = [
            sys.executable,
            "-P",
            "-c",
            _LIMITED,
            "grow",
            "oak",
            "--age",
            "7",
            "--pixels",
            "96",
            "--resolution",
            "32",
            *more,
        ]
        done = subprocess.run([*command, "-o", path.name], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, "Traceback" in done.stderr, path.name in done.stderr.splitlines()[-1]) == (
            2,
            False,
            True,
        ), done.stderr
        assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [(path.name, b"good")]


def test_a_picture_that_is_cut_short_is_found_on_a_disk_that_has_room(tmp_path):
    phytomer.save(phytomer.voxelize(phytomer.grow("oak", 3), 0.1), path := tmp_path / "a.png", pixels=16)
    whole = path.read_bytes()
    check_whole(path)
    assert path.read_bytes() == whole
    path.write_bytes(whole[:-5])
    with pytest.raises(OSError, match="cut short"):
        check_whole(path)


def test_the_drafts_of_a_killed_process_are_cleared_and_those_of_a_living_one_are_not(tmp_path):
    with subprocess.Popen([sys.executable, "-P", "-c", _KILLED], cwd=tmp_path, stdout=subprocess.PIPE) as other:
        try:
            assert other.stdout.readline().strip() == b"drafting"
            (drafts,) = tmp_path.iterdir()
            os.utime(drafts, (time.time() - 60,) * 2)
            phytomer.save(phytomer.grow("oak", 2), tmp_path / "b.csv")
            assert drafts.exists()
        finally:
            other.kill()
    phytomer.save(phytomer.grow("oak", 2), tmp_path / "b.csv")
    assert [each.name for each in tmp_path.iterdir()] == ["b.csv"]


def test_running_out_of_memory_gives_one_message(monkeypatch, capfd):
    def too_much(_plant):
        return bytearray(1 << 60)

    monkeypatch.setattr("phytomer.core.plant.summary.occurrences", too_much)
    assert main(["grow", "oak", "--age", "2"]) == 2
    assert "not enough memory" in capfd.readouterr().err.splitlines()[-1]
