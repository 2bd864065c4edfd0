"""Blender's side of a release, as plain JSON: its operators and properties, and what a file holds and makes again."""

import csv
import json

import bpy
import numpy as np
from releases import tree_of
from scenes import points, shown
from snapshots import snapshot

import phytomer

# Blender keeps single precision, and its versions round matrices differently.
TOLERANCE = 1e-5

FIGURES = ("internodes", "leaves", "fruits", "flowers", "height_m", "dbh_m", "wood_volume_m3", "leaf_area_m2")


def _own(struct):
    return [each for each in struct.properties if each.identifier != "rna_type"]


def _short(value):
    """A single-precision number as it was typed."""
    return float(str(np.float32(value))) if isinstance(value, float) else value


def _is_group(struct):
    return struct is not None and (struct.identifier == "PropertyGroup" or _is_group(struct.base))


def describe_property(declared, is_stored):
    """Files keep the number of an enum's item, and scripts give its name."""
    described = {"type": declared.type}
    if declared.type in ("POINTER", "COLLECTION"):
        target = declared.fixed_type
        return described | (describe_group(target, is_stored) if _is_group(target) else {"to": target.identifier})
    if declared.type == "ENUM":
        described["items"] = {each.identifier: each.value if is_stored else True for each in declared.enum_items}
    if declared.type in ("INT", "FLOAT"):
        described["range"] = [_short(declared.hard_min), _short(declared.hard_max)]
    is_array = getattr(declared, "is_array", False)
    return described | {"default": list(map(_short, declared.default_array)) if is_array else _short(declared.default)}


def describe_group(struct, is_stored):
    """The file browser's filter is left out: it is no argument, and grows with the formats."""
    own = [each for each in _own(struct) if each.identifier != "filter_glob"]
    return {"properties": {each.identifier: describe_property(each, is_stored) for each in own}}


def operators():
    """All of Phytomer's."""
    found = bpy.ops.phytomer
    return {name: describe_group(getattr(found, name).get_rna_type(), False) for name in dir(found)}


def stored_properties():
    """Those that a file keeps."""
    owners = {name: getattr(bpy.types, name).bl_rna for name in ("Object", "Scene")}
    return {name: describe_property(owner.properties["phytomer"], True) for name, owner in owners.items()}


def values_of(value, only_set=False):
    """The settings in a group. A data-block is given by its name, and a text with its lines.

    With `only_set`, just those that the file stores. The others have the defaults of `stored_properties`.
    """
    if isinstance(value, bpy.types.ID):
        return [value.name, value.as_string()] if isinstance(value, bpy.types.Text) else value.name
    if isinstance(value, bpy.types.PropertyGroup):
        # A later release may raise the format as it opens a file, and the summary is compared as figures.
        names = [each.identifier for each in _own(value.bl_rna) if each.identifier not in ("format", "summary")]
        names = [name for name in names if not only_set or value.is_property_set(name)]
        return {name: values_of(getattr(value, name), only_set) for name in names}
    if hasattr(value, "__len__") and not isinstance(value, str):
        return [values_of(each, only_set) for each in value]
    return _short(value)


def figures_of(plant):
    """Those that the panel shows of its last growth."""
    summary = json.loads(plant.phytomer.summary)
    return {key: summary[key] for key in FIGURES}


def fittings_of(target):
    """What regrowing must keep. Slots and modifiers are in tables, so that more may follow."""
    return {
        "matrix": snapshot(np.array(target.matrix_world)),
        "collections": sorted(each.name for each in target.users_collection),
        "materials": {str(slot.slot_index): slot.name for slot in target.material_slots},
        "modifiers": {each.name: each.type for each in target.modifiers},
    }


def drawn_of(target):
    """The points that an object draws, in a form that does not depend on their order."""
    drawn = points(target).astype(np.float64)
    spread = np.array([drawn.min(0), drawn.mean(0), drawn.std(0), drawn.max(0)])
    return {"points": len(drawn), "spread": snapshot(spread)}


def state_of(target, only_set=False):
    """All that is compared of an object as its file opens."""
    state = {"type": target.type, "fittings": fittings_of(target)}
    if target.type == "MESH" and any(len(mesh.vertices) for mesh, _ in shown(target)):
        state["drawn"] = drawn_of(target)
    if target.type == "MESH":
        state["vertices"] = len(target.data.vertices)
    if target.type == "VOLUME":
        target.data.grids.load()
        state["grids"] = {grid.name: grid.data_type for grid in target.data.grids}
    if target.phytomer.format:
        state |= {"settings": values_of(target.phytomer, only_set), "figures": figures_of(target)}
    return state


def select(target, *others):
    """Make an object the active one, and select only it and some others."""
    for each in bpy.context.view_layer.objects:
        each.select_set(each in (target, *others))
    bpy.context.view_layer.objects.active = target
    return target


def exported(target, folder):
    """The tree that an object's settings give."""
    select(target)
    bpy.ops.phytomer.export_plant(filepath=str(folder / "exported.npz"))
    return tree_of(phytomer.load(folder / "exported.npz"))


def exported_species(target, folder):
    """The species that an object keeps."""
    select(target)
    bpy.ops.phytomer.export_plant(filepath=str(folder / "out.toml"))
    return snapshot(phytomer.load_species(folder / "out.toml"))


def stand_of(target, folder):
    """The table of a stand, and the sums of its trees as they are made again for voxels."""
    select(target)
    bpy.ops.phytomer.export_stand(filepath=str(folder / "trees.csv"))
    with (folder / "trees.csv").open(encoding="utf-8", newline="") as file:
        columns = {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}
    table = {"species": columns.pop("species")}
    table |= {name: snapshot(np.array([cell or "nan" for cell in cells], float)) for name, cells in columns.items()}
    bpy.ops.phytomer.voxelize(resolution=8, filepath=str(folder / "out.vdb"))
    figures = json.loads(bpy.context.object["phytomer_voxels"])
    return {"table": table, **{key: figures[key] for key in ("plants", "own_wood_volume_m3", "own_leaf_area_m2")}}
