"""A scanned tree as Gong and others give it: an L-system of forks with its table, and tables of nodes and branches."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Array, arange, offsets_of
from ...base.csv_writer import Rounded
from ...plant.columns import Internodes
from ...plant.expansion import expand
from ...plant.graph import Plant
from ...scan.forks import Forks, forks_of

if TYPE_CHECKING:
    from ...scan.reconstruction import Reconstruction

_PRODUCTIONS = {
    0: "/* An end */\nB(b) : branch[b][2] == 0 --> U(branch[b][0], branch[b][1])",
    2: "/* Y, a fork of two ways */\nB(b) : branch[b][2] == 2 {c = branch[b][3];} -->\n"
    "\tU(branch[b][0], branch[b][1]) [B(c+1)] B(c)",
    3: "/* K, a fork of three */\nB(b) : branch[b][2] == 3 {c = branch[b][3];} -->\n"
    "\tU(branch[b][0], branch[b][1]) [B(c+1)] [B(c+2)] B(c)",
}
_OPENING = """/* A tree from a scan, in metres, after Gong and others. Y is up.
   A row of `branch` is its first growth unit, how many it has, the ways that it forks, and its first child.
   A row of `unit` is a direction, a length, a radius and the attenuation of that radius. */
/* view:
format: 1
line style: cylinder
{origin}*/
Lsystem: 1
derivation length: {layers}
"""
_UNITS = """
decomposition
maximum depth: {longest}
U(u,n) : n > 0 --> @R(unit[u][0], unit[u][1], unit[u][2])
\t!(2*unit[u][4]) F(unit[u][3]) !(2*unit[u][4]*unit[u][5]) U(u+1,n-1)
U(u,n) --> *
endlsystem
"""
_DECIMALS = 6
_TO_CPFG = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])


def is_skeleton(plant: Plant) -> bool:
    """Whether a plant and its neighbours are scanned wood alone, in which nothing starts away from its parent."""
    wood = plant.internodes
    if not plant.survey or plant.size > 1 or len(plant.organs.kind) or plant.paints:
        return False
    gaps = np.abs(wood.start - wood.end[wood.parent])[wood.parent >= 0]
    return bool(gaps.max(initial=0) < 1e-6) and all(map(is_skeleton, plant.neighbours))


def _all_wood(plant: Plant) -> Internodes:
    """That of a plant and its neighbours, from the plant's origin."""
    plants = [expand(each) for each in (plant, *plant.neighbours)]
    firsts, parts = offsets_of(np.array([len(each.internodes.parent) for each in plants])), []
    for each, first in zip(plants, firsts, strict=False):
        wood = each.internodes
        start, end = (each.in_site(points) - plant.origin for points in (wood.start, wood.end))
        parts.append(wood._replace(parent=np.where(wood.parent < 0, -1, wood.parent + first), start=start, end=end))
    return Internodes._make(map(np.concatenate, zip(*parts, strict=True)))


def _array(name: str, rows: Array, form: str) -> str:
    lines = ",\n".join("\t" + ", ".join(format(value, form) for value in row) for row in rows.tolist())
    return f"array {name}[{len(rows)}][{rows.shape[1]}] = {{\n{lines}}};"


def write_forks(plant: Plant, path: Path) -> None:
    """Write a skeleton as a model with a production for each kind of fork."""
    wood = _all_wood(plant)
    forks = forks_of(wood)
    spans, foot = (wood.end - wood.start)[forks.units] @ _TO_CPFG.T, wood.start_radius[forks.units]
    lengths = np.linalg.norm(spans, axis=1)
    units = np.column_stack(
        [
            spans / np.maximum(lengths, 1e-300)[:, None],
            lengths,
            foot,
            wood.end_radius[forks.units] / np.maximum(foot, 1e-300),
        ]
    )
    branches = np.column_stack([forks.offsets[:-1], np.diff(forks.offsets), forks.ways, forks.first * (forks.ways > 0)])
    feet = wood.start[forks.units[forks.offsets[: forks.roots]]] @ _TO_CPFG.T
    axiom = "\n\t".join(f"[@M({x:.9g}, {y:.9g}, {z:.9g}) B({root})]" for root, (x, y, z) in enumerate(feet.tolist()))
    origin = "origin: {!r} {!r} {!r}\n".format(*map(float, plant.origin)) * any(plant.origin)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(_OPENING.format(origin=origin, layers=forks.layer.max()))
        file.write(f"define: {{{_array('branch', branches, 'd')}\n{_array('unit', units, '.8g')}}}\naxiom: {axiom}\n\n")
        file.writelines(f"{_PRODUCTIONS[ways]}\n" for ways in np.unique(forks.ways).tolist())
        file.write(_UNITS.format(longest=np.diff(forks.offsets).max() + 1))


def _tips(forks: Forks) -> Array:
    """The internode at whose end each branch ends. One that has none ends where its parent does."""
    tips = np.where(np.diff(forks.offsets) > 0, forks.units[forks.offsets[1:] - 1], -1)
    for branch in np.flatnonzero(tips < 0).tolist():
        tips[branch] = tips[forks.parent[branch]]
    return tips


def node_table(plant: Plant) -> Rounded:
    """The paper's Table 1. The feet come first, and then the end of each branch."""
    wood = _all_wood(plant)
    forks = forks_of(wood)
    feet, tips, none = forks.units[forks.offsets[: forks.roots]], _tips(forks), np.zeros(forks.roots, np.int64)
    before = np.where(forks.parent < 0, arange(len(tips)), forks.parent + forks.roots)
    numbers = {
        "node": arange(forks.roots + len(tips)),
        "layer": np.append(none, forks.layer) + 1,
        "parent": np.append(none - 1, before),
        "children": np.append(none + 1, forks.ways),
        "first_child": np.append(arange(forks.roots), np.where(forks.ways > 0, forks.first, -1 - forks.roots))
        + forks.roots,
    }
    x, y, z = (np.vstack([wood.start[feet], wood.end[tips]]) + plant.origin).T
    reals = {"x": x, "y": y, "z": z, "radius": np.append(wood.start_radius[feet], wood.end_radius[tips])}
    return Rounded(numbers | reals, _DECIMALS)


def branch_table(plant: Plant) -> Rounded:
    """The paper's Tables 2 and 3, with the direction, length, radius and attenuation of each branch."""
    wood = _all_wood(plant)
    forks = forks_of(wood)
    tips, own, sizes = _tips(forks), arange(len(forks.ways)), np.diff(forks.offsets)
    bases = forks.units[np.minimum(forks.offsets[:-1], len(forks.units) - 1)]
    chords = (wood.end[tips] - wood.start[bases]) * (sizes > 0)[:, None]
    lengths, radius = (
        np.linalg.norm(chords, axis=1),
        np.where(sizes > 0, wood.start_radius[bases], wood.end_radius[tips]),
    )
    numbers = {
        "branch": own, "layer": forks.layer, "parent": forks.parent, "children": forks.ways,
        "first_child": np.where(forks.ways > 0, forks.first, -1),
        "start_node": np.where(forks.parent < 0, own, forks.parent + forks.roots), "end_node": own + forks.roots,
        "growth_units": sizes,
    }  # fmt: skip
    dx, dy, dz = chords.T / np.maximum(lengths, 1e-300)
    reals = {
        "dx": dx,
        "dy": dy,
        "dz": dz,
        "length": lengths,
        "radius": radius,
        "attenuation": wood.end_radius[tips] / np.maximum(radius, 1e-9),
    }
    return Rounded(numbers | reals, _DECIMALS)


def scan_table(scan: "Reconstruction", name: str) -> Rounded:
    """The "nodes" or "branches" of a scan, or its "points" with what each is. One of no tree has the distance -1."""
    if name != "points":
        return (node_table if name == "nodes" else branch_table)(scan.plant)
    columns = dict(zip("xyz", scan.points.T, strict=True)) | {"kind": scan.kind, "tree": scan.tree}
    return Rounded(columns | {"distance": np.nan_to_num(scan.distance, nan=-1)}, _DECIMALS)
