"""The comparisons with a release fail on made-up breaks, and pass on additions."""

import argparse
import dataclasses
from typing import NamedTuple

import interfaces
import numpy as np
import pytest
import releases
from snapshots import differences, snapshot

import phytomer


def name_breaks(old, new):
    return list(interfaces.name_breaks(interfaces.describe(old), interfaces.describe(new), "name"))


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        (lambda species, age=None, seed=1, *, season="summer": 0, False),
        (lambda species, age=None, seed=1, engine=None, *, site=None, season="summer": 0, False),
        (lambda species="oak", age=None, seed=1, season="summer", **more: 0, False),
        (lambda species, age=None, *, season="summer": 0, True),
        (lambda species, years=None, seed=1, *, season="summer": 0, True),
        (lambda species, seed=1, age=None, *, season="summer": 0, True),
        (lambda species, engine=None, age=None, seed=1, *, season="summer": 0, True),
        (lambda species, age=None, seed=2, *, season="summer": 0, True),
        (lambda species, age=None, seed=True, *, season="summer": 0, True),
        (lambda species, age, seed=1, *, season="summer": 0, True),
        (lambda species, age=None, *, seed=1, season="summer": 0, True),
        (lambda species, /, age=None, seed=1, *, season="summer": 0, True),
        (lambda species, age=None, seed=1, *, site, season="summer": 0, True),
        (lambda species, age=None, seed=1, **more: 0, True),
        (3, True),
    ],
)
def test_a_signature_may_only_gain(new, is_break):
    assert bool(name_breaks(lambda species, age=None, seed=1, *, season="summer": 0, new)) == is_break


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        (lambda *files, **settings: 0, False),
        (lambda *paths, lod=0, wind=0: 0, False),
        (lambda *paths, lod=0: 0, True),
        (lambda path=None, **view: 0, True),
        (lambda pixels=1, *paths, **view: 0, True),
    ],
)
def test_open_keywords_may_become_named_ones(monkeypatch, new, is_break):
    monkeypatch.setitem(interfaces.FORWARDED, "<lambda>", ["lod", "wind"])
    assert bool(name_breaks(lambda *paths, **view: 0, new)) == is_break


def table(fields=(("length", 0.1), ("width", 0.5)), **members):
    members = {
        "area": property(lambda self: 0),
        "scaled": lambda self, factor=1: 0,
        "__len__": lambda self: 0,
    } | members
    fields = [(name, object, dataclasses.field(default_factory=lambda each=each: each)) for name, each in fields]
    return dataclasses.make_dataclass("Leaf", fields, namespace={key: each for key, each in members.items() if each})


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        (table([("length", 0.1), ("width", 0.5), ("curl", 0)], turned=lambda self: 0), False),
        (table([("length", 0.1), ("width", 0.5), ("area", 0)], area=None), False),
        (table([("width", 0.5), ("length", 0.1)]), True),
        (table([("length", 0.1), ("width", 0.6)]), True),
        (table(area=None), True),
        (table(area=lambda self: 0), True),
        (table(scaled=None), True),
        (table(scaled=lambda self, by=1: 0), True),
        (table(__len__=None), True),
    ],
)
def test_a_class_may_only_gain(new, is_break):
    assert bool(name_breaks(table(), new)) == is_break


def test_a_tuple_that_grows_no_longer_unpacks():
    class Old(NamedTuple):
        mesh: object

    class New(NamedTuple):
        mesh: object
        figures: object = None

    assert name_breaks(Old, New) == ["name.unpacks_to: was 1, is 2"]


def test_an_error_keeps_its_ancestors_and_a_constant_its_value():
    assert name_breaks(type("Error", (ValueError,), {}), type("Error", (Exception,), {})) == ["name: lost ValueError"]
    assert name_breaks(137.5, 137.0) == ["name.value: was 137.5, is 137.0"]


def test_a_name_may_come_but_not_go():
    assert list(interfaces.each_kept({"a": {}, "b": {}}, {"a": {}, "c": {}}, interfaces.name_breaks)) == ["b: is gone"]


def grammar(changes, command="grow"):
    arguments = {
        "species": {},
        "--seed": {"help": "Its seed (default: 1)"},
        "--season": {"metavar": "{summer,bare}"},
        "--output": {"action": "append"},
        "--json": {"action": "store_true"},
    }
    parser = argparse.ArgumentParser()
    inner = parser.add_subparsers().add_parser(command)
    for name, options in (arguments | changes).items():
        if options is not None:
            inner.add_argument(name, **options)
    return interfaces.grammar(parser)


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        (grammar({"--age": {}, "site": {"nargs": "?"}}), False),
        (grammar({"species": {"nargs": "+"}, "--seed": {"default": 1}}), False),
        (grammar({"--season": {"choices": ["spring", "bare", "summer"]}}), False),
        (grammar({}, "make"), True),
        (grammar({"--seed": None}), True),
        (grammar({"--seed": {"default": 2}}), True),
        (grammar({"--season": {"metavar": "{summer,winter}"}}), True),
        (grammar({"--output": {}}), True),
        (grammar({"--output": {"action": "append", "required": True}}), True),
        (grammar({"--output": {"action": "extend", "nargs": "+"}}), True),
        (grammar({"--json": {}}), True),
        (grammar({"species": {"choices": ["oak"]}}), True),
        (grammar({"site": {}}), True),
    ],
)
def test_a_command_may_only_gain(new, is_break):
    assert bool(list(interfaces.grammar_breaks(grammar({}), new, "phytomer"))) == is_break


@pytest.mark.parametrize(
    ("changes", "is_break"),
    [
        ({"alive": True, "height": 2, "note": "tall", "by_order": {"3": 4}}, False),
        ({"leaves": 3.0}, True),
        ({"height": "1.5"}, True),
        ({"trees": [{"title": "Oak"}]}, True),
        ({"trees": []}, True),
        ({"by_order": [4]}, True),
    ],
)
def test_printed_json_may_only_gain(changes, is_break):
    old = {"leaves": 3, "height": 1.5, "note": None, "trees": [{"name": "Oak"}], "by_order": {"1": 2}}
    assert bool(list(interfaces.json_breaks(*map(interfaces.json_types, (old, old | changes)), "grow"))) == is_break


@pytest.mark.parametrize(
    ("name", "changes", "is_break"),
    [
        ("age", {"range": [-1, 200]}, False),
        ("season", {"items": {"spring": 3, "summer": 1, "bare": 2}}, False),
        ("age", {"range": [0, 99]}, True),
        ("age", {"range": [1, 100]}, True),
        ("age", {"default": 1}, True),
        ("age", {"type": "FLOAT"}, True),
        ("season", {"items": {"summer": 1}}, True),
        ("season", {"items": {"summer": 2, "bare": 1}}, True),
    ],
)
def test_a_property_may_only_gain(name, changes, is_break):
    old = {
        "age": {"type": "INT", "range": [0, 100], "default": 0},
        "season": {"type": "ENUM", "items": {"summer": 1, "bare": 2}, "default": "summer"},
    }
    new = old | {name: old[name] | changes, "seed": {"type": "INT"}}
    assert bool(list(interfaces.property_breaks({"properties": old}, {"properties": new}, "grow"))) == is_break


def test_arrays_may_differ_only_in_their_last_bits():
    points = np.random.default_rng(1).normal(size=(500, 3))
    moved, swapped = points.copy(), points[[1, 0, *range(2, 500)]]
    moved[250, 1] += 1e-5
    assert differences(snapshot(points), snapshot(points * (1 + 1e-13))) == []
    for changed in (moved, swapped, points[1:], points * (1 + 1e-7), points * [1, -1, 1]):
        assert differences(snapshot(points), snapshot(changed))
    assert differences(snapshot(points, exact=True), snapshot(np.nextafter(points, 9), exact=True))
    assert differences(snapshot(np.array([-1, 0, 1])), snapshot(np.array([-1, 0, 0])))


def test_a_species_that_is_a_millionth_stouter_grows_another_tree():
    release = releases.RELEASES[0]
    recorded, species = (
        releases.record(release, "growths")["shrub"],
        phytomer.load_species(release / "inputs/shrub.toml"),
    )
    stouter = dataclasses.replace(species.vigour, pipe=species.vigour.pipe * 1.000001)
    found = differences(recorded["tree"], releases.grown(dataclasses.replace(species, vigour=stouter)))
    assert any("radius" in line for line in found)
