"""From a cloud to plants, with what is known of how well they fit."""

import dataclasses
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import PhytomerError, PhytomerWarning
from ..base.progress import Progress, Stage, Work, finish
from ..geometry.far_origin import is_far
from ..plant.graph import Plant, flat_plant
from ..plant.source import Scanned
from ..readers.clouds.cloud_file import checked_points, reading
from ..readers.clouds.upright import lying_axis
from .distances import nearest_bark
from .internodes import grounded, internodes_of, simplified, with_whole_axes
from .options import Reading
from .prepared_cloud import Prepared, preparing, refuse_few
from .report import doubts_of, report_of
from .skeleton import roots_of, some_nodes
from .slices import sliced
from .tree_fit import Fitted, fitting

STRAY, GROUND, WOOD, FOLIAGE = range(4)

_SMALLEST, _TALLEST = 0.01, 130.0

CloudLike = str | os.PathLike[str] | ArrayLike


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction:
    """What `reconstruct` found in a point cloud.

    Attributes
    ----------
    plant : Plant
        The largest tree, with any others as its neighbours.
    points : array
        Of shape (n, 3), in metres.
    kind : array
        For each point: 0 for a stray or undergrowth, 1 for ground, 2 for wood and 3 for foliage.
    tree : array
        The tree of each point, counted from 1, or 0 for none.
    distance : array
        From that tree's bark, in metres, or NaN.

    Examples
    --------
    >>> turn, height = np.random.default_rng(1).uniform((0, 0), (6.283, 3), (10_000, 2)).T
    >>> pole = np.column_stack([0.1 * np.cos(turn), 0.1 * np.sin(turn), height])
    >>> found = phytomer.reconstruct(pole)
    >>> bool((found.kind == 2).mean() > 0.9)
    True
    """

    plant: Plant
    points: Array
    kind: Array
    tree: Array
    distance: Array


def _height(points: Array) -> float:
    """About that of a cloud, whatever its strays. A size that no plant has is refused."""
    low, high = np.percentile(points[:: 1 + len(points) // 20_000], (0.2, 99.8), axis=0)
    height, width = high[2] - low[2], max(high[:2] - low[:2])
    if height < _SMALLEST and width > 50 * height:
        raise PhytomerError("it is flat, and so no tree; its height must be along Z")
    # A wide cloud may be a forest on a mountain.
    if not _SMALLEST <= height <= _TALLEST + 0.3 * width * (len(points) > 10 * width**2):
        likely = "mm" if height > 3000 else "cm or mm" if height > _TALLEST else "m"
        raise PhytomerError(f"it is {height:,.4g} m tall, which no plant is; give its unit, as in --units {likely}")
    return float(height)


def _one_tree(cloud: Prepared, fitted: Fitted, root: int, rows: Array, method: str) -> tuple[Plant, Array, Array]:
    """A plant in the frame of the cloud, the distance of each of its points, and which of those are wood."""
    is_own, points = roots_of(fitted.nodes) == root, cloud.tree.points[rows]
    nodes, is_measured = with_whole_axes(some_nodes(fitted.nodes, is_own)), fitted.is_measured[is_own]
    if len(nodes.parent) < 3:
        raise PhytomerError("no stem can be followed in it; is it a tree, with Z up?")
    floor = float(cloud.floor[rows[np.argmin(np.linalg.norm(points - nodes.centre[0], axis=1))]])
    nodes, is_measured = simplified(grounded(nodes, floor), is_measured, cloud.noise)
    wood = internodes_of(nodes)
    nearest, gaps = nearest_bark(points, wood.start, wood.end, wood.start_radius, wood.end_radius)
    is_wood = gaps < 3 * cloud.noise + 0.4 * cloud.spacing[rows] + 0.25 * wood.end_radius[nearest]
    if method == "slices":
        marked = np.zeros(len(cloud.spacing), np.bool_)
        marked[rows[is_wood]] = True
        nodes = sliced(cloud.tree.points, cloud.neighbours, marked, cloud.usual_spacing)
        if len(nodes.parent) < 3:
            raise PhytomerError("its layers have no contours that join up; use the default method")
        wood, is_measured = internodes_of(grounded(with_whole_axes(nodes), floor)), nodes.is_round
        nearest, gaps = nearest_bark(points, wood.start, wood.end, wood.start_radius, wood.end_radius)
    counts = np.bincount(nearest[is_wood], minlength=len(wood.parent))
    distance = np.bincount(nearest[is_wood], gaps[is_wood], len(counts)) / np.maximum(counts, 1)
    survey = {"measured": is_measured[1:], "distance": distance, "points": counts}
    return dataclasses.replace(flat_plant(wood), survey=survey), gaps, is_wood


def _in_own_frame(plant: Plant, origin: Array, is_in_plot: bool) -> Plant:
    """A tree of a plot, or one that is far from zero, stands at an origin of its own."""
    wood = plant.internodes
    own = origin + wood.start[0] if is_in_plot or is_far(origin) else np.zeros(3)
    moved = wood._replace(start=wood.start + (origin - own), end=wood.end + (origin - own))
    return dataclasses.replace(plant, internodes=moved, origin=tuple(own.tolist()))


def reconstructing(points: Array, asked: Reading, name: str) -> Work[Reconstruction]:
    """`reconstruct`, stage by stage, for points in metres. Messages start with `name`."""
    try:
        return (yield from _reconstructing(points, asked, name))
    except PhytomerError as error:
        raise type(error)(f"{name}: {error}") from None


def _reconstructing(points: Array, asked: Reading, name: str) -> Work[Reconstruction]:
    refuse_few(len(points))
    if axis := lying_axis(points):
        remedy = "scan it with --up y" if (axis, asked.up) == ("Y", "z") else "turn it so that Z is up"
        message = f"{name}: it seems to lie on its side, with {axis} up; if so, {remedy}"
        warnings.warn(message, PhytomerWarning, stacklevel=2)
    origin = np.rint(np.median(points[:: 1 + len(points) // 1000], axis=0))
    cloud = yield from preparing(points - origin, _height(points))
    fitted = yield from fitting(cloud)
    kind, tree = cloud.is_ground.astype(np.uint8) * GROUND, np.zeros(len(fitted.root), np.int32)
    distance, order = np.full(len(tree), np.nan, np.float32), np.argsort(fitted.root, kind="stable")
    roots, firsts, sizes = np.unique(fitted.root[order], return_index=True, return_counts=True)
    plants: list[Plant] = []
    problems, doubted = [], dict[str, list[str]]()
    for done, each in enumerate(ranked := [k for k in np.argsort(-sizes, kind="stable") if roots[k] >= 0]):
        yield Stage("Measuring", done / len(ranked))
        rows = order[firsts[each] : firsts[each] + sizes[each]]
        try:
            plant, gaps, is_wood = _one_tree(cloud, fitted, roots[each], rows, asked.method)
            report = report_of(plant, cloud, rows, gaps, is_wood) | {"method": asked.method}
            report["warnings"] = doubts_of(plant, report, cloud, rows, asked.units == "auto")
            if plants and not report["stem_is_measured"]:
                raise PhytomerError("its stem is not measured")
        except PhytomerError as error:
            problems.append(error)
            continue
        plants.append(dataclasses.replace(plant, recipe=Scanned(scan=report).as_recipe()))
        kind[rows], tree[rows], distance[rows] = np.where(is_wood, WOOD, FOLIAGE), len(plants), gaps
        for doubt in report["warnings"]:
            doubted.setdefault(doubt, []).append(str(len(plants)))
    if not plants:
        raise problems[0] if problems else PhytomerError("no stem can be followed in it; is it a tree, with Z up?")
    notes = [f"tree {', '.join(trees)}: " * (len(plants) > 1) + doubt for doubt, trees in doubted.items()]
    if left_out := len(problems) + fitted.doubtful:
        notes.append(f"{left_out} more stems are too poorly scanned to follow, and are left out")
    for note in notes:
        warnings.warn(f"{name}: {note}", PhytomerWarning, stacklevel=2)
    first, *others = (
        dataclasses.replace(
            _in_own_frame(each, origin, len(plants) > 1), name=Path(name).stem + f" {k}" * (len(plants) > 1)
        )
        for k, each in enumerate(plants, 1)
    )
    whole = dataclasses.replace(first, neighbours=tuple(others))
    return Reconstruction(whole, points, kind[cloud.row_of], tree[cloud.row_of], distance[cloud.row_of])


def scanning(cloud: Any, asked: Reading) -> Work[Reconstruction]:
    """The same for a file or an array."""
    if isinstance(cloud, str | os.PathLike):
        return (
            yield from reconstructing((yield from reading(Path(cloud), asked.units, asked.up)), asked, os.fspath(cloud))
        )
    return (yield from reconstructing(checked_points(cloud, asked.units, "Scan", asked.up), asked, "Scan"))


def reconstruct(
    cloud: CloudLike, method: str = "axes", units: str = "auto", *, up: str = "z", progress: Progress | None = None
) -> Reconstruction:
    """Reconstruct the trees in a point cloud, and tell what each point is.

    Parameters
    ----------
    cloud, method, units, up
        As in `scan`.
    progress : callable, optional
        Called with the name of each stage.

    Returns
    -------
    Reconstruction

    Examples
    --------
    >>> turn, height = np.random.default_rng(1).uniform((0, 0), (6.283, 3), (10_000, 2)).T
    >>> pole = np.column_stack([0.1 * np.cos(turn), 0.1 * np.sin(turn), height])
    >>> bool(np.nanmedian(phytomer.reconstruct(pole).distance) < 0.002)
    True
    """
    return finish(scanning(cloud, Reading(method, units, up)), progress)


def scan(
    cloud: CloudLike, method: str = "axes", units: str = "auto", *, up: str = "z", progress: Progress | None = None
) -> Plant:
    """Reconstruct the trees in a point cloud. `reconstruct` also tells what each point is.

    Parameters
    ----------
    cloud : str, path or array
        A file that `load_cloud` reads, or points of shape (n, 3).
    method : str
        "axes" fits cylinders along each branch. "slices" joins the contours of level slices.
    units, up : str
        As in `load_cloud`.
    progress : callable, optional
        Called with the name of each stage.

    Returns
    -------
    Plant
        The largest tree, with any others as its neighbours. `plant.source.figures` reports how well it fits.

    Examples
    --------
    >>> turn, height = np.random.default_rng(1).uniform((0, 0), (6.283, 3), (10_000, 2)).T
    >>> pole = np.column_stack([0.1 * np.cos(turn), 0.1 * np.sin(turn), height])
    >>> round(phytomer.summarize(phytomer.scan(pole)).dbh_m, 2)
    0.2
    """
    return reconstruct(cloud, method, units, up=up, progress=progress).plant


def load_cloud(path: str | os.PathLike[str], units: str = "auto", *, up: str = "z") -> Array:
    """Read the points of a point cloud.

    Parameters
    ----------
    path : str or path
        A text, PLY, PCD, LAS, LAZ, COPC, E57 or PTX file.
    units : str
        Its unit, such as "mm". With "auto" it is what the header or the coordinate system says, or else metres.
    up : str
        Its vertical axis, "z" or "y". The points come back with Z up.

    Returns
    -------
    array
        Of shape (n, 3), in metres and in double precision.

    Examples
    --------
    >>> np.savetxt("cloud.xyz", np.random.default_rng(1).uniform(0, 2000, (500, 3)))
    >>> bool(phytomer.load_cloud("cloud.xyz", units="mm").max() < 2)
    True
    """
    asked = Reading(units=units, up=up)
    return finish(reading(Path(path), asked.units, asked.up))
