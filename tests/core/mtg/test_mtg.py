import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plants import assert_same_rows

import phytomer

pytestmark = pytest.mark.filterwarnings("ignore::phytomer.PhytomerWarning")

HEADER = """CODE:\tFORM-A
CLASSES:
SYMBOL\tSCALE\tDECOMPOSITION\tINDEXATION\tDEFINITION
$\t0\tFREE\tFREE\tIMPLICIT
P\t1\tFREE\tFREE\tEXPLICIT
U\t2\tFREE\tFREE\tEXPLICIT
E\t3\tFREE\tFREE\tEXPLICIT
DESCRIPTION:
FEATURES:
NAME\tTYPE
XX\tREAL
YY\tREAL
ZZ\tREAL
TopDia\tREAL
Alias\tSTRING
MTG:
ENTITY-CODE\t\t\tXX\tYY\tZZ\tTopDia\tAlias
"""
PLANT = (
    HEADER
    + """/P1
^/U1\t\t\t0\t0\t0\t4\tété
^/E1<<E4\t\t\t0\t0\t100.5\t2
\t+U1/E1\t\t30\t0\t140.5\t1
\t*\t\t31\t0\t141
^<U2/E1<E2\t\t\t0\t20\t150
"""
)
OPF = """<?xml version="1.0"?><opf>
<meshBDD><mesh Id="0" enableScale="true"><points>0 -.5 0  1 -.5 0  1 .5 0  0 .5 0</points>
<faces><face>0 1 2</face><face>0 2 3</face></faces></mesh></meshBDD>
<shapeBDD><shape Id="0"><meshIndex>0</meshIndex></shape></shapeBDD>
<topology class="Plant" scale="1" id="1"><decomp class="Internode" scale="2" id="2"><Name>=a&lt;b</Name>
<geometry><shapeIndex>0</shapeIndex><mat>0 1 0 0  0 0 1 0  50 0 0 0</mat><dUp>1</dUp><dDwn>2</dDwn></geometry>
<branch class="Leaf" scale="2" id="3">
<geometry><shapeIndex>0</shapeIndex><mat>10 0 0 0  0 1 0 0  0 0 1 50</mat><dUp>4</dUp><dDwn>4</dDwn></geometry>
</branch></decomp></topology></opf>"""


def _written(tmp_path, text, name="a.mtg", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


def _described(mtg):
    """Each vertex by what it is and where, whatever the order of the lines and the names of the classes."""
    ranks, depth = {scale: k for k, scale in enumerate(mtg.scales)}, [0]
    for anchor in mtg.anchor[1:]:
        depth.append(depth[anchor] + 1)
    own = list(zip(map(ranks.get, mtg.scale), mtg.index, mtg.edge, depth, *mtg.features.values(), strict=True))
    return sorted((str(own[k]), str(own[mtg.anchor[k]]), str(mtg.later.get(k))) for k in range(len(own)))


def test_scales_parents_and_features_are_read(tmp_path):
    mtg = phytomer.load_mtg(_written(tmp_path, PLANT))
    assert mtg.vertices_per_scale == [1, 3, 7]
    assert mtg.parent[mtg.vertices(2)].tolist() == [-1, 2, 2]
    assert mtg.parent[mtg.vertices(3)].tolist() == [-1, 3, 4, 5, 6, 6, 10]
    assert mtg.complex[mtg.vertices(3)].tolist() == [2, 2, 2, 2, 7, 9, 9]
    assert np.nansum(mtg.feature("TopDia")) == 7
    assert mtg.later == {8: [{"XX": "31", "YY": "0", "ZZ": "141"}]}


def test_missing_positions_are_interpolated_and_units_come_from_the_dressing_file_or_an_option(tmp_path):
    wood = phytomer.load(path := _written(tmp_path, PLANT)).internodes
    np.testing.assert_allclose(wood.end[:, 2], [0.25125, 0.5025, 0.75375, 1.005, 1.405, 1.2525, 1.5])
    assert (wood.order.tolist(), wood.start_radius[0], wood.end_radius[3]) == ([0, 0, 0, 0, 1, 0, 0], 0.02, 0.01)
    _written(tmp_path, "# mm\nDiameterUnit = 10\t\n", "a.drf")
    assert phytomer.load(path).internodes.end_radius[3] == pytest.approx(0.001)
    wood = phytomer.load(path, units="mm", diameter_units="cm").internodes
    assert (wood.end[-1, 2], wood.end_radius[3]) == pytest.approx((0.15, 0.01))


def test_distances_to_three_stakes_give_positions(tmp_path):
    stakes, points = np.array([(0, 0, 0), (300, 0, 0), (80, 200, 0)]), np.array([(50, 60, 10), (90, 20, 170)])
    sides = "\t".join(str(np.linalg.norm(stakes[a] - stakes[b])) for a, b in ((0, 1), (0, 2), (1, 2)))
    base, top = ("\t".join(map(str, np.linalg.norm(stakes - each, axis=1))) for each in points)
    text = (
        HEADER.partition("ENTITY")[0]
        + f"TOPO\tL1\tL2\tL3\tDAB\tDAC\tDBC\n/P1\t\t\t\t{sides}\n^/U1\t{base}\n^/E1\t{top}\n"
    )
    wood = phytomer.load(_written(tmp_path, text)).internodes
    np.testing.assert_allclose([wood.start[0], wood.end[0]], points / 100)


def test_absolute_names_aliases_and_shared_ranges_code_the_same_plant(tmp_path):
    relative = "/P1/U1/E1<E2\n\t+U1/E1<E2<E3\n^<E3"
    absolute = "/P1/U1/E1<E2\t\t\t\t\t\t\tfork\n(fork)+U1/E1<.<E3\t\t\t\t\t\t5\n/P1/U1/E1<E2<E3"
    first, second = (phytomer.load_mtg(_written(tmp_path, HEADER + each)) for each in (relative, absolute))
    assert first.parent.tolist() == second.parent.tolist()
    assert np.nansum(second.feature("TopDia")) == 15


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (lambda text: text.replace("\n", "\t\t\t\r\n"), "latin-1"),
        (lambda text: "Plot 3\n\n" + text.replace("\n", "\n\t\t\n"), "utf-16"),
        (lambda text: text.replace("\t", ";").replace(".5", ",5"), "utf-8-sig"),
        (lambda text: text.replace("^<U2/E1<E2", '"^<U2/E1<E2"').replace("CLASSES:", "classes :\t# all"), "cp1252"),
    ],
)
def test_a_file_from_a_spreadsheet_reads_as_a_clean_one(tmp_path, change, encoding):
    clean = phytomer.load_mtg(_written(tmp_path, PLANT))
    assert _described(phytomer.load_mtg(_written(tmp_path, change(PLANT), "b.mtg", encoding))) == _described(clean)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("+U1/E1", "+X1/E1", "line 21: there is no class 'X'"),
        ("+U1/E1", "^+U1/E1", r"line 21: '\^' goes on"),
        ("+U1/E1", "+U1//E1", "line 21: cannot read '//E1'"),
        ("140.5", "high", "line 21: 'ZZ' is 'high'"),
        ("<<E4", "<<E999999999", "line 20: .* somewhat lower"),
        ("/P1\n", "+P1\n", "line 18: .* nothing to be borne by"),
        ("MTG:", "", "there is no line 'MTG:'"),
        (PLANT[len(HEADER) :], "", "there is no plant"),
        ("FORM-A", "FORM-B", "line 1: FORM-B is not read"),
    ],
)
def test_a_broken_file_names_its_line(tmp_path, old, new, message):
    with pytest.raises(phytomer.PhytomerError, match=message):
        phytomer.load(_written(tmp_path, PLANT.replace(old, new)))


@given(
    st.sampled_from([(PLANT, "a.mtg"), (OPF, "a.opf")]),
    st.floats(0, 1),
    st.integers(0, 9),
    st.text('\t\n/<+^*#"EU019.-e', max_size=3),
)
def test_a_damaged_file_gives_a_sound_plant_or_a_message(tmp_path, file, share, cut, noise):
    text, at = file[0], int(len(file[0]) * share**0.3)
    try:
        plant = phytomer.load(_written(tmp_path, text[:at] + noise + text[at + cut :], file[1]))
        phytomer.save(plant, tmp_path / "a.npz")
        outcome = len(phytomer.load(tmp_path / "a.npz").internodes.parent) + len(plant.organs.kind)
    except phytomer.PhytomerError as error:
        outcome = file[1] in str(error)
    assert outcome


@pytest.mark.parametrize("dialect", ["openalea", "julia"])
def test_a_grown_plant_comes_back_with_its_leaves_and_its_growth_units(tmp_path, dialect):
    plant = phytomer.expand(phytomer.grow("apple", 6))
    phytomer.save_mtg(plant, tmp_path / "a.mtg", dialect)
    with warnings.catch_warnings(action="error"):
        again = phytomer.load(tmp_path / "a.mtg")
    # An MTG has no apparent orders: a relay is a branch.
    rows = [
        np.column_stack(
            [
                *each.internodes[1:6],
                *each.internodes[7:9],
                each.internodes.kind,
                each.internodes.start[each.internodes.parent],
            ]
        )
        for each in (plant, again)
    ]
    assert_same_rows(*(each[1:] for each in rows))
    assert again.organs.area.sum() == pytest.approx(plant.organs.area.sum())
    units, axes = (phytomer.components(plant, scale) for scale in ("growth-unit", "axis"))
    assert again.recipe["mtg"]["figures"]["vertices_per_scale"][:3] == [1, len(axes["id"]), len(units["id"])]
    own = phytomer.summarize(plant)
    assert axes["wood_volume_m3"].sum() == pytest.approx(own.wood_volume_m3 + own.root_volume_m3)
    assert ("/Scene0" in (tmp_path / "a.mtg").read_text()) == (dialect == "julia")


def test_a_plant_is_drawn_and_listed_at_each_scale(tmp_path):
    plant = phytomer.load(_written(tmp_path, PLANT))
    np.testing.assert_allclose(phytomer.at_scale(plant, "axis").internodes.end, [(0, 0.2, 1.5), (0.3, 0, 1.405)])
    assert phytomer.at_scale(plant, "growth-unit").internodes.parent.tolist() == [-1, 0, 0]
    table = phytomer.components(plant, 2)
    assert (table["internodes"].tolist(), table["Alias"].tolist()) == ([4, 1, 2], ["été", "", ""])
    with pytest.raises(phytomer.PhytomerError, match="no scale '7'"):
        phytomer.at_scale(plant, 7)


def test_an_opf_gives_its_meshes_and_expands_no_entity(tmp_path):
    plant = phytomer.load(_written(tmp_path, OPF, "a.opf"))
    wood = plant.internodes
    assert (wood.end[0, 2], wood.start_radius[0], wood.end_radius[0], plant.organs.area[0]) == pytest.approx(
        (0.5, 0.01, 0.005, 0.004)
    )
    assert phytomer.mtg_of(plant).feature("Name")[2] == "=a<b"
    with pytest.raises(phytomer.PhytomerError, match="entities are not expanded"):
        phytomer.load(_written(tmp_path, OPF.replace("<opf>", '<!DOCTYPE opf [<!ENTITY a "b">]><opf>'), "b.opf"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("walnut.mtg", [1, 1875, 6427]),
        ("apple.mtg", [1, 484, 2994]),
        ("apricot.mtg", [1, 10, 20, 65]),
        ("syntax.mtg", [1, 6, 39]),
        ("coffee.mtg", [1, 158 + 2179, 1853]),
        ("coffee.opf", [1, 158 + 2179, 1853]),
        ("simple.mtg", [1, 1, 4]),
    ],
)
def test_the_public_plants_have_their_counts_and_survive_round_trips(shared_data, tmp_path, name, counts):
    mtg, plant = phytomer.load_mtg(shared_data / "plants" / name), phytomer.load(shared_data / "plants" / name)
    assert mtg.vertices_per_scale == counts
    phytomer.save(plant, tmp_path / "a.npz")
    for dialect in ("julia", "openalea"):
        phytomer.save_mtg(phytomer.load(tmp_path / "a.npz"), tmp_path / "a.mtg", dialect)
        assert _described(phytomer.load_mtg(tmp_path / "a.mtg")) == _described(mtg)
        first, second = (phytomer.summarize(each) for each in (plant, phytomer.load(tmp_path / "a.mtg")))
        assert (second.wood_volume_m3, second.leaf_area_m2) == pytest.approx((first.wood_volume_m3, first.leaf_area_m2))


def test_the_public_plants_have_their_sizes(shared_data):
    walnut, table = (phytomer.load(shared_data / "plants" / name) for name in ("walnut.mtg", "walnut.csv"))
    np.testing.assert_allclose(
        np.sort(walnut.internodes.end - walnut.internodes.start[0], 0), np.sort(table.internodes.end, 0), atol=0.01
    )
    assert phytomer.summarize(walnut).wood_volume_m3 == pytest.approx(0.2892, abs=1e-4)
    assert phytomer.summarize(phytomer.load(shared_data / "plants" / "coffee.opf")).leaf_area_m2 == pytest.approx(
        7.7961477
    )


def test_a_written_file_that_is_cut_off_is_doubted(tmp_path):
    phytomer.save(phytomer.grow("oak", 4), path := tmp_path / "a.mtg")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*cut short")
        phytomer.load(path)
    path.write_text(path.read_text().rstrip()[:-1])
    with pytest.warns(phytomer.PhytomerWarning, match="may be cut short"):
        phytomer.load(path)
