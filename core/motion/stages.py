"""The change of a plant from one age to the next, as two states of the same lines and organs.

Blending the states evenly keeps every fork together. New wood grows out of the point that bears it, and shed wood
withers where it is.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange, even_lots
from ..geometry.rotations import quaternions_of
from ..mesh.buffers import WOOD, paint_materials
from ..mesh.organs import OrganTemplates, materials_of
from ..mesh.skeleton import flared_radii
from ..plant.axes import axes_of, errors_without, joints_of
from ..plant.columns import HIDDEN, Internodes, Organs, pick
from ..plant.graph import Plant
from ..plant.reduction import with_fewer_organs
from ..plant.topology import borne, nearest_below
from .correspondence import matched_organs, matched_wood

_INTERNODES_PER_LEAF = 3
_TOLERANCE = 1 / 2000  # of the longest path
_MOST_STRETCH = 2.2
_UNFOLDING = 0.4  # of a stage


class Snapshot(NamedTuple):
    """A plant at one age, as it is drawn: wood that is left out has no radius, and organs have a `size` each way."""

    wood: Internodes
    organs: Organs
    size: Array


class WoodStage(NamedTuple):
    """Line `s` has the joints from `offsets[s]` to `offsets[s + 1]`. `centre` and `radius` have a row a state."""

    centre: Array
    radius: Array
    path: Array
    material: Array
    offsets: Array


class OrganStage(NamedTuple):
    """`position`, `turn` and `size` have a row for each state. The size changes between the two times of `window`."""

    position: Array
    turn: Array
    size: Array
    window: Array
    tint: Array
    stamp: Array
    material: Array


def snapshot_of(plant: Plant, most_organs: int) -> Snapshot:
    """With about so many organs, and the wood that bears most."""
    flat, gain = with_fewer_organs(plant, most_organs)
    wood, axes, most = flat.internodes, axes_of(flat.internodes), _INTERNODES_PER_LEAF * most_organs
    load = borne(wood.parent, axes.length)
    is_shown = (load > (np.partition(load, -most)[-most] if len(load) > most else -1)) & (wood.paint != HIDDEN)
    (start, end), longer = flared_radii(wood, axes, plant.look.bark.flare), np.minimum(np.sqrt(gain), _MOST_STRETCH)
    size = flat.organs.length[:, None] * np.column_stack([gain / longer, longer, longer])
    return Snapshot(wood._replace(start_radius=start * is_shown, end_radius=end * is_shown), flat.organs, size)


class _Change:
    """A last row of `came` and `goes` stands for no internode."""

    def __init__(self, before: Internodes, after: Internodes) -> None:
        self.was, self.becomes = matched_wood(before, after), np.full(len(before.parent) + 1, -1, np.int64)
        self.is_old = self.was >= 0
        self.becomes[self.was[self.is_old]] = np.flatnonzero(self.is_old)
        self.is_shed = self.becomes[:-1] < 0
        self.came = np.vstack([after.start, np.zeros(3)])
        self.came[:-1][self.is_old] = before.end[self.was[self.is_old]]
        self.came[:-1] = self.came[nearest_below(after.parent, self.is_old)]
        self.goes = np.zeros((len(self.becomes), 3))
        self.goes[self.was[self.is_old]] = (after.end - self.came[:-1])[self.is_old]
        self.goes[:-1] = self.goes[nearest_below(before.parent, ~self.is_shed)]


def _stacked(first: Internodes, second: Internodes) -> Internodes:
    return Internodes(*map(np.concatenate, zip(first, second, strict=True)))


def _states(before: Internodes, after: Internodes, change: _Change) -> tuple[Internodes, Internodes]:
    """Both have the later plant's internodes, and then the shed ones."""
    shed, row_of = pick(before, change.is_shed), change.becomes.copy()
    row_of[:-1][change.is_shed] = len(after.parent) + arange(len(shed.parent))
    shed, shift = shed._replace(parent=row_of[shed.parent].astype(np.int32)), change.goes[:-1][change.is_shed]
    start, (low, high) = change.came[:-1].copy(), np.zeros((2, len(after.parent)))
    for column, old in ((start, before.start), (low, before.start_radius), (high, before.end_radius)):
        column[change.is_old] = old[change.was[change.is_old]]
    none = np.zeros(len(shift))
    return (
        _stacked(after._replace(start=start, end=change.came[:-1], start_radius=low, end_radius=high), shed),
        _stacked(
            after, shed._replace(start=shed.start + shift, end=shed.end + shift, start_radius=none, end_radius=none)
        ),
    )


def _lines(before: Internodes, after: Internodes, change: _Change) -> WoodStage:
    first, last = states = _states(before, after, change)
    shown = (first.start_radius > 0) + 2 * (last.start_radius > 0)
    # Paints that differ part the axes, here where wood begins to come or to go.
    girth = np.maximum(first.start_radius, last.start_radius)
    axes = axes_of(last._replace(paint=(4 * last.paint + shown).astype(np.int32), start_radius=girth, end_radius=girth))
    joints = joints_of(axes, shown > 0)
    drawn = [(joints.of(each.start, each.end), joints.of(each.start_radius, each.end_radius)) for each in states]
    errors = np.maximum(*(errors_without(*each, joints.offsets) for each in drawn))
    is_kept = errors > _TOLERANCE * axes.path.max(initial=0)
    joints = joints.only(is_kept)
    centre, radius = (np.array(each, np.float32)[:, is_kept] for each in zip(*drawn, strict=True))
    return WoodStage(
        centre,
        radius,
        joints.of(axes.path - axes.length, axes.path),
        paint_materials(last.paint[joints.internode], WOOD),
        joints.offsets,
    )


def _foliage(before: Snapshot, after: Snapshot, change: _Change, templates: OrganTemplates, tints: Array) -> OrganStage:
    was, gone = matched_organs(before.organs, after.organs, change.was), np.ones(len(before.size), np.bool_)
    old, new, count = was[was >= 0], after.organs, len(was)
    gone[old] = False
    shed, on_old = pick(before.organs, gone), np.append(change.is_old, True)[new.internode, None]
    organs = Organs(*map(np.concatenate, zip(new, shed, strict=True)))
    position, turn = np.array([organs.position] * 2), np.array([quaternions_of(organs.rotation)] * 2)
    size, kept = np.zeros((2, len(organs.kind), 3)), np.flatnonzero(was >= 0)
    offset = new.position - np.vstack([after.wood.end, np.zeros(3)])[new.internode]
    position[0, :count] = change.came[new.internode] + on_old * offset
    position[1, count:] += change.goes[shed.internode]
    size[1, :count], size[0, count:] = after.size, before.size[gone]
    position[0, kept], turn[0, kept], size[0, kept] = (
        before.organs.position[old],
        quaternions_of(before.organs.rotation[old]),
        before.size[old],
    )
    lots = even_lots(len(organs.kind))
    window, tint = (1 - _UNFOLDING) * lots[:, None] + (0, _UNFOLDING), 7 * lots % 1
    window[kept], tint[kept], tint[count:] = (0, 1), tints[old], tints[: len(gone)][gone]
    turn[0] *= np.where(np.einsum("ij,ij->i", *turn) < 0, -1.0, 1.0)[:, None]
    floats = (each.astype(np.float32) for each in (position, turn, size, window, tint))
    return OrganStage(*floats, templates.chosen_by(organs), materials_of(organs))  # type: ignore[call-arg]


def stage_between(
    before: Snapshot, after: Snapshot, templates: OrganTemplates, tints: Array
) -> tuple[WoodStage, OrganStage]:
    """`tints` are those of the stage before, whose first organs are the earlier plant's."""
    change = _Change(before.wood, after.wood)
    return _lines(before.wood, after.wood, change), _foliage(before, after, change, templates, tints)
