"""The cross-sections along one path over the bark.

At each station of the path, a slab of points square to it is laid flat, and a circle is looked for in it. The slab
widens until it holds a whole circle, or shows a twig too thin to have one. Each section becomes a node. Afterwards,
circles that disagree with their neighbours are dropped, and thick wood is carried through the gaps.

Lengths are in spacings, the distance that a point's neighbours reach, or in radii of the wood. So the same thresholds
serve a twig and a trunk, and a dense scan and a sparse one.
"""

import math
from typing import NamedTuple

from ..base.arrays import Array
from ..base.compiled import helper, integer, spliced
from ..geometry.kd_tree import KDTree, within
from ..geometry.vectors import (
    IDENTITY,
    ORIGIN,
    Frame,
    Vector,
    blend,
    distance,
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
from .nodes import FREE, Cloud, Nodes
from .sections import NO_CIRCLE, Circle, circle_of, tolerance

MOST_FITTED = 96
"""Points that are enough for a circle. A fuller slab is thinned."""
THICK = 0.5
"""Spacings. Wood of a smaller radius has too few points round it to show a circle."""

_STRIDE = 2.0  # spacings between sections, so that each has points of its own
_STRIDE_RADII = 0.8  # thick wood bends slowly, so its sections lie further apart
_LEAST_LAST_STRIDE = 0.4  # strides; a shorter end of a path joins the last section
_SLAB_STRIDES, _SLAB_RADII = 0.6, 0.3  # half the depth of a slab; over half a stride, so that slabs overlap
_HEADING_STRIDES, _HEADING_RADII = 2.0, 3.0  # a path winds round the wood, so its heading is a mean over this length
_UNKNOWN_RADIUS = 0.3  # of the bearer's, until the axis has a circle of its own
_NOISE_WIDTH = 2.0  # standard deviations of the noise, which hold most points
_CORE = 0.65  # spacings from its middle within which a twig's points lie
_SURROUNDINGS = 2.5  # cores; a twig stands alone within this, and a leaf does not
_SEARCH_RADII = 1.5  # the first slab reaches this far from the last centre, to allow for a bend
_MOST_WIDENING = 1.4  # times the radius of its neighbours or its bearer; more is a fork or foliage
_MOST_NARROWING = 0.65  # times the radius of its neighbours; less is a fit to a part of the bark
_ROUGHNESS = 0.3  # spacings by which a fitted radius may be off
_CLEAR_TWIG, _LIKELY_TWIG = 0.7, 0.5  # shares of the surrounding points that are in the core
_RADIUS_MEMORY, _BOUND_MEMORY = 0.7, 0.75  # weights of the past in the running means of the radius
_MOST_BOUND_GROWTH = 1.1  # in one section, so that one false circle cannot raise the bound
_MOST_RADIAL, _MOST_AXIAL = 0.13, 0.7  # shares of the local spread of bark's points, outward and along the axis
_CURVATURE_SPREAD = 0.05  # more outward spread for each (spacing / radius) squared, since thin bark curves
_NEIGHBOURS = 3  # sections on each side that a circle is compared with, and the fewest circles among them
_DROPPED_RADIUS, _DROPPED_WOODINESS = 0.3, 0.5  # spacings and a share, for a section whose circle was dropped
_BRIDGED_WOODINESS = 0.6  # a section between two circles is more likely wood than not
_LONGEST_BASE = 6  # sections without a circle at the base of a branch, where its bearer hides it


class Workspace(NamedTuple):
    """Arrays for the kernel, which allocates none."""

    path: Array
    """The points of the path that is being traced, from its base."""
    stack: Array
    found: Array
    """The points that a search of the KD-tree gave."""
    flat: Array
    """The points of a slab: two coordinates in its plane, and the point's number."""
    on_path: Array
    """For each node, the place on the path where its section was taken."""
    stations: Array
    """For each node, that place's number along the path, or -1 once its circle is dropped."""
    work: Array
    bound: Array
    """For each node, the radius that no branch of it is much thicker than."""


class Limits(NamedTuple):
    """What is known of an axis before it is traced, in metres."""

    noise: float
    stoutness: float
    """The stem's radius over the root of the load that it bears, by which the pipe model sizes any other axis."""
    bound: float
    """The radius of its bearer."""


@helper
def _slice(
    tree: KDTree,
    owner: Array,
    is_round: Array,
    workspace: Workspace,
    origin: Vector,
    frame: Frame,
    about: Circle,
    half: float,
) -> tuple[int, int]:
    """Put the points of a slab into `flat`, the free ones first. Returns how many those are, and how many in all.

    The slab is `about` a circle. Points of round wood that is already traced are left out.
    """
    centre = placed(frame, origin, (about[0], about[1], 0.0))
    count = within(tree, centre, math.hypot(about[2], half), workspace.stack, workspace.found)
    free = every = 0
    for k in range(0, count, 1 + count // (3 * MOST_FITTED)):
        point = workspace.found[k]
        u, v, height = unturned(frame, step(vector_at(tree.points, point), origin, -1.0))
        if abs(height) <= half and (owner[point] == FREE or (owner[point] >= 0 and not is_round[owner[point]])):
            put_vector(workspace.flat, every, vector_at(workspace.flat, free))
            put_vector(workspace.flat, free if owner[point] == FREE else every, (u, v, float(point)))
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
        around += (flat[k, 0] - x) ** 2 + (flat[k, 1] - y) ** 2 < (_SURROUNDINGS * core) ** 2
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
    return radial < (_MOST_RADIAL + _CURVATURE_SPREAD * (spacing / circle[2]) ** 2) * on and axial < _MOST_AXIAL * on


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
def _section(
    tree: KDTree,
    cloud: Cloud,
    nodes: Nodes,
    workspace: Workspace,
    point: int,
    frame: Frame,
    last: Circle,
    half_depth: float,
    largest: float,
    noise: float,
) -> tuple[Circle, Circle, float]:
    """The circle at a point of the path, if there is one; the twig that is there otherwise; and the twig's share."""
    origin, spacing = vector_at(tree.points, point), float(cloud.spacing[point])
    core, smallest = _CORE * spacing + _NOISE_WIDTH * noise, THICK * spacing + _NOISE_WIDTH * noise
    margin = _SURROUNDINGS * core
    slab = (last[0], last[1], _SEARCH_RADII * last[2] + margin) if last[2] else (0.0, 0.0, margin)
    circle, twig, share, is_done = NO_CIRCLE, NO_CIRCLE, -1.0, False
    while not is_done:
        free, every = _slice(tree, cloud.owner, nodes.is_round, workspace, origin, frame, slab, half_depth)
        if share < 0:
            twig, share = _thin_section(workspace.flat, free, every, core)
        circle = circle_of(workspace.flat, free, last, noise, smallest, largest)
        if circle[2] > THICK * spacing and not _is_bark(
            workspace.flat, free, circle, frame, cloud.spreads, noise, spacing
        ):
            circle = NO_CIRCLE
        is_whole = circle[2] > 0 and math.hypot(circle[0] - slab[0], circle[1] - slab[1]) + circle[2] < slab[2]
        is_done = is_whole or slab[2] > 2 * largest or (share > _CLEAR_TWIG and circle[2] == 0)
        slab = (slab[0], slab[1], 2 * slab[2])
    return circle, twig, share


@spliced
def _next_station(points: Array, along: Array, path: Array, size: int, at: int, stride: float) -> int:
    """The first place on the path that is a stride away, or its end if that is near."""
    origin = vector_at(points, path[at])
    while at < size - 1 and distance(vector_at(points, path[at]), origin) < stride:
        at += 1
    return size - 1 if along[path[size - 1]] - along[path[at]] < _LEAST_LAST_STRIDE * stride else at


@spliced
def add_sections(
    tree: KDTree, paths: Paths, cloud: Cloud, nodes: Nodes, workspace: Workspace, size: int, first: int, limits: Limits
) -> int:
    """Add a node for each cross-section of a path of `size` points, from the row `first`. Returns the end of them."""
    at, node, frame, bound = integer(0), first, IDENTITY, limits.bound
    last, radius = NO_CIRCLE, 0.0  # the last circle, and the running mean of their radii
    while node < len(nodes.radius):
        point = workspace.path[at]
        origin, spacing = vector_at(tree.points, point), float(cloud.spacing[point])
        largest = max(_MOST_WIDENING * bound, limits.stoutness * math.sqrt(cloud.load[point])) + _ROUGHNESS * spacing
        likely = radius if radius else min(_UNKNOWN_RADIUS * bound, largest)
        reach = max(_HEADING_STRIDES * _STRIDE * spacing, _HEADING_RADII * likely)
        frame = steered(frame, _heading(tree.points, paths.along, workspace.path, size, at, reach, frame[2]))
        half_depth = max(_SLAB_STRIDES * _STRIDE * spacing, _SLAB_RADII * radius)
        circle, twig, share = _section(
            tree, cloud, nodes, workspace, point, frame, last, half_depth, largest, limits.noise
        )

        found = circle if circle[2] else twig
        put_vector(nodes.centre, node, placed(frame, origin, (found[0], found[1], 0.0)))
        put_vector(workspace.on_path, node, origin)
        nodes.radius[node], nodes.is_round[node], nodes.spacing[node] = found[2], circle[2] > 0, spacing
        nodes.woodiness[node], nodes.parent[node], nodes.follows[node] = 1.0 if circle[2] else share, node - 1, True

        if circle[2]:
            last, radius = circle, _RADIUS_MEMORY * radius + (1 - _RADIUS_MEMORY) * circle[2] if radius else circle[2]
            bound = _BOUND_MEMORY * bound + (1 - _BOUND_MEMORY) * min(circle[2], _MOST_BOUND_GROWTH * bound)
        elif share >= _LIKELY_TWIG:
            last = NO_CIRCLE
        workspace.bound[node], workspace.stations[node] = bound, at
        node += 1
        if at == size - 1:
            break
        stride = max(_STRIDE * spacing, _STRIDE_RADII * last[2])
        at = _next_station(tree.points, paths.along, workspace.path, size, at, stride)
    return node


@helper
def median_near(values: Array, is_round: Array, node: int, first: int, end: int, work: Array) -> tuple[float, int]:
    """The median over the round sections near a node, and how many those are."""
    count = 0
    for other in range(max(first, node - _NEIGHBOURS), min(end, node + _NEIGHBOURS + 1)):
        if is_round[other]:
            at, count = count, count + 1
            while at and work[at - 1] > values[other]:
                work[at], at = work[at - 1], at - 1
            work[at] = values[other]
    return (work[(count - 1) // 2] if count else 0.0), count


@spliced
def drop_odd_circles(nodes: Nodes, workspace: Workspace, first: int, end: int) -> None:
    """Put the nodes whose circles disagree with their neighbours', or stand alone, back on the path."""
    for node in range(first, end):
        usual, count = median_near(nodes.radius, nodes.is_round, node, first, end, workspace.work)
        agrees = _MOST_NARROWING * usual < nodes.radius[node] < _MOST_WIDENING * usual
        is_odd = not agrees or count < min(_NEIGHBOURS, end - first)
        if nodes.is_round[node] and is_odd and nodes.radius[node] > THICK * nodes.spacing[node]:
            put_vector(nodes.centre, node, vector_at(workspace.on_path, node))
            nodes.radius[node], nodes.woodiness[node] = _DROPPED_RADIUS * nodes.spacing[node], _DROPPED_WOODINESS
            workspace.stations[node] = -1
    for node in range(first, end):
        nodes.is_round[node] &= workspace.stations[node] >= 0


@helper
def _off_path(nodes: Nodes, workspace: Workspace, node: int) -> Vector:
    """From the path on the bark to the centre of the wood."""
    return step(vector_at(nodes.centre, node), vector_at(workspace.on_path, node), -1.0)


@spliced
def bridge_gaps(nodes: Nodes, workspace: Workspace, first: int, end: int, is_stem: bool) -> None:
    """Give the sections that have no circle the radius and the centre of the thick circles on either side."""
    before = -1  # the last round node
    for node in range(first, end):
        if not nodes.is_round[node]:
            continue
        low = before if before >= 0 else node
        is_thick = min(nodes.radius[low], nodes.radius[node]) > THICK * nodes.spacing[node]
        if is_thick and (before >= 0 or node - first < _LONGEST_BASE or is_stem):
            for between in range(max(first, before + 1), node):
                share = (between - low) / max(1, node - low) if before >= 0 else 1.0
                aside = blend(_off_path(nodes, workspace, low), 1 - share, _off_path(nodes, workspace, node), share)
                put_vector(nodes.centre, between, step(vector_at(workspace.on_path, between), aside, 1.0))
                nodes.radius[between] = (1 - share) * nodes.radius[low] + share * nodes.radius[node]
                nodes.woodiness[between] = max(nodes.woodiness[between], _BRIDGED_WOODINESS)
        before = node
