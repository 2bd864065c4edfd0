"""Peeling axes off a cloud, the heaviest first.

The shortest path from a tip runs along the bark. Cross-sections along it give the axis, whose points are then taken, so
that the next path ends where it meets this one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, integer, kernel, spliced
from ..geometry.kd_tree import DEEPEST, KDTree, within
from ..geometry.vectors import (
    IDENTITY,
    ORIGIN,
    ZENITH,
    Frame,
    Vector,
    blend,
    distance,
    dot,
    placed,
    put_vector,
    steered,
    step,
    unit,
    unturned,
    vector_at,
)
from .neighbour_graph import Paths
from .neighbourhoods import spread_along
from .sections import NO_CIRCLE, Circle, circle_of, tolerance

FREE = -1
_STRIDE = 2.0
"""Between cross-sections, in spacings."""
_MOST_FITTED = 96
_FEWEST_POINTS = 3
_MOST_RADIAL, _MOST_AXIAL = 0.13, 0.7


class Nodes(NamedTuple):
    """The ends of segments. A node `follows` if it continues its parent's axis, and is the root of a tree without one.

    `woodiness` is 1 for a round section, and otherwise the share of the points around that keep to the axis.
    """

    centre: Array
    radius: Array
    parent: Array
    follows: Array
    is_round: Array
    woodiness: Array
    spacing: Array


class Cloud(NamedTuple):
    """`spacing` is how far each point's neighbours reach. `owner` is the node that took it, or `FREE`."""

    spacing: Array
    load: Array
    owner: Array
    spreads: Array


class _Room(NamedTuple):
    path: Array
    stack: Array
    found: Array
    flat: Array
    on_path: Array
    stations: Array
    work: Array
    bound: Array


@helper
def _slice(
    tree: KDTree, owner: Array, is_round: Array, room: _Room, origin: Vector, frame: Frame, about: Circle, half: float
) -> tuple[int, int]:
    """Put the points of a slab into `flat`, the free ones first. Returns how many those are, and how many in all.

    The slab is `about` a circle. Points of round wood that is already traced are left out.
    """
    centre = placed(frame, origin, (about[0], about[1], 0.0))
    count = within(tree, centre, math.hypot(about[2], half), room.stack, room.found)
    free = every = 0
    for k in range(0, count, 1 + count // (3 * _MOST_FITTED)):
        point = room.found[k]
        u, v, height = unturned(frame, step(vector_at(tree.points, point), origin, -1.0))
        if abs(height) <= half and (owner[point] == FREE or (owner[point] >= 0 and not is_round[owner[point]])):
            put_vector(room.flat, every, vector_at(room.flat, free))
            put_vector(room.flat, free if owner[point] == FREE else every, (u, v, float(point)))
            free += owner[point] == FREE
            every += 1
    return free, every


@helper
def _thin_section(flat: Array, free: int, every: int, core: float) -> tuple[Circle, float]:
    """The cluster at the origin, with its spread for a radius, and its share of the points around."""
    x = y = spread = count = 0.0
    for _ in range(2):
        sum_x = sum_y = spread = count = 0.0
        for k in range(free):
            square = (flat[k, 0] - x) ** 2 + (flat[k, 1] - y) ** 2
            if square < core * core:
                sum_x, sum_y, spread, count = sum_x + flat[k, 0], sum_y + flat[k, 1], spread + square, count + 1
        x, y = sum_x / max(count, 1.0), sum_y / max(count, 1.0)
    around = 0
    for k in range(every):
        around += (flat[k, 0] - x) ** 2 + (flat[k, 1] - y) ** 2 < (2.5 * core) ** 2
    return (x, y, math.sqrt(spread / max(count, 1.0))), count / max(around, 1)


@helper
def _is_bark(
    flat: Array, count: int, circle: Circle, frame: Frame, spreads: Array, noise: float, spacing: float
) -> bool:
    """Whether the points on a large circle lie in its surface. Leaves cross it, and twigs run along it."""
    radial = axial = on = 0.0
    for k in range(count):
        u, v, point = flat[k, 0] - circle[0], flat[k, 1] - circle[1], int(flat[k, 2])
        far, whole = (
            math.sqrt(u * u + v * v) + 1e-300,
            spreads[point, 0] + spreads[point, 1] + spreads[point, 2] + 1e-300,
        )
        if abs(far - circle[2]) < tolerance(circle[2], noise):
            radial += (
                spread_along(spreads, point, blend(frame[0], u / far, frame[1], v / far)) - noise * noise
            ) / whole
            axial, on = axial + spread_along(spreads, point, frame[2]) / whole, on + 1
    return radial < (_MOST_RADIAL + 0.05 * (spacing / circle[2]) ** 2) * on and axial < _MOST_AXIAL * on


@helper
def _heading(points: Array, along: Array, path: Array, size: int, at: int, reach: float, otherwise: Vector) -> Vector:
    """From the mean of the path behind a place to the mean of that ahead."""
    behind, ahead, low, high = ORIGIN, ORIGIN, at, at
    while low >= 0 and (low >= at - 1 or along[path[at]] - along[path[low]] < reach):
        behind, low = step(behind, vector_at(points, path[low]), 1.0), low - 1
    while high < size and (high <= at + 1 or along[path[high]] - along[path[at]] < reach):
        ahead, high = step(ahead, vector_at(points, path[high]), 1.0), high + 1
    return unit(blend(ahead, 1 / (high - at), behind, -1 / (at - low)), otherwise)


@spliced
def _survey(
    tree: KDTree, paths: Paths, cloud: Cloud, nodes: Nodes, room: _Room, size: int, first: int, limits: Any
) -> int:
    """Add a node for each cross-section of a path. Returns the end of them."""
    noise, stoutness, bound = limits
    at, node, frame, last, known = integer(0), first, IDENTITY, NO_CIRCLE, 0.0
    while node < len(nodes.radius):
        point = room.path[at]
        origin, spacing = vector_at(tree.points, point), float(cloud.spacing[point])
        core, half = 0.65 * spacing + 2 * noise, max(0.6 * _STRIDE * spacing, 0.3 * known)
        largest = max(1.4 * bound, stoutness * math.sqrt(cloud.load[point])) + 0.3 * spacing
        reach = max(2 * _STRIDE * spacing, 3 * (known if known else min(0.3 * bound, largest)))
        frame = steered(frame, _heading(tree.points, paths.along, room.path, size, at, reach, frame[2]))
        about = (last[0], last[1], 1.5 * last[2] + 2.5 * core) if last[2] else (0.0, 0.0, 2.5 * core)
        circle, thin, share = NO_CIRCLE, NO_CIRCLE, -1.0
        while True:
            free, every = _slice(tree, cloud.owner, nodes.is_round, room, origin, frame, about, half)
            if share < 0:
                thin, share = _thin_section(room.flat, free, every, core)
            circle = circle_of(room.flat, free, last, noise, 0.5 * spacing + 2 * noise, largest)
            if circle[2] > 0.5 * spacing and not _is_bark(
                room.flat, free, circle, frame, cloud.spreads, noise, spacing
            ):
                circle = NO_CIRCLE
            is_whole = circle[2] and math.hypot(circle[0] - about[0], circle[1] - about[1]) + circle[2] < about[2]
            if is_whole or about[2] > 2 * largest or (share > 0.7 and not circle[2]):
                break
            about = (about[0], about[1], 2 * about[2])
        found = circle if circle[2] else thin
        put_vector(nodes.centre, node, placed(frame, origin, (found[0], found[1], 0.0)))
        put_vector(room.on_path, node, origin)
        nodes.radius[node], nodes.is_round[node], nodes.spacing[node] = found[2], circle[2] > 0, spacing
        nodes.woodiness[node], nodes.parent[node], nodes.follows[node] = 1.0 if circle[2] else share, node - 1, True
        if circle[2]:
            last, known = circle, 0.7 * known + 0.3 * circle[2] if known else circle[2]
            bound = 0.75 * bound + 0.25 * min(circle[2], 1.1 * bound)
        else:
            last = last if share < 0.5 else NO_CIRCLE
        room.bound[node] = bound
        room.stations[node], node, stride = at, node + 1, max(_STRIDE * spacing, 0.8 * last[2])
        if at == size - 1:
            break
        start = at
        while at < size - 1 and distance(vector_at(tree.points, room.path[at]), origin) < stride:
            at += 1
        if paths.along[room.path[size - 1]] - paths.along[room.path[at]] < 0.4 * stride and start < size - 1:
            at = size - 1
    return node


@helper
def _median_near(values: Array, is_round: Array, node: int, first: int, end: int, work: Array) -> tuple[float, int]:
    """Of the round sections within three of a node, and how many those are."""
    count = 0
    for other in range(max(first, node - 3), min(end, node + 4)):
        if is_round[other]:
            at, count = count, count + 1
            while at and work[at - 1] > values[other]:
                work[at], at = work[at - 1], at - 1
            work[at] = values[other]
    return (work[(count - 1) // 2] if count else 0.0), count


@spliced
def _mend(nodes: Nodes, room: _Room, first: int, end: int, is_stem: bool) -> None:
    """Drop circles that disagree with those about them, and carry thick wood through sections that have none."""
    for node in range(first, end):
        usual, count = _median_near(nodes.radius, nodes.is_round, node, first, end, room.work)
        is_odd = not 0.65 * usual < nodes.radius[node] < 1.4 * usual or count < min(3, end - first)
        if nodes.is_round[node] and is_odd and nodes.radius[node] > 0.5 * nodes.spacing[node]:
            put_vector(nodes.centre, node, vector_at(room.on_path, node))
            nodes.radius[node], nodes.woodiness[node] = 0.3 * nodes.spacing[node], 0.5
            room.stations[node] = -1
    before = -1
    for node in range(first, end):
        nodes.is_round[node] &= room.stations[node] >= 0
        if not nodes.is_round[node]:
            continue
        low = before if before >= 0 else node
        is_thick = min(nodes.radius[low], nodes.radius[node]) > 0.5 * nodes.spacing[node]
        if is_thick and (before >= 0 or node - first < 6 or is_stem):
            for between in range(max(first, before + 1), node):
                share = (between - low) / max(1, node - low) if before >= 0 else 1.0
                aside = blend(
                    step(vector_at(nodes.centre, low), vector_at(room.on_path, low), -1.0), 1 - share,
                    step(vector_at(nodes.centre, node), vector_at(room.on_path, node), -1.0), share,
                )  # fmt: skip
                put_vector(nodes.centre, between, step(vector_at(room.on_path, between), aside, 1.0))
                nodes.radius[between] = (1 - share) * nodes.radius[low] + share * nodes.radius[node]
                nodes.woodiness[between] = max(nodes.woodiness[between], 0.6)
        before = node


@helper
def _take(tree: KDTree, owner: Array, room: _Room, start: Vector, end: Vector, reach: float, node: int) -> int:
    """Give a node the free points within reach of a segment. Returns how many."""
    length, taken = distance(start, end), 0
    way = unit(step(end, start, -1.0), ZENITH)
    count = within(
        tree, blend(start, 0.5, end, 0.5), math.hypot(reach, 0.5 * length + 0.4 * reach), room.stack, room.found
    )
    for point in room.found[:count]:
        if owner[point] == FREE:
            away = step(vector_at(tree.points, integer(point)), start, -1.0)
            along = dot(away, way)
            if dot(away, away) - along * along < reach * reach and -0.5 * reach < along < length + 0.3 * reach:
                owner[point], taken = node, taken + 1
    return taken


@spliced
def _bearer(nodes: Nodes, met: int, first: int, end: int) -> int:
    """Of the node that a path met and those before it, the one that lines up best with the new axis."""
    start = vector_at(nodes.centre, first)
    way = unit(step(vector_at(nodes.centre, min(first + 2, end - 1)), start, -1.0), ORIGIN)
    best, least, node = met, math.inf, met
    for _ in range(4):
        gap = step(start, vector_at(nodes.centre, node), -1.0)
        cost = math.sqrt(dot(gap, gap)) - 0.8 * dot(gap, way)
        best, least = (node, cost) if cost < least else (best, least)
        node = nodes.parent[node] if nodes.parent[node] >= 0 else node
    return best


@kernel
def _trace(
    tree: KDTree, paths: Paths, tips: Array, cloud: Cloud, nodes: Nodes, room: _Room, noise: float, widest: float
) -> int:
    count, stoutness = integer(0), 0.0
    for tip in tips:
        size, point = 0, tip
        while point >= 0 and cloud.owner[point] == FREE:
            size, point = size + 1, paths.before[point]
        if size == 0:
            continue
        met, point = cloud.owner[point] if point >= 0 else -1, tip
        for k in range(size - 1, -1, -1):
            room.path[k], point = point, paths.before[point]
        span, end = distance(vector_at(tree.points, tip), vector_at(tree.points, room.path[0])), count
        if size >= _FEWEST_POINTS and span > 0.8 * cloud.spacing[tip] + noise and count + 2 < len(nodes.radius):
            end = _survey(
                tree,
                paths,
                cloud,
                nodes,
                room,
                size,
                count,
                (noise, stoutness, room.bound[met] if met >= 0 else widest),
            )
            _mend(nodes, room, count, end, met < 0)
            if met < 0 and not stoutness:
                middle = count + (end - count) // 4
                stoutness = _median_near(nodes.radius, nodes.is_round, middle, count, end, room.work)[0] / math.sqrt(
                    cloud.load[room.path[0]]
                )
            nodes.parent[count], nodes.follows[count] = _bearer(nodes, met, count, end) if met >= 0 else -1, False
        for node in range(count, end):
            radius = nodes.radius[node]
            reach = max(
                1.22 * radius + tolerance(radius, noise) + 0.3 * nodes.spacing[node],
                0.5 * nodes.spacing[node] + 2 * noise,
            )
            _take(
                tree,
                cloud.owner,
                room,
                vector_at(nodes.centre, max(count, node - 1)),
                vector_at(nodes.centre, node),
                reach,
                node,
            )
        for k in range(size - 1, -1, -1):
            point = room.path[k]
            if end > count or met >= 0:
                own = cloud.owner[room.path[k + 1]] if k + 1 < size else end - 1 if end > count else met
                cloud.owner[point] = own if cloud.owner[point] == FREE else cloud.owner[point]
        count = end
    return count


def traced(tree: KDTree, paths: Paths, tips: Array, cloud: Cloud, noise: float, widest: float) -> Nodes:
    """The axes of a cloud. No stem has a radius much over `widest`, and no branch is much thicker than its bearer."""
    most = len(tree.points) + 2
    (radius, woodiness, spacing), (follows, is_round) = np.zeros((3, most)), np.zeros((2, most), np.bool_)
    nodes = Nodes(np.empty((most, 3)), radius, np.empty(most, np.int64), follows, is_round, woodiness, spacing)
    path, stations, found = np.empty((3, most + 32), np.int64)
    room = _Room(
        path,
        np.empty(DEEPEST, np.int64),
        found,
        np.empty((6 * _MOST_FITTED, 3)),
        np.empty((most, 3)),
        stations,
        np.empty(8),
        np.empty(most),
    )
    count = _trace(tree, paths, tips, cloud, nodes, room, noise, widest)
    return Nodes._make(column[:count].copy() for column in nodes)
