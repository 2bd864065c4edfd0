"""Levels of detail and their silhouettes, the cost of a frame of wind and of growth, and the rate of batches."""

import os
import tempfile
import time
from pathlib import Path

import bpy
from timing import median_seconds, row, whole_command

import phytomer


def _levels(folder):
    row(
        "Species",
        "Triangles of level 0",
        *(f"Overlap of level {each}" for each in (1, 2, 3)),
        "Seconds",
        "GB",
        header=True,
    )
    whole_command("grow", "oak", "--age", 16, "--lod", "all", "-o", folder / "a.glb")
    for name in ("oak", "beech", "birch", "scots-pine", "spruce", "hazel", "palm"):
        made, seconds, peak = whole_command("grow", name, "--lod", "all", "-o", folder / "a.glb")
        full, *reduced = made["levels"]
        overlaps = (f"{each['silhouette_overlap']:.0%}" for each in reduced)
        row(f"`{name}`", f"{full['triangles']:,}", *overlaps, f"{seconds:.0f}", f"{peak:.1f}")


def _frames():
    row("The mature oak", "Setting up, s", "A frame, ms", header=True)
    phytomer.register()
    for label, operator, frames in (
        ("In the wind", bpy.ops.phytomer.add_wind, range(1, 40)),
        ("Growing, in its last years", bpy.ops.phytomer.animate_growth, range(230, 250)),
    ):
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.phytomer.grow(species="oak")
        start, later = time.perf_counter(), iter(frames)
        operator()
        seconds = time.perf_counter() - start
        frame = median_seconds(lambda later=later: bpy.context.scene.frame_set(next(later)), len(frames) - 1)
        row(label, f"{seconds:.1f}", f"{1000 * frame:.0f}")


def _batches(folder):
    row("Workers, each with one thread", "Seconds", "Times the rate of one", header=True)
    os.environ["NUMBA_NUM_THREADS"], seconds = "1", []
    asked = phytomer.Batch(species=("oak",), ages=(25,), seeds=tuple(range(16)), formats=("glb",), lod="2")
    for workers in (1, 2):
        start = time.perf_counter()
        assert phytomer.batch(asked, folder, workers=workers, force=True)["done"] == len(asked.seeds)
        seconds.append(time.perf_counter() - start)
        row(workers, f"{seconds[-1]:.1f}", f"{seconds[0] / seconds[-1]:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        _levels(Path(scratch))
        print()
        _frames()
        print()
        _batches(Path(scratch))
