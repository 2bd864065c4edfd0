"""The largest scene of Jaeger and Teng beside NumPy and SciPy, its cost against its size, and their Figure 9."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import install, median_seconds, row, whole_command

import phytomer
from phytomer.core.base.progress import finish
from phytomer.core.base.settings_file import settings_text
from phytomer.core.forest.ground import load_terrain
from phytomer.core.forest.landscape import landscape_scene
from phytomer.core.io.load import load
from phytomer.core.voxel.lines import lines_of
from phytomer.core.voxel.retrieval import retrieve_diameters
from phytomer.core.voxel.voxelize import rasterize_scene, voxelizing

VOXEL = 0.1
AGES = {"oak": 14, "ash": 20, "maple": 16}
"""At which these have about the paper's 8,600 components a tree."""


def forest(trees: int) -> phytomer.Landscape:
    """600 of them stand on 100 by 100 m."""
    plants = [phytomer.Planting(name, age, count=trees // 3, spacing=2, age_spread=0.05) for name, age in AGES.items()]
    return phytomer.Landscape(VOXEL, terrain=phytomer.Land(width=100 * (trees / 600) ** 0.5, relief=23), plants=plants)


def scene_of(asked: phytomer.Landscape):
    return finish(landscape_scene(asked, load, load_terrain(asked.terrain, asked.seed)))[0]


def cut(start: np.ndarray, span: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Lines cut at the faces of the voxels: the line of each piece, and the shares at which it starts and ends."""
    first, last, own = np.floor(start), np.floor(start + span), np.arange(len(start))
    marks = [2.0 * own, 2.0 * own + 1]
    for axis in range(3):
        counts = np.abs(last - first)[:, axis].astype(int)
        line = np.repeat(own, counts)
        face = (
            np.minimum(first, last)[line, axis]
            + 1
            + np.arange(len(line))
            - np.repeat(np.cumsum(counts) - counts, counts)
        )
        marks.append(2 * line + (face - start[line, axis]) / span[line, axis])
    line, share = np.divmod(np.sort(np.concatenate(marks)), 2)
    is_piece = line[1:] == line[:-1]
    return line[1:][is_piece].astype(int), share[:-1][is_piece], share[1:][is_piece]


def with_numpy(scene) -> tuple[np.ndarray, ...]:
    """The same wood volumes, leaf areas and diameters, a tree at a time."""
    tables, parts = [lines_of([phytomer.expand(each)])[0].rows.astype(float) for each in scene.models], []
    for model, position, matrix, scale in zip(*scene.sites, scene.sites.scale, strict=True):
        rows = tables[model]
        start, span = (
            (rows[:, :3] @ matrix.T + position) / VOXEL + (1000.5, 1000.5, 1000),
            rows[:, 3:6] @ matrix.T / VOXEL,
        )
        line, low, high = cut(start, span)
        first, second, kind = rows[line, 9] * scale, rows[line, 10] * scale, rows[line, 11]
        a, b = ((first + (second - first) * each) * (kind == 0) for each in (low, high))
        wood = np.pi / 3 * VOXEL * np.linalg.norm(span, axis=1)[line] * (high - low) * (a * a + a * b + b * b)
        x, y, z = (start[line] + span[line] * ((low + high) / 2)[:, None]).astype(np.int64).T
        parts.append((x << 40 | y << 20 | z, wood, first * scale * (high - low) * (kind == 1), a + b))
    keys, wood, leaf, diameter = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(keys)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sums = np.add.reduceat(wood[order], firsts), np.add.reduceat(leaf[order], firsts)
    return *sums, np.maximum.reduceat(diameter[order], firsts)


def timed(action) -> tuple[float, object]:
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def table_1(folder: Path) -> None:
    install(folder, "scipy>=1.11,<1.17")
    from scipy.ndimage import distance_transform_edt

    scene = scene_of(asked := forest(600))
    voxels, grid = finish(voxelizing(scene, asked)), finish(rasterize_scene(scene, VOXEL))[0]
    (folder / "forest.toml").write_text(settings_text(asked, 1))
    _, whole, peak = whole_command("landscape", folder / "forest.toml")
    figures = voxels.figures
    print(f"{figures['plants']} trees, {figures['components']:,} components, {voxels!r}.")
    print(f"The whole command takes {whole:.1f} s and {peak * 1000:.0f} MB.\n")
    numpy_seconds, (wood, leaf, _) = min((timed(lambda: with_numpy(scene)) for _ in range(2)), key=lambda each: each[0])
    np.testing.assert_allclose(
        [wood.sum(), leaf.sum()], [figures["wood_volume_m3"], figures["leaf_area_m2"]], rtol=1e-5
    )
    is_empty = voxels.dense("wood_volume") == 0
    scipy_seconds = timed(lambda: distance_transform_edt(is_empty))[0]
    row("Step", "The paper, s", "Peer", "Its seconds", "Phytomer, s", "Times", header=True)
    for name, paper, peer, theirs, action in (
        ("Discretise", 62, "NumPy", numpy_seconds, lambda: finish(rasterize_scene(scene, VOXEL))),
        (
            "Retrieve diameters",
            125,
            "SciPy's distance transform",
            scipy_seconds,
            lambda: finish(retrieve_diameters(grid, VOXEL, 0)),
        ),
    ):
        ours = median_seconds(action, 5)
        row(name, paper, peer, f"{theirs:.1f}", f"{ours:.2f}", f"{theirs / ours:.0f}")
    print()
    row("Picture of 512 by 512, a ray a pixel", "Seconds", header=True)
    for label, mode, shadows in (
        ("`transfer`", "transfer", False),
        ("`transfer`, with shadows", "transfer", True),
        *((f"`{each}`", each, False) for each in ("isosurface", "maximum", "points")),
    ):
        row(
            label,
            f"{median_seconds(lambda m=mode, s=shadows: phytomer.cast_rays(voxels, m, samples=1, shadows=s), 3):.2f}",
        )


def scaling() -> None:
    print()
    row("Trees", "Discretise and retrieve, s", "Milliseconds a tree", header=True)
    for trees in (60, 600, 6000):
        scene = scene_of(asked := forest(trees))
        seconds = median_seconds(lambda scene=scene, asked=asked: finish(voxelizing(scene, asked)), 3)
        row(f"{trees:,}", f"{seconds:.2f}", f"{seconds / trees * 1000:.2f}")


def figure_9() -> None:
    oak, sizes = phytomer.grow("oak"), (32, 64, 128, 256, 512)
    own, found = phytomer.summarize(oak), [phytomer.voxelize(oak, resolution=each).figures for each in sizes]
    print()
    row("Of the oak's own, at a resolution of", *sizes, header=True)
    for label, key, true in (
        ("Leaf area", "leaf_area_m2", own.leaf_area_m2),
        ("Wood volume", "wood_volume_m3", own.wood_volume_m3),
        ("Wood volume by the paper's estimator", "paper_wood_volume_m3", own.wood_volume_m3),
    ):
        row(label, *(f"{each[key] / true:.3%}" for each in found))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.path.append(scratch)
        table_1(Path(scratch))
    scaling()
    figure_9()
