import dataclasses
import re

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from species import stored
from voxels import centres, leaves_below, sticks, wood_below

import phytomer
from phytomer.core.geometry.triangles import open_edges
from phytomer.core.voxel.lattice import Bricks, lattice_of, places_of, rows_at

_POINTS = st.tuples(*[st.sampled_from([-1.0, 0.0, 0.25, 1.0]) | st.floats(-1, 1)] * 3)
_STICKS = st.lists(
    st.tuples(_POINTS, _POINTS, st.floats(0.001, 0.1), st.floats(0, 0.1)).filter(
        lambda row: np.ptp(row[:2], axis=0).max() > 0.01
    ),
    min_size=1,
    max_size=5,
)


@given(st.integers(0, 99), st.integers(1, 5))
def test_a_lattice_finds_its_own_voxels_and_no_others(seed, levels):
    random = np.random.default_rng(seed)
    given = Bricks(
        random.integers(0, 4 ** (levels - 1), (30, 3)).astype(np.int32), random.integers(1, 2**64, 30, np.uint64)
    )
    wanted = {
        (*(4 * corner + (bit >> 4, bit >> 2 & 3, bit & 3)).tolist(),)
        for corner, mask in zip(*given, strict=True)
        for bit in range(64)
        if int(mask) >> bit & 1
    }
    lattice, bricks, _, count = lattice_of(given, levels)
    places, others = places_of(bricks, count), random.integers(-2, 4**levels + 2, (300, 3))
    assert sorted(map(tuple, places.tolist())) == sorted(wanted)
    np.testing.assert_array_equal(rows_at(lattice, places), np.arange(count))
    assert (rows_at(lattice, others) >= 0).tolist() == [tuple(each) in wanted for each in others.tolist()]


@given(_STICKS, st.sampled_from([0.05, 0.25, 0.3, 5.0]))
def test_each_voxel_has_the_wood_that_fine_sampling_gives_it(rows, voxel):
    voxels = phytomer.voxelize(sticks(*rows), voxel)
    sampled, shares = np.zeros(voxels.shape), (np.arange(20_000) + 0.5) / 20_000
    for start, end, foot, top in rows:
        span = np.subtract(end, start)
        cells = np.clip(
            ((start + np.outer(shares, span) - voxels.origin) / voxel + 1e-9).astype(int),
            0,
            np.subtract(voxels.shape, 1),
        )
        np.add.at(sampled, tuple(cells.T), np.pi * (foot + (top - foot) * shares) ** 2 * np.linalg.norm(span) / 20_000)
    assert voxels.wood_volume.sum() == pytest.approx(sampled.sum(), rel=1e-4)
    # A line that lies in a face may go to either side.
    if all(np.abs(np.subtract(end, start)).min() > 1e-3 for start, end, *_ in rows):
        np.testing.assert_allclose(voxels.dense("wood_volume"), sampled, atol=4e-4 * sampled.sum())


@pytest.mark.parametrize("resolution", [32, 128, 512])
@pytest.mark.parametrize(("species", "age"), [("oak", 20), ("spruce", 10), ("palm", 20), ("sunflower", None)])
def test_wood_and_leaves_come_back_at_every_resolution(species, age, resolution):
    plant = phytomer.grow(species, age)
    own, voxels = phytomer.summarize(plant), phytomer.voxelize(plant, resolution=resolution)
    assert 0.6 * resolution < max(voxels.shape) < 1.2 * resolution
    assert voxels.figures["wood_volume_m3"] == pytest.approx(own.wood_volume_m3, rel=1e-5)
    assert voxels.leaf_area.sum(dtype=float) == pytest.approx(own.leaf_area_m2, rel=1e-5)


@pytest.mark.parametrize("voxel", [0.04, 0.5])
def test_each_plant_and_each_layer_comes_back_where_crowns_interlock(voxel):
    other = dataclasses.replace(phytomer.grow(stored("weeping-willow"), 7), origin=(0.4, 0.1, 0.33), turn=40.0)
    plants = dataclasses.replace(phytomer.grow(stored("oak"), 14), neighbours=(other,)), other
    voxels = phytomer.voxelize(plants[0], voxel)
    assert len(voxels._grid.shares.row) > 10
    for number, plant in enumerate(plants, 1):
        layers = voxels.layers(number)
        for key, below in (("wood_volume", wood_below), ("leaf_area", leaves_below)):
            true = [below(plant, level + voxel) for level in layers["z"][::5]]
            np.testing.assert_allclose(np.cumsum(layers[key])[::5], true, rtol=1e-4, atol=1e-6 * true[-1])
            assert voxels.plants()[key][number - 1] == pytest.approx(below(plant, 99), rel=1e-5)
    np.testing.assert_allclose(
        voxels.layers()["leaf_area"], sum(voxels.layers(k)["leaf_area"] for k in (1, 2)), atol=1e-6
    )


def test_instances_give_the_voxels_of_the_expanded_plant_on_any_number_of_threads():
    plant, threads = phytomer.grow("oak", 30), numba.get_num_threads()
    shared, expanded = phytomer.voxelize(plant, 0.1), phytomer.voxelize(phytomer.expand(plant), 0.1)
    np.testing.assert_allclose(shared.dense("leaf_area"), expanded.dense("leaf_area"), atol=1e-5)
    numba.set_num_threads(1)
    try:
        np.testing.assert_array_equal(phytomer.voxelize(plant, 0.1).wood_volume, shared.wood_volume)
    finally:
        numba.set_num_threads(threads)


def test_the_papers_estimator_is_right_for_an_upright_cylinder_only():
    upright, slanted = (
        phytomer.voxelize(sticks(((0, 0, 0), end, 0.1, 0.1)), 0.1).figures for end in ((0, 0, 5), (3, 2.1, 2.6))
    )
    assert upright["paper_wood_volume_m3"] == pytest.approx(upright["wood_volume_m3"], rel=1e-5)
    assert slanted["paper_wood_volume_m3"] > 1.5 * slanted["wood_volume_m3"]


@given(_POINTS, st.floats(0.1, 0.4))
def test_retrieved_wood_is_a_round_solid_at_any_slant(way, radius):
    end = np.add(way, (0, 0, 1.5))
    voxels = phytomer.voxelize(sticks(((0, 0, 0), end, radius, radius), ((0, 0, -1), (0, 0, -0.9), 1e-4, 1e-4)), 0.04)
    points = centres(voxels)
    share = points @ end / (end @ end)
    true, is_beside = radius - np.linalg.norm(points - np.outer(share, end), axis=1), (share > 0.1) & (share < 0.9)
    np.testing.assert_allclose(voxels.depth[is_beside & (true < 0.04)], true[is_beside & (true < 0.04)], atol=0.01)
    lows, highs = np.minimum(end, 0) - radius, np.maximum(end, 0) + radius
    steps = (np.arange(low // 0.04, high / 0.04) for low, high in zip(lows - points[0], highs - points[0], strict=True))
    lattice = points[0] + 0.04 * np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 3)
    along = lattice @ end / (end @ end)
    away = np.linalg.norm(lattice - np.outer(along, end), axis=1)
    fewest, most = (
        np.count_nonzero((np.abs(along - 0.5) < 0.4 + slack / 1000) & (away < radius + slack))
        for slack in (-0.007, 0.007)
    )
    assert fewest <= np.count_nonzero((voxels.label == 2) & is_beside) <= most
    assert np.allclose(voxels.diameter[is_beside], 2 * radius)


@pytest.mark.parametrize("threshold", [0.0, 0.2])
def test_an_isosurface_is_closed_and_has_the_volume_of_what_is_thicker(threshold):
    plant = sticks(((0, 0, 0), (1, 0.5, 2), 0.3, 0.3), ((3, 0, -1), (3, 0, 2), 0.004, 0.004))
    mesh, radius = phytomer.isosurface(phytomer.voxelize(plant, 0.02), threshold), 0.3 - threshold / 2
    assert open_edges(mesh.triangles) == 0
    assert mesh.volume == pytest.approx(np.pi * radius**2 * (5.25**0.5 + 4 / 3 * radius), rel=0.02)
    with pytest.raises(phytomer.PhytomerError, match=r"greatest diameter is 0\.6"):
        phytomer.isosurface(phytomer.voxelize(plant, 0.1), 1.0)


def test_memory_follows_the_voxels_and_far_coordinates_lose_nothing():
    far = dataclasses.replace(sticks(((0, 0, 0), (0, 0, 1), 0.004, 0.004)), origin=(500_000.0, 6_000_000.0, 0.0))
    voxels = phytomer.voxelize(
        dataclasses.replace(far, neighbours=(dataclasses.replace(far, origin=(509_000.0, 6_009_000.0, 0.0)),)), 0.02
    )
    assert (voxels.shape[0], voxels.figures["active_voxels"]) == (450_001, 100)
    assert len(voxels._grid.lattice.masks) < 100
    np.testing.assert_allclose(centres(voxels)[0, :2], (500_000, 6_000_000), rtol=0, atol=1e-6)


def test_a_voxel_that_would_not_fit_is_refused_with_one_that_would(monkeypatch):
    monkeypatch.setattr("phytomer.core.voxel.budget.MOST_VOXELS", 200_000)
    plant = phytomer.grow("oak", 25)
    for voxel in (1e-300, 1e-4, 0.01):
        with pytest.raises(phytomer.TooBigError, match=r"Oak: at a voxel of .* would fit") as refusal:
            phytomer.voxelize(plant, voxel)
    enough = float(re.search(r"(\S+) m would fit", str(refusal.value))[1])
    assert 5000 < len(phytomer.voxelize(plant, enough).plant) < 200_000


def test_segments_of_no_length_are_reported():
    with pytest.warns(phytomer.PhytomerWarning, match="1 segments have no length"):
        voxels = phytomer.voxelize(sticks(((0, 0, 0), (0, 0, 1), 0.1, 0.1), ((2, 0, 0), (2, 0, 0), 0.5, 0.5)), 0.1)
    assert voxels.shape[0] < 8


def test_a_plant_with_nothing_to_draw_or_too_much_is_refused():
    forks = phytomer.Species(axis=[phytomer.Axis(metamers=[phytomer.Metamers()], units=1, relays=2)])
    with pytest.raises(phytomer.TooBigError, match="can be drawn"):
        phytomer.voxelize(phytomer.grow(forks, 40), 1.0)
    with pytest.raises(phytomer.PhytomerError, match="no wood or leaves"):
        phytomer.voxelize(sticks(((0, 0, 0), (0, 0, 0), 0.1, 0.1)))
