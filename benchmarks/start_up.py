"""The first oak, L-system and scan in a new process, from a zip and from a clone; then the README's first command."""

import json
import os
import runpy
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import row

ROOT = Path(__file__).resolve().parents[1]
RUNS = 3

PROBE = """
import json, os, sys, time
work, folder, archive = sys.argv[1:]
os.environ["BLENDER_USER_RESOURCES"] = folder
import bpy
bpy.ops.wm.read_homefile(use_empty=True)
start = time.perf_counter()
if archive:
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
else:
    import phytomer
    phytomer.register()
enabled = time.perf_counter()
if work == "oak":
    bpy.ops.phytomer.grow(species="oak")
elif work == "fern":
    bpy.ops.phytomer.lsystem(model="fern")
else:
    bpy.ops.phytomer.scan(filepath=work)
bpy.context.evaluated_depsgraph_get()
print(json.dumps([enabled - start, time.perf_counter() - enabled]), flush=True)
"""


def _seconds(python: Path, work: str, archive: str, cache: Path | None) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | {"PHYTOMER_CACHE": str(cache or Path(folder, "cache"))}
        done = subprocess.run(
            [python, "-P", "-c", PROBE, work, folder, archive], check=True, capture_output=True, env=variables
        )
    return json.loads(next(line for line in done.stdout.splitlines() if line.startswith(b"[")))


def _row(label: str, python: Path, works: list[str], archive: str = "", cache: Path | None = None) -> None:
    runs = [[_seconds(python, work, archive, cache) for _ in range(RUNS)] for work in works]
    medians = [
        statistics.median(run[column] for run in runs[work]) for work, column in ((0, 0), (0, 1), (1, 1), (2, 1))
    ]
    row(label, *(f"{each:.1f}" for each in medians))


def _first_picture(cache: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-m", "phytomer", "grow", "oak", "-o", "oak.blend", "-o", "oak.png"]
        start = time.perf_counter()
        subprocess.run(
            command, check=True, capture_output=True, cwd=folder, env=os.environ | {"PHYTOMER_CACHE": str(cache)}
        )
        return time.perf_counter() - start


if __name__ == "__main__":
    setting_up = "root=$PWD && source tools/environment.sh && ensure_clean_blender 4.5"
    subprocess.run(["bash", "-c", setting_up], cwd=ROOT, check=True)
    subprocess.run([ROOT / "run", "package", "linux-x64", "windows-x64"], check=True, stdout=sys.stderr)
    linux, windows = (str(max((ROOT / "dist").glob(f"*-{each}_x64.zip"))) for each in ("linux", "windows"))
    with tempfile.TemporaryDirectory() as scratch:
        runpy.run_path(str(ROOT / "tools" / "tour.py"))["make_inputs"](inputs := Path(scratch, "inputs"))
        works, own = ["oak", "fern", str(inputs / "tree.xyz")], Path(sys.executable)
        row("From", "Install and enable, s", "Oak, s", "L-system, s", "Scan, s", header=True)
        _row("The Linux zip", ROOT / ".venv-clean-4.5" / "bin" / "python", works, linux)
        if shutil.which("micromamba"):
            _row("The Windows zip, under Wine", ROOT / "tools" / "wine-python", works, f"Z:{windows}")
        _row("A clone, with nothing compiled", own, works)
        compiling = [own, "-P", "-m", "phytomer", "compile", "--json"]
        variables = os.environ | {"PHYTOMER_CACHE": scratch}
        done = json.loads(subprocess.run(compiling, check=True, capture_output=True, env=variables).stdout)
        _row("A clone, after `compile`", own, works, cache=Path(scratch))
        print(f"\n`compile` took {done['seconds']['compile']:.0f} s for {done['kernels']} kernels.")
        seconds = statistics.median(_first_picture(Path(scratch)) for _ in range(RUNS))
        print(f"The README's first command then took {seconds:.0f} s.")
