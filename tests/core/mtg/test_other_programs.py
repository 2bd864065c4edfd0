import numpy as np
import pytest

import phytomer
from phytomer.core.io.codecs.mtg import read_graph

HEAD = "CODE:\tFORM-A\nCLASSES:\nP\t1\nB\t2\nS\t3\nFEATURES:\nMTG:\nENTITY-CODE\n"


def test_a_column_goes_on_along_the_bearing_axis_after_a_branch(tmp_path):
    code = "/P1/B1/S1\n^+B2\n\t/S11\n\t^<S12\n^+B3\n\t/S21\n^<S2\n^+B4\n^/S31\n^<S32\n"
    (tmp_path / "a.mtg").write_text(HEAD + code)
    graph = read_graph(tmp_path / "a.mtg")
    parents = {graph.index[each]: graph.index[graph.parent[each]] for each in graph.vertices(3)[1:]}
    assert parents == {11: 1, 12: 11, 21: 1, 2: 1, 31: 2, 32: 31}


def test_every_segment_of_the_reconstructed_apple_follows_the_one_numbered_before_it(shared_data):
    graph = read_graph(shared_data / "plants" / "reconstructed-apple.mtg")
    later = [each for each in graph.vertices(3) if graph.index[each] > 1]
    np.testing.assert_array_equal(graph.index[graph.parent[later]], graph.index[later] - 1)
    np.testing.assert_array_equal(graph.complex[graph.parent[later]], graph.complex[later])


def test_a_skeleton_of_plantscan3d_has_its_radii_and_stands_on_its_first_node(root, tmp_path):
    plant = phytomer.load(path := root / "tests/data/plants/radius.mtg", units="m")
    np.testing.assert_allclose(plant.internodes.end_radius, [0.1, 0.08, 0.03, 0.05])
    np.testing.assert_allclose(plant.internodes.start[:, 2], [0, 0, 2, 2], atol=1e-12)
    assert phytomer.summarize(plant).height_m == pytest.approx(4)
    phytomer.save(plant, tmp_path / "a.ply")
    assert np.ptp(phytomer.load_cloud(tmp_path / "a.ply")[:, 2]) == pytest.approx(4, abs=0.1)
    with pytest.warns(phytomer.PhytomerWarning, match="taken as centimetres"):
        phytomer.load(path)


def test_an_opf_may_start_with_a_scene(shared_data):
    plant = phytomer.load(shared_data / "plants" / "simple.opf")
    assert (len(plant.internodes.parent), len(plant.organs.kind)) == (2, 2)
    assert plant.internodes.end[:, 2].max() == pytest.approx(0.2, abs=0.01)
