"""A cloud made ready for tracing: thinned, linked, rid of outliers and ground, and with paths from its stems."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, arange
from ..base.errors import PhytomerError
from ..base.progress import Work
from ..base.threads import side_by_side
from ..geometry.kd_tree import KDTree, kd_tree_of, nearest_neighbours
from ..plant.topology import nearest_below
from .ground import CLEARANCE, heights_of
from .neighbour_graph import Paths, bridges_of, groups_of, links_of, paths_of, rerouted, shadows_of
from .neighbourhoods import noise_of, spreads_of
from .subsample import thinned

FEWEST_POINTS = 500
MOST_WORKED = 3_000_000
"""Points after thinning."""
LOWEST_TREE = 0.2
"""As a share of the tallest. Anything lower is undergrowth."""

_NEIGHBOURS = 10
_FINEST = 1 / 2500
"""The side of a cell for thinning, as a share of the height."""
_LONGEST_GAP = 0.1


@dataclass(frozen=True)
class Prepared:
    """`row_of` leads from each point of the input to one of the tree. `floor` is the level of the ground under each."""

    tree: KDTree
    row_of: Array
    neighbours: Array
    spacing: Array
    spreads: Array
    is_ground: Array
    floor: Array
    paths: Paths
    usual_spacing: float
    noise: float
    height: float


def refuse_few(count: int) -> None:
    """Too few points show no stem."""
    if count < FEWEST_POINTS:
        raise PhytomerError(
            f"it has {count:,} usable points, and a tree needs at least {FEWEST_POINTS}; use a denser scan"
        )


def _without_strays(neighbours: Array, gaps: Array, usual: float) -> Array:
    """A stray is far sparser than the cloud, or than its own nearest neighbour."""
    return np.asarray((gaps[:, 2] < 12 * usual) & (gaps[:, 1] < 3 * gaps[neighbours[:, 0], -1] + usual))


def _main_parts(neighbours: Array, bridges: Array, is_used: Array) -> Array:
    group = groups_of(neighbours, np.where(is_used, 0, -1).astype(np.int64), bridges)
    sizes = np.bincount(group[is_used], minlength=len(group))
    return np.asarray(is_used & (sizes[group] >= min(0.02 * sizes.max(), 4 * FEWEST_POINTS)))


def _stems(paths: Paths, foot: Array, level: Array) -> Array:
    """For each point, whether its path starts from a foot that bears something tall."""
    place = np.empty(len(foot), np.int64)
    place[paths.order] = arange(len(paths.order))
    before = paths.before[paths.order]
    own = foot[paths.order[nearest_below(np.where(before < 0, -1, place[before]), before < 0)]]
    top, sizes = np.zeros(len(foot)), np.bincount(own, minlength=len(foot))
    top[own] = paths.along[paths.order]
    is_tall = (top > LOWEST_TREE * level[paths.order].max()) & (sizes > min(0.05 * sizes.max(), FEWEST_POINTS / 2))
    is_of_stem = np.zeros(len(foot), np.bool_)
    is_of_stem[paths.order] = is_tall[own] | (own == np.argmax(sizes))
    return is_of_stem


def preparing(points: Array, height: float) -> Work[Prepared]:
    """`height` is about that of the cloud."""
    yield "Thinning the cloud"
    few, cell_of = thinned(points, _FINEST * height, MOST_WORKED)
    refuse_few(len(few))
    tree, order = kd_tree_of(few)
    row_of, points = np.empty(len(order), np.int32), tree.points
    row_of[order] = arange(len(order))
    yield "Finding neighbours"
    neighbours, gaps = nearest_neighbours(tree, _NEIGHBOURS)
    usual, spreads = float(np.median(gaps[:, -1])), spreads_of(points, neighbours)
    spacing, is_used = np.minimum(gaps[:, -1], np.float32(6 * usual)), _without_strays(neighbours, gaps, usual)
    yield "Finding the ground"
    cell = max(3 * usual, min(0.5, height / 25))
    above = heights_of(points, is_used, spreads, cell)
    is_ground = np.zeros(len(points), np.bool_) if above is None else above < CLEARANCE
    refuse_few(np.count_nonzero(is_used := is_used & ~is_ground))
    yield "Bridging gaps"
    bridges = np.vstack(
        side_by_side(
            lambda: bridges_of(tree, neighbours, is_used, spacing, _LONGEST_GAP * height),
            lambda: shadows_of(tree, neighbours, gaps, is_used, usual, _LONGEST_GAP * height),
        )
    )
    is_used = _main_parts(neighbours, bridges, is_used)
    level = points[:, 2] - points[is_used, 2].min() if above is None else np.where(is_used, above, 0) * cell
    links, is_low = links_of(neighbours, gaps, is_used, bridges), is_used & (level < level[is_used].min() + 2 * usual)
    yield "Finding paths"
    paths = paths_of(points, links, np.flatnonzero(is_low), usual)
    is_of_stem = _stems(paths, groups_of(neighbours, np.where(is_low, 0, -1).astype(np.int64)), level)
    if above is None and np.count_nonzero(is_of_stem) < 0.99 * len(paths.order):
        # With no ground there is no undergrowth, and what touches the floor hangs from a tree.
        paths = rerouted(points, links, paths, is_of_stem, usual)
    else:
        paths = paths._replace(order=paths.order[is_of_stem[paths.order]])
    height = float(level[paths.order].max())
    low = paths.order[level[paths.order] <= max(height / 4, level[paths.order].min())]
    noise = max(min(noise_of(spreads, low), height / 300), usual / 50)
    return Prepared(
        tree,
        row_of[cell_of],
        neighbours,
        spacing,
        spreads,
        is_ground,
        points[:, 2] - level,
        paths,
        usual,
        noise,
        height,
    )
