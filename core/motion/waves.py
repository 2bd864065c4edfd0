"""The waves of which wind is the sum. Blender's nodes and the armature's animation both follow this table."""

from typing import NamedTuple


class Wave(NamedTuple):
    """It moves one `tier` of the wood, 0 being the trunk, by so much downwind, across the wind and upward."""

    tier: int
    hertz: float
    lag: float
    way: tuple[float, float, float]


WAVES = (
    Wave(0, 0.125, 0.0, (0.4, 0.0, 0.0)),
    Wave(0, 0.375, 0.3, (0.35, 0.0, 0.0)),
    Wave(0, 0.25, 0.6, (0.0, 0.25, 0.0)),
    Wave(1, 0.5, 0.0, (0.6, 0.0, 0.35)),
    Wave(1, 0.625, 0.4, (0.0, 0.4, -0.3)),
    Wave(2, 0.875, 0.0, (0.6, 0.2, 0.4)),
    Wave(2, 1.25, 0.7, (0.0, 0.4, -0.4)),
)
LEAN = 0.5
"""How far downwind every tier stands at the middle of its swing."""

SHOOT_HERTZ, LEAF_HERTZ = (1.125, 1.75), 3.5
LEAF_SWING = 0.22
"""Of a vertex's distance from the base of its leaf."""
