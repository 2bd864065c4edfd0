"""How close neighbours make a tree tall and slender, beyond the shade that they cast.

Each plant has the ground that is nearer to it than to the others, the boundary lying further from the taller of two.
That gives it a spacing, and it then follows the `[forest]` of its species as a tree in a stand of that spacing does.
"""

import numpy as np

from ..automaton.life import Forest
from ..automaton.stand_height import Pace, closure_of, height_curve, working_area
from ..base.arrays import Array, arange

_WAYS = np.exp(2j * np.pi * (arange(16) + 0.5) / 16)
_FURTHEST = 0.5  # of its height, to which a plant with no neighbour has the ground


def spacings_of(feet: Array, heights: Array) -> Array:
    """For each plant, the side of a square as large as its ground."""
    places, heights = feet[:, 0] + 1j * feet[:, 1], np.maximum(heights, 1e-6)
    apart, share = places[None] - places[:, None], heights[:, None] / (heights[:, None] + heights[None])
    # A plant under half as tall as another takes nothing from it.
    boundary = np.where(share < 2 / 3, share * np.abs(apart) ** 2, np.inf)
    facing = (apart[..., None] * _WAYS.conj()).real
    reach = np.divide(boundary[..., None], facing, out=np.full(facing.shape, np.inf), where=facing > 0).min(axis=1)
    return np.asarray(np.sqrt(np.pi * (np.minimum(reach, _FURTHEST * heights[:, None]) ** 2).mean(axis=1)))


class Competition:
    """What neighbours do to one plant: the `pace` of its unique shoots, and the leaf area that can make wood."""

    def __init__(self, forest: Forest, age: int) -> None:
        self._forest, self._closure, self._most_area, self._spacing = forest, 0.0, np.inf, np.inf
        self._curve = height_curve(forest, age)
        self.pace = Pace(forest.site_index * self._curve, 1.0)

    def feel(self, spacing: float, height: float, cycle: int, site: float) -> None:
        """Take the spacing that the plant has at the end of a cycle. `site` is what the weather leaves of a shoot."""
        self._spacing, self._closure = spacing, closure_of(spacing, height)
        self._most_area = float(working_area(self._forest, spacing, self._curve[cycle])) or np.inf
        self.pace.follow(height / site, cycle, 1, self._closure * bool(self._forest.site_index))

    @property
    def reach(self) -> float:
        """The distance from its stem at which its crown meets those of its neighbours."""
        is_felt = self._closure and self._forest.site_index
        return self._spacing / (2 * self._closure) if is_felt else np.inf

    def working_share(self, leaf_area: float) -> float:
        """That of the plant's leaves."""
        return 1 - self._closure * (1 - min(1.0, self._most_area / max(leaf_area, 1e-12)))
