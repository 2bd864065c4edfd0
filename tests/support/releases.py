"""The records of releases in tests/data, and what the present code makes of the files beside them."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
from snapshots import snapshot

import phytomer

RELEASES = sorted((Path(__file__).resolve().parents[1] / "data").glob("release-*"))

# A folder at the root of a POSIX system or of a drive, Python's folder of packages, or a path that climbs far out.
_MACHINE_PATH = re.compile(
    rb"(?<![\w.])/(?:home|Users|root|tmp|var|private|work|opt|usr|mnt|media|srv|Volumes)\b[ -~]*"
    rb"|\b[A-Z]:[\\/]+\w{3,}[\\/][ -~]*|site-packages|(?:\.\./){2}[ -~]*"
)


def record(release, name):
    """One of a release's records."""
    return json.loads((release / "records" / f"{name}.json").read_text(encoding="utf-8"))


def cases(name):
    """Parameters for a test of each entry in a record, of every release: the release, the entry's key, and it."""
    found = [(release, key, entry) for release in RELEASES for key, entry in record(release, name).items()]
    ids = [f"{release.name}-{key}" for release, key, _ in found]
    return {"argnames": ("release", "key", "recorded"), "argvalues": found, "ids": ids}


def copied(release, folder):
    """The files of a release in another place, as a user's are, and where a test may write."""
    return Path(shutil.copytree(release, folder / release.name, ignore=shutil.ignore_patterns("records")))


def tree_of(plant):
    """Every internode and organ of a plant and its neighbours, however they are shared among substructures."""
    whole = phytomer.expand(plant)
    parts = {name: getattr(whole, name) for name in ("internodes", "organs")}
    parts |= {name: getattr(plant, name) for name in ("origin", "turn", "cycles")}
    return snapshot(parts) | {"neighbours": [tree_of(each) for each in plant.neighbours]}


def grown(species, **request):
    """The tree of a request, and the counts that are given without building it."""
    tree = tree_of(phytomer.grow(species, **request))
    if "environment" in request:
        return tree
    return tree | {"counts": snapshot(phytomer.count(species, request.get("age"), request.get("seed", 1)))}


def _landscape(path):
    voxels = phytomer.landscape(path)
    return {"settings": phytomer.load_landscape(path), "voxel": voxels.voxel, "plants": voxels.plants()}


def _crown(path):
    plant, hull = phytomer.crown(path)
    return {"name": plant.name, "leaf": plant.look.leaf, "foliage": tree_of(plant), "hull": hull and hull.points}


def _stand(path):
    trees = phytomer.stand(path)
    return {"name": trees.name, "table": trees.table, "variants": [tree_of(each) for each in trees.variants]}


def _batch(path):
    folder = Path(phytomer.batch(path, workers=0)["table"]).parent
    trees = {file.name: tree_of(phytomer.load(file)) for file in sorted(folder.glob("*.npz"))}
    return {"folder": folder.name, "tables": sorted(file.name for file in folder.glob("*.csv")), "trees": trees}


def _tissue(path):
    return [{"points": step.points, "sizes": step.sizes, "clone": step.clone} for step in phytomer.tissue(path)]


def opened(kind, path):
    """The settings in a file or, for the kinds that have no public reader, what is made from them."""
    readers = {"species": phytomer.load_species, "environment": phytomer.load_environment, "landscape": _landscape}
    readers |= {"crown": _crown, "stand": _stand, "tissue": _tissue, "batch": _batch}
    return _without_folders(snapshot(readers[kind](path)), Path(path).parent)


def _without_folders(value, folder):
    if isinstance(value, dict):
        return {key: _without_folders(item, folder) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_folders(item, folder) for item in value]
    is_beside = (
        isinstance(value, str)
        and value.endswith((".toml", ".csv"))
        and Path(value).parent.resolve() == folder.resolve()
    )
    return Path(value).name if is_beside else value


def unpacked(path):
    """The bytes of a file, with any compression undone and the texts of an archive as UTF-8."""
    if path.suffix == ".blend":
        import zstandard  # It comes with Blender.

        with path.open("rb") as file:
            return zstandard.ZstdDecompressor().stream_reader(file, read_across_frames=True).read()
    if zipfile.is_zipfile(path):
        with np.load(path) as arrays:
            return "\n".join(f"{name} {arrays[name]}" for name in arrays if arrays[name].dtype.kind in "US").encode()
    return path.read_bytes()


def machine_paths(path):
    """Those that a file holds."""
    return sorted({each.decode() for each in _MACHINE_PATH.findall(unpacked(path))})
