"""Writing meshes, stands, tissues, measures and what was learned. bpy is loaded only for an output that needs it."""

import functools
from collections.abc import Callable, Container, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.base.arrays import Array
from ...core.base.atomic_files import staged
from ...core.base.csv_writer import write_columns
from ...core.base.picture import Picture
from ...core.base.progress import Work, finish
from ...core.geometry.polygons import Polygons, group
from ...core.readers.meshes import MESH_WRITERS
from ...core.voxel.options import GridOptions
from .checks import (
    LEARNED_FORMATS,
    MEASURE_FORMATS,
    MESH_FORMATS,
    POPULATION_FORMATS,
    SCENE_FORMATS,
    check_formats,
    is_session_ours,
    loading_blender,
    turn_with_blender,
)

if TYPE_CHECKING:
    from ...core.forest.stand import Trees
    from ...core.learn.learned_species import Learned
    from ...core.measure.measures import Measures
    from ...core.tissue.complexes import Tissue
    from ...core.voxel.voxels import Voxels

Writers = Mapping[str, Callable[[Path], object]]
Building = Callable[[Any, Any], Work[tuple[Array, float]]]
"""Fills a scene, with a draft. Gives points to frame, and the degrees by which to look down on them."""

_FAR = 1000.0
_USUAL = GridOptions()


def _saving(paths: Sequence[Path], writers: Writers, building: Building | None, picture: Picture) -> Work[None]:
    every, owns_session = list(dict.fromkeys(paths)), is_session_ours()
    for_blender = [path for path in every if path.suffix.lower() == ".vdb" or path.suffix.lower() not in writers]
    with turn_with_blender(for_blender), staged(every) as staging:
        drafts = dict(zip(every, staging, strict=True))
        for path in (path for path in every if path.suffix.lower() in writers):
            yield f"Writing {path.name}"
            writers[path.suffix.lower()](drafts.pop(path))
        if drafts and building:
            yield from loading_blender(next(iter(drafts)))
            from ..scene import studio
            from . import scene_files

            with scene_files.own_scene(drafts, owns_session) as (scene, draft):
                points, pitch = yield from building(scene, draft)
                studio.set_up(scene, points, picture, draft, np.radians(pitch))
                yield from scene_files.writing_blends(scene, drafts, owns_session)
                yield from scene_files.rendering(scene, drafts)


def _mesh_writers(making: Callable[[], Polygons]) -> dict[str, Callable[[Path], object]]:
    return {
        extension: functools.partial(lambda write, path: write(making(), path), write)
        for extension, write in MESH_WRITERS.items()
    }


def zero_near(points: Array) -> Array:
    """The point that is zero in Blender, whose coordinates have single precision."""
    return np.rint(points.min(axis=0)) if np.abs(points).max() > 10 * _FAR else np.zeros(3)


def saving_mesh(mesh: Polygons, name: str, paths: Sequence[Path], picture: Picture) -> Work[None]:
    """As `.obj`, `.ply`, `.blend` or `.png`."""
    check_formats(paths, MESH_FORMATS, "a mesh", SCENE_FORMATS)

    def building(scene: Any, draft: Any) -> Work[tuple[Array, float]]:
        from ..scene.polygons import new_mesh_object

        yield "Building the scene"
        scene.collection.objects.link(new_mesh_object(near := mesh.moved(-zero_near(mesh.points)), name, draft))
        return near.points[:: 1 + len(near.points) // 20_000], 12.0

    yield from _saving(paths, _mesh_writers(lambda: mesh), building, picture)


def stand_object(trees: "Trees", has_ground: bool, zero: Array, draft: Any, objects: Container[str] = ()) -> Work[Any]:
    """A stand as its settings show it, in no collection yet. `objects` are the names of those that it is made of."""
    from ...core.forest.stand_mesh import ground_of, hulls_of, mesh_variants
    from ..objects import stands
    from ..scene.populations import new_stand

    shown = hulls_of(trees) if trees._show == "hulls" else (yield from mesh_variants(trees))
    yield "Building the scene"
    target = new_stand(trees, shown, ground_of(trees._terrain) if has_ground else None, zero, draft)
    stands.keep(target, trees, zero, objects)
    return target


def _write_volume(voxels: "Voxels", path: Path) -> None:
    finish(loading_blender(path))
    from .vdb import writing_vdb

    finish(writing_vdb(voxels, [(path, (0, 0, 0))]))


def check_stand_outputs(paths: Sequence[Path]) -> None:
    """Refuse one that cannot be written."""
    check_formats(paths, (*POPULATION_FORMATS, ".vdb"), "a stand", (*SCENE_FORMATS, ".vdb"))


def _outline_of(table: Mapping[str, Array]) -> Array:
    """The foot, the top and the four sides of each tree."""
    feet, up = np.column_stack([table[axis] for axis in "xyz"]), (0, 0, 1)
    widest = feet + np.outer(table["crown_widest"], up)
    sides = {"east": (1, 0, 0), "north": (0, 1, 0), "west": (-1, 0, 0), "south": (0, -1, 0)}
    tops = feet + np.outer(table["height"], up)
    return np.vstack([feet, tops, *(widest + np.outer(table[side], way) for side, way in sides.items())])


def saving_stand(trees: "Trees", paths: Sequence[Path], picture: Picture, gridding: GridOptions = _USUAL) -> Work[None]:
    """A mesh file has the hulls, and a volume the whole trees."""
    from ...core.forest.stand_mesh import ground_of, hulls_of

    check_stand_outputs(paths)

    def building(scene: Any, draft: Any) -> Work[tuple[Array, float]]:
        zero = zero_near(trees._terrain.box)
        scene.collection.objects.link((yield from stand_object(trees, True, zero, draft)))
        return np.vstack([_outline_of(trees.table), ground_of(trees._terrain).points[::50]]) - zero, 28.0

    writers = _mesh_writers(lambda: group([ground_of(trees._terrain), hulls_of(trees)]))
    writers[".csv"] = functools.partial(write_columns, trees.table)
    if any(path.suffix.lower() == ".vdb" for path in paths):
        from ...core.voxel.voxelize import voxelizing

        writers[".vdb"] = functools.partial(_write_volume, (yield from voxelizing(trees._scene, gridding)))
    yield from _saving(paths, writers, building, picture)


def tissue_object(steps: Sequence["Tissue"], name: str, draft: Any) -> Work[Any]:
    """One that shows a step at each frame, in no collection yet."""
    from ...core.tissue.mesh import tissue_mesh
    from ..scene.populations import new_flipbook

    yield "Meshing cells"
    return new_flipbook(name, [tissue_mesh(step, outer=True) for step in steps], draft)


def saving_tissue(steps: Sequence["Tissue"], name: str, paths: Sequence[Path], picture: Picture) -> Work[None]:
    """A `.blend` plays every step, and the other formats have the last."""
    from ...core.tissue.mesh import cell_table, tissue_mesh

    check_formats(paths, POPULATION_FORMATS, "a tissue", SCENE_FORMATS)
    shown = steps if any(path.suffix.lower() == ".blend" for path in paths) else steps[-1:]

    def building(scene: Any, draft: Any) -> Work[tuple[Array, float]]:
        scene.collection.objects.link((yield from tissue_object(shown, name, draft)))
        scene.frame_end = scene.frame_current = len(shown)
        points, is_flat = np.vstack([steps[0].points, steps[-1].points]), steps[0].dimensions == 2
        return (np.insert(points, 1, 0, axis=1), 1e-3) if is_flat else (points, 25.0)

    writers = _mesh_writers(lambda: tissue_mesh(steps[-1])) | {
        ".csv": functools.partial(write_columns, cell_table(steps[-1]))
    }
    yield from _saving(paths, writers, building, picture)


def saving_measures(measures: "Measures", paths: Sequence[Path]) -> Work[None]:
    """A `.png` is the hemispherical picture."""
    from ...core.io.formats.measure_report import WRITERS

    check_formats(paths, MEASURE_FORMATS, "measures")
    yield from _saving(
        paths, {extension: functools.partial(write, measures) for extension, write in WRITERS.items()}, None, Picture()
    )


def saving_learned(learned: "Learned", paths: Sequence[Path]) -> Work[None]:
    """A `.csv` is the measured wood with its labels."""
    from ...core.io.formats.learning_report import WRITERS

    check_formats(paths, LEARNED_FORMATS, "what is learned")
    writers = {extension: functools.partial(write, learned) for extension, write in WRITERS.items()}
    yield from _saving(paths, writers, None, Picture())
