"""The stand around a tree, as the scaffold feels it.

The neighbours are not grown. They are a canopy as tall as the tree, which closes in half a spacing from its stem and
darkens with depth. The stand was thinned as it rose, so its spacing was always the same share of its height. That
height follows the species' curve for the site, and the tree's shoots lengthen as they must to keep up with it.
"""

import math

import numpy as np

from ...base.arrays import Array
from ...geometry.sky import toward
from ..program import NEVER, Program
from ..request import SIDES, Request
from ..sizes import Income
from ..species import Species
from ..stand_height import Pace, closure_of, height_curve, working_area

_PLANTED = 1.0  # metres between seedlings, unless the stand is still closer than that
_LIT_DEPTH = 1.5  # spacings below the top at which the light has fallen to 1/e
_CROWNS_MEET, _CROWNS_END = 0.5, 0.8  # spacings from the stem
_EDGE_LEAK = 0.12  # of the daylight, which reaches the closed side of a tree at the edge
_EDGE_END = 1.1  # spacings along the edge, to which its crown can reach
_ROOM = 0.12  # spacings
_STRAIGHTER = {"wander": 0.65, "crookedness": 0.5, "relay_angle": 0.5, "inclination": 1.0, "forking": 0.25}
"""What a closed stand takes from these keys of a stem."""
_UPRIGHT = 0.5  # per metre, which it adds to a stem's tropism
_DOMINANCE = 0.55  # of what a stem lacks
_MORE_BUDS = 0.7  # on unique axes, whose shoots are drawn out
_LONGER_TRUNK = 1.3  # the share of growth units that a trunk gains before it forks
_SHELTER = 0.85


class Neighbours:
    """Those of one request. With no spacing, only the site acts."""

    def __init__(self, species: Species, request: Request, age: int) -> None:
        forest, bearing = species.forest, SIDES[request.open_side]
        curve, site_index = height_curve(forest, age), request.site_index or forest.site_index
        self._spacings = np.maximum(request.spacing * curve / curve[age], min(request.spacing, _PLANTED))
        self._open = np.zeros(2) if bearing is None else toward(bearing, 0)[:2]
        self._closure = closure_of(request.spacing, site_index * curve[age]) * bool(request.spacing)
        # A species with no index of its own has no usual pace for a site, so it follows the curve even alone.
        self._following = self._closure if forest.site_index else float(bool(site_index))
        self.pace = Pace(site_index * curve, site_index / forest.site_index if forest.site_index else 1.0)
        # A tree at the edge has half as much ground again.
        area = working_area(forest, self._spacings[: age + 1], curve[: age + 1]) * (1.0 if bearing is None else 1.5)
        area *= site_index / forest.site_index if forest.site_index else 1.0
        self.income = Income(area, self._closure) if self._closure and forest.leaf_area_index else None

    def drawn_up(self, program: Program) -> Program:
        """Between neighbours the trunk and its leaders keep straighter, fork less, and one of them soon leads."""
        axes, habit, closure, stems = program.axes.copy(), program.habit.copy(), self._closure, [0]
        while (becomes := axes["becomes"][stems[-1]]) >= 0 and axes["samples"][becomes] == 0:
            stems.append(becomes)
        for key, loss in _STRAIGHTER.items():
            axes[key][stems] *= 1 - loss * closure
        axes["tropism"][stems] += _UPRIGHT * closure
        axes["dominance"][stems] += (1 - axes["dominance"][stems]) * _DOMINANCE * closure
        for key in ("lean", "storms", "deflection", "rounding"):
            habit[key] *= 1 - _SHELTER * closure
        runs = program.runs.copy()
        if len(stems) > 1 and (runs["last_unit"][: axes["end_run"][0]] == NEVER).any():
            axes["units"][0] *= 1 + _LONGER_TRUNK * closure
        of_unique = np.repeat(axes["samples"] == 0, axes["end_run"] - axes["first_run"])
        runs["branching"] = np.minimum(1, runs["branching"] * (1 + _MORE_BUDS * closure * of_unique))
        return program._replace(axes=axes, runs=runs, habit=habit)

    def keep_up(self, top: float, cycle: int, cycles: int) -> None:
        """Set the pace of a tree that has this `top` after some more `cycles`."""
        self.pace.follow(top, cycle, cycles, self._following)

    def most_room(self, cycle: int) -> float:
        """Limbs cannot keep further apart than a narrow crown lets them."""
        return _ROOM * float(self._spacings[cycle]) or math.inf

    def shade(self, points: Array, light: Array, cycle: int) -> None:
        """Dim the light at some points of the tree, and draw it toward the gap in which the tree stands."""
        if not (spacing := self._spacings[cycle]):
            return
        level, depth = points[:, :2] / spacing, (points[:, 2].max() - points[:, 2]) / (_LIT_DEPTH * spacing)
        reach = np.hypot(level[:, 0], level[:, 1])
        outside = np.clip((reach - _CROWNS_MEET) / (_CROWNS_END - _CROWNS_MEET), 0, 1)
        # The neighbours' tops are rounded, so the gap widens toward the sky.
        closed = np.exp(-(depth**2)) * (1 - outside * np.minimum(1, 0.4 + 4 * depth))
        is_free = np.clip(3 * (level[:, 0] * self._open[0] + level[:, 1] * self._open[1]), 0, 1)
        # The other trees of the edge reach out as far, and leave it only its own strip.
        along = np.abs(level[:, 0] * self._open[1] - level[:, 1] * self._open[0])
        is_free *= np.clip((_EDGE_END - along) / (_EDGE_END - _CROWNS_MEET), 0, 1)
        leak = _EDGE_LEAK * self._open.any() * (1 - outside)
        light[:, 0] *= is_free + (1 - is_free) * (leak + (1 - leak) * closed)
        inward = np.minimum(reach / _CROWNS_MEET, 1) * (1 - is_free) / np.maximum(reach, 1e-9)
        light[:, 1:] += 0.5 * self._open * (1 - np.exp(-depth))[:, None] - 0.15 * level * inward[:, None]
