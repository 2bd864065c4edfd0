"""Arguments must reach a kernel, and results come back, as they are."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import python

from phytomer.core.base.compiled import helper, kernel
from phytomer.core.base.kernels.signatures import accepts, dtype_of, from_json, type_of

RECORD = np.dtype([("flag", "?"), ("place", "f8", 3), ("inner", [("count", "i2")])], align=True)


@kernel
def echo(whole, large, real, single, flag):
    return whole, large, real, single, flag


@kernel
def sum_by_place(grid, weights):
    total = 0.0
    for i in range(grid.shape[0]):
        for j in range(grid.shape[1]):
            total += grid[i, j] * (weights[0] * i + weights[1] * j)
    return total


@kernel
def fill(records):
    for row in range(len(records)):
        records[row]["flag"], records[row]["place"][2] = row > 0, row + 0.5


@helper
def doubled(value):
    return 2 * value


@given(st.integers(-(2**63), 2**63 - 1), st.integers(0, 2**64 - 1), st.floats(), st.floats(width=32), st.booleans())
def test_numbers_make_the_round_trip(whole, large, real, single, flag):
    given = (whole, large, real, single, flag)
    assert repr(echo(whole, np.uint64(large), real, np.float32(single), flag)) == repr(given)


@pytest.mark.parametrize("view", [np.s_[:, :], np.s_[::-2, 1::3], np.s_[:0], np.s_[2:3]])
@pytest.mark.parametrize("order", "CF")
def test_arrays_are_read_by_their_strides(view, order):
    grid = np.asarray(np.random.default_rng(0).random((7, 9)), order=order)[view]
    i, j = np.indices(grid.shape)
    assert sum_by_place(grid, (2.0, 3.0)) == pytest.approx((grid * (2 * i + 3 * j)).sum())


def test_records_are_written_in_place():
    fill(records := np.zeros(2, RECORD))
    assert records["flag"].tolist() == [False, True]
    assert records["place"].tolist() == [[0, 0, 0.5], [0, 0, 1.5]]
    assert dtype_of(from_json(list(type_of(records)))[1]) == RECORD


def test_code_for_any_strides_serves_contiguous_arrays_and_no_other_swap_is_made():
    packed, spread, narrow = (type_of(each) for each in (np.zeros(4), np.zeros(4)[::2], np.zeros(4, np.float32)))
    assert accepts(spread, packed)
    assert not accepts(packed, spread)
    assert not accepts(spread, narrow)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fill([1]), "cannot take a list"),
        (lambda: fill(np.zeros(2, ">f8")), "cannot take numbers of type >f8"),
        (lambda: fill(), "takes 1 arguments, not 0"),
        (lambda: doubled(1), "only a kernel can call"),
    ],
)
def test_what_a_kernel_cannot_take_is_refused(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_bounds_checks_catch_an_index_in_a_helper(tmp_path):
    (tmp_path / "stray.py").write_text(
        "import numpy as np\nfrom phytomer.core.base.compiled import helper, kernel\n"
        "@helper\ndef at(values, row):\n    return values[row]\n"
        "@kernel\ndef read(values, row):\n    return at(values, row)\n"
        "print(read(np.ones(8)[:3], 3))\n"
    )
    assert python(tmp_path / "stray.py", NUMBA_BOUNDSCHECK=0, PHYTOMER_CACHE=tmp_path).stdout == "1.0\n"
    checked = python(tmp_path / "stray.py", check=False, NUMBA_BOUNDSCHECK=1, PHYTOMER_CACHE=tmp_path)
    assert "IndexError: an index or a shape does not fit in the kernel __main__.read" in checked.stderr
