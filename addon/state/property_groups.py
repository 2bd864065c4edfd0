"""Blender properties that mirror the core's settings tables, and the copying between the two."""

import math
import zlib
from collections.abc import Callable, Mapping
from typing import Any

import bpy
import numpy as np

from ...core.base.colours import channels
from ...core.base.settings import Setting, Table, settings_of
from .folders import RELATIVE

Update = Callable[[Any, Any], None]

_LARGEST = 2**31 - 1
_PATHS = {"file": "FILE_PATH", "table": "FILE_PATH", "climate": "FILE_PATH", "library": "DIR_PATH"}


def label_of(name: str) -> str:
    """A key as the panel shows it."""
    return name.replace("_", " ").replace("-", " ").title()


def _short_label(declared: Setting) -> str:
    """One that fits the sidebar at its usual width, with a unit where that is short."""
    unit = {"degrees": " °", "°C": " °C"}.get(declared.unit, "")
    return declared.label or label_of(declared.name) + unit


def _none_of(declared: Setting) -> int:
    """A property cannot be left out, so 0 or the first number below its range stands for that."""
    return min(0, int(declared.low) - 1)


def _description(declared: Setting) -> str:
    text = declared.help.replace("left out", f"at {_none_of(declared)}") if declared.optional else declared.help
    return f"{text} ({declared.unit})" if declared.unit not in ("", "m") else text


def enum_items(declared: Setting, synonyms: Mapping[str, str]) -> list[tuple[str, str, str, int]]:
    """The items of a choice. A synonym has the number of the choice that it stands for, and so reads back as that."""
    words = {each: each for each in declared.choices}
    words |= {word: choice for word, choice in synonyms.items() if choice in words}
    # Files store the number, so it must not depend on the order of the choices.
    return [(word, label_of(word), "", zlib.crc32(choice.encode()) >> 9) for word, choice in words.items()]


def property_of(declared: Setting, **more: Any) -> Any:
    """The Blender property for a setting that is not a table."""
    common: dict[str, Any] = {"name": _short_label(declared), "description": _description(declared), "options": set()}
    common["default"] = _shown(declared, declared.default)
    if declared.kind == "int":
        low = _none_of(declared) if declared.optional else int(declared.low)
        return bpy.props.IntProperty(**common | {"min": low, "max": int(min(declared.high, _LARGEST))} | more)
    if declared.kind == "float":
        size = abs(declared.default) or min(declared.high / 10, 10)
        common |= {"min": declared.low, "max": declared.high, "precision": 3, "step": max(0.01, min(100, size))}
        subtype = (
            "DISTANCE" if declared.unit == "m" else "FACTOR" if (declared.low, declared.high) == (0, 1) else "NONE"
        )
        return bpy.props.FloatProperty(**common | {"subtype": subtype} | more)
    if declared.kind == "colour":
        return bpy.props.FloatVectorProperty(**common | {"subtype": "COLOR_GAMMA", "min": 0, "max": 1} | more)
    if declared.kind == "vector":
        return bpy.props.FloatVectorProperty(**common | {"subtype": "TRANSLATION"} | more)
    if declared.kind == "choice":
        return bpy.props.EnumProperty(**common | {"items": enum_items(declared, {})} | more)
    if declared.name in _PATHS:
        common["subtype"] = _PATHS[declared.name]
        more["options"] = more.get("options", set()) | RELATIVE
    return (bpy.props.BoolProperty if declared.kind == "bool" else bpy.props.StringProperty)(**common | more)


def groups_of(table: type[Table], update: Update, made: dict[type[Table], type]) -> type:
    """The property group for a table. It and those inside it are added to `made`, innermost first."""
    if table not in made:
        annotations = {}
        for declared in settings_of(table):
            if declared.table is None:
                annotations[declared.name] = property_of(declared, update=update)
            else:
                holder = bpy.props.PointerProperty if declared.kind == "table" else bpy.props.CollectionProperty
                annotations[declared.name] = holder(type=groups_of(declared.table, update, made))
        made[table] = type(
            f"PHYTOMER_PG_{table.__name__.lower()}", (bpy.types.PropertyGroup,), {"__annotations__": annotations}
        )
    return made[table]


def _shown(declared: Setting, value: Any) -> Any:
    if value is None:
        return _none_of(declared)
    if declared.kind == "numbers":
        return ", ".join(f"{number:.10g}" for number in value)
    return channels(value) if declared.kind == "colour" else value


def meant(declared: Setting, value: Any) -> Any:
    """The value of a property, as its setting takes it."""
    if declared.kind == "colour":
        return "#" + bytes(math.floor(channel * 255 + 0.5) for channel in value).hex()
    if declared.kind == "vector":
        return tuple(value)
    if declared.kind == "float":
        # The shortest decimal that gives this single-precision number is the one that was typed.
        return float(str(np.float32(value)))
    return None if declared.optional and value == _none_of(declared) else value


def write_group(group: Any, values: Table) -> None:
    """Copy a table into its property group."""
    for declared in settings_of(type(values)):
        value = getattr(values, declared.name)
        if declared.kind == "table":
            write_group(getattr(group, declared.name), value)
        elif declared.kind == "tables":
            getattr(group, declared.name).clear()
            for item in value:
                write_group(getattr(group, declared.name).add(), item)
        else:
            setattr(group, declared.name, _shown(declared, value))


def read_group(group: Any, table: type[Table]) -> Mapping[str, Any]:
    """A property group as a file reader would give it."""
    data: dict[str, Any] = {}
    for declared in settings_of(table):
        value = getattr(group, declared.name)
        if declared.table is None:
            data[declared.name] = meant(declared, value)
        elif declared.kind == "table":
            data[declared.name] = read_group(value, declared.table)
        else:
            data[declared.name] = [read_group(item, declared.table) for item in value]
    return data
