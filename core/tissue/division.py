"""Cell division: a plane through the cell's centre cuts its walls, and becomes a new one."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, arange, offsets_of, rows_of
from ..base.errors import PhytomerError
from .complexes import Tissue, following, wall_of
from .settings import Culture

_CLEAR = 0.04
"""A cut keeps this share of an edge from its ends, so that no wall of no size is made."""


def _directions(dimensions: int) -> Array:
    """Evenly spread normals of the walls to try, none along an axis of a lattice."""
    number = arange(24 if dimensions == 2 else 64) + 0.5
    if dimensions == 2:
        return np.column_stack([np.cos(np.pi * number / 24), np.sin(np.pi * number / 24)])
    rise, turn = number / len(number), number * np.pi * (3 - 5**0.5)
    return np.column_stack([np.sqrt(1 - rise**2) * np.cos(turn), np.sqrt(1 - rise**2) * np.sin(turn), rise])


class _Sides:
    """The edges of some cells' walls, each as it runs round the outside of its cell, from the cell's centre."""

    def __init__(self, tissue: Tissue, chosen: Array) -> None:
        number = np.full(len(tissue) + 1, -1, np.int64)
        number[chosen] = arange(len(chosen))
        self.wall, self.side = np.nonzero(number[tissue.cells] >= 0)
        self.owner, sizes = number[tissue.cells[self.wall, self.side]], np.diff(tissue.offsets)[self.wall]
        corner, self.of_wall = rows_of(tissue.offsets, self.wall), np.repeat(arange(len(sizes)), sizes)
        self.cell, self.count = self.owner[self.of_wall], len(chosen)
        centres = tissue.centres[chosen][self.cell]
        self.start, self.end = (
            tissue.points[tissue.corners[each]] - centres for each in (corner, following(tissue)[corner])
        )
        self.middle = tissue._walls[0][self.wall][self.of_wall] - centres

    def main_axes(self) -> Array:
        """Those of inertia, from the longest, with each cell as simplices from its centre."""
        corners = np.stack([self.start, self.middle, *[self.end] * (self.start.shape[1] == 3)], axis=1)
        sums, dimensions = corners.sum(axis=1), corners.shape[2]
        moments = (np.einsum("nki,nkj->nij", corners, corners) + sums[:, :, None] * sums[:, None]) * np.abs(
            np.linalg.det(corners)
        )[:, None, None]
        totals = np.column_stack(
            [np.bincount(self.cell, each, self.count) for each in moments.reshape(len(sums), -1).T]
        )
        return np.asarray(np.linalg.eigh(totals.reshape(-1, dimensions, dimensions))[1].transpose(0, 2, 1)[:, ::-1])

    def cut_sizes(self, normal: Array) -> Array:
        """The size of the wall that a plane of each cell would make."""
        a, b = (np.einsum("ij,ij->i", each, normal[self.cell]) for each in (self.start, self.end))
        rows = np.flatnonzero((a <= 0) & (b > 0) | (a > 0) & (b <= 0))
        points = self.start[rows] + (self.end - self.start)[rows] * (a[rows] / (a - b)[rows])[:, None]
        if points.shape[1] == 2:
            return np.bincount(self.cell[rows], np.linalg.norm(points, axis=1) / 2, self.count)
        # A wall is crossed an even number of times, and its crossings lie together.
        return np.bincount(
            self.cell[rows[::2]], np.linalg.norm(np.cross(points[::2], points[1::2]), axis=1) / 2, self.count
        )


def _normals(tissue: Tissue, chosen: Array, rule: str) -> Array:
    """For each cell, the normals to try, the best first."""
    sides, spread = _Sides(tissue, chosen), _directions(tissue.dimensions)
    axes = sides.main_axes()
    normals = np.concatenate([axes[:, :1], np.broadcast_to(spread, (len(chosen), *spread.shape))], axis=1)
    if rule == "main-axis":
        scores = -np.abs(np.einsum("nki,ni->nk", normals, axes[:, 0]))
    else:
        scores = np.column_stack([sides.cut_sizes(normals[:, k]) for k in range(normals.shape[1])])
    return np.take_along_axis(normals, np.argsort(scores, axis=1, kind="stable")[:, :8, None], axis=1)


class _Surgery:
    """The walls around some cells as lists, while those are cut one by one."""

    def __init__(self, tissue: Tissue, chosen: Array) -> None:
        self.old, self.is_flat = tissue, tissue.dimensions == 2
        is_near = np.zeros(len(tissue.points), np.bool_)
        is_near[tissue.corners[np.isin(tissue.cells, chosen).any(axis=1)[wall_of(tissue)]]] = True
        self.is_open = np.bincount(wall_of(tissue), is_near[tissue.corners]) > (not self.is_flat)
        rows = np.flatnonzero(self.is_open)
        corners, bounds = (
            tissue.corners[rows_of(tissue.offsets, rows)].tolist(),
            offsets_of(np.diff(tissue.offsets)[rows]).tolist(),
        )
        self.loops: list[list[int]] = [corners[a:b] for a, b in itertools.pairwise(bounds)]
        self.cells, self.source = tissue.cells[rows].tolist(), rows.tolist()
        self.points, self.clone = tissue.points.tolist(), tissue.clone.tolist()
        self.walls_of, self.walls_at = (
            {cell: list[int]() for cell in chosen.tolist()},
            {point: set[int]() for point in np.flatnonzero(is_near).tolist()},
        )
        for wall in range(len(rows)):
            self._enter(wall)

    def _enter(self, wall: int) -> None:
        for cell in self.cells[wall]:
            self.walls_of.get(cell, []).append(wall)
        for point in self.loops[wall]:
            if point in self.walls_at:
                self.walls_at[point].add(wall)

    def _add(self, loop: list[int], cells: list[int], source: int) -> int:
        self.loops.append(loop)
        self.cells.append(cells)
        self.source.append(source)
        self._enter(len(self.loops) - 1)
        return len(self.loops) - 1

    def _crossings(self, wall: int, height: dict[int, float]) -> Iterator[tuple[int, int]]:
        loop = self.loops[wall]
        edges = [(loop[0], loop[1])] if self.is_flat else zip(loop, [*loop[1:], loop[0]], strict=True)
        return ((a, b) for a, b in edges if (height[a] > 0) != (height[b] > 0))

    def _outline(self, cell: int, height: dict[int, float]) -> list[tuple[int, int]]:
        """The cut edges, each from below to above, in order round the new wall; none if they make no one loop."""
        steps = []
        for wall in self.walls_of[cell]:
            found, is_front = list(self._crossings(wall, height)), self.cells[wall][0] == cell
            if len(found) > 2:
                return []
            steps += [
                sorted(((a, b) if height[b] > 0 else (b, a), (height[b] > 0) == is_front) for a, b in found)
            ] * bool(found)
        if self.is_flat:
            return [edge for (edge, _) in sorted((each[0] for each in steps), key=lambda pair: not pair[1])] * (
                len(steps) == 2
            )
        after = {(b if is_rising else a): (a if is_rising else b) for (a, is_rising), (b, _) in steps}
        loop = list(after)[:1]
        while loop and after.get(loop[-1], loop[0]) != loop[0] and len(loop) < len(after):
            loop.append(after[loop[-1]])
        return loop * (len(loop) == len(steps) > 2)

    def _split_edge(self, low: int, high: int, height: dict[int, float]) -> int:
        share, new = min(1 - _CLEAR, max(_CLEAR, height[low] / (height[low] - height[high]))), len(self.points)
        self.points.append([a + share * (b - a) for a, b in zip(self.points[low], self.points[high], strict=True)])
        self.walls_at[new], height[new] = set(), 0.0
        for wall in sorted(self.walls_at[low] & self.walls_at[high]):
            loop = self.loops[wall]
            i, j = sorted((loop.index(low), loop.index(high)))
            if j - i in (1, len(loop) - 1):
                loop.insert(j if j - i == 1 else j + 1, new)
                self.walls_at[new].add(wall)
        return new

    def _split_wall(self, wall: int, new: set[int]) -> None:
        loop = self.loops[wall]
        i, j = (k for k, point in enumerate(loop) if point in new) if not self.is_flat else (0, 1)
        self.loops[wall], other = loop[i : j + 1], loop[j:] + loop[: i + 1] * (not self.is_flat)
        for point in set(other) - set(self.loops[wall]):
            self.walls_at[point].discard(wall)
        self._add(other, list(self.cells[wall]), self.source[wall])

    def divide(self, cell: int, centre: list[float], normal: list[float]) -> bool:
        """Returns whether the plane cuts the cell in two."""
        level = sum(a * b for a, b in zip(centre, normal, strict=True))
        height = {
            point: sum(map(float.__mul__, self.points[point], normal)) - level
            for wall in self.walls_of[cell]
            for point in self.loops[wall]
        }
        if not (edges := self._outline(cell, height)):
            return False
        loop, daughter = [self._split_edge(low, high, height) for low, high in edges], len(self.clone)
        for wall in [wall for wall in self.walls_of[cell] if not set(loop).isdisjoint(self.loops[wall])]:
            self._split_wall(wall, set(loop))
        for wall in self.walls_of.pop(cell):
            if any(height[point] > 0 for point in self.loops[wall]):
                self.cells[wall][self.cells[wall].index(cell)] = daughter
        self.clone.append(self.clone[cell])
        self._add(loop, [cell, daughter], -1)
        return True

    def closed(self) -> Tissue:
        """The parts of a wall bulge alike, by as much as encloses the volume that it did."""
        old, kept = self.old, np.flatnonzero(~self.is_open)
        corners = np.append(
            old.corners[rows_of(old.offsets, kept)], np.fromiter(itertools.chain.from_iterable(self.loops), np.int64)
        )
        offsets, source = (
            offsets_of(np.append(np.diff(old.offsets)[kept], list(map(len, self.loops)))),
            np.append(kept, self.source),
        )
        new = Tissue(
            np.array(self.points),
            corners,
            offsets,
            np.vstack([old.cells[kept], self.cells]),
            np.zeros(len(source)),
            np.array(self.clone),
        )
        if self.is_flat:
            return new
        (centres, areas), is_part = new._walls, source >= 0
        lost = np.bincount(source[is_part], np.einsum("ij,ij->i", old._walls[0][source] - centres, areas)[is_part])
        bulge = (lost / (np.bincount(source[is_part], new.wall_sizes[is_part]) + 1e-300))[source] * is_part
        return Tissue(new.points, corners, offsets, new.cells, bulge, new.clone)


def divide(tissue: Tissue, cells: ArrayLike, rule: str = "main-axis") -> Tissue:
    """Cut some cells of a tissue in two. A cell too warped for any cut stays whole.

    Parameters
    ----------
    tissue : Tissue
    cells : list of int
        Their numbers. One half keeps the number, and the other halves follow the last cell.
    rule : str
        "main-axis" cuts across a cell's length, and "smallest-wall" makes the smallest wall that halves it.

    Returns
    -------
    Tissue

    Examples
    --------
    >>> len(phytomer.divide(phytomer.cells((2, 2)), [0, 3]))
    6
    """
    given, rule = np.asarray(cells), Culture(division=rule).division
    chosen = np.flatnonzero(given) if given.dtype == np.bool_ else np.unique(given.astype(np.int64))
    if not len(chosen):
        return tissue
    if chosen[0] < 0 or chosen[-1] >= len(tissue):
        raise PhytomerError(f"the cells are numbered from 0 to {len(tissue) - 1}")
    surgery = _Surgery(tissue, chosen)
    for cell, centre, normals in zip(
        chosen.tolist(), tissue.centres[chosen].tolist(), _normals(tissue, chosen, rule).tolist(), strict=True
    ):
        any(surgery.divide(cell, centre, normal) for normal in normals)
    return surgery.closed()
