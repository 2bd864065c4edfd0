"""Box counting and lacunarity, by the exact overlap of triangles and boxes."""

import numpy as np

from ..base.arrays import Array, arange, offsets_of
from ..base.compiled import helper, inlined, integer, kernel
from ..base.progress import Work
from ..base.threads import streamed
from ..geometry.instanced_triangles import InstancedTriangles
from ..geometry.vectors import Vector, cross, dot, step

FINEST = 128
_COARSEST = 8
_SLACK = 1e-4
"""The grid is so much wider than the body, and off centre, so that no face of a model lies in a face of a box."""
_JOBS = 16


@helper
def _is_parted(axis: Vector, a: Vector, b: Vector, c: Vector) -> bool:
    reach, p, q, r = 0.5 * (abs(axis[0]) + abs(axis[1]) + abs(axis[2])), dot(axis, a), dot(axis, b), dot(axis, c)
    return min(p, q, r) > reach or max(p, q, r) < -reach


@helper
def _overlaps(a: Vector, b: Vector, c: Vector) -> bool:
    """A triangle and the unit box about zero, whose extents overlap, by the remaining separating axes."""
    if _is_parted(cross(step(b, a, -1.0), step(c, a, -1.0)), a, b, c):
        return False
    for x, y, z in (step(b, a, -1.0), step(c, b, -1.0), step(a, c, -1.0)):
        if _is_parted((0.0, -z, y), a, b, c) or _is_parted((z, 0.0, -x), a, b, c) or _is_parted((-y, x, 0.0), a, b, c):
            return False
    return True


@inlined
def _placed(matrix: Array, point: Array) -> Vector:
    x, y, z = point[0], point[1], point[2]
    return (
        matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2] * z + matrix[0, 3],
        matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2] * z + matrix[1, 3],
        matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * z + matrix[2, 3],
    )


@inlined
def _span(a: float, b: float, c: float) -> range:
    return range(max(0, integer(min(a, b, c))), min(FINEST, integer(max(a, b, c)) + 1))


@kernel
def _mark(triangles: Array, offsets: Array, piece: Array, matrices: Array, is_met: Array) -> None:
    for instance in range(len(piece)):
        for corners in triangles[offsets[piece[instance]] : offsets[piece[instance] + 1]]:
            a, b, c = (
                _placed(matrices[instance], corners[0]),
                _placed(matrices[instance], corners[1]),
                _placed(matrices[instance], corners[2]),
            )
            for i in _span(a[0], b[0], c[0]):
                for j in _span(a[1], b[1], c[1]):
                    for k in _span(a[2], b[2], c[2]):
                        if not is_met[i, j, k]:
                            centre = (i + 0.5, j + 0.5, k + 0.5)
                            if _overlaps(step(a, centre, -1.0), step(b, centre, -1.0), step(c, centre, -1.0)):
                                is_met[i, j, k] = True


def occupied_boxes(surface: InstancedTriangles) -> Work[tuple[Array, float]]:
    """Which of the finest boxes in the cube around a body it meets, and their side."""
    low, side = surface.corners.min(axis=0), np.ptp(surface.corners, axis=0).max() * (1 + _SLACK) / FINEST
    matrices = (surface.matrices - np.outer(low - 0.37 * _SLACK * side * FINEST, (0, 0, 0, 1))) / side
    triangles, offsets = np.concatenate(surface.pieces), offsets_of(np.array(list(map(len, surface.pieces))))
    is_met, jobs = np.zeros((FINEST,) * 3, np.bool_), np.array_split(arange(len(surface.piece)), _JOBS)
    yield from streamed(
        "Counting boxes", lambda rows: _mark(triangles, offsets, surface.piece[rows], matrices[rows], is_met), jobs
    )
    return is_met, float(side)


def _lacunarity(sums: Array, size: int) -> float:
    """The mean square of the mass in a box that glides over the grid, over the square of its mean."""
    mass = sums
    for axis in range(3):
        span = min(size, mass.shape[axis] - 1)
        mass = np.take(mass, arange(span, mass.shape[axis]), axis) - np.take(
            mass, arange(mass.shape[axis] - span), axis
        )
    return float(np.mean(np.square(mass, dtype=np.float64)) / np.mean(mass) ** 2)


def box_counts(is_met: Array, side: float, smallest: float) -> tuple[float, dict[str, Array]]:
    """Equation 11, and the counts by size. Boxes under `smallest` are left out of the regression while three remain."""
    sizes = 2 ** arange(FINEST.bit_length() - 1)
    counts = np.array(
        [is_met.reshape([FINEST // size, size] * 3).any(axis=(1, 3, 5)).sum(dtype=np.int64) for size in sizes]
    )
    tight = is_met[tuple(slice(1 + each.max()) for each in np.nonzero(is_met))]
    sums = np.pad(
        tight.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32).cumsum(axis=2, dtype=np.int32), (1, 0)
    )
    first = min(int(np.searchsorted(sizes * side, smallest)), len(sizes) - 4)
    is_used = (sizes >= sizes[first]) & (sizes <= max(FINEST // _COARSEST, sizes[first + 2]))
    dimension = -np.polyfit(np.log(sizes[is_used]), np.log(counts[is_used]), 1)[0]
    lacunarity = np.array([_lacunarity(sums, size) for size in sizes])
    return float(dimension), {
        "side_m": sizes * side,
        "boxes": counts,
        "lacunarity": lacunarity,
        "in_regression": is_used,
    }
