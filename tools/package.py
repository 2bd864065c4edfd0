"""Builds the extension zips in dist/, with compiled kernels and the wheels that Blender lacks.

Blender's own tool validates each.
"""

import argparse
import importlib.metadata
import importlib.util
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
CONTENTS = ("__init__.py", "geometry.py", "addon", "core", "presets", "LICENSE")
PYTHONS = ("3.11", "3.13")


class Platform(NamedTuple):
    """`tags` are those of its wheels, and `system` is as in `sys.platform`. `hosts` can compile its kernels."""

    tags: tuple[str, ...]
    numba: tuple[str, ...]
    system: str
    hosts: tuple[str, ...]


# Blender brings NumPy. Numba's last wheels for Intel Macs are those of 0.62.
CURRENT, INTEL_MAC = ("numba==0.68.1", "llvmlite==0.50.0"), ("numba==0.62.1", "llvmlite==0.45.1")
FORMATS = ("laspy==2.7.0", "lazrs==0.8.2", "pillow==13.0.0")
PLATFORMS = {
    "linux-x64": Platform(("manylinux_2_28_x86_64", "manylinux2014_x86_64"), CURRENT, "linux", ("Linux x86_64",)),
    "windows-x64": Platform(("win_amd64",), CURRENT, "win32", ("Linux x86_64", "Windows AMD64")),
    "macos-arm64": Platform(("macosx_14_0_arm64",), CURRENT, "darwin", ("Darwin arm64",)),
    "macos-x64": Platform(("macosx_14_0_x86_64",), INTEL_MAC, "darwin", ("Darwin x86_64",)),
}


def _extension_tool() -> Path:
    bpy = importlib.util.find_spec("bpy")
    if bpy is None or bpy.origin is None:
        sys.exit("packaging needs bpy; use ./run package")
    return next(Path(bpy.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))


def _pip(*arguments: str) -> None:
    options = ("--quiet", "--disable-pip-version-check", "--no-deps", "--only-binary=:all:")
    subprocess.run([sys.executable, "-m", "pip", *arguments, *options], check=True)


def _compile(platforms: Sequence[Platform], folder: Path) -> None:
    """All that one host can compile ship the same numba. It is fetched if this environment has another."""
    # Shipped code is for any processor of its level, and checks no bounds.
    variables = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    if platforms[0].numba != tuple(f"{name}=={importlib.metadata.version(name)}" for name in ("numba", "llvmlite")):
        _pip("install", f"--target={folder / 'numba'}", *platforms[0].numba)
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, [str(folder / "numba"), os.getenv("PYTHONPATH")]))
    script = (str(ROOT / "tools" / "ship_kernels.py"), str(folder), *(each.system for each in platforms))
    subprocess.run([sys.executable, "-P", *script], check=True, env=variables)


def _stage(name: str, folder: Path, kernels: Path | None) -> None:
    for each in CONTENTS:
        if (ROOT / each).is_dir():
            shutil.copytree(ROOT / each, folder / each, ignore=shutil.ignore_patterns("__pycache__", "shipped"))
        else:
            shutil.copy(ROOT / each, folder)
    if kernels:
        shutil.copytree(kernels, folder / "core" / "base" / "kernels" / "shipped")
    wanted = (*(f"--platform={tag}" for tag in PLATFORMS[name].tags), *PLATFORMS[name].numba, *FORMATS)
    for python in PYTHONS:
        _pip("download", f"--python-version={python}", f"--dest={folder / 'wheels'}", *wanted)
    wheels = sorted(f"./wheels/{wheel.name}" for wheel in (folder / "wheels").iterdir())
    listed = f"platforms = {json.dumps([name])}\nwheels = {json.dumps(wheels, indent=2)}\n"
    manifest = (ROOT / "blender_manifest.toml").read_text(encoding="utf-8")
    (folder / "blender_manifest.toml").write_text(listed + manifest, encoding="utf-8")


def build(name: str, kernels: Path | None) -> Path:
    """The validated zip for one platform, with the compiled kernels in a folder."""
    version = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))["version"]
    target, tool = ROOT / "dist" / f"phytomer-{version}-{name.replace('-', '_')}.zip", _extension_tool()
    target.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        source, draft = Path(scratch, "source"), Path(scratch, target.name)
        source.mkdir()
        _stage(name, source, kernels)
        for command in (["build", f"--source-dir={source}", f"--output-filepath={draft}"], ["validate", str(draft)]):
            subprocess.run([sys.executable, str(tool), *command], check=True, stdout=sys.stderr)
        draft.replace(target)
    return target


def main() -> None:
    """Build the platforms named on the command line, or all."""
    parser = argparse.ArgumentParser(prog="./run package", description=__doc__)
    parser.add_argument("platforms", nargs="*", metavar="PLATFORM", help=", ".join(PLATFORMS))
    parser.add_argument("--no-kernels", action="store_true", help="leave them to be compiled after installing")
    asked = parser.parse_args()
    names, host = list(dict.fromkeys(asked.platforms or PLATFORMS)), f"{platform.system()} {platform.machine()}"
    if unknown := set(names) - set(PLATFORMS):
        parser.error(f"there is no platform {unknown.pop()!r}; use {', '.join(PLATFORMS)}")
    compiled = {name: PLATFORMS[name] for name in names if host in PLATFORMS[name].hosts and not asked.no_kernels}
    with tempfile.TemporaryDirectory() as kernels:
        if compiled:
            _compile(list(compiled.values()), Path(kernels))
        for name in names:
            target = build(name, Path(kernels, compiled[name].system) if name in compiled else None)
            reason = "" if asked.no_kernels else f", which can be built on {' or '.join(PLATFORMS[name].hosts)}"
            content = "with kernels" if name in compiled else f"without kernels{reason}"
            print(f"{target.relative_to(ROOT)}  {target.stat().st_size / 1e6:.0f} MB, {content}", flush=True)


if __name__ == "__main__":
    main()
