"""Other words for the choices of settings."""

import re
from collections.abc import Sequence

from .units import METRES, metres_in

SEASON_WORDS = {"fall": "autumn", "winter": "bare"}
"""The common ones, which operators list beside the seasons."""
_SEASONS = SEASON_WORDS | {
    "springtime": "spring",
    "summertime": "summer",
    "leafon": "summer",
    "inleaf": "summer",
    "wintertime": "bare",
    "leafoff": "bare",
    "leafless": "bare",
    "dormant": "bare",
}


def choice_for(word: str, choices: Sequence[str]) -> str:
    """The choice that a word in lower case stands for, or else the word."""
    if word in choices:
        return word
    unit = next((name for name, metres in METRES.items() if metres == metres_in(word)), None)
    meant = _SEASONS.get(re.sub(r"[-_ ]", "", word), unit)
    return meant if meant is not None and meant in choices else word
