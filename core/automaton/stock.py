"""Wood that is there before an engine starts, with the buds from which it goes on."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .rules import APEX_STATE, BUD, METAMER


class Stock(NamedTuple):
    """Metamers, each with its parent and its `axis`, and `buds` that have each made so many `units`.

    The engine begins after some `cycles`. If the stock lists its `axes`, their metamers lie in that order, and its
    first buds are those that they grew from: axis `a` from bud `a - 1`.
    """

    metamers: Array
    parent: Array
    axis: Array
    axes: Array
    buds: Array
    units: Array
    cycles: int


def plain_stock(metamers: Array, parent: Array, buds: Array, units: Array, cycles: int) -> Stock:
    """One whose wood all counts as the first axis."""
    return Stock(metamers, parent, np.zeros(len(parent), np.int32), np.zeros(0, APEX_STATE), buds, units, cycles)


SEED = plain_stock(np.zeros(0, METAMER), np.zeros(0, np.int32), np.zeros(0, BUD), np.zeros(0, np.int64), 0)
