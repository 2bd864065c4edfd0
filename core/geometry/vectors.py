"""Vectors and frames as tuples, for use inside kernels.

A frame is the columns of a rotation matrix: (left, up, heading).
"""

import math

from ..base.arrays import Array
from ..base.compiled import helper

Vector = tuple[float, float, float]
Frame = tuple[Vector, Vector, Vector]

ORIGIN = (0.0, 0.0, 0.0)
ZENITH = (0.0, 0.0, 1.0)
IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@helper
def step(start: Vector, direction: Vector, distance: float) -> Vector:
    """`start` moved by `distance` times `direction`."""
    return start[0] + direction[0] * distance, start[1] + direction[1] * distance, start[2] + direction[2] * distance


@helper
def blend(a: Vector, of_a: float, b: Vector, of_b: float) -> Vector:
    """A weighted sum of two vectors."""
    return a[0] * of_a + b[0] * of_b, a[1] * of_a + b[1] * of_b, a[2] * of_a + b[2] * of_b


@helper
def dot(a: Vector, b: Vector) -> float:
    """The scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def cross(a: Vector, b: Vector) -> Vector:
    """The vector product."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def distance(a: Vector, b: Vector) -> float:
    """How far apart two points are."""
    return math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2)


@helper
def unit(vector: Vector, fallback: Vector) -> Vector:
    """`vector` at length one, or `fallback` if it is too short to have a direction."""
    length = math.sqrt(dot(vector, vector))
    if length < 1e-7:
        return fallback
    return vector[0] / length, vector[1] / length, vector[2] / length


@helper
def turned(frame: Frame, vector: Vector) -> Vector:
    """`vector`, given in `frame`, in the coordinates that hold the frame."""
    return step(blend(frame[0], vector[0], frame[1], vector[1]), frame[2], vector[2])


@helper
def unturned(frame: Frame, vector: Vector) -> Vector:
    """The inverse of `turned`."""
    return dot(frame[0], vector), dot(frame[1], vector), dot(frame[2], vector)


@helper
def placed(frame: Frame, position: Vector, point: Vector) -> Vector:
    """`point` turned by `frame` and then moved to `position`."""
    return step(position, turned(frame, point), 1.0)


@helper
def composed(outer: Frame, inner: Frame) -> Frame:
    """The rotation `inner` followed by `outer`."""
    return turned(outer, inner[0]), turned(outer, inner[1]), turned(outer, inner[2])


@helper
def inverted(frame: Frame) -> Frame:
    """The opposite rotation."""
    a, b, c = frame
    return (a[0], b[0], c[0]), (a[1], b[1], c[1]), (a[2], b[2], c[2])


@helper
def framed(left: Vector, heading: Vector) -> Frame:
    """The frame with these two perpendicular unit vectors."""
    return left, cross(heading, left), heading


@helper
def steered(frame: Frame, heading: Vector) -> Frame:
    """`frame` turned the shortest way to a new unit heading, so that it does not twist."""
    alignment = 1.0 + dot(frame[2], heading)
    left = frame[0]
    if alignment > 1e-9:
        left = step(left, step(frame[2], heading, 1.0), -dot(left, heading) / alignment)
    return framed(unit(step(left, heading, -dot(left, heading)), frame[0]), heading)


@helper
def vector_at(column: Array, row: int) -> Vector:
    """Read a row of an (n, 3) array."""
    return column[row, 0], column[row, 1], column[row, 2]


@helper
def put_vector(column: Array, row: int, vector: Vector) -> None:
    """Write a row of an (n, 3) array."""
    column[row, 0], column[row, 1], column[row, 2] = vector


@helper
def frame_at(column: Array, row: int) -> Frame:
    """Read a row of an (n, 3, 3) array of rotation matrices."""
    return (
        (column[row, 0, 0], column[row, 1, 0], column[row, 2, 0]),
        (column[row, 0, 1], column[row, 1, 1], column[row, 2, 1]),
        (column[row, 0, 2], column[row, 1, 2], column[row, 2, 2]),
    )


@helper
def put_frame(column: Array, row: int, frame: Frame) -> None:
    """Write a row of an (n, 3, 3) array of rotation matrices."""
    column[row, 0, 0], column[row, 1, 0], column[row, 2, 0] = frame[0]
    column[row, 0, 1], column[row, 1, 1], column[row, 2, 1] = frame[1]
    column[row, 0, 2], column[row, 1, 2], column[row, 2, 2] = frame[2]
