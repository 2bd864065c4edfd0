"""How a crown rounds off: tips that stand out of it grow less, and those that lag grow more."""

import math

from ..base.arrays import Array
from ..base.compiled import helper
from ..geometry.vectors import Vector

NO_CROWN = (0.0, 0.0, 0.0)

_OF_HEIGHT = 0.36  # how much standing above the crown counts, beside standing out of its side
_EDGE = 1.45  # where most tips are, in deviations of the foliage
_STRETCHES = (0.35, 1.3)


def crown_of(points: Array, area: Array) -> Vector:
    """An ellipsoid over the foot: the height of its middle, and the weights of squared distances across and up."""
    if area.sum() <= 0:
        return NO_CROWN
    weights = area / area.sum()
    middle = float((weights * points[:, 2]).sum())
    across, up = (
        (weights * each).sum() for each in (points[:, 0] ** 2 + points[:, 1] ** 2, (points[:, 2] - middle) ** 2)
    )
    return middle, float(1 / (across + 1e-12)), float(_OF_HEIGHT / (up + 1e-12))


@helper
def rounded(rounding: float, crown: Vector, point: Vector) -> float:
    """The stretch of a shoot that starts at a point."""
    if rounding == 0 or crown[1] == 0:
        return 1.0
    spread = math.sqrt((point[0] ** 2 + point[1] ** 2) * crown[1] + (point[2] - crown[0]) ** 2 * crown[2])
    return min(_STRETCHES[1], max(_STRETCHES[0], 1 + rounding * (_EDGE - spread)))
