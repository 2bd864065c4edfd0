"""Dead wood and roots: adding them to a plant, giving them their colours, and leaving them out."""

import dataclasses

import numpy as np

from ..base.arrays import Array, offsets_of
from .columns import DEAD, LIVING, ROOT, Internodes, pick
from .graph import Plant
from .shapes import PAINT_NAMES, Paint


def _renumbered(plant: Plant, wood: Internodes, new_row: Array, ends: Array) -> Plant:
    """`new_row` has a last entry of -1."""
    return dataclasses.replace(
        plant,
        internodes=wood,
        organs=plant.organs._replace(internode=new_row[plant.organs.internode]),
        placements=plant.placements._replace(internode=new_row[plant.placements.internode]),
        substructures=plant.substructures._replace(internodes_end=ends),
    )


def with_more_wood(plant: Plant, added: Internodes) -> Plant:
    """With internodes added to the end of the first substructure. Their parents are numbered as they will be."""
    own, wood, count = plant.internode_offsets[1], plant.internodes, len(added.parent)
    new_row = np.append(np.r_[0:own, own + count : len(wood.parent) + count], -1).astype(np.int32)
    wood = wood._replace(parent=new_row[wood.parent])
    joined = Internodes(*(np.concatenate([old[:own], new, old[own:]]) for old, new in zip(wood, added, strict=True)))
    return _renumbered(plant, joined, new_row, plant.substructures.internodes_end + count)


def _with_only(plant: Plant, is_kept: Array) -> Plant:
    """What hangs from an internode that is left out is kept, with no parent."""
    if is_kept.all():
        return plant
    before = offsets_of(is_kept)
    new_row, wood = np.append(np.where(is_kept, before[:-1], -1), -1), pick(plant.internodes, is_kept)
    wood = wood._replace(parent=new_row[wood.parent], succeeds=wood.succeeds & (new_row[wood.parent] >= 0))
    kept = _renumbered(plant, wood, new_row, before[plant.internode_offsets[1:]])
    return dataclasses.replace(kept, survey={name: each[is_kept[: len(each)]] for name, each in plant.survey.items()})


def without_roots(plant: Plant) -> Plant:
    """What is above the ground."""
    return _with_only(plant, plant.internodes.kind != ROOT)


def living_shoots(plant: Plant) -> Plant:
    """With neither roots nor dead wood."""
    return _with_only(plant, plant.internodes.kind == LIVING)


def painted_by_kind(plant: Plant, always: tuple[int, ...] = ()) -> Plant:
    """With a paint for its dead wood and one for its roots, where those have none.

    The kinds in `always` get theirs even if the plant has none yet, so that its materials stay as it ages.
    """
    wood, paints, bark = plant.internodes, list(plant.paints), plant.look.bark
    for kind, colour in ((DEAD, bark.dead_colour), (ROOT, bark.root_colour)):
        if (is_own := (wood.kind == kind) & (wood.paint == 0)).any() or kind in always:
            paints.append(Paint(PAINT_NAMES[kind], colour, "bark"))
            wood = wood._replace(paint=np.where(is_own, len(paints), wood.paint))
    return (
        plant if len(paints) == len(plant.paints) else dataclasses.replace(plant, internodes=wood, paints=tuple(paints))
    )


def kinds_by_paint(plant: Plant) -> Plant:
    """The reverse, for a source that has only colours."""
    kinds = {name: kind for kind, name in PAINT_NAMES.items()}
    of_paints = np.array([LIVING, *(kinds.get(paint.name, LIVING) for paint in plant.paints), LIVING])
    if not of_paints.any():
        return plant
    return dataclasses.replace(plant, internodes=plant.internodes._replace(kind=of_paints[plant.internodes.paint]))
