"""Where the elements of an MTG lie, from positions, distances to stakes, or lengths and angles."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange
from ..base.compiled import helper, integer, kernel
from ..geometry.vectors import (
    IDENTITY,
    Frame,
    blend,
    distance,
    frame_at,
    put_frame,
    put_vector,
    steered,
    step,
    unit,
    vector_at,
)
from ..plant.topology import nearest_below
from .elements import WOOD, Elements, at_base
from .graph import Mtg

_USUAL_LENGTH, _USUAL_ANGLE, _PLANTS_APART = 0.05, 60.0, 1.0


class Layout(NamedTuple):
    """In metres. `known` counts the elements whose ends were measured."""

    start: Array
    end: Array
    frame: Array
    known: int


def _positions(mtg: Mtg) -> Array:
    """Of each vertex. Distances to three stakes give a point above their plane, with the first stake at zero."""
    points, distances = (
        np.column_stack([mtg.numbers(name) for name in names]) for names in (("XX", "YY", "ZZ"), ("L1", "L2", "L3"))
    )
    stakes = np.column_stack([mtg.numbers(name) for name in ("DAB", "DAC", "DBC")])
    latest = np.maximum.accumulate(np.isfinite(stakes).all(axis=1) * arange(len(stakes)))
    (ab, ac, bc), (a, b, c) = stakes[latest].T, distances.T
    with np.errstate(all="ignore"):
        cx, x = (ac**2 - bc**2 + ab**2) / (2 * ab), (a**2 - b**2 + ab**2) / (2 * ab)
        y = (a**2 - c**2 + ac**2 - 2 * cx * x) / (2 * np.sqrt(ac**2 - cx**2))
        found = np.column_stack([x, y, np.sqrt(np.maximum(0, a**2 - x**2 - y**2))])
    points = np.where(np.isfinite(points).all(axis=1, keepdims=True), points, found)
    return np.where(np.isfinite(points).all(axis=1, keepdims=True), points, np.nan)


@kernel
def _aim(elements: Elements, end: Array, length: Array, goal: Array, way_left: Array) -> None:
    """For each element, the nearest measured end at or beyond it, by its own axis if it can, and the way there."""
    for row in range(len(goal) - 1, -1, -1):
        if not np.isnan(end[row, 0]):
            goal[row], way_left[row] = row, 0.0
        way_left[row] += length[row]
        parent = elements.parent[row]
        if (
            parent >= 0
            and goal[row] >= 0
            and elements.kind[row] == WOOD
            and (goal[parent] < 0 or elements.succeeds[row])
        ):
            goal[parent], way_left[parent] = goal[row], way_left[row]


@helper
def _turned(frame: Frame, roll: float, pitch: float) -> Frame:
    left, up = (
        blend(frame[0], math.cos(roll), frame[1], math.sin(roll)),
        blend(frame[1], math.cos(roll), frame[0], -math.sin(roll)),
    )
    return (
        left,
        blend(up, math.cos(pitch), frame[2], math.sin(pitch)),
        blend(frame[2], math.cos(pitch), up, -math.sin(pitch)),
    )


@kernel
def _lay(
    elements: Elements,
    length: Array,
    angles: Array,
    goal: Array,
    way_left: Array,
    start: Array,
    end: Array,
    frames: Array,
) -> None:
    for row in range(len(goal)):
        parent = integer(elements.parent[row])
        frame = _turned(frame_at(frames, parent) if parent >= 0 else IDENTITY, angles[row, 0], angles[row, 1])
        if np.isnan(start[row, 0]):
            put_vector(start, row, vector_at(end, parent))
        foot, reach = vector_at(start, row), length[row]
        if goal[row] >= 0:
            target = vector_at(end, goal[row])
            frame = steered(frame, unit(step(target, foot, -1.0), frame[2]))
            reach *= distance(target, foot) / way_left[row]
        if goal[row] != row:
            put_vector(end, row, step(foot, frame[2], reach))
        put_frame(frames, row, frame)


def _angles(mtg: Mtg, elements: Elements) -> Array:
    """The roll and pitch of each from its parent. A branch with none takes the next turn of the phyllotaxy."""

    def given(*names: str) -> Array:
        values = mtg.numbers(*names)
        return np.where(np.isnan(own := values[elements.vertex]), at_base(mtg, elements, values), own)

    is_branch, axis = ~elements.succeeds & (elements.parent >= 0), nearest_below(elements.parent, ~elements.succeeds)
    roll, pitch, rank = given("XInsertionAngle"), given("YInsertionAngle", "InsertionAngle"), np.zeros(len(axis))
    rows = np.flatnonzero(is_branch & np.isnan(roll))
    rows = rows[np.argsort(bearers := axis[elements.parent[rows]], kind="stable")]
    rank[rows] = arange(len(rows)) - np.searchsorted(np.sort(bearers), np.sort(bearers))
    # A branch of a branch starts out to the side.
    usual = rank * np.nan_to_num(given("Phyllotaxy"), nan=float(mtg.notes.get("phyllotaxy", 137.5))) + 90
    roll = np.where(np.isnan(roll), usual * is_branch, roll) + np.nan_to_num(given("XEuler")) * ~is_branch
    pitch = np.where(np.isnan(pitch), _USUAL_ANGLE * is_branch, pitch) - np.nan_to_num(given("StiffnessAngle"))
    return np.asarray(np.radians(np.column_stack([roll, pitch])))


def is_skeleton(mtg: Mtg) -> bool:
    """Whether its vertices are the nodes of a scanned skeleton, as PlantScan3D writes them, and not pieces of stem."""
    names = {name.lower() for name in mtg.features}
    has_nodes = "radius" in names or set(mtg.classes) == {"P", "N"}
    return has_nodes and "zz" in names and not names & {"length", "longueur"}


def layout_of(mtg: Mtg, elements: Elements) -> Layout:
    """Between measured ends, elements share the way by their lengths. Past the last, they go on as their angles say."""
    metres, vertex, is_root = float(mtg.notes["length"]), elements.vertex, elements.parent < 0
    points = _positions(mtg) * metres
    end, base = points[vertex], np.column_stack([at_base(mtg, elements, each) for each in points.T])
    start = np.column_stack([mtg.numbers(name)[vertex] for name in ("X0", "Y0", "Z0")]) * metres
    start[np.isnan(start).any(axis=1)] = np.nan
    known, length = int(np.isfinite(end[:, 0]).sum()), np.abs(mtg.numbers("Length", "Longueur")[vertex]) * metres
    # Where a growth unit or an axis starts, the element that bears it ends.
    lends = np.flatnonzero(np.isfinite(base[:, 0]) & ~is_root & np.isnan(end[elements.parent, 0]))
    end[elements.parent[lends]] = base[lends]
    gaps = np.append(np.linalg.norm(end - end[elements.parent], axis=1)[~is_root], length)
    length = (
        np.where(np.isnan(length), np.median(gaps[gaps > 0]) if (gaps > 0).any() else _USUAL_LENGTH, length) + 1e-15
    )
    goal, way_left = np.full(len(vertex), -1, np.int64), np.zeros(len(vertex))
    _aim(elements, end, length, goal, way_left)
    for number, row in enumerate(np.flatnonzero(is_root & np.isnan(start[:, 0]))):
        below = end[goal[row]] - (0, 0, way_left[row]) if goal[row] >= 0 else (number * _PLANTS_APART, 0, 0)
        if is_skeleton(mtg) and goal[row] == row:
            below = end[row]
        start[row] = below if np.isnan(base[row, 0]) else base[row]
    frames = np.empty((len(vertex), 3, 3))
    _lay(elements, length, _angles(mtg, elements), goal, way_left, start, end, frames)
    return Layout(start, end, frames, known)
