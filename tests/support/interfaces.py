"""What programs rely on, as plain JSON, and the ways in which a later interface breaks a recorded one.

Each `..._breaks` function takes the recorded description and the present one, and yields a line for each break.
"""

import argparse
import contextlib
import dataclasses
import functools
import importlib
import inspect
import io
import json
import re
import runpy
from unittest import mock

from snapshots import differences, fields_of, snapshot

import phytomer

_VIEW = ["azimuth", "elevation", "zoom", "opacity", "haze", "shadows"]
_ASSET = ["lod", "budget", "atlas", "instanced", "bones", "wind", "wind_direction", "flutter", "loop"]
_ASSET += ["animate", "growth_leaves", "library", "catalogue"]

# What each `**keywords` takes, which no signature tells.
FORWARDED = {
    "cast_rays": _VIEW,
    "save": [*_ASSET, *_VIEW, "mode", "channel", "threshold"],
    "convert": [*_ASSET, "pixels", "samples"],
}

_POSITIONAL = ("positional_only", "positional_or_keyword", "var_positional")
_NAMED = ("positional_or_keyword", "keyword_only")
_SPECIAL = ("__len__", "__iter__", "__getitem__", "__contains__", "__call__", "__add__", "__mul__", "__or__")

# The one default that differs on purpose. It sets the effort of a render, and no plant depends on it.
_FEWER_SAMPLES = re.compile(r"\bsamples\)?\.default: was '?20'?, is '?8'?$")


def unintended(breaks):
    return [each for each in breaks if not _FEWER_SAMPLES.search(each)]


def each_kept(recorded, now, breaks, place=""):
    """The breaks of two tables by name: what is gone, and what `breaks` finds in the rest."""
    for name, old in recorded.items():
        yield from breaks(old, now[name], place + name) if name in now else [f"{place}{name}: is gone"]


def _parameters(function):
    fields = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    factories = {each.name: each.default_factory for each in fields if each.default_factory is not dataclasses.MISSING}
    described = []
    for name, parameter in inspect.signature(function).parameters.items():
        if name.startswith("_"):
            continue
        described.append(entry := {"name": name, "kind": parameter.kind.name.lower()})
        if parameter.default is not parameter.empty:
            entry["default"] = snapshot(factories[name]() if name in factories else parameter.default)
        if parameter.kind is parameter.VAR_KEYWORD:
            entry["takes"] = FORWARDED.get(function.__name__, [])
    return described


def _class(kind):
    # Of its ancestors, only the public ones and Python's own can be named by a program.
    bases = [each for each in kind.__mro__[1:-1] if each.__module__ == "builtins" or each.__name__ in phytomer.__all__]
    names = [name for name in dir(kind) if not name.startswith("_") or name in _SPECIAL]
    members = {name: inspect.getattr_static(kind, name) for name in names}
    methods = [name for name, each in members.items() if inspect.isfunction(getattr(each, "__func__", each))]
    properties = [name for name, each in members.items() if isinstance(each, property | functools.cached_property)]
    described = {
        "bases": [each.__name__ for each in bases] + ["dataclass"] * dataclasses.is_dataclass(kind),
        "attributes": sorted([*(fields_of(kind) or ()), *properties]),
        "methods": {name: _parameters(getattr(kind, name)) for name in methods},
    }
    if issubclass(kind, tuple):
        described["unpacks_to"] = len(kind._fields)
    return described if issubclass(kind, BaseException) else described | {"parameters": _parameters(kind)}


def describe(thing):
    """A class, a function or a constant."""
    if inspect.isclass(thing):
        return _class(thing)
    return {"parameters": _parameters(thing)} if callable(thing) else {"value": snapshot(thing)}


def public_names():
    """Those of the package and of its geometry."""
    modules = {"": phytomer, "geometry.": importlib.import_module(f"{phytomer.__name__}.geometry")}
    return {start + name: describe(getattr(each, name)) for start, each in modules.items() for name in each.__all__}


def _parameter_breaks(recorded, now, place):
    named = {each["name"]: each for each in now if each["kind"] in _NAMED}
    positional = [each for each in now if each["kind"] in _POSITIONAL]
    matched = []
    for index, old in enumerate(recorded):
        name, kind = old["name"], old["kind"]
        if kind == "var_keyword":
            if not any(each["kind"] == kind for each in now):
                yield from (f"{place}: takes no {key}" for key in old["takes"] if key not in named)
            continue
        new = named.get(name) if kind == "keyword_only" else positional[index] if index < len(positional) else None
        is_kept = new is not None and (new["kind"] == "var_positional") == (kind == "var_positional")
        if not is_kept or (kind in _NAMED and new is not named.get(name)):
            yield f"{place}: {name} is gone, or is no longer given as it was"
            continue
        matched.append(new["name"])
        if "default" in old:
            yield from differences({"default": old["default"]}, new, 0, f"{place}({name})")
    for new in now:
        if new["name"] not in matched and "default" not in new and not new["kind"].startswith("var_"):
            yield f"{place}: {new['name']} is newly required"


def name_breaks(recorded, now, place):
    """Of one public name."""
    yield from differences({key: recorded[key] for key in ("value", "unpacks_to") if key in recorded}, now, 0, place)
    for key in ("bases", "attributes"):
        yield from (f"{place}: lost {each}" for each in recorded.get(key, ()) if each not in now.get(key, ()))
    yield from each_kept(recorded.get("methods", {}), now.get("methods", {}), _parameter_breaks, f"{place}.")
    if "parameters" in recorded and "parameters" in now:
        yield from _parameter_breaks(recorded["parameters"], now["parameters"], place)
    elif "parameters" in recorded:
        yield f"{place}: can no longer be called"


def run(words):
    """The exit code of `python -m phytomer`, run in this process, and what it printed."""
    with mock.patch("sys.argv", ["phytomer", *words]), contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            runpy.run_module("phytomer", run_name="__main__")
        except SystemExit as ending:
            return ending.code or 0, printed.getvalue()
    return 0, printed.getvalue()


def command_parser():
    """The command's parser, caught as it starts to read, wherever it is built."""
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True) as reading:
        reading.side_effect = SystemExit
        run(["--help"])
    return reading.call_args.args[0]


def _argument(action):
    """Choices and defaults that the command applies after parsing are taken from its help."""
    least, most = {None: (1, 1), "?": (0, 1), "*": (0, None), "+": (1, None)}.get(action.nargs, (action.nargs,) * 2)
    listed = re.fullmatch(r"\{(.*)\}", str(action.metavar))
    stated = re.search(r"\(default: ([^%]*)\)$", action.help or "")
    default = (
        stated[1] if stated else None if action.default in (None, False, [], argparse.SUPPRESS) else action.default
    )
    described = {
        "values": [least, most],
        "required": action.required,
        "repeats": type(action).__name__ in ("_AppendAction", "_ExtendAction"),
        "choices": [str(each) for each in action.choices] if action.choices else listed and listed[1].split(","),
        "default": default and str(default),
    }
    return {key: value for key, value in described.items() if value}


def grammar(parser):
    """The flags, positional arguments and commands of a parser."""
    described = {"flags": {}, "positionals": [], "commands": {}}
    for action in parser._actions:
        if action.nargs == argparse.PARSER:
            described["commands"] = {name: grammar(each) for name, each in action.choices.items()}
        elif action.option_strings:
            described["flags"] |= dict.fromkeys(action.option_strings, _argument(action))
        else:
            described["positionals"].append(_argument(action))
    return described


def _argument_breaks(recorded, now, place):
    (least, most), (new_least, new_most) = recorded["values"], now["values"]
    is_narrower = new_least > least or (new_most is not None and (most is None or new_most < most))
    # A flag that takes more values than it did swallows the word after it.
    if is_narrower or (place.rpartition(" ")[2].startswith("-") and new_most != most):
        yield f"{place}: took {recorded['values']} values, takes {now['values']}"
    if now.get("required") and not recorded.get("required"):
        yield f"{place}: is newly required"
    if "choices" in now:
        lost = [each for each in recorded.get("choices", ["any value"]) if each not in now["choices"]]
        yield from (f"{place}: no longer takes {each}" for each in lost)
    yield from differences({key: recorded[key] for key in ("repeats", "default") if key in recorded}, now, 0, place)


def grammar_breaks(recorded, now, place):
    """Of a parser and of its commands."""
    old, new = (
        each["flags"] | {f"argument {number}": item for number, item in enumerate(each["positionals"], 1)}
        for each in (recorded, now)
    )
    yield from each_kept(old, new, _argument_breaks, f"{place} ")
    yield from (f"{place} {name}: is newly required" for name in new if name not in old and new[name].get("required"))
    yield from each_kept(recorded["commands"], now["commands"], grammar_breaks, f"{place} ")


def json_types(value):
    """A value with the names of types for its leaves. A list, or a table whose keys are numbers, keeps one item."""
    if isinstance(value, dict):
        return {"#" if key.isdigit() else key: json_types(item) for key, item in value.items()}
    if isinstance(value, list):
        items = [json_types(item) for item in value]
        return ["number"] if "number" in items else items[:1]
    return {bool: "boolean", int: "integer", float: "number", str: "string", type(None): "null"}[type(value)]


def printed_types(words):
    """Those of what a command prints with --json."""
    code, printed = run([*words, "--json"])
    assert code == 0, words
    return json_types(json.loads(printed))


def json_breaks(recorded, now, place):
    """A number may be a whole one, and what was null may have a value."""
    if isinstance(recorded, dict) and isinstance(now, dict):
        yield from each_kept(recorded, now, json_breaks, f"{place}.")
    elif isinstance(recorded, list) and isinstance(now, list):
        yield from json_breaks(recorded[0], now[0] if now else "absent", f"{place}[]") if recorded else ()
    elif recorded not in (now, "null") and (recorded, now) != ("number", "integer"):
        yield f"{place}: was {recorded}, is {now}"


def property_breaks(recorded, now, place):
    """Of a Blender property, or of a group of them. An operator's items are recorded without their numbers."""
    same = {key: value for key, value in recorded.items() if key not in ("range", "properties")}
    yield from differences(same, now, 0, place)
    if "range" in recorded and "range" in now:
        (low, high), (new_low, new_high) = recorded["range"], now["range"]
        if new_low > low or new_high < high:
            yield f"{place}: its range was {recorded['range']}, is {now['range']}"
    yield from each_kept(recorded.get("properties", {}), now.get("properties", {}), property_breaks, f"{place}.")
