"""Random numbers that follow from a key alone, so that no result depends on the order of the work."""

import numpy as np

from .compiled import helper, integer

Key = np.uint64

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


@helper
def derive(key: Key, number: int) -> Key:
    """The key of the `number`th thing that belongs to `key`, by the SplitMix64 mixing function."""
    mixed = key + (np.uint64(number) + np.uint64(1)) * _STRIDE
    mixed = (mixed ^ (mixed >> np.uint64(30))) * _FIRST
    mixed = (mixed ^ (mixed >> np.uint64(27))) * _SECOND
    return mixed ^ (mixed >> np.uint64(31))


@helper
def uniform(key: Key, purpose: int) -> float:
    """A number from 0 up to, but never, 1."""
    return float(integer(derive(key, purpose) >> np.uint64(11))) * 2.0**-53


@helper
def signed(key: Key, purpose: int) -> float:
    """A number between -1 and 1."""
    return 2.0 * uniform(key, purpose) - 1.0
