"""The skeleton of a scan while it is traced, and the points that it is traced from."""

from typing import NamedTuple

from ..base.arrays import Array

FREE = -1
"""The owner of a point that no node has taken."""


class Nodes(NamedTuple):
    """The ends of segments. A node `follows` if it continues its parent's axis, and is the root of a tree without one.

    `woodiness` is 1 for a round section, and otherwise the share of the points around that keep to the axis.
    """

    centre: Array
    radius: Array
    parent: Array
    follows: Array
    is_round: Array
    woodiness: Array
    spacing: Array


class Cloud(NamedTuple):
    """`spacing` is how far each point's neighbours reach. `owner` is the node that took it, or `FREE`."""

    spacing: Array
    load: Array
    owner: Array
    spreads: Array
