from pathlib import Path

import pytest

from phytomer import PhytomerError, PhytomerWarning, load
from phytomer.core.base.delimited_text import parse_table


def _xs(text, strict=False):
    return parse_table(Path("a.csv"), text, ("x", "y"), ("age", "rate"), strict).columns["x"].tolist()


def test_an_unknown_column_is_passed_over_with_a_note():
    with pytest.warns(PhytomerWarning, match="'date', so it is passed over"):
        assert _xs("Date,X,Y\n2020,1,2\n", strict=True) == [1]


@pytest.mark.parametrize("separator", ",;\t ")
def test_a_tag_may_start_with_a_hash(separator):
    assert _xs('Tag,X,Y\n#1,1,5\n# a remark\n"#2",2,5\n3,3,5\n'.replace(",", separator)) == [1, 2, 3]


def test_a_tagged_row_with_a_bad_number_is_reported():
    with pytest.raises(PhytomerError, match="line 2"):
        _xs("Tag,X,Y\n#1,1,?\n3,3,5\n")


def test_a_row_that_is_commented_out_is_named():
    with pytest.warns(PhytomerWarning, match="line 3: a row that starts with #"):
        assert _xs("x,y\n1,5\n# 2,5\n") == [1]


def test_a_row_of_totals_is_named_and_left_out():
    with pytest.warns(PhytomerWarning, match="line 4: the row 'Total'"):
        assert _xs("Tag,x,y\na,1,5\nb,2,5\nTotal,3,10\n") == [1, 2]


def test_a_segment_table_names_the_columns_that_it_passes_over(tmp_path):
    (tmp_path / "a.csv").write_text("id,parent,x0,y0,z0,x1,y1,z1,r0,r1,order,Notes\n0,-1,0,0,0,0,0,1,0.1,0.1,0,bent\n")
    with pytest.warns(PhytomerWarning, match="passed over: 'notes'"):
        assert len(load(tmp_path / "a.csv").internodes.parent) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# units: ft\nx,y\n1,5\n", "line 1: it says that it is in feet"),
        ("Plot 3\nCoordinates in centimetres\nx,y\n1,5\n", "line 2: it says that it is in centimetres"),
        ("x,y\n# Units = mm\n1,5\n", "line 2: it says that it is in millimetres"),
        ("# units: m, dbh in cm\nx,y\n1,5\n", "in centimetres"),
        ("x,y\n[ft],[ft]\n1,5\n", "line 2: 'x' is in 'ft'"),
        ("x,y\n# ft,ft\n1,5\n", "line 2: 'x' is in 'ft'"),
    ],
)
def test_a_unit_other_than_the_metre_is_refused_wherever_it_is_stated(text, message):
    with pytest.raises(PhytomerError, match=message):
        _xs(text)


@pytest.mark.parametrize(
    "head", ["# units: m\nx,y", "# units in metres\nx,y", "Growth units in a crown\nx,y", "x,y\nm,m"]
)
def test_metres_may_be_stated(head):
    assert _xs(f"{head}\n1,5\n") == [1]
