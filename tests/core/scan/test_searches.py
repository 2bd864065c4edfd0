import heapq

import numpy as np
import pytest
from clouds import slow_distances, true_tree
from hypothesis import given
from hypothesis import strategies as st

from phytomer.core.geometry.kd_tree import kd_tree_of, nearest_neighbours
from phytomer.core.scan.distances import nearest_bark
from phytomer.core.scan.neighbour_graph import bridges_of, groups_of, links_of, paths_of, rerouted
from phytomer.core.scan.subsample import thinned

_CLOUDS = st.builds(
    lambda seed, count, digits: np.random.default_rng(seed).normal(size=(count, 3)).round(digits) * (1, 5, 0.2),
    st.integers(0, 99),
    st.integers(8, 300),
    st.sampled_from([0, 6]),
)


@given(_CLOUDS)
def test_neighbours_are_the_nearest_even_among_equal_points(points):
    tree, order = kd_tree_of(points)
    np.testing.assert_array_equal(tree.points, points[order])
    every = np.sort(np.linalg.norm(tree.points[:, None] - tree.points, axis=2), axis=1)
    np.testing.assert_allclose(nearest_neighbours(tree, 5)[1], every[:, 1:6], rtol=1e-5)


@given(_CLOUDS)
def test_bridges_join_everything_and_paths_are_the_cheapest(points):
    tree, every = kd_tree_of(points)[0], np.ones(len(points), bool)
    neighbours, gaps = nearest_neighbours(tree, 2)
    bridges = bridges_of(tree, neighbours, every, np.full(len(points), 99.0), np.inf)
    assert not groups_of(neighbours, 0 * every, bridges).any()
    paths = paths_of(tree.points, links_of(neighbours, gaps, every, bridges), np.array([0]), 1.0)

    def cost(a, b):
        gap = np.linalg.norm(tree.points[a] - tree.points[b])
        return gap * (1 + gap)

    pairs = [*bridges.tolist(), *((a, b) for a, row in enumerate(neighbours.tolist()) for b in row)]
    around, least, queue = {point: [] for point in range(len(points))}, {}, [(0.0, 0)]
    for a, b in pairs:
        around[a].append(b), around[b].append(a)
    while queue:
        total, point = heapq.heappop(queue)
        if point not in least:
            least[point] = total
            for other in around[point]:
                heapq.heappush(queue, (total + cost(point, other), other))
    assert len(paths.order) == len(points)
    for point in paths.order[1:]:
        assert least[point] == pytest.approx(least[paths.before[point]] + cost(point, paths.before[point]))


@given(_CLOUDS)
def test_paths_rerouted_from_fewer_roots_are_those_found_afresh(points):
    tree, every = kd_tree_of(points)[0], np.ones(len(points), bool)
    links = links_of(*nearest_neighbours(tree, 4), every, np.zeros((0, 2), np.int32))
    paths, is_kept = paths_of(tree.points, links, np.array([0, 3, 7]), 1.0), np.arange(len(points)) == 0
    for point in paths.order:
        is_kept[point] |= paths.before[point] >= 0 and is_kept[paths.before[point]]
    again, afresh = rerouted(tree.points, links, paths, is_kept, 1.0), paths_of(tree.points, links, np.array([0]), 1.0)
    np.testing.assert_allclose(again.cost, afresh.cost)
    assert sorted(again.order) == sorted(afresh.order)


@given(_CLOUDS, st.integers(4, 400))
def test_thinning_keeps_the_mean_of_each_cell_and_a_budget(points, most):
    few, cell = thinned(points, 0.3, max(most, 8))
    assert len(few) <= max(most, 8)
    np.testing.assert_allclose(few, [points[cell == k].mean(axis=0) for k in range(len(few))], atol=1e-12)


def test_the_distance_to_the_bark_is_that_of_the_slow_way():
    wood, points = true_tree().internodes, np.random.default_rng(0).normal((0, 0, 3), 1, (200, 3))
    gaps = nearest_bark(points, wood.start, wood.end, wood.start_radius, wood.end_radius)[1]
    np.testing.assert_allclose(gaps, slow_distances(points, wood), atol=2e-3)
