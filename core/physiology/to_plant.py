"""The `Plant` of an individual: the world is substructure 0, and each shared shoot is another."""

import numpy as np

from ..automaton.program import Program, organs_kept
from ..automaton.rules import TERMINAL, WITHIN
from ..automaton.sizes import Sizes, organ_lengths
from ..automaton.turtle import put_internode, put_organs, put_stub
from ..base.arrays import Array, arange, cumsum, even_lots, offsets_of
from ..base.compiled import integer, kernel
from ..geometry.vectors import frame_at, put_frame, steered, vector_at
from ..plant.columns import LEAF, Internodes, Organs, Placements, Substructures, blank, pick
from ..plant.graph import Plant
from ..plant.parts import with_organs
from ..plant.wood_kinds import with_more_wood
from .body import INTERNODE, SHOOT, STUMP, Body, start_of
from .fallen import is_unique
from .individual import Individual
from .obstacles import Barriers, avoiding


@kernel
def _write(program: Program, body: Body, sizes: Sizes, age: int, rows: Array, out: tuple[Internodes, Organs]) -> None:
    organ = integer(0)
    for to in range(len(rows)):
        row = rows[to]
        metamer, frame, end = body.metamers[row], frame_at(body.frame, row), vector_at(body.end, row)
        put_internode(out[0], to, metamer, start_of(body, row), end, sizes.radius[row])
        organ = put_organs(program, sizes, age, body.axes[row].key, metamer, row, frame, end, to, out[1], organ)


@kernel
def _deflect_organs(barriers: Barriers, organs: Organs, count: int, stalk: float) -> None:
    """Turn the leaves and fruits that would pierce an obstacle or the ground."""
    for row in range(count):
        length, position = organs.length[row] * (1 + stalk) + 1e-12, vector_at(organs.position, row)
        put_frame(organs.rotation, row, avoiding(barriers, frame_at(organs.rotation, row), position, length, False))


@kernel
def _write_stubs(
    program: Program, body: Body, radius: Array, age: int, stumps: Array, new_row: Array, out: Organs
) -> None:
    for to in range(len(stumps)):
        row, bearer = stumps[to], integer(body.parent[stumps[to]])
        axis, pose = body.axes[row], steered(frame_at(body.frame, bearer), frame_at(body.frame, row)[2])
        rotted, end = age + 1 - axis.start, vector_at(body.end, bearer)
        put_stub(
            program.axes[axis.physiological_age], axis.key, rotted, pose, end, radius[bearer], new_row[bearer], out, to
        )


def to_plant(individual: Individual) -> Plant:
    """The plant as it now is, with its foot at the origin."""
    body, allocation, age = individual.rows.body, individual.allocation, individual.cycle
    rows = np.flatnonzero((body.kind == INTERNODE) & (individual.counts.piece_copies[body.piece] > 0))
    rows = rows[np.argsort(body.piece[rows], kind="stable")]
    sizes = np.bincount(body.piece[rows], minlength=individual.pieces)
    is_shown = sizes > 0
    is_shown[0] = True
    number, new_row = cumsum(is_shown) - 1, np.full(len(body.kind) + 1, -1, np.int64)
    new_row[rows] = arange(len(rows))
    succeeds = np.isin(body.joint, (WITHIN, TERMINAL)) & (body.parent >= 0)
    organs = np.add(*organs_kept(individual.program, body.metamers[rows], age), dtype=np.int64)
    stumps = np.flatnonzero(body.kind == STUMP)
    every = blank(Organs, len(stumps) + organs.sum())
    out = blank(Internodes, len(rows)), pick(every, slice(len(stumps), None))
    out[0].parent[:], out[0].succeeds[:], out[0].order[:] = new_row[body.parent[rows]], succeeds[rows], body.order[rows]
    radius = np.sqrt((body.pith + body.rings) / (np.pi * np.maximum(body.length, 1e-300)))
    leaf_length, fruit_length = organ_lengths(
        individual.seedling.species, allocation.leaf_area, allocation.fruit_volume
    )
    _write(
        individual.program,
        body,
        Sizes(body.length, radius, leaf_length, allocation.leaf_area, fruit_length),
        age,
        rows,
        out,
    )
    _write_stubs(individual.program, body, radius, age, stumps, new_row, every)
    in_world, stalk = int(organs[: sizes[0]].sum()), individual.seedling.species.leaf.petiole
    _deflect_organs(individual.barriers._replace(margin=0.0), out[1], in_world, stalk)

    shoots = np.flatnonzero((body.kind == SHOOT) & (sizes[body.shoot] > 0))
    bearers = new_row[body.parent[shoots]]
    placements = Placements(
        number[body.shoot[shoots]], bearers, succeeds[shoots], body.order[shoots], body.end[shoots], body.frame[shoots]
    )
    offsets = offsets_of(sizes[is_shown])
    bases = body.axes[rows[offsets[:-1]]] if len(rows) else np.zeros(1, body.axes.dtype)
    ages = bases["physiological_age"] + 1, age + 1 - np.maximum(bases["start"], 1)
    ends = offsets[1:], len(stumps) + offsets_of(organs)[offsets[1:]], np.full(len(bases), len(shoots), np.int64)
    cycles = {
        name: np.array([row[name] for row in individual.ledger]) for each in individual.ledger[:1] for name in each
    }
    plant = Plant(out[0], every, placements, Substructures(*ages, *ends), cycles=cycles)
    if individual.eaten:
        plant = with_organs(plant, (every.kind != LEAF) | (even_lots(len(every.kind)) >= individual.eaten))
    if individual.fallen and (own := sizes[0]):
        keys = body.metamers["key"][rows[:own]] * is_unique(individual.program, body)[rows[:own]]
        plant = with_more_wood(plant, individual.fallen.dead_wood(pick(plant.internodes, slice(own)), keys))
    return plant
