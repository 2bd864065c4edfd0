import dataclasses

import numpy as np
import pytest
from hypothesis import given
from plants import assert_same_rows
from species import axis, rauh, small_plants, species

import phytomer
from phytomer import Bark, Leaf, Vigour
from phytomer.core.base.progress import finish
from phytomer.core.mesh.buffers import LEAVES, WOOD
from phytomer.core.mesh.plant_mesh import meshing
from phytomer.core.plant.organ_kinds import MATERIAL_KINDS


def meshed(kind, age):
    return finish(meshing(phytomer.grow(kind, age)))


def corners(mesh):
    """For each corner: its face, and the corner that follows it."""
    ends = np.append(mesh.face_start[1:], len(mesh.uv))[: len(mesh.face_start)]
    following = np.arange(len(mesh.uv)) + 1
    following[ends - 1] = mesh.face_start
    return np.repeat(np.arange(len(ends)), ends - mesh.face_start), following


def area_vectors(mesh):
    face, following = corners(mesh)
    points, vectors = mesh.position[mesh.corner_vertex].astype(float), np.zeros((len(mesh.face_start), 3))
    np.add.at(vectors, face, np.cross(points, points[following]) / 2)
    return vectors


def enclosed(mesh, material):
    cones = (area_vectors(mesh) * mesh.position[mesh.corner_vertex[mesh.face_start]]).sum(axis=1) / 3
    return cones[mesh.material == material].sum()


@given(small_plants(random=True, gravity=True))
def test_every_corner_has_the_edge_to_the_next(drawn):
    for mesh in meshed(*drawn).pieces:
        sides = np.column_stack([mesh.corner_vertex, mesh.corner_vertex[corners(mesh)[1]]])
        assert np.array_equal(np.sort(mesh.edges[mesh.corner_edge]), np.sort(sides))
        assert len(np.unique(np.sort(mesh.edges), axis=0)) == len(mesh.edges) == len(set(mesh.corner_edge))
        assert np.isfinite(mesh.position).all()
        assert np.isfinite(mesh.uv).all()


@pytest.mark.parametrize("shape", ["elliptic", "ovate", "deltoid", "lobed", "needle"])
def test_leaves_have_the_area_that_the_plant_reports_and_face_up(shape):
    plant = phytomer.grow(species(axis({"count": 7}), leaf=Leaf(shape=shape, fold=30, facing=1)), 1)
    (mesh,) = finish(meshing(plant)).pieces
    blades = area_vectors(mesh)[mesh.material == LEAVES]
    assert np.linalg.norm(blades, axis=1).sum() == pytest.approx(phytomer.summarize(plant).leaf_area_m2, rel=1e-4)
    assert (blades[:, 2] > 0).all()


def test_a_straight_stem_is_one_outward_tube_with_uvs_in_metres():
    kind = species(axis({"count": 50, "leaves": 0, "fruits": 1}, radius=0.1), vigour=Vigour(ring=0))
    (mesh,) = meshed(kind, 1).pieces
    assert enclosed(mesh, WOOD) == pytest.approx(np.pi * 0.1**2 * 5, rel=0.03)
    assert enclosed(mesh, MATERIAL_KINDS.index("fruit")) > 0
    assert (mesh.radius > 0).sum() == 2 * 20 + 1
    assert np.ptp(mesh.uv[: 4 * 20], axis=0) == pytest.approx([2 * np.pi * 0.1, 5])


def test_only_the_foot_of_the_trunk_flares():
    kind = species(axis({"count": 50, "leaves": 0}, radius=0.1), vigour=Vigour(ring=0), bark=Bark(flare=0.5))
    (mesh,) = meshed(kind, 1).pieces
    assert mesh.radius[0] == pytest.approx(0.15)
    assert mesh.radius[mesh.position[:, 2] > 1] == pytest.approx(0.1, rel=0.01)


def leaf_points(result):
    leaves = [
        mesh.position[np.unique(mesh.corner_vertex[mesh.material[corners(mesh)[0]] == LEAVES])]
        for mesh in result.pieces
    ]
    placed = [
        leaves[piece] @ matrix[:3, :3].T + matrix[:3, 3]
        for piece, matrix in zip(result.piece, result.matrices, strict=True)
    ]
    return np.vstack([leaves[0], *placed])


def test_instances_put_every_leaf_where_the_expanded_plant_has_it():
    plant = phytomer.grow(species(axis(units=1, relays=2)), 15)
    instanced, flat = finish(meshing(plant)), finish(meshing(phytomer.expand(plant)))
    assert sum(len(piece.position) for piece in instanced.pieces) < len(flat.pieces[0].position) / 10
    assert_same_rows(leaf_points(instanced), leaf_points(flat), tolerance=1e-5)


def test_a_plant_too_big_to_show_is_refused_from_its_counts():
    plant = dataclasses.replace(phytomer.grow(rauh(5, buds=3), 45), name="Giant")
    with pytest.raises(
        phytomer.TooBigError, match=r"Giant is too big to show: it has [\d,]+ internodes.*lower the age"
    ):
        finish(meshing(plant))


def wood_components(mesh):
    """A label for each vertex, shared by those that edges join."""
    labels = np.arange(len(mesh.position))
    while True:
        before = labels.copy()
        np.minimum.at(labels, labels[mesh.edges], labels[mesh.edges[:, ::-1]])
        for _ in range(20):
            labels = labels[labels]
        if np.array_equal(labels, before):
            return labels


@pytest.mark.parametrize("name", ["oak", "scots-pine", "maple", "weeping-willow"])
def test_trunk_and_limbs_are_one_closed_surface_with_bark_at_one_scale(name):
    mesh = meshed(name, None).pieces[0]
    face, following = corners(mesh)
    is_wood = np.isin(mesh.material[face], (WOOD, len(MATERIAL_KINDS), len(MATERIAL_KINDS) + 1))
    # Closed and consistently turned: each edge is walked once in each direction.
    forward = np.where(mesh.corner_vertex == mesh.edges[mesh.corner_edge, 0], 1, -1)
    assert set(np.bincount(mesh.corner_edge[is_wood])) <= {0, 2}
    assert not np.bincount(mesh.corner_edge[is_wood], forward[is_wood]).any()
    areas, uv = np.linalg.norm(area_vectors(mesh), axis=1), mesh.uv.astype(float)
    uv_areas = np.abs(np.bincount(face, uv[:, 0] * uv[following, 1] - uv[:, 1] * uv[following, 0])) / 2
    is_thick = mesh.radius[mesh.corner_vertex[mesh.face_start]] > 0.04
    is_thick &= (mesh.source[mesh.corner_vertex[mesh.face_start]] >= 0) & (mesh.material == WOOD)
    # In a crowded fork there is no room to stitch every limb, and those left over are pieces of their own.
    pieces = np.unique(wood_components(mesh)[mesh.corner_vertex[mesh.face_start[is_thick]]])
    wood = phytomer.grow(name).internodes
    limbs = np.count_nonzero(~wood.succeeds & (wood.start_radius > 0.04) & (wood.kind == 0))
    assert len(pieces) - 1 < 0.2 * limbs
    is_true = np.abs(np.log(uv_areas / areas + 1e-12)) < np.log(1.35)
    assert areas[is_true & (mesh.material == WOOD)].sum() > 0.9 * areas[mesh.material == WOOD].sum()


@pytest.mark.parametrize(("buds", "angle", "metamers"), [(2, 24, 2), (2, 45, 2), (1, 50, 2), (3, 40, 2), (2, 24, 3000)])
def test_an_axis_that_ends_in_branches_is_one_surface_with_them(buds, angle, metamers):
    stem = axis({"leaves": 0}, {"leaves": 0, "buds": buds, "bears": 2}, units=1, length=1.0, radius=0.3)
    limb = axis(
        *[{"count": min(metamers, 1000), "leaves": 0}] * -(-metamers // 1000),
        length=2 / metamers,
        radius=0.2,
        angle=angle,
    )
    (mesh,) = meshed(species(stem, limb), 2).pieces
    # There is room for one collar. A third limb runs into the others.
    assert len(set(wood_components(mesh))) == max(1, buds - 1)
    # A stump would face the sky at the height of the fork.
    areas, heights = area_vectors(mesh), mesh.position[mesh.corner_vertex[mesh.face_start], 2]
    is_flat = (areas[:, 2] > 0.8 * np.linalg.norm(areas, axis=1)) & (np.abs(heights - 2) < 0.1)
    assert areas[is_flat, 2].sum() < 0.1 * np.pi * 0.3**2


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("name", ["oak", "birch"])
def test_the_foot_of_a_crooked_stem_stands_level_on_the_ground(name, seed):
    kind = phytomer.load_species(name)
    kind = dataclasses.replace(
        kind,
        axis=(dataclasses.replace(kind.axis[0], crookedness=35), *kind.axis[1:]),
        bark=dataclasses.replace(kind.bark, detail=0),
    )
    mesh = finish(meshing(phytomer.grow(kind, 30, seed, roots="none"))).pieces[0]
    cap = corners(mesh)[0] == np.argmin(area_vectors(mesh)[:, 2])
    assert mesh.position[mesh.corner_vertex[cap], 2] == pytest.approx(0, abs=1e-6)
