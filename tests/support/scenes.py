"""Looking at what is in Blender."""

import importlib
import json

import bpy
import numpy as np

import phytomer

KINDS = ("objects", "meshes", "collections", "node_groups", "materials", "scenes", "cameras", "lights", "worlds")


def private(module):
    """A module of the package, under whichever name Blender has it."""
    return importlib.import_module(f"{phytomer.__name__}.{module}")


def grow(**arguments):
    assert bpy.ops.phytomer.grow(**{"species": "oak", "age": 24} | arguments) == {"FINISHED"}
    return bpy.context.object


def summary(plant):
    return json.loads(plant.phytomer.summary)


def blocks():
    return {(kind, block.name) for kind in KINDS for block in getattr(bpy.data, kind)}


def orphans():
    return [name for kind, name in blocks() if getattr(bpy.data, kind)[name].users == 0]


def shown(plant=None):
    """The evaluated mesh and world matrix of everything that is drawn, for one plant or for all."""
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        owner = each.parent if each.is_instance else each.object
        if each.object.type == "MESH" and plant in (None, owner.original):
            yield each.object.data, np.array(each.matrix_world)


def column(elements, name, kind, width=1):
    values = np.empty(len(elements) * width, kind)
    elements.foreach_get(name, values)
    return values.reshape(-1, width) if width > 1 else values


def points(plant=None):
    """All but the hidden vertices of a frame."""
    placed = []
    for mesh, matrix in shown(plant):
        own = column(mesh.vertices, "co", np.float32, 3)
        if frame := mesh.attributes.get("phytomer_frame"):
            own = own[column(frame.data, "value", np.int32) == 0]
        placed.append(own @ matrix[:3, :3].T + matrix[:3, 3])
    return np.vstack(placed)


def leaf_area(plant=None):
    total = 0.0
    for mesh, _ in shown(plant):
        total += column(mesh.polygons, "area", np.float32)[column(mesh.polygons, "material_index", np.int32) == 1].sum()
    return total


def materials(plant):
    return {tuple(material.name for material in mesh.materials) for mesh, _ in shown(plant)}
