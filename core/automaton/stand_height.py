"""The height and the income of a closed stand, and a tree that keeps up with it."""

import math

import numpy as np

from ..base.arrays import Array, arange
from .life import Forest

_INDEX_AGE = 50
_CLOSED, _OPEN = 0.3, 0.75  # spacing over height
_LOWEST = 0.1  # of the site index
_PACES = (0.3, 8.0)
_LOOKING_AHEAD = 8  # cycles, in which a tree means to make up what it lacks


def height_curve(forest: Forest, age: int) -> Array:
    """As a share of the site index, for each cycle up to somewhat past an age."""
    rising = (1 - np.exp(-forest.rate * arange(age + _LOOKING_AHEAD + 1))) / (1 - math.exp(-forest.rate * _INDEX_AGE))
    return np.asarray(rising**forest.shape)


def closure_of(spacing: float, height: float) -> float:
    """From 0 where neighbours are too far off to matter, to 1 in a closed stand."""
    return float(np.interp(spacing / height if height > 0 else 0.0, (_CLOSED, _OPEN), (1, 0)))


def working_area(forest: Forest, spacing: Array | float, height: Array | float) -> Array:
    """The leaf area whose wood a tree of a closed stand makes. Its ground sets its income, whatever its own leaves.

    `height` is a share of the site index. A taller stem spreads the same wood more thinly.
    """
    return np.asarray(forest.leaf_area_index * spacing**2 / np.maximum(height, _LOWEST) ** forest.height_cost)


class Pace:
    """The length of a tree's shoots as a share of their own, set so that its top follows some heights."""

    def __init__(self, heights: Array, usual: float) -> None:
        self._heights, self.usual, self.value = heights, usual, usual
        self._top = self._rise = 0.0

    def follow(self, top: float, cycle: int, cycles: int, share: float) -> float:
        """The pace from now on, by how the `top` rose in the last `cycles`. It goes a `share` of the way needed."""
        rise, self._top = max(top - self._top, 0.0) / (self.value * cycles), top
        self._rise += (rise - self._rise) * (cycles / _LOOKING_AHEAD if self._rise else 1)
        if self._rise:
            needed = np.clip((self._heights[cycle + _LOOKING_AHEAD] - top) / (_LOOKING_AHEAD * self._rise), *_PACES)
            # What it lacks adds up, so without this limit far neighbours would draw it as high as near ones.
            most = self.usual + (_PACES[1] - self.usual) * share**2
            self.value = float(min(self.usual + share * (needed - self.usual), max(most, self.usual)))
        return self.value
