"""A tissue as a mesh, and as a table."""

import colorsys

import numpy as np

from ..base.arrays import Array, arange, offsets_of, rows_of
from ..geometry.polygons import Polygons
from .complexes import Tissue

_HUES = 12
_WALL_COLOUR = "#26301f"
_COLOURS = tuple(
    "#"
    + bytes(
        round(255 * each)
        for each in colorsys.hsv_to_rgb(0.12 + 0.2 * (k * 5 % _HUES) / _HUES, 0.4 + 0.1 * (k % 3), 0.66 - 0.1 * (k % 2))
    ).hex()
    for k in range(_HUES)
)


def _of_flat(tissue: Tissue, shrink: float) -> Polygons:
    """Upright in X and Z. Each cell is a fan from its centre, with a dark rim."""
    wall, side = np.nonzero(tissue.cells >= 0)
    cell = tissue.cells[wall, side]
    centre, a, b = (
        tissue.centres[cell],
        tissue.points[tissue.corners[2 * wall + side]],
        tissue.points[tissue.corners[2 * wall + 1 - side]],
    )
    points = np.stack([centre, a + shrink * (centre - a), b + shrink * (centre - b), a, b], axis=1).reshape(-1, 2)
    corners = (5 * arange(len(cell))[:, None] + (0, 1, 2, 1, 3, 4, 2)).ravel()
    part = np.column_stack([tissue.clone[cell] % _HUES, np.full(len(cell), _HUES, np.int64)]).ravel()
    upright = np.insert(points, 1, 0, axis=1)
    return Polygons(
        upright, corners, offsets_of(np.tile((3, 4), len(cell))), points[corners], part, (*_COLOURS, _WALL_COLOUR)
    )


def tissue_mesh(tissue: Tissue, shrink: float = 0.1, outer: bool = False) -> Polygons:
    """Make a mesh of a tissue, with each cell coloured by its first ancestor.

    Parameters
    ----------
    tissue : Tissue
    shrink : float
        The share by which each cell is drawn in toward its centre, so that its walls show.
    outer : bool
        Whether to leave out the hidden cells of a tissue in space.

    Returns
    -------
    Polygons

    Examples
    --------
    >>> round(phytomer.tissue_mesh(phytomer.cells((2, 2)), shrink=0).area, 6)
    4.0
    """
    if tissue.dimensions == 2:
        return _of_flat(tissue, shrink)
    is_shown = np.full(len(tissue) + 1, not outer, bool)
    is_shown[tissue.cells[tissue.cells[:, 1] < 0, 0]], is_shown[-1] = True, False
    wall, side = np.nonzero(is_shown[tissue.cells])
    sizes, cell, rows = np.diff(tissue.offsets)[wall], tissue.cells[wall, side], rows_of(tissue.offsets, wall)
    mirrored = np.repeat(tissue.offsets[wall] + tissue.offsets[wall + 1] - 1, sizes) - rows
    own = np.repeat(cell, sizes) * len(tissue.points) + tissue.corners[np.where(np.repeat(side, sizes), mirrored, rows)]
    keys, corners = np.unique(own, return_inverse=True)
    points = (1 - shrink) * tissue.points[keys % len(tissue.points)] + shrink * tissue.centres[
        keys // len(tissue.points)
    ]
    return Polygons(points, corners, offsets_of(sizes), points[corners, :2], tissue.clone[cell] % _HUES, _COLOURS)


def cell_table(tissue: Tissue) -> dict[str, Array]:
    """A row for each cell."""
    table = {"cell": arange(len(tissue)), "clone": tissue.clone, **dict(zip("xyz", tissue.centres.T, strict=False))}
    return table | {"size": tissue.sizes, "neighbours": np.bincount(tissue.neighbours.ravel(), minlength=len(tissue))}
