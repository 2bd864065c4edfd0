import dataclasses

import numpy as np
import pytest
from lsystems import model
from plants import assert_same_rows

import phytomer
from phytomer.core.base.progress import finish
from phytomer.core.mesh.plant_mesh import meshing
from phytomer.core.plant.validate import check_plant


def _again(plant, tmp_path, **arguments):
    phytomer.save(plant, tmp_path / "plant.l")
    return phytomer.lsystem(tmp_path / "plant.l", **arguments)


def _wood(plant):
    wood = phytomer.expand(plant).internodes
    start, end = plant.in_site(wood.start), plant.in_site(wood.end)
    below = np.where(wood.parent[:, None] >= 0, start[wood.parent], 0)
    return np.column_stack([start, end, below, wood.start_radius, wood.end_radius, wood.order])


@pytest.mark.parametrize("share", [True, False])
@pytest.mark.parametrize(
    "make",
    [
        lambda: phytomer.grow("birch", 9),
        lambda: phytomer.grow("apple", 8, season="autumn"),
        lambda: phytomer.grow("oak", 12, environment=phytomer.Environment()),
        lambda: phytomer.lsystem("echeveria", steps=5),
        lambda: phytomer.lsystem("sunflower-head", steps=30),
        lambda: phytomer.lsystem(model("[F][+F]f(2)F|F+(180)F&(90)F")),
    ],
)
def test_a_written_plant_draws_itself_again(make, share, tmp_path):
    plant = make()
    again = _again(plant, tmp_path, share=share)
    assert_same_rows(_wood(plant), _wood(again), 1e-4)
    first, second = phytomer.expand(plant).organs, phytomer.expand(again).organs
    assert_same_rows(
        *(
            np.column_stack([each.position, each.rotation.reshape(-1, 9), np.minimum(each.kind, 3)])
            for each in (first, second)
        ),
        1e-4,
    )
    assert second.area.sum() == pytest.approx(first.area.sum(), rel=0.03)


def test_substructures_stay_shared_however_many_they_stand_for(tmp_path):
    forks = phytomer.Species(axis=[phytomer.Axis(metamers=[phytomer.Metamers()], units=1, relays=2)])
    plant = phytomer.grow(forks, 40)
    assert phytomer.summarize(_again(plant, tmp_path)).internodes == 2**40 - 1


def test_a_far_origin_neighbours_and_any_name_are_kept_safe(tmp_path):
    one = phytomer.grow("oak", 4)
    other = dataclasses.replace(one, origin=(500_003.0, 4_000_000.0, 10.0), turn=40.0)
    plant = dataclasses.replace(
        one, origin=(500_000.0, 4_000_000.0, 10.0), neighbours=(other,), name='*/ @S("x") /*\n#error'
    )
    ends = [_wood(each)[:, 3:6] for each in (plant, other)]
    assert_same_rows(np.vstack(ends) - plant.origin, _wood(_again(plant, tmp_path))[:, 3:6] - plant.origin, 1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", phytomer.presets()["lsystems"])
def test_every_preset_runs_cleanly_and_has_a_picture(name, root):
    plant = phytomer.lsystem(name)
    check_plant(plant)
    meshed = finish(meshing(plant))
    assert 0.03 < phytomer.summarize(plant).height_m < 12
    assert all(np.isfinite(piece.position).all() for piece in meshed.pieces)
    assert (root / "presets" / "thumbnails" / f"{name}.jpg").exists()


def test_the_topiary_keeps_to_its_shape():
    wood = phytomer.lsystem("topiary", constants={"SHAPE": 3, "STEPS": 20}).internodes
    assert 0.29 < np.abs(wood.end[:, :2]).max() < 0.3 + 0.029


def test_the_inflorescence_flowers_from_the_top_down():
    def lowest_flower(steps):
        organs = phytomer.lsystem("signal-inflorescence", steps=steps).organs
        return organs.position[organs.kind == 2, 2].min()

    assert lowest_flower(42) > lowest_flower(54) + 0.1 > lowest_flower(66) + 0.2
