"""Roots, the ground that they follow, and how the other parts of Phytomer take roots and dead wood."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from species import axis, species

import phytomer
from phytomer import PhytomerError, PhytomerWarning, Roots
from phytomer.core.base.progress import finish
from phytomer.core.mesh.plant_mesh import meshing
from phytomer.core.motion.sway import wind_weights
from phytomer.core.plant.columns import DEAD, ROOT, pick
from phytomer.core.plant.parts import part_of
from phytomer.core.plant.validate import check_plant

POLE = species(axis(radius=0.2, length=1))


def roots_of(plant):
    return pick(plant.internodes, plant.internodes.kind == ROOT)


def bank(folder):
    """It rises by 0.4 toward +X."""
    row = " ".join(f"{0.4 * (column + 0.5):.2f}" for column in range(60))
    (path := folder / "bank.asc").write_text(
        "ncols 60\nnrows 60\nxllcorner 0\nyllcorner 0\ncellsize 1\n" + f"{row}\n" * 60
    )
    return path


@given(
    st.builds(Roots, st.integers(1, 16), st.floats(0, 20), st.floats(1, 100), st.floats(0.2, 100), st.floats(0, 0.9)),
    st.integers(0, 999),
)
def test_any_roots_are_a_sound_tree_that_tapers(roots, seed):
    plant = phytomer.grow(dataclasses.replace(POLE, roots=roots), 2, seed, roots="whole")
    check_plant(plant)
    wood, own = plant.internodes, roots_of(plant)
    assert np.count_nonzero(own.parent == 0) == roots.count + (roots.tap_root > 0)
    on_root = own.parent > 0
    assert np.allclose(own.start[on_root], wood.end[own.parent[on_root]])
    assert (own.start_radius[on_root] <= wood.end_radius[own.parent[on_root]] + 1e-12).all()


@pytest.mark.parametrize("seed", range(4))
def test_surface_roots_are_part_of_the_whole_system_and_end_underground(seed):
    shown, whole = (phytomer.grow("beech", 30, seed, roots=each) for each in ("surface", "whole"))
    surface, every = roots_of(shown), roots_of(whole)
    assert set(map(tuple, surface.end.tolist())) < set(map(tuple, every.end.tolist()))
    tips = np.setdiff1d(np.flatnonzero(shown.internodes.kind == ROOT), surface.parent)
    assert (shown.internodes.end[tips, 2] + shown.internodes.end_radius[tips] < 0).all()
    assert (surface.end[:, 2] + surface.end_radius > 0).mean() > 0.15
    mains, trunk = every.start_radius[every.parent == 0], whole.internodes.start_radius[0]
    assert (mains**2).sum() == pytest.approx(trunk**2, rel=0.3)
    assert mains.max() > 1.2 * mains.min()


def test_a_root_system_has_the_spread_and_depth_of_its_species():
    plant = phytomer.grow(dataclasses.replace(POLE, roots=Roots(6, spread=10, depth=4)), 2, roots="whole")
    figures = phytomer.measure(plant, beams=8).figures
    assert (figures["root_spread_m"], figures["root_depth_m"]) == pytest.approx((10 * 0.4, 4 * 0.4), rel=0.25)


def test_roots_change_no_figure_above_the_ground():
    bare, rooted = (phytomer.measure(phytomer.grow("oak", 12, roots=each), beams=8) for each in ("none", "whole"))
    assert rooted.figures["root_volume_m3"] > 0 == bare.figures["root_volume_m3"]
    same = {key: value for key, value in rooted.figures.items() if not key.startswith("root_")}
    assert same == {key: bare.figures[key] for key in same}


def test_a_species_without_roots_gets_some_only_on_request():
    assert [len(roots_of(phytomer.grow(POLE, 2, roots=each)).parent) > 0 for each in ("surface", "whole")] == [
        False,
        True,
    ]


@pytest.mark.parametrize("extension", ["npz", "csv", "mtg"])
def test_dead_wood_and_roots_come_back_from_a_file_with_their_paints(tmp_path, extension):
    plant = phytomer.grow("scots-pine", 22, 2, season="bare")
    plant = part_of(plant, "wood")
    phytomer.save(plant, path := tmp_path / f"pine.{extension}")
    before, after = phytomer.summarize(plant), phytomer.summarize(back := phytomer.load(path))
    assert min(before.dead_wood_volume_m3, before.root_volume_m3) > 0
    for key in ("dead_wood_volume_m3", "root_volume_m3", "wood_volume_m3", "height_m"):
        assert getattr(after, key) == pytest.approx(getattr(before, key), rel=1e-3)
    for kind, name in ((DEAD, "dead wood"), (ROOT, "roots")):
        assert {back.paints[each - 1].name for each in back.internodes.paint[back.internodes.kind == kind]} == {name}


def test_roots_do_not_sway():
    meshed = finish(meshing(phytomer.grow("birch", 14)))
    source = meshed.pieces[0].source
    is_root = (source >= 0) & (meshed.plant.internodes.kind[np.maximum(source, 0)] == ROOT)
    weights = wind_weights(meshed).own.weights
    assert is_root.any()
    assert weights[is_root].max() == 0 < weights.max()


def test_roots_follow_a_slope_and_the_foot_meets_it_all_round(tmp_path):
    level = phytomer.grow("oak", 40, season="bare")
    laid = phytomer.on_terrain(level, bank(tmp_path), (20, 30))
    assert laid.origin == pytest.approx((20, 30, 8))
    assert roots_of(laid).end[:, 2] - roots_of(level).end[:, 2] == pytest.approx(
        0.4 * roots_of(level).end[:, 0], abs=2e-3
    )
    meshed = finish(meshing(laid))
    mesh, wood = meshed.pieces[0], meshed.plant.internodes
    trunk = mesh.position[
        (mesh.source >= 0) & (wood.order[np.maximum(mesh.source, 0)] == 0) & (mesh.position[:, 2] < 1)
    ]
    sector = (np.arctan2(trunk[:, 1], trunk[:, 0]) // (np.pi / 4)).astype(int)
    assert all((trunk[sector == each, 2] - 0.4 * trunk[sector == each, 0]).min() < 0 for each in range(-4, 4))
    phytomer.save(laid, tmp_path / "oak.npz")
    assert np.array_equal(finish(meshing(phytomer.load(tmp_path / "oak.npz"))).pieces[0].position, mesh.position)


def test_a_terrain_that_cannot_be_stood_on_is_told(tmp_path):
    with pytest.raises(PhytomerError, match="from 0, 0 to 60, 60"):
        phytomer.on_terrain(phytomer.grow("oak", 5), bank(tmp_path), (70, 3))
    with pytest.warns(PhytomerWarning, match="no roots"):
        phytomer.on_terrain(phytomer.grow(POLE, 2), bank(tmp_path))


def test_measures_on_a_terrain_are_from_the_ground(tmp_path):
    level = phytomer.grow("oak", 16, roots="whole")
    own, laid = (
        phytomer.measure(each, beams=8).figures for each in (level, phytomer.on_terrain(level, bank(tmp_path)))
    )
    for key in ("crown_base_m", "root_depth_m"):
        assert laid[key] == pytest.approx(own[key], abs=0.01)


def test_an_envelope_leaves_the_roots_out():
    rooted, bare = (phytomer.fit(phytomer.grow("oak", 12, roots=each), "box") for each in ("whole", "none"))
    assert rooted.figures["volume_m3"] == pytest.approx(bare.figures["volume_m3"])


def test_a_cliff_a_hole_and_a_buried_crown_are_told(tmp_path):
    head = "ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 20\nNODATA_value -9\n"
    (path := tmp_path / "cliff.asc").write_text(head + "0 60 120\n" * 3)
    with pytest.warns(PhytomerWarning) as said:
        phytomer.on_terrain(phytomer.grow("oak", 40), path)
    assert ["slopes by 72°" in str(said[0].message), "into the slope" in str(said[1].message)] == [True, True]
    path.write_text(head + "0 -9 -9\n" * 3)
    with pytest.raises(PhytomerError, match="no height at 50, 30"):
        phytomer.on_terrain(phytomer.grow("oak", 5), path, (50, 30))


def test_an_export_names_the_materials_of_dead_wood_and_roots(tmp_path):
    phytomer.save(phytomer.grow("scots-pine", 22, 2), tmp_path / "pine.glb", lod=1)
    text = (tmp_path / "pine.glb").read_bytes()
    assert (b"_dead_wood" in text, b"_roots" in text) == (True, True)
