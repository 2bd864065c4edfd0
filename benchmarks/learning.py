"""How well hidden physiological ages are found, and how like real trees the species learned from them grow."""

import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from timing import PEER, in_new_process, row

import phytomer

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from labels import ages_found, hidden, share_right

DATA = PEER.parents[1] / "data"
TREES = ("plants/walnut.mtg", "scans/coffee-tree.txt", "scans/twiggy.asc")
OTHERS = ("scans/tall.txt", "scans/pine.laz", "scans/street.xyz", "scans/gapped.xyz")
OTHERS += ("plants/coffee.opf", "plants/apple.mtg")
GROWN = ("apple", "ash", "beech", "birch", "hazel", "maple", "oak", "poplar", "scots-pine", "spruce", "weeping-willow")
AGES, SEEDS = (10, 15, 20), (101, 102)  # The criterion was chosen on other seeds.
KEYS = ("height_m", "dbh_m", "wood_volume_m3", "crown_volume_m3")


def labels() -> None:
    """The share of growth units whose physiological age is found: the mean of a species' plants, and the worst."""
    row("Species", "Growth units kept: mean", "Worst", "Those hidden too: mean", "Worst", header=True)
    table = []
    for name in GROWN:
        plants = [phytomer.grow(name, age, seed) for age in AGES for seed in SEEDS]
        ways = (("physiological_age",), ("physiological_age", "birth_cycle"))
        table.append([[share_right(each, ages_found(hidden(each, *way))) for each in plants] for way in ways])
        row(f"`{name}`", *(f"{of(shares):.0%}" for shares in table[-1] for of in (np.mean, min)))
    row("All", *(f"{of(shares):.0%}" for shares in np.swapaxes(table, 0, 1) for of in (np.mean, np.min)))


def real_trees() -> None:
    """The errors of the median of five new seeds, and the branches of the first trees by order."""
    row("Plant", "Age", "Physiological ages", "Height", "DBH", "Wood volume", "Crown volume", "Seconds", header=True)
    comparisons = {}
    phytomer.learn(phytomer.grow("ash", 10))
    for file in TREES + OTHERS:
        name, units = f"`{Path(file).name}`", {"units": "mm"} if "apple" in file else {}
        plant = (phytomer.load if "plants" in file else phytomer.scan)(DATA / file, **units)
        start = time.perf_counter()
        learned = phytomer.learn(plant)
        figures, seconds, comparisons[name] = learned.figures, time.perf_counter() - start, learned.comparisons[0]
        errors = (f"{figures['errors'][key]:+.0%}" if key in figures["errors"] else "" for key in KEYS)
        row(name, f"{figures['age']}, {figures['age_from']}", figures["physiological_ages"], *errors, f"{seconds:.0f}")
    print()
    row("Plant", "Order", "Branches", "Regrown", "Mean length, m", "Regrown", "Mean angle, °", "Regrown", header=True)
    for name, comparison in list(comparisons.items())[: len(TREES)]:
        for order in (1, 2, 3):
            sides = [_branches(forms, order) for forms in ([comparison.measured], comparison.regrown)]
            row(name, order, *(cell for pair in zip(*sides, strict=True) for cell in pair))


def _branches(forms: list, order: int) -> tuple[str, str, str]:
    lengths = np.concatenate([each.length[each.order == order] for each in forms])
    angles = np.concatenate([each.angle[each.order == order] for each in forms])
    return f"{len(lengths) / len(forms):.0f}", f"{lengths.mean():.2f}", f"{angles.mean():.0f}"


def whole_runs(folder: Path) -> None:
    """The command on a table of an ash, with an empty cache of kernels and then a full one."""
    phytomer.save(phytomer.grow("ash", 25), table := folder / "ash.csv")
    row("Process", "Learning from an ash of 25, s", header=True)
    for label in ("First on the machine", "Any later one"):
        start, cache = time.perf_counter(), {"PHYTOMER_CACHE": str(folder / "cache")}
        in_new_process("-P", "-m", "phytomer", "learn", table, "--json", env=os.environ | cache)
        row(label, f"{time.perf_counter() - start:.0f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", phytomer.PhytomerWarning)
    labels()
    print()
    if DATA.is_dir():
        real_trees()
    else:
        print("There is no ../shared/data, so the real trees are left out.")
    print()
    with tempfile.TemporaryDirectory() as scratch:
        whole_runs(Path(scratch))
