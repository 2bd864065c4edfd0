"""cpfg's random numbers: streams of the generator rand48, and the distributions that it draws from them."""

import math
from typing import Any

from ...base.compiled import helper

_MULTIPLIER, _MASK = 0x5DEECE66D, (1 << 48) - 1
_MOST_TRIALS = 1000
LOW_BITS = 0x330E
"""Those of a stream that has just been seeded."""


@helper
def advanced(stream: int) -> int:
    """The next state of a stream. As a share of 2^48, it is the next number."""
    return (stream * _MULTIPLIER + 11) & _MASK


@helper
def uniform(state: Any) -> float:
    """From 0 up to 1, from the stream that expressions use."""
    state.stream = advanced(state.stream)
    return float(state.stream * 2.0**-48)


@helper
def normal(state: Any) -> float:
    """By Marsaglia's polar method, which gives two at a time."""
    state.has_spare = not state.has_spare
    if not state.has_spare:
        return float(state.spare)
    while True:
        p, q = 2 * uniform(state) - 1, 2 * uniform(state) - 1
        square = p * p + q * q
        if 0 < square < 1:
            factor = math.sqrt(-2 * math.log(square) / square)
            state.spare = p * factor
            return q * factor


@helper
def beta(state: Any, a: float, b: float) -> float:
    """By Cheng's rejection method. Not a number unless both shapes are above 0."""
    total = a + b
    spread = min(a, b) if min(a, b) <= 1 else math.sqrt((2 * a * b - total) / (total - 2))
    for _ in range(_MOST_TRIALS if min(a, b) > 0 and total < math.inf else 0):
        first, second = uniform(state), uniform(state)
        logit = math.log(first / (1 - first)) / spread
        w = a * math.exp(logit)
        if total * math.log(total / (b + w)) + (a + spread) * logit - math.log(4) >= math.log(first * first * second):
            return w / (b + w)
    return math.nan
