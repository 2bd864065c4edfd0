"""How water, minerals, warmth, frost, pests and light limit a plant. The paper gives no formulas for these."""

from typing import NamedTuple

from ..automaton.species import Response
from ..base.arrays import Array
from .environment import Weather

_FROST_RANGE = 15.0  # degrees from the first damage to the death of every bud
_HALF_SATURATION = 0.4


class Stress(NamedTuple):
    """`frost` is the chance that a bud is killed. The others are shares of what an unhindered plant has."""

    breaking: float
    pace: float
    stretch: float
    frost: float
    production: float


def stress_of(response: Response, weather: Weather) -> Stress:
    """The scarcer of water and minerals sets the limit, as in Liebig's law."""
    soil = min(1.0, weather.water / response.water_need, weather.minerals)
    warmth = min(
        1.0, max(0.0, weather.temperature - response.base_temperature) * weather.season / response.thermal_need
    )
    frost = min(1.0, max(0.0, (response.hardiness - weather.frost) / _FROST_RANGE))
    stretch = (0.4 + 0.6 * soil) * (0.4 + 0.6 * warmth)
    return Stress(
        0.7 + 0.3 * soil,
        warmth**0.2,
        stretch,
        frost**2,
        soil**0.5 * warmth**0.5 * (1 - frost / 2) * (1 - weather.defoliation),
    )


def photosynthesis(light: Array) -> Array:
    """A leaf's production as a share of that in the open, which saturates."""
    share: Array = light * (1 + _HALF_SATURATION) / (light + _HALF_SATURATION)
    return share
