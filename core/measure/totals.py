"""A plant's surface, centre, and totals by order and by height, from its graph."""

import dataclasses

import numpy as np

from ..base.arrays import Array, arange, owners_of
from ..base.compiled import kernel
from ..base.progress import finish
from ..geometry.vectors import frame_at, put_vector, step, turned, vector_at
from ..plant.columns import LEAF, Placements
from ..plant.graph import Plant
from ..plant.summary import volumes_of
from ..plant.sums import occurrences
from ..voxel.brick_table import LEAF_AREA, WOOD_VOLUME
from ..voxel.lattice import places_of
from ..voxel.voxelize import rasterize_scene, scene_of

_MOST_ORDERS, _LAYERS = 64, 24
"""Higher orders count as the last."""
_BY_ORDER = ("internodes", "length_m", "wood_volume_m3", "wood_surface_m2", "leaf_area_m2")


@kernel
def _gather(placements: Placements, offsets: Array, totals: Array, moments: Array) -> None:
    """Add what each substructure places to its totals by order, and to its volume and first moment."""
    orders = totals.shape[1]
    for node in range(len(totals) - 1, -1, -1):
        for row in range(offsets[node], offsets[node + 1]):
            child = placements.substructure[row]
            for order in range(orders):
                for column in range(totals.shape[2]):
                    totals[node, min(orders - 1, order + placements.order[row]), column] += totals[child, order, column]
            own = step(
                turned(frame_at(placements.rotation, row), vector_at(moments, child)),
                vector_at(placements.position, row),
                moments[child, 3],
            )
            put_vector(moments, node, step(vector_at(moments, node), own, 1.0))
            moments[node, 3] += moments[child, 3]


def by_order(plant: Plant) -> tuple[dict[str, Array], Array | None]:
    """Totals for each branch order, and the centre of the wood's volume if it has any."""
    wood, organs, node = plant.internodes, plant.organs, owners_of(plant.internode_offsets)
    length, volume, (a, b) = (
        np.linalg.norm(wood.end - wood.start, axis=1),
        volumes_of(wood),
        (wood.start_radius, wood.end_radius),
    )
    totals, moments = np.zeros((plant.size, _MOST_ORDERS, len(_BY_ORDER))), np.zeros((plant.size, 4))
    order = np.minimum(np.append(wood.order, 0), _MOST_ORDERS - 1)
    bark = np.pi * (a + b) * np.hypot(length, a - b) * (length > 0)
    np.add.at(totals[:, :, :4], (node, order[:-1]), np.column_stack([np.ones(len(a)), length, volume, bark]))
    np.add.at(
        totals[:, :, 4], (owners_of(plant.organ_offsets), order[organs.internode]), organs.area * (organs.kind == LEAF)
    )
    share = (a * a + 2 * a * b + 3 * b * b) / (4 * (a * a + a * b + b * b) + 1e-300)
    np.add.at(
        moments,
        node,
        np.column_stack([wood.start + share[:, None] * (wood.end - wood.start), np.ones(len(a))]) * volume[:, None],
    )
    _gather(plant.placements, plant.placement_offsets, totals, moments)
    whole = totals[0, : 1 + np.flatnonzero(totals[0].any(axis=1)).max(initial=0)]
    centre = plant.in_site(moments[0, :3] / moments[0, 3]) if moments[0, 3] else None
    return {"order": arange(len(whole)), **dict(zip(_BY_ORDER, whole.T, strict=True))}, centre


def by_height(plant: Plant, height: float) -> dict[str, Array]:
    """The wood and leaves in level layers of a round thickness, each of which starts at its `z_m`."""
    power = 10 ** np.floor(np.log10(rough := max(height, 1e-4) / _LAYERS))
    thickness = power * next(each for each in (1, 2, 5, 10) if each * power >= rough)
    if not (occurrences(plant) * (np.diff(plant.internode_offsets) + np.diff(plant.organ_offsets))).any():
        return {}
    grid, corner, _ = finish(rasterize_scene(scene_of(dataclasses.replace(plant, neighbours=())), thickness))
    layer = places_of(grid.bricks, len(grid.plant))[:, 2]
    wood, leaf = (
        np.bincount(layer - layer.min(initial=2**30), grid.values[:, each]) for each in (WOOD_VOLUME, LEAF_AREA)
    )
    return {
        "z_m": np.round(corner[2] + thickness * (layer.min(initial=2**30) + arange(len(wood))), 9),
        "wood_volume_m3": wood,
        "leaf_area_m2": leaf,
    }
