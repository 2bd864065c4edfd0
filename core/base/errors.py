"""The errors that bad input raises, and the wording that they share."""

import difflib
import math
from collections.abc import Iterable


class PhytomerError(ValueError):
    """Input that Phytomer cannot use. The message names the place, the cause and the remedy."""


class TooBigError(PhytomerError):
    """A plant past a stated limit."""


class PhytomerWarning(UserWarning):
    """Input that can be used, but probably does not do what was meant."""


def suggest(word: str, valid: Iterable[str], cutoff: float = 0.5) -> str:
    """Word the remedy for an unknown name: the nearest valid one, or else all of them."""
    names = list(valid)
    by_lower_case = {name.lower(): name for name in names}
    nearest = [by_lower_case[each] for each in difflib.get_close_matches(word.lower(), by_lower_case, 1, cutoff)]
    if not names:
        return "check its spelling and its folder"
    return f"did you mean '{nearest[0]}'?" if nearest else f"use one of: {', '.join(names)}"


def amount(number: float) -> str:
    """Write a count for a message, whatever its size."""
    if number < 10**15:
        return f"{round(number):,}"
    return "over 10^308" if number == math.inf else f"about 10^{math.log10(number):.0f}"


def brief(value: object) -> str:
    """Quote a user's value, cut to fit in one line."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
