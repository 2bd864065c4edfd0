from pathlib import Path

import pytest

from phytomer import PhytomerError, PhytomerWarning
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
