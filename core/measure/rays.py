"""Casting rays at a body, through trees of boxes with eight children: one for each piece, and one of the instances."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, arange
from ..base.compiled import inlined, integer, kernel
from ..base.threads import SHORTEST_RUN, in_parallel
from ..geometry.kd_tree import tree_of
from ..geometry.simd import LANES, PER, REACH, START, WAY, hit_boxes, hit_triangles
from ..voxel.lattice import ONE, lowest_bit
from .bodies import Body

_NODE, _PACKET, _INSTANCE, _RETURN = range(4)
"""The low two bits of a child. The rest is its number."""
_NOWHERE = 1e30
_STACK = 256


class Target(NamedTuple):
    """`roots` has the top node of each instance's piece, and `inverses` takes a ray into its frame."""

    boxes: Array
    children: Array
    packets: Array
    roots: Array
    inverses: Array
    top: int


def _groups(centres: Array) -> Array:
    """The rows in each leaf of a k-d tree, filled up with -1."""
    tree, order = tree_of(centres, LANES)
    runs = tree.runs[len(tree.runs) // 2 :]
    rows = runs[:, :1] + arange(LANES)
    return np.where(rows < runs[:, 1:], np.append(order, -1)[np.minimum(rows, len(order))], -1)


class _Builder:
    def __init__(self) -> None:
        self.boxes, self.children, self.packets = list[Array](), list[Array](), list[Array]()

    def add_levels(self, boxes: Array, children: Array) -> int:
        """Nodes above some children, which are in the order of a k-d tree and have NaN for no box. Returns the top."""
        while True:
            spare, first = -len(boxes) % LANES, sum(map(len, self.children))
            boxes = np.pad(boxes, ((0, spare), (0, 0), (0, 0)), constant_values=np.nan).reshape(-1, LANES, 2, 3)
            self.boxes.append(
                np.nan_to_num(boxes.reshape(-1, LANES, 6).transpose(0, 2, 1), nan=_NOWHERE).astype(np.float32)
            )
            self.children.append(np.pad(children, (0, spare)).reshape(-1, LANES).astype(np.int32))
            if len(boxes) == 1:
                return first
            boxes, children = _around(boxes), (first + arange(len(boxes))) << 2 | _NODE

    def add_piece(self, triangles: Array) -> int:
        groups, first = _groups(triangles.mean(axis=1)), sum(map(len, self.packets))
        corners = triangles[np.where(groups < 0, groups[:, :1], groups)]
        rows = np.concatenate([corners[:, :, :1], corners[:, :, 1:] - corners[:, :, :1]], axis=2)
        self.packets.append(np.ascontiguousarray(rows.reshape(-1, LANES, 9).transpose(0, 2, 1), np.float32))
        points = np.ascontiguousarray(corners.reshape(len(groups), -1, 3).transpose(1, 0, 2))
        return self.add_levels(
            np.stack([points.min(axis=0), points.max(axis=0)], axis=1), (first + arange(len(groups))) << 2 | _PACKET
        )


def _around(boxes: Array) -> Array:
    return np.stack([np.fmin.reduce(boxes[:, :, 0], axis=1), np.fmax.reduce(boxes[:, :, 1], axis=1)], axis=1)


def target_of(body: Body) -> Target:
    """The trees of a body that has some triangles."""
    builder = _Builder()
    roots = np.array([builder.add_piece(each) for each in body.pieces])[body.piece]
    # An instance as large as the whole would spoil the boxes of those that were grouped with it.
    is_large = np.ptp(body.boxes, axis=1).max(axis=1) > 0.25 * np.ptp(body.boxes.reshape(-1, 3), axis=0).max()
    tops, boxes = [], []
    for rows in filter(len, (np.flatnonzero(is_large), np.flatnonzero(~is_large))):
        groups = np.append(rows, -1)[_groups(body.boxes[rows].mean(axis=1)).ravel()]
        own = np.where((groups >= 0)[:, None, None], body.boxes[groups], np.nan)
        tops.append(builder.add_levels(own, groups << 2 | _INSTANCE))
        boxes.append(_around(own[None])[0])
    top, turns = (
        builder.add_levels(np.array(boxes), np.array(tops) << 2 | _NODE),
        np.linalg.inv(body.matrices[:, :, :3]),
    )
    inverses = np.concatenate([turns, -turns @ body.matrices[:, :, 3:]], axis=2).astype(np.float32)
    tables = (np.ascontiguousarray(np.concatenate(each)) for each in (builder.boxes, builder.children, builder.packets))
    return Target(next(tables), next(tables), next(tables), roots.astype(np.int32), inverses, top)


@inlined
def _aim(ray: Array, axis: int, start: float, way: float) -> None:
    ray[START + axis], ray[WAY + axis] = start, way
    ray[PER + axis] = np.float32(1) / (np.float32(way) if abs(way) > 1e-7 else np.float32(1e-7))


@inlined
def _trace(target: Target, is_any: bool, world: Array, local: Array, stack: Array, nears: Array, found: Array) -> None:
    stack[0], nears[0], depth, ray = target.top << 2, 0, ONE, world
    while depth:
        depth -= ONE
        if nears[depth] >= world[REACH]:
            continue
        kind, number = stack[depth] & 3, integer(stack[depth] >> 2)
        if kind == _PACKET:
            mask = hit_triangles(target.packets, number, local, found)
            while mask:
                world[REACH] = local[REACH] = min(world[REACH], found[lowest_bit(mask)])
                mask, depth = mask & mask - ONE, np.uint64(0) if is_any else depth
            continue
        if kind == _RETURN:
            ray = world
            continue
        if kind == _INSTANCE:
            inverse = target.inverses[np.uint64(number)]
            for axis in range(3):
                start = inverse[axis, 0] * world[0] + inverse[axis, 1] * world[1] + inverse[axis, 2] * world[2]
                way = inverse[axis, 0] * world[3] + inverse[axis, 1] * world[4] + inverse[axis, 2] * world[5]
                _aim(local, axis, start + inverse[axis, 3], way)
            stack[depth], nears[depth], local[REACH], ray = _RETURN, -1, world[REACH], local
            number, depth = integer(target.roots[np.uint64(number)]), depth + ONE
        mask, base = hit_boxes(target.boxes, number, ray, found), depth
        while mask:
            lane, at = lowest_bit(mask), depth
            while at > base and nears[at - ONE] < found[lane]:
                stack[at], nears[at], at = stack[at - ONE], nears[at - ONE], at - ONE
            stack[at], nears[at] = target.children[np.uint64(number), lane], found[lane]
            mask, depth = mask & mask - ONE, depth + ONE


@kernel
def _cast(
    first: int,
    end: int,
    target: Target,
    starts: Array,
    ways: Array,
    is_any: bool,
    room: tuple[Array, Array],
    far: Array,
) -> None:
    stack, floats = room[0][first // SHORTEST_RUN], room[1][first // SHORTEST_RUN]
    world, local, found, nears = floats[:16], floats[16:32], floats[32:48], floats[48:]
    for row in range(first, end):
        for axis in range(3):
            _aim(world, axis, starts[min(row, len(starts) - 1), axis], ways[min(row, len(ways) - 1), axis])
        world[REACH] = _NOWHERE / 1e6
        _trace(target, is_any, world, local, stack, nears, found)
        far[row] = world[REACH] if world[REACH] < _NOWHERE / 1e7 else np.inf


def cast(target: Target, starts: Array, ways: Array, is_any: bool = False) -> Array:
    """How far each ray goes, or infinity. If `is_any`, that is to any hit. One start, or one way, may serve for all."""
    starts, ways = (np.ascontiguousarray(np.atleast_2d(each), np.float32) for each in (starts, ways))
    far = np.empty(max(len(starts), len(ways)) * (min(len(starts), len(ways)) > 0), np.float32)
    runs = len(far) // SHORTEST_RUN + 1
    room = np.empty((runs, _STACK), np.int32), np.empty((runs, _STACK + 48), np.float32)
    in_parallel(_cast, len(far), target, starts, ways, is_any, room, far)
    return far
