"""Writing a plant in any format. bpy is loaded only for an output that needs it."""

import importlib.util
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.asset.export_options import SHOWN_FORMATS, Production
from ...core.asset.library import title_of
from ...core.asset.options import FORMATS, USD_FORMATS
from ...core.base.atomic_files import check_writable, made_folder, staged
from ...core.base.picture import Picture
from ...core.base.presets import preset_name
from ...core.base.progress import Work
from ...core.base.text_files import extension_of
from ...core.io.formats.cycles import cycles_format, write_cycles
from ...core.io.load import WRITERS
from ...core.mesh.plant_mesh import check_showable
from ...core.plant.graph import Plant
from ...core.voxel.options import GridOptions
from .checks import check_apart, check_blender, is_session_ours, loading_blender, turn_with_blender

if TYPE_CHECKING:
    from ...core.asset.model import Asset

BLENDER_FORMATS = (*SHOWN_FORMATS, ".vdb", ".fbx", *USD_FORMATS)
PLANT_FORMATS = tuple(dict.fromkeys((*SHOWN_FORMATS, *FORMATS, ".vdb", *WRITERS)))

Writer = Callable[[Path], object]

_PLAIN = Production()


def _needs_blender(path: Path) -> bool:
    has_usd = "bpy" not in sys.modules and importlib.util.find_spec("pxr") is not None
    return path.suffix.lower() in BLENDER_FORMATS and not (has_usd and path.suffix.lower() in USD_FORMATS)


def check_outputs(
    paths: Sequence[Path], cycles: Sequence[Path] = (), others: Sequence[Path] = (), production: Production = _PLAIN
) -> None:
    """Refuse a bad output before any work is spent on it."""
    for path in cycles:
        cycles_format(path)
    check_apart(paths, [*others, *cycles])
    check_settings(paths, production)
    for path in paths:
        check_writable(path)


def check_settings(paths: Sequence[Path], production: Production) -> None:
    """The part of that which does not look at the disk."""
    without = [each for each in PLANT_FORMATS if each not in BLENDER_FORMATS]
    for path in paths:
        extension_of(path, PLANT_FORMATS, "write")
        if _needs_blender(path):
            check_blender(path, [*without, *["USD with the package usd-core"] * (path.suffix.lower() in USD_FORMATS)])
    if production.shelving.library:
        check_blender(Path(production.shelving.library), without)
    production.check(paths)


def _shelf(plant: Plant, production: Production) -> list[Path]:
    """The plant's file in a library, if it is to have one."""
    if not production.shelving.library:
        return []
    kinds = [f"lod {production.export.lod}"] * production.is_baked + ["growing"] * bool(production.timelapse.animate)
    stem = preset_name(" ".join([title_of(plant), *kinds])) or "plant"
    return [made_folder(Path(production.shelving.library)) / f"{stem}.blend"]


def saving(
    plant: Plant,
    paths: Sequence[Path],
    picture: Picture,
    cycles: Sequence[Path] = (),
    others: Sequence[tuple[Path, Writer]] = (),
    production: Production = _PLAIN,
) -> Work[dict[str, Any]]:
    """`save`, stage by stage, together with any files for the plant's `cycles`, and any `others`."""
    check_outputs(paths, cycles, [path for path, _ in others], production)
    kinds, owns_session = {path: path.suffix.lower() for path in paths}, is_session_ours()
    is_shown = bool(production.shelving.library or {*kinds.values()} & {*SHOWN_FORMATS})
    for each in (plant, *plant.neighbours) if is_shown else ():
        check_showable(each)
    assets = list["Asset"]()
    if {*kinds.values()} & {*FORMATS} or (is_shown and production.is_baked):
        from ...core.asset.lod import build_assets

        assets = yield from build_assets(plant, production.export, production.wind)
    shelf = _shelf(plant, production)
    check_apart(paths, shelf)
    every = list(dict.fromkeys([*dict(others), *cycles, *paths, *shelf]))
    for_blender = [*filter(_needs_blender, paths), *shelf]
    with turn_with_blender(for_blender), staged(every) as staging:
        drafts = dict(zip(every, staging, strict=True))
        for path in for_blender[:1]:
            yield from loading_blender(path)
        for path in (path for path in every if path not in shelf and kinds.get(path) not in (*SHOWN_FORMATS, ".vdb")):
            yield f"Writing {path.name}"
            if path in dict(others):
                dict(others)[path](drafts[path])
            elif path in cycles:
                write_cycles(plant, path, drafts[path])
            elif kinds[path] in WRITERS:
                WRITERS[kinds[path]](plant, drafts[path])
            else:
                _write_assets(assets, path, drafts[path], owns_session)
        if volumes := [drafts[path] for path, kind in kinds.items() if kind == ".vdb"]:
            yield from _writing_volumes(plant, volumes)
        if is_shown:
            from .plant_scene import shelving, showing

            if shown := {path: drafts[path] for path, kind in kinds.items() if kind in SHOWN_FORMATS}:
                yield from showing(plant, production, assets, shown, picture, owns_session)
            for path in shelf:
                yield from shelving(plant, production, assets, {path: drafts[path]}, owns_session)
    return (assets[0].figures if assets else {}) | ({"asset": str(shelf[0])} if shelf else {})


def _write_assets(assets: Sequence["Asset"], path: Path, to: Path, owns_session: bool) -> None:
    from ...core.asset import model
    from ...core.io.formats import gltf, obj

    if to.suffix == ".fbx":
        from ..scene.assets import write_fbx
        from . import scene_files

        with scene_files.own_scene({path: to}, owns_session) as (scene, draft):
            write_fbx(assets, scene, to, draft)
    elif to.suffix in USD_FORMATS:
        if "bpy" in sys.modules:
            sys.modules["bpy"].utils.expose_bundled_modules()
        from ...core.io.formats.usd import write_usd

        write_usd(assets, to, model.file_stem(path.stem))
    elif to.suffix == ".obj":
        obj.write_wavefront(assets, to, model.file_stem(path.stem))
    else:
        gltf.write_gltf(assets, to)


def _writing_volumes(plant: Plant, drafts: Sequence[Path]) -> Work[None]:
    from ...core.voxel.voxelize import scene_of, voxelizing
    from .vdb import writing_vdb

    yield from writing_vdb(
        (yield from voxelizing(scene_of(plant), GridOptions())), [(each, (0, 0, 0)) for each in drafts]
    )
