import numpy as np
import pytest
from species import rauh

import phytomer


@pytest.fixture
def stored(tmp_path):
    phytomer.save(phytomer.grow(rauh(2), 4), tmp_path / "plant.npz")
    return tmp_path / "plant.npz"


@pytest.mark.parametrize(("kind", "age"), [("oak", 15), (rauh(5, buds=3, sizes="source-sink"), 45)])
def test_a_plant_comes_back_whole_and_unexpanded(tmp_path, kind, age):
    plant = phytomer.grow(kind, age)
    phytomer.save(plant, tmp_path / "plant.NPZ")
    again = phytomer.load(tmp_path / "plant.NPZ")
    for table in ("internodes", "organs", "placements", "substructures", "cycles"):
        np.testing.assert_equal(getattr(again, table), getattr(plant, table))
    assert (again.name, again.look, again.recipe, again.origin) == (plant.name, plant.look, plant.recipe, plant.origin)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("format", lambda _: 99, "upgrade"),
        ("header", lambda _: "{", "damaged"),
        ("internodes.parent", lambda column: column + 5, "internodes.parent, row 0"),
        ("internodes.end", lambda column: column[:-1], "internodes.end: its shape"),
        ("internodes.end", lambda column: column * np.nan, "finite"),
        ("organs.internode", lambda column: column + 10**6, "organs.internode"),
        ("placements.substructure", lambda column: column * 0, "later substructure"),
        ("substructures.organs_end", lambda column: column + 1, "organs_end"),
        ("organs.kind", lambda column: column.astype(object), "damaged"),
    ],
)
def test_a_damaged_archive_is_refused(stored, name, change, message):
    arrays = dict(np.load(stored))
    np.savez(stored, **arrays | {name: change(arrays[name])})
    with pytest.raises(phytomer.PhytomerError, match=f"plant.npz: .*{message}"):
        phytomer.load(stored)


def test_a_cut_archive_is_refused(stored):
    stored.write_bytes(stored.read_bytes()[:900])
    with pytest.raises(phytomer.PhytomerError, match="damaged"):
        phytomer.load(stored)


def test_no_output_is_written_unless_all_are(stored, tmp_path):
    before = stored.read_bytes()
    with pytest.raises(phytomer.TooBigError):
        phytomer.save(phytomer.grow(rauh(5, buds=3), 45), stored, tmp_path / "plant.csv")
    assert list(tmp_path.iterdir()) == [stored]
    assert stored.read_bytes() == before
