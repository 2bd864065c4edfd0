"""Drawing lines into voxels, straight from the instances. A voxel gets its true portion of each line."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.compiled import helper, inlined, integer, kernel, real, spliced
from ..geometry.vectors import (
    Frame,
    Vector,
    composed,
    dot,
    frame_at,
    placed,
    put_frame,
    put_vector,
    step,
    turned,
    vector_at,
)
from .brick_table import (
    AXIS_AT,
    DIAMETER,
    LEAF_AREA,
    ORNAMENT_AREA,
    PLANT,
    WOOD_SHADE,
    WOOD_VOLUME,
    BrickTable,
    flush,
    row_for,
)
from .lines import ACROSS, AXIS, BLADE, CONE, ELLIPSOID, FIRST, KIND, SECOND, SPAN, START, Lines

_STRANDS_FROM = 2.0
"""A blade that is so many voxels wide is drawn as lines side by side."""


class Instances(NamedTuple):
    """Nodes to draw, placed in units of voxels. One that `is_whole` also draws all that it places."""

    node: Array
    matrix: Array
    position: Array
    scale: Array
    plant: Array
    is_whole: Array


@inlined
def _crossings(start: float, span: float) -> tuple[int, int, float, float]:
    """Along one axis: the first voxel, the step, the share of the line at the first face, and that between faces."""
    at, between = integer(start), 1 / max(abs(span), 1e-30)
    return at, 1 if span > 0 else -1, (at + 1 - start if span > 0 else start - at + 1e-20) * between, between


@inlined
def _add_wood(values: Array, row: np.uint64, length: float, low: float, high: float, middle: Vector) -> None:
    values[row, WOOD_VOLUME] += math.pi / 3 * length * (low * (low + high) + high * high)
    values[row, WOOD_SHADE] += math.pi / 4 * length * (low + high)
    if low + high > values[row, DIAMETER]:
        x, y, z = integer(256 * middle[0]) & 255, integer(256 * middle[1]) & 255, integer(256 * middle[2]) & 255
        values[row, DIAMETER], values[row, AXIS_AT] = low + high, x << 16 | y << 8 | z


@spliced
def _draw_line(
    table: BrickTable, start: Vector, span: Vector, column: int, amount: float, low: float, gain: float
) -> None:
    """`amount` is an area, or the length of an axis whose radius starts at `low`."""
    x, dx, next_x, per_x = _crossings(start[0], span[0])
    y, dy, next_y, per_y = _crossings(start[1], span[1])
    z, dz, next_z, per_z = _crossings(start[2], span[2])
    done = 0.0
    while done < 1.0:
        face = min(next_x, next_y, next_z)
        to = min(face, 1.0)
        if to > done + 1e-9:
            row = row_for(table, x, y, z)
            if column == WOOD_VOLUME:
                middle = step(start, span, 0.5 * (done + to))
                _add_wood(table.values, row, amount * (to - done), low + gain * done, low + gain * to, middle)
            else:
                table.values[row, np.uint64(column)] += amount * (to - done)
        is_x, is_y, is_z, done = next_x == face, next_y == face, next_z == face, to
        x, y, z = x + dx * is_x, y + dy * is_y, z + dz * is_z
        next_x, next_y, next_z = next_x + per_x * is_x, next_y + per_y * is_y, next_z + per_z * is_z


@helper
def _filled_below(form: float, share: float) -> float:
    """The share of a crown's volume that lies below a share of its depth."""
    return 1 - (1 - share) ** 3 if form == CONE else share**2 * (3 - 2 * share) if form == ELLIPSOID else share


@spliced
def _draw_crown(table: BrickTable, form: float, base: Vector, depth: float, radius: float, area: float) -> None:
    """Each layer gets the area of its own slab, shared out by how far each voxel is within the outline."""
    widest = radius * math.sqrt((form - CONE + 1) / 3)
    for z in range(integer(base[2]), integer(math.ceil(base[2] + depth))):
        low, high = max(0.0, (z - base[2]) / depth), min(1.0, (z + 1 - base[2]) / depth)
        share, total = _filled_below(form, high) - _filled_below(form, low), 0.0
        reach = max(0.75, widest * math.sqrt(share / (high - low)) + 0.5)
        for is_drawing in range(2 * (share > 0)):
            for x in range(integer(base[0] - reach), integer(base[0] + reach) + 1):
                for y in range(integer(base[1] - reach), integer(base[1] + reach) + 1):
                    weight = min(1.0, reach - math.sqrt((x + 0.5 - base[0]) ** 2 + (y + 0.5 - base[1]) ** 2))
                    if weight > 0 and is_drawing:
                        row = row_for(table, x, y, z)
                        table.values[row, LEAF_AREA] += area * share * weight / total
                    elif weight > 0:
                        total += weight


@inlined
def _vector(line: Array, column: int) -> Vector:
    return real(line[column]), real(line[column + 1]), real(line[column + 2])


@spliced
def _draw_node(table: BrickTable, rows: Array, frame: Frame, position: Vector, scale: float, voxel: float) -> None:
    for line in rows:
        start, span = placed(frame, position, _vector(line, START)), turned(frame, _vector(line, SPAN))
        first, second, strands, chords = line[FIRST] * scale, line[SECOND] * scale, 1, 1.0
        if line[KIND] >= CONE:
            _draw_crown(table, real(line[KIND]), start, span[2], second / voxel, first * scale)
            continue
        if line[KIND] == AXIS:
            column, amount = WOOD_VOLUME, math.sqrt(dot(span, span)) * voxel
        else:
            column, amount = LEAF_AREA if line[KIND] == BLADE else ORNAMENT_AREA, first * scale
            if 2 * second > _STRANDS_FROM * voxel:
                strands, chords = integer(3 * second / voxel), 0.0
                for strand in range(strands):
                    chords += math.sqrt(1 - ((2 * strand + 1) / strands - 1) ** 2)
        for strand in range(strands * (amount > 0)):
            own_start, own_span, own_amount = start, span, amount
            if strands > 1:
                aside = (2 * strand + 1) / strands - 1
                chord = math.sqrt(1 - aside * aside)
                own_start = step(
                    step(start, span, 0.5 - 0.5 * chord), turned(frame, _vector(line, ACROSS)), aside * line[SECOND]
                )
                own_span, own_amount = step(span, span, chord - 1), amount * chord / chords
            _draw_line(table, own_start, own_span, column, own_amount, first, second - first)


@kernel
def draw(lines: Lines, todo: Instances, voxel: float, stack: tuple[Array, Array, Array], table: BrickTable) -> None:
    """The stack holds the placements left to draw, a matrix and a position, for each level of the graph."""
    nodes, frames, positions = stack
    for k in range(len(todo.node)):
        if todo.plant[k] != table.counts[PLANT]:
            flush(table)
            table.counts[PLANT] = todo.plant[k]
        node, frame, position, depth = todo.node[k], frame_at(todo.matrix, k), vector_at(todo.position, k), integer(0)
        while True:
            rows = lines.rows[lines.offsets[node] : lines.offsets[node + 1]]
            _draw_node(table, rows, frame, position, todo.scale[k], voxel)
            if todo.is_whole[k] and lines.placed[node] < lines.placed[node + 1]:
                nodes[depth, 0], nodes[depth, 1] = lines.placed[node], lines.placed[node + 1]
                put_frame(frames, depth, frame)
                put_vector(positions, depth, position)
                depth += 1
            while depth and nodes[depth - 1, 0] == nodes[depth - 1, 1]:
                depth -= 1
            if not depth:
                break
            row, outer = nodes[depth - 1, 0], frame_at(frames, depth - 1)
            node, frame, nodes[depth - 1, 0] = (
                lines.children[row],
                composed(outer, frame_at(lines.rotation, row)),
                row + 1,
            )
            position = placed(outer, vector_at(positions, depth - 1), vector_at(lines.position, row))
    flush(table)
