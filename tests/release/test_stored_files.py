"""What was stored with a release opens whole, and a stored species grows the same tree."""

import json

import numpy as np
import pytest
import releases
from releases import RELEASES, cases
from snapshots import differences, digest, snapshot

import phytomer

STORED = [file for release in RELEASES for file in sorted(release.rglob("*.*")) if file.suffix != ".blend"]


@pytest.mark.parametrize(**cases("settings"))
def test_a_settings_file_opens_whole(files, key, recorded):
    assert differences(recorded["opened"], releases.opened(recorded["kind"], files / key), place=key) == []


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(**cases("growths"))
def test_a_stored_species_grows_the_same_tree(key, recorded):
    assert differences(recorded["tree"], releases.grown(**recorded["request"]), place=key) == []


@pytest.mark.parametrize(**cases("archives"))
def test_an_archive_opens_whole_and_is_saved_whole_again(release, key, recorded, tmp_path):
    plant = phytomer.load(release / key)
    assert differences(recorded, snapshot(plant, exact=True), 0, key) == []
    phytomer.save(plant, tmp_path / "again.npz")
    assert differences(recorded, snapshot(phytomer.load(tmp_path / "again.npz"), exact=True), 0, key) == []


@pytest.mark.parametrize(**cases("archives"))
def test_the_record_of_an_archive_has_every_array_in_it(release, key, recorded):
    text = json.dumps(recorded)
    with np.load(release / key) as arrays:
        assert [name for name in arrays if name not in ("format", "header") and digest(arrays[name]) not in text] == []


@pytest.mark.parametrize(**cases("exports"))
def test_an_exported_plant_is_read_as_the_same_tree(release, key, recorded):
    assert differences(recorded, releases.tree_of(phytomer.load(release / key)), place=key) == []


def test_no_stored_file_holds_a_path_of_a_machine():
    assert {file.name: paths for file in STORED if (paths := releases.machine_paths(file))} == {}


@pytest.mark.parametrize(
    "path", ["/home/ann/oak.toml", "/Users/ann/oak.toml", "C:\\Trees\\oak.toml", "/root", "//../../ann/oak.toml"]
)
def test_a_path_is_found_inside_a_compressed_archive(tmp_path, path):
    np.savez_compressed(tmp_path / "plant.npz", header=json.dumps({"recipe": {"model": path}}))
    assert len(releases.machine_paths(tmp_path / "plant.npz")) == 1
