"""A lighter plant that looks the same from afar."""

import dataclasses

import numpy as np

from ..base.arrays import Array, even_lots, owners_of
from .columns import STUB
from .expansion import expand
from .graph import Plant, flat_plant
from .parts import with_organs, with_wood
from .sums import occurrences
from .topology import borne


def with_fewer_organs(plant: Plant, most_organs: int) -> tuple[Plant, Array]:
    """A flat plant with about so many organs, and the number of the plant's organs for which each stands."""
    organs, copies = plant.organs, occurrences(plant)[owners_of(plant.organ_offsets)]
    is_few = organs.kind >= STUB
    share = min(1.0, most_organs / max(1.0, copies[~is_few].sum()))
    # Rows that are shared are thinned first, only as far as leaves each shoot with some.
    first = min(1.0, 8 * share)
    flat = expand(with_organs(plant, is_few | (even_lots(len(copies)) < first)))
    is_few = flat.organs.kind >= STUB
    is_kept = is_few | (np.random.default_rng(0).random(len(is_few)) < share / first)
    return with_organs(flat, is_kept), np.where(is_few[is_kept], 1, 1 / share)


def lightened(plant: Plant, most_organs: int, most_internodes: int) -> Plant:
    """A flat plant with about so many organs, enlarged to keep their area, and only its thickest wood."""
    flat, gain = with_fewer_organs(plant, most_organs)
    organs, wood = flat.organs, flat.internodes
    organs = organs._replace(
        length=organs.length * np.sqrt(gain), area=organs.area * gain, internode=np.full(len(gain), -1, np.int64)
    )
    least = np.sort(wood.start_radius)[-most_internodes] if len(wood.parent) > most_internodes else -1.0
    light = flat_plant(with_wood(flat, borne(wood.parent, wood.start_radius > least) > 0).internodes, organs)
    return dataclasses.replace(
        flat,
        internodes=light.internodes,
        organs=light.organs,
        substructures=light.substructures,
        survey={},
        neighbours=(),
    )
