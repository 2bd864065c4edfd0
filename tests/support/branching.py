"""Figures of branching that can be read alike from a grown plant, a digitised one and a cylinder model of a scan."""

import numpy as np
from plants import degrees_between

_CHORD = 0.2


def _chord_from(row, following, start, end):
    origin = start[row]
    while following[row] >= 0 and np.linalg.norm(end[row] - origin) < _CHORD:
        row = following[row]
    return end[row] - origin


def branching_of(parent, succeeds, start, end, radius):
    """The quartiles of the angle between the first 20 cm of a branch and of its bearer, and the exponent with which
    the length of wood beyond a place grows with the radius there, for wood from 5 to 50 mm in radius."""
    following, length = np.full(len(parent), -1), np.linalg.norm(end - start, axis=1)
    following[parent[succeeds]] = np.flatnonzero(succeeds)
    angles = []
    for row in np.flatnonzero(~succeeds & (parent >= 0) & (following[parent] >= 0)):
        chords = np.array([_chord_from(each, following, start, end) for each in (row, following[parent[row]])])
        sizes = np.linalg.norm(chords, axis=1, keepdims=True)
        if sizes.min() >= _CHORD:
            angles.append(degrees_between(*(chords / sizes)))
    beyond = length.copy()
    for row in range(len(parent) - 1, 0, -1):
        beyond[parent[row]] += beyond[row]
    is_fitted = (radius > 0.005) & (radius < 0.05) & (length > 0)
    exponent = np.polyfit(np.log(radius[is_fitted]), np.log(beyond[is_fitted]), 1, w=np.sqrt(length[is_fitted]))[0]
    return np.percentile(angles, (25, 50, 75)), float(exponent)


def branching_of_plant(wood):
    return branching_of(wood.parent, wood.succeeds, wood.start, wood.end, wood.start_radius)


def branching_of_simpleforest(path):
    table = np.genfromtxt(path, delimiter=",", names=True)
    start, end = (np.column_stack([table[f"{side}{axis}"] for axis in "XYZ"]) for side in ("start", "end"))
    parent = table["parentID"].astype(int)
    succeeds = (parent >= 0) & (table["branchOrder"] == table["branchOrder"][parent])
    return branching_of(parent, succeeds, start, end, table["radius"])


def forks_and_bends(wood):
    """For wood over 1 cm in radius, the medians of a side branch's radius over that of the axis that goes on, and of
    how much longer half a metre of the thickest way is than its chord, in percent."""
    radius, length = wood.start_radius, np.linalg.norm(wood.end - wood.start, axis=1)
    rows = np.flatnonzero(wood.parent >= 0)
    rows = rows[np.argsort(radius[rows], kind="stable")]
    following = np.full(len(radius), -1)
    following[wood.parent[rows]] = rows
    sides = rows[(following[wood.parent[rows]] != rows) & (radius[rows] > 0.01)]
    bends = []
    for first in np.flatnonzero(radius > 0.01)[::3]:
        row, path = first, length[first]
        while following[row] >= 0 and path < 0.5:
            row = following[row]
            path += length[row]
        if path >= 0.5:
            bends.append(100 * (path / np.linalg.norm(wood.end[row] - wood.start[first]) - 1))
    return float(np.median(radius[sides] / radius[following[wood.parent[sides]]])), float(np.median(bends))
