import dataclasses

import numpy as np
import pytest
from voxels import centres, sticks

import phytomer
from phytomer import Land, Landscape, Planting
from phytomer.core.forest.height_fields import hills, terrain_of, terrain_under
from phytomer.core.geometry.water import catchment_of


def _write_grid(path, heights, cell=1.0, corner=(0, 0)):
    header = (
        f"ncols {len(heights)}\nnrows {heights.shape[1]}\nxllcorner {corner[0]}\nyllcorner {corner[1]}\ncellsize {cell}"
    )
    np.savetxt(path, np.nan_to_num(heights.T[::-1], nan=-9999), header=header, comments="")
    return Land(str(path))


def _listed(tmp_path, text, encoding="utf-8", **more):
    (tmp_path / "trees.csv").write_bytes(text.encode(encoding))
    return phytomer.landscape(
        Landscape(**{"voxel": 0.5, "terrain": Land(width=40, relief=0)} | more, table=str(tmp_path / "trees.csv"))
    )


def test_the_ground_is_filled_and_plants_stand_on_it(tmp_path):
    x, y = np.indices((20, 30)) + 0.5
    land = _write_grid(tmp_path / "a.asc", 100 + 0.3 * x + 0.1 * y, corner=(500_000, 6_000_000))
    voxels = phytomer.landscape(Landscape(0.25, terrain=land, plants=[Planting("birch", 6, count=12, spacing=4)]))
    sites = voxels.plants()
    np.testing.assert_allclose(
        sites["z"], 100 + 0.3 * (sites["x"] - 500_000) + 0.1 * (sites["y"] - 6_000_000), atol=0.2
    )
    assert (voxels.dense("label") == 1).sum() * 0.25**3 == pytest.approx(600 * (104.5 - voxels.origin[2]), rel=0.03)
    gaps = np.hypot(*(sites[axis][:, None] - sites[axis] for axis in "xy"))
    assert gaps[gaps > 0].min() >= 4
    assert sites["wood_volume"].sum() == pytest.approx(voxels.figures["own_wood_volume_m3"], rel=1e-5)


def test_holes_are_filled_and_what_reaches_the_edge_is_no_ground():
    x, y = np.indices((30, 30))
    heights = 0.5 * x + 0.2 * y
    holed = np.where((np.hypot(x - 15, y - 15) < 4) | (x + y < 6), np.nan, heights)
    terrain = terrain_of(holed, (0, 0), (1, 1))
    assert terrain.holes == np.count_nonzero(np.hypot(x - 15, y - 15) < 4)
    np.testing.assert_array_equal(terrain.is_land, x + y >= 6)
    np.testing.assert_allclose(terrain.heights[x + y >= 6], heights[x + y >= 6], atol=0.02)


def test_a_mesh_gives_its_top():
    corners = np.array([(0, 0, 0), (10, 0, 5), (10, 8, 5), (0, 8, 0)], float)[[(0, 1, 2), (0, 2, 3)], :]
    terrain = terrain_under(np.concatenate([corners - (0, 0, 3), corners]))
    assert terrain.is_land.all()
    np.testing.assert_allclose(terrain.height_at(np.array([1.0, 7.0]), np.array([6.0, 2.0])), [0.5, 3.5])


def test_all_rain_reaches_the_bottom_and_hollows_are_wet():
    x, y = np.indices((21, 21))
    assert catchment_of(np.hypot(x - 10, y - 10), 2, 3)[10, 10] == pytest.approx(21 * 21 * 6)
    valley = terrain_of(np.abs(x - 10) + 0.2 * y, (0, 0), (1, 1)).wetness
    assert valley[10].mean() > 1 > -1 > valley[0].mean()


@pytest.mark.parametrize(
    ("form", "share", "upper"), [("cone", 1 / 3, 1 / 8), ("ellipsoid", 2 / 3, 1 / 2), ("cylinder", 1, 1 / 2)]
)
def test_a_simple_tree_has_the_volume_of_its_form(tmp_path, form, share, upper):
    voxels = _listed(tmp_path, f"x,y,species,height,crown_width,crown_base,dbh\n20,20,{form},12,5,4,0.4", voxel=0.1)
    volume, layers, points = share * np.pi * 2.5**2 * 8, voxels.layers(), centres(voxels)
    assert layers["leaf_area"].sum() == pytest.approx(volume, rel=1e-5)
    assert layers["leaf_area"][layers["z"] > 7.95].sum() == pytest.approx(upper * volume, rel=1e-4)
    assert np.count_nonzero(voxels.leaf_area > 0.5 * 0.1**3) * 0.1**3 == pytest.approx(volume, rel=0.03)
    assert voxels.diameter[np.abs(points[:, 2] - 1.3) < 0.06].max() == pytest.approx(0.4, rel=0.03)


def test_a_table_turns_and_scales_plants_from_files(tmp_path):
    phytomer.save(
        dataclasses.replace(sticks(((7, 7, 3), (9, 7, 4), 0.05, 0.05)), origin=(1e6, 0, 0)), tmp_path / "stick.npz"
    )
    voxels = _listed(tmp_path, "x,y,species,turn,scale\n10,10,stick.npz,90,2", voxel=0.1)
    points = centres(voxels)[voxels.wood_volume > 0]
    np.testing.assert_allclose([points.min(axis=0), points.max(axis=0)], [(10, 10, 0), (10, 14, 2)], atol=0.11)
    assert voxels.figures["wood_volume_m3"] == pytest.approx(8 * np.pi * 0.05**2 * 5**0.5)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("x,y,species,age,scale\n5.5,6,birch,5,1.5\n20,30,oak,6,\n", "utf-8"),
        (
            'Plot 7\r\n\r\nSpecies;X (m);Y (m);Age (years);Scale\r\n"Birch";5,5;6;5;1,5\r\n;;;;\r\n OAK ;20;30;6;\r\n',
            "utf-16",
        ),
        ("x\ty\tspecies\tage\tscale\tturn (°)\n5.5\t6\tbirch\t5.0\t150%\t0\n20\t30\toak\t6\n", "cp1252"),
    ],
)
def test_a_table_reads_as_spreadsheets_save_it(tmp_path, text, encoding):
    sites = _listed(tmp_path, text, encoding).sites
    assert [sites[key].tolist() for key in ("x", "age", "scale")] == [[5.5, 20], [5, 6], [1.5, 1]]
    assert sites["species"][1].lower() == "oak"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,1,oak,5\n2,2,oke,5", "line 3: there is no preset or file named 'oke'; did you mean 'oak'"),
        ("1,1,oak,old", "line 2: 'age' is 'old'"),
        ("1,1,oak,-3", "line 2: 'age' must be a whole number"),
        ("#DIV/0!,1,oak,5", "line 2: 'x' is '#DIV/0!'"),
        ("1,1,,5", "line 2: it needs a 'species'"),
        ("500,1,oak,5", "no plant is on the terrain, which spans x 0 to 40"),
    ],
)
def test_a_bad_row_is_named(tmp_path, rows, message):
    with pytest.raises(phytomer.PhytomerError, match=message):
        _listed(tmp_path, "x,y,species,age\n" + rows)


def test_holes_plants_off_the_edge_and_a_full_terrain_are_reported(tmp_path):
    heights = np.pad(np.full((2, 2), np.nan), 4)
    more = {"terrain": _write_grid(tmp_path / "a.asc", heights), "plants": [Planting(form="cone", count=99, spacing=5)]}
    with pytest.warns(phytomer.PhytomerWarning) as caught:
        figures = _listed(tmp_path, "x,y,form\n5,5,cone\n11,5,cone", **more).figures
    assert (figures["terrain_holes"], figures["plants_off_terrain"]) == (4, 1)
    for part, warning in zip(
        ("4 cells have no height", "line 3: 1 plants are off", "room for only"), caught, strict=True
    ):
        assert part in str(warning.message)


def test_plantings_keep_to_their_heights_and_the_seed_fixes_all():
    asked = Landscape(
        2, plants=[Planting(form="cone", count=40, lowest=0.6), Planting(form="ellipsoid", count=40, highest=0.3)]
    )
    first, again, other = (phytomer.landscape(dataclasses.replace(asked, seed=seed)).sites for seed in (1, 1, 2))
    assert first["z"][:40].min() >= 12 > 6 >= first["z"][40:].max()
    assert first["x"].tolist() == again["x"].tolist() != other["x"].tolist()
    assert np.ptp(hills(100, 50, 20, 1).heights) == pytest.approx(20)


def test_in_the_loop_a_plant_grows_less_in_shade_and_on_a_dry_ridge(tmp_path):
    x, y = np.indices((40, 40))
    land = _write_grid(tmp_path / "a.asc", 0.15 * np.abs(x - 20) + 0.05 * y)
    rows = ["20.5,5,birch,9,1", "20.5,25,birch,9,1", "0.5,5,birch,9,1", "20.5,25,,,,cylinder,8"]
    text = "x,y,species,age,seed,form,crown_width\n" + "\n".join(rows)
    voxels = _listed(
        tmp_path, text, terrain=land, growth="together", drainage=0.4, weather=phytomer.Conditions(water=0.5)
    )
    sites = voxels.plants()
    (opened, shaded, dry), light, water = sites["wood_volume"][:3], sites["light"], sites["water"]
    assert light[1] < 0.7 * light[0]
    assert water[2] < 0.3 < 0.9 < water[0]
    assert 2 * dry < shaded < 0.9 * opened


def test_alone_on_the_level_the_loop_grows_what_an_environment_does(tmp_path):
    grown = _listed(
        tmp_path, "x,y,species,age,seed\n20,20,birch,12,5", growth="together", drainage=0, voxel=0.05
    ).figures
    own = phytomer.summarize(phytomer.grow("birch", 12, 5, environment=phytomer.Environment()))
    assert grown["wood_volume_m3"] == pytest.approx(own.wood_volume_m3, rel=0.15)


def test_the_preset_loads_and_a_file_names_its_mistake(tmp_path):
    assert [phytomer.load_landscape(name).name for name in phytomer.presets()["landscapes"]] == ["Hillside"]
    (tmp_path / "a.toml").write_text('format = 1\n[[plants]]\nspecies = "oak"\ncuont = 4')
    with pytest.raises(phytomer.PhytomerError, match="toml: plants 1: unknown key 'cuont'; did you mean 'count'"):
        phytomer.landscape(tmp_path / "a.toml")
