"""A program that was written against a release keeps working."""

import interfaces
import pytest
from releases import RELEASES, cases, record

import phytomer

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def test_the_first_release_is_on_record():
    assert "release-1" in [each.name for each in RELEASES]


@each_release
def test_public_names_take_the_same_arguments(release):
    breaks = interfaces.each_kept(record(release, "names"), interfaces.public_names(), interfaces.name_breaks)
    assert interfaces.unintended(breaks) == []


@each_release
def test_keywords_that_no_signature_names_are_still_taken(release, files):
    names, plant = record(release, "names"), phytomer.load("plants/grown.npz")
    takes = {name: names[name]["parameters"][-1].get("takes", []) for name in ("cast_rays", "save", "convert")}
    # A batch has each setting of an asset as a key, so it lends their defaults.
    batch, view, voxels = (
        phytomer.Batch(formats=["npz"], species=["oak"]),
        phytomer.View(),
        phytomer.voxelize(plant, 0.2),
    )
    of_voxels = {"channel": "diameter", "threshold": 0.0} | {
        key: getattr(view, key) for key in takes["save"] if hasattr(view, key)
    }
    phytomer.save(voxels, "voxels.csv", **of_voxels)
    phytomer.save(plant, "saved.npz", **{key: getattr(batch, key) for key in takes["save"] if key not in of_voxels})
    phytomer.convert("saved.npz", "converted.csv", **{key: getattr(batch, key) for key in takes["convert"]})
    picture = phytomer.cast_rays(voxels, pixels=16, **{key: getattr(view, key) for key in takes["cast_rays"]})
    assert picture.shape[:2] == (16, 16)
    assert (files / "voxels.csv").is_file()
    assert (files / "converted.csv").is_file()


@each_release
def test_presets_keep_their_names(release):
    now = phytomer.presets()
    assert [name for kind, names in record(release, "presets").items() for name in names if name not in now[kind]] == []


@each_release
def test_commands_take_the_same_flags(release):
    now = interfaces.grammar(interfaces.command_parser())
    assert interfaces.unintended(interfaces.grammar_breaks(record(release, "command-line"), now, "phytomer")) == []


@each_release
def test_what_every_command_prints_is_on_record(release):
    run = {entry["words"][0] for entry in record(release, "json").values()}
    assert run == set(record(release, "command-line")["commands"])


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(**cases("json"))
def test_a_command_prints_the_same_keys(key, recorded):
    assert list(interfaces.json_breaks(recorded["prints"], interfaces.printed_types(recorded["words"]), key)) == []
