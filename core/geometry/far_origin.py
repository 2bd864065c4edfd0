"""The one rule for coordinates that are far from zero, as those of a map are."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array

FAR = 1000.0
"""Metres from zero. Past this, single precision has steps of about 0.1 mm or more, which show on twigs."""


def is_far(points: ArrayLike) -> bool:
    """Whether any coordinate is too large for single precision."""
    return bool(np.abs(points).max(initial=0) > FAR)


def local_zero(point: ArrayLike) -> Array:
    """The zero of local coordinates about a point: the nearest whole metres if it is far, and otherwise zero itself."""
    return np.rint(np.asarray(point, np.float64)) if is_far(point) else np.zeros(3)
