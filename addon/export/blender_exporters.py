"""Blender's own glTF and FBX exporters, which leave out the instances of Geometry Nodes.

While one of them runs, each object with an instancer has one real mesh. The FBX exporter has no hooks, and those of
glTF reach only an installed add-on and are not called after a failure. So the `execute` of each operator is wrapped.
"""

import contextlib
import importlib
from collections.abc import Callable, Iterator
from typing import Any

import bpy

from ...core.base.errors import PhytomerError
from ..scene import real_meshes
from ..scene.instancer import modifier_of

Execute = Callable[[Any, Any], set[str]]

GLTF, FBX = ("io_scene_gltf2", "ExportGLTF2"), ("io_scene_fbx", "ExportFBX")

_wrapping = contextlib.ExitStack()


@contextlib.contextmanager
def wrapped(exporter: tuple[str, str], around: Callable[[Execute, Any, Any], set[str]]) -> Iterator[None]:
    """Have `around(execute, operator, context)` run in the place of an exporter, if this Blender has it."""
    try:
        kind = getattr(importlib.import_module(exporter[0]), exporter[1])
    except (ImportError, AttributeError):
        yield
        return
    own, is_inherited = kind.execute, "execute" not in vars(kind)
    kind.execute = lambda operator, context: around(own, operator, context)
    try:
        yield
    finally:
        if is_inherited:
            del kind.execute
        else:
            kind.execute = own


def _instancing_objects(operator: Any, context: Any) -> list[bpy.types.Object]:
    """Those that may be exported. An empty that is selected may show a collection of plants."""
    if getattr(operator, "use_selection", False):
        chosen = context.selected_objects
        shown = [
            *chosen,
            *(own for each in chosen if each.instance_collection for own in each.instance_collection.all_objects),
        ]
    else:
        shown = [each for each in bpy.data.objects if each.users_collection]
    return [each for each in dict.fromkeys(shown) if (own := modifier_of(each)) and own.show_viewport]


def _put_back(target: bpy.types.Object, mesh: bpy.types.Mesh) -> None:
    target.data, modifier_of(target).show_viewport = mesh, True


def _with_real_meshes(execute: Execute, operator: Any, context: Any) -> set[str]:
    with contextlib.ExitStack() as stack:
        made: dict[object, bpy.types.Mesh] = {}
        stack.callback(lambda: bpy.data.batch_remove(list(made.values())))
        for target in _instancing_objects(operator, context):
            mesh, modifier = target.data, modifier_of(target)
            try:
                if target.mode != "OBJECT":
                    raise PhytomerError("it is not in Object Mode")
                if (key := (mesh, modifier.node_group)) not in made:
                    made[key] = real_meshes.new_real_mesh(target, real_meshes.instancers_of(target)[0])
            except PhytomerError as error:
                remedy = "Phytomer's Export can write it with instances or with fewer triangles"
                operator.report({"WARNING"}, f"{target.name} is written without its shoots: {error}. {remedy}")
                continue
            stack.callback(_put_back, target, mesh)
            target.data, modifier.show_viewport = made[key], False
        return execute(operator, context)


def register() -> None:
    """Wrap both."""
    for exporter in (GLTF, FBX):
        _wrapping.enter_context(wrapped(exporter, _with_real_meshes))


def unregister() -> None:
    """Leave them as they were."""
    _wrapping.close()
