"""Meshes of the user's own, in the place of leaves, fruits or flowers."""

import dataclasses
import os

import numpy as np

from ..base.errors import PhytomerError, suggest
from ..geometry.polygons import Polygons
from ..readers.meshes import load_mesh
from .graph import Plant
from .organ_kinds import ORGANS

MOST_POINTS = 200_000

# A user lays an organ along Y with its face up. In a plant its length is along Z, and its face toward Y.
_SWAP = np.array([[-1.0, 0, 0], [0, 0, 1], [0, 1, 0]])


def lying(mesh: Polygons) -> Polygons:
    """An organ turned from the plant's frame to the user's, or back."""
    return mesh.transformed(_SWAP)


def checked_mesh(mesh: Polygons | str | os.PathLike[str], name: str) -> Polygons:
    """A mesh, or that of a file, if it is fit to be drawn many times."""
    source = name if isinstance(mesh, Polygons) else os.fspath(mesh)
    mesh = mesh if isinstance(mesh, Polygons) else load_mesh(mesh)
    if not len(mesh.corners) or not np.abs(mesh.points).max() > 0:
        raise PhytomerError(f"{source}: it has no faces, or no size; use another mesh")
    if len(mesh.points) > MOST_POINTS:
        raise PhytomerError(
            f"{source}: it has {len(mesh.points):,} points, over the limit of {MOST_POINTS:,}; simplify it"
        )
    return mesh


def with_stand_in(plant: Plant, organ: str, mesh: Polygons | str | os.PathLike[str]) -> Plant:
    """Draw a mesh of your own for every leaf, fruit or flower of a plant, and of its neighbours of the same species.

    Parameters
    ----------
    plant : Plant
    organ : str
        "leaf", "fruit" or "flower".
    mesh : Polygons, str or path
        A mesh, or an OBJ or STL file. It is attached at its origin, lies along Y and faces Z. It is scaled to the
        length of each organ.

    Returns
    -------
    Plant

    Examples
    --------
    >>> apple = phytomer.with_stand_in(phytomer.grow("apple", 10), "fruit", geometry.sphere())
    >>> list(apple.stand_ins)
    ['fruit']
    """
    if organ not in ORGANS:
        raise PhytomerError(f"there is no organ {organ!r}; {suggest(organ, ORGANS)}")
    mesh = checked_mesh(mesh, f"the {organ}'s stand-in")
    others = tuple(with_stand_in(each, organ, mesh) if each.name == plant.name else each for each in plant.neighbours)
    return dataclasses.replace(plant, stand_ins={**plant.stand_ins, organ: mesh}, neighbours=others)


def fitted(mesh: Polygons) -> Polygons:
    """A stand-in at unit size, in the frame of an organ."""
    return lying(mesh).scaled(1 / np.abs(mesh.points).max())
