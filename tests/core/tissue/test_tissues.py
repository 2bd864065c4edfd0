from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phytomer
from phytomer.core.tissue.voronoi import voronoi_faces

_TISSUES = st.builds(
    phytomer.cells,
    st.lists(st.integers(1, 4), min_size=2, max_size=3),
    st.sampled_from(["rectangular", "hexagonal", "random"]),
    seed=st.integers(0, 999),
)
_RULES = st.sampled_from(["main-axis", "smallest-wall"])


def assert_valid(tissue):
    """Each cell is closed and a disc or a ball, and so is the whole."""
    loops = [each.tolist() for each in np.split(tissue.corners, tissue.offsets[1:-1])]
    assert all(len(set(loop)) == len(loop) for loop in loops)
    assert set(tissue.corners) == set(range(len(tissue.points)))
    for cell in range(-1, len(tissue)):
        own = [loops[wall][:: 1 - 2 * side] for wall, side in np.argwhere(tissue.cells == cell)]
        if tissue.dimensions == 2:
            assert Counter(a for a, _ in own) == Counter(b for _, b in own) == Counter({a for a, _ in own})
        else:
            edges = Counter(pair for loop in own for pair in zip(loop, [*loop[1:], loop[0]], strict=True))
            assert all(count == edges[b, a] == 1 for (a, b), count in edges.items())
            assert len({a for a, _ in edges}) - len(edges) // 2 + len(own) == 2
    assert (tissue.sizes > 0).all()


@given(_TISSUES)
def test_a_new_tissue_is_a_valid_complex_of_cells_of_unit_size(tissue):
    assert_valid(tissue)
    assert tissue.sizes.mean() == pytest.approx(1)
    assert phytomer.tissue_mesh(tissue, 0).volume == pytest.approx(len(tissue) * (tissue.dimensions == 3))


@pytest.mark.slow
@given(_TISSUES, _RULES, st.integers(0, 99), st.sampled_from([0, 0.08]))
def test_division_keeps_every_volume_and_a_valid_complex_even_when_warped(tissue, rule, seed, warp):
    random = np.random.default_rng(seed)
    tissue = tissue.moved(tissue.points + warp * np.sin(1.5 * np.roll(tissue.points, 1, axis=1) + seed))
    for _ in range(3):
        chosen = np.flatnonzero(random.random(len(tissue)) < 0.6)
        after = phytomer.divide(tissue, chosen, rule)
        assert_valid(after)
        assert len(after) == len(tissue) + len(chosen)
        mother = np.append(np.arange(len(tissue)), chosen)
        np.testing.assert_allclose(np.bincount(mother, after.sizes), tissue.sizes, rtol=1e-9)
        assert np.abs(after.sizes[len(tissue) :] / tissue.sizes[chosen] - 0.5).max(initial=0) < 0.2
        tissue = after


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("rule", ["main-axis", "smallest-wall"])
def test_a_long_cell_divides_across(dimensions, rule):
    cell = phytomer.cells([1] * dimensions)
    halves = phytomer.divide(cell.moved(cell.points * (3, 1, 1.2)[:dimensions]), [0], rule)
    assert np.abs(halves.centres[:, 0]) == pytest.approx([0.75, 0.75])
    assert halves.wall_sizes[halves.cells[:, 1] >= 0] == pytest.approx([1.2 if dimensions == 3 else 1])


def test_random_cells_have_the_faces_and_the_variance_of_a_poisson_voronoi_tessellation():
    tissue = phytomer.cells((12, 12, 12), "random")
    assert 14 < 2 * len(tissue.neighbours) / len(tissue) + (tissue.cells < 0).sum() / len(tissue) < 15.6
    assert tissue.sizes.var() == pytest.approx(0.18, abs=0.04)


def test_cells_grow_as_the_field_says_and_divide_past_their_size():
    steps = phytomer.develop(phytomer.cells((3, 3, 2), "hexagonal"), lambda points, _: 0.5 * points, time=1, steps=20)
    assert steps[-1].sizes.sum() == pytest.approx(18 * np.exp(1.5), rel=1e-3)
    assert max(step.sizes.max() for step in steps) <= 1.5
    np.testing.assert_allclose(np.bincount(steps[-1].clone, steps[-1].sizes), np.exp(1.5), rtol=1e-2)
    assert_valid(steps[-1])


def test_the_bump_of_the_preset_has_the_outline_of_its_formula():
    last = phytomer.tissue("bump")[-1]
    x, y = last.points[np.unique(last.corners.reshape(-1, 2)[last.cells[:, 1] < 0])].T
    is_top = (y > 1) & (np.abs(x) < 9.9)
    np.testing.assert_allclose(y[is_top], 5 + 12 * np.exp(-(x[is_top] ** 2) / 18), rtol=0.02)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("open('a')", "no arithmetic"),
        ("x.real", "no arithmetic"),
        ("w", "there is no 'w'"),
        ("1 +", "'vx'"),
        ("1 / x", "not a finite"),
        ("1e5 * x", "limit of"),
        ("9^9^9^9", "not a finite"),
    ],
)
def test_a_formula_is_only_arithmetic(formula, message):
    with pytest.raises(phytomer.PhytomerError, match=message):
        phytomer.tissue(phytomer.Culture(vx=formula))


def _lattice(offsets, side=4):
    grid = np.indices((side,) * 3).reshape(3, -1).T
    return np.vstack([grid + np.array(each) for each in offsets])


@pytest.mark.parametrize(
    ("offsets", "walls"),
    [
        ([(0.5, 0.5, 0.5)], 6),  # cubes
        ([(0.25, 0.25, 0.25), (0.75, 0.75, 0.75)], 14),  # truncated octahedra
        ([(0.25, 0.25, 0.25), (0.75, 0.75, 0.25), (0.75, 0.25, 0.75), (0.25, 0.75, 0.75)], 12),  # rhombic dodecahedra
    ],
)
@pytest.mark.parametrize("scale", [1, 0.1, 7.3])
def test_regular_sites_give_the_known_space_filling_cells(offsets, walls, scale):
    sites = _lattice(offsets) * scale
    points, corners, ends, cells = voronoi_faces(sites, np.full(3, 4.0 * scale))
    tissue = phytomer.Tissue(points, corners, ends, np.maximum(cells, -1), np.zeros(len(cells)), np.arange(len(sites)))
    inner = np.abs(tissue.centres / scale - 2).max(axis=1) < 1
    assert tissue.sizes.sum() == pytest.approx(64 * scale**3)
    assert tissue.sizes[inner] == pytest.approx(scale**3 / len(offsets))
    assert set(np.bincount(cells[cells >= 0])[inner]) == {walls}


@pytest.mark.parametrize("counts", [(5, 4), (4, 3, 3)])
@pytest.mark.parametrize("disorder", [0, *10.0 ** np.arange(-15, -1)])
def test_sites_that_are_nearly_regular_give_nearly_square_cells(counts, disorder):
    tissue = phytomer.cells(counts, "random", disorder=disorder)
    assert tissue.sizes == pytest.approx(np.ones(np.prod(counts)), abs=3 * disorder + 1e-4)
