"""The standard overcast sky, as a set of directions and the share of the light that comes from each.

That sky is three times as bright overhead as at the horizon. With s the sine of the elevation, the light that it gives
to level ground goes as (1 + 2s) s. The one law is sampled in two ways. `banded_sky` and `coarse_sky` have few
directions, since growth sweeps a grid for each of them, and `spiral_sky` has as many as a measurement asks for.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange

_BANDS = ((0, 40, 8), (40, 75, 8), (75, 90, 1))
"""The elevations that bound each band, in degrees, and how many directions stand for it."""

_COARSE_BANDS = ((0, 45, 4), (45, 90, 4))


class Sky(NamedTuple):
    """Unit vectors toward the light, and their shares of it, which sum to one."""

    directions: Array
    shares: Array


def toward(azimuth: float, elevation: float) -> Array:
    """The unit vector at a bearing, clockwise from north, and a height above the horizon, both in degrees."""
    turn, rise = math.radians(azimuth), math.radians(elevation)
    return np.array([math.sin(turn) * math.cos(rise), math.cos(turn) * math.cos(rise), math.sin(rise)])


def _direction(azimuth: float, rise: float) -> tuple[float, float, float]:
    """The unit vector at a bearing in radians, whose Z is `rise`."""
    level = math.sqrt(1 - rise * rise)
    return level * math.sin(azimuth), level * math.cos(azimuth), rise


def _light_between(low: float, high: float) -> float:
    """The integral of (1 + 2s) s between two sines of the elevation. Over the whole sky it is 7/6."""
    return (high**2 - low**2) / 2 + 2 * (high**3 - low**3) / 3


def _in_bands(bands: Sequence[tuple[int, int, int]], turn: float) -> tuple[list[tuple[float, ...]], list[float]]:
    directions, shares = list[tuple[float, ...]](), []
    for band, (lowest, highest, count) in enumerate(bands):
        low, high = math.sin(math.radians(lowest)), math.sin(math.radians(highest))
        light = _light_between(low, high)
        mean_rise = ((high**3 - low**3) / 3 + (high**4 - low**4) / 2) / light if count > 1 else 1.0
        directions += [_direction(turn + math.tau * (number + band / 2) / count, mean_rise) for number in range(count)]
        shares += [light / count * 6 / 7] * count
    return directions, shares


def banded_sky(sun_share: float = 0.0, sun_azimuth: float = 180.0, sun_elevation: float = 45.0) -> Sky:
    """Seventeen directions in three bands, and a sun that takes a share of the light. Angles are in degrees."""
    directions, of_sky = _in_bands(_BANDS, 0.0)
    directions.append(_direction(math.radians(sun_azimuth), math.sin(math.radians(sun_elevation))))
    shares = np.array([*(share * (1 - sun_share) for share in of_sky), sun_share])
    return Sky(np.array(directions)[shares > 0], shares[shares > 0])


def coarse_sky(turn: float) -> Sky:
    """Eight directions, turned about the zenith by some radians. Another turn each time makes up for their fewness."""
    return Sky(*map(np.array, _in_bands(_COARSE_BANDS, turn)))


def spiral_sky(count: int) -> Sky:
    """So many directions along a golden spiral, spaced so that each brings the same share of the light."""
    rises = np.linspace(0, 1, 2001)
    rise = np.interp(
        (arange(count) + 0.5) / count, [_light_between(0.0, each) * 6 / 7 for each in rises.tolist()], rises
    )
    turn = arange(count) * np.pi * (3 - math.sqrt(5))
    directions = [_direction(*each) for each in zip(turn.tolist(), rise.tolist(), strict=True)]
    return Sky(np.array(directions), np.full(count, 1 / count, np.float64))
