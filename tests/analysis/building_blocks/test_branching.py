from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from refinement import InputError
from refinement.analysis.building_blocks import perron
from refinement.analysis.building_blocks.branching import branching_ratios
from refinement.testing import graphs


def arcs_of(pairs):
    return tuple((int(s), int(t), count) for (s, t), count in Counter(pairs).items())


def ring(n):
    return [(node, (node + 1) % n) for node in range(n)]


def radius(pairs, n):
    """By repeated squaring, which repeated eigenvalues do not upset."""
    matrix, log = np.eye(n), 0.0
    np.add.at(matrix, tuple(np.array(pairs, int).reshape(-1, 2).T), 1)
    for step in range(40):
        log += np.log(matrix.max()) / 2**step
        matrix = (matrix / matrix.max()) @ (matrix / matrix.max())
    return np.exp(log) - 1


@given(graphs(weighted=False))
def test_the_ratio_is_the_spectral_radius_and_an_int_when_whole(graph):
    pairs = [(edge.source, edge.target) for edge in graph.edges]
    ratio, own = branching_ratios(arcs_of(pairs), graph.n_nodes)
    assert ratio == own == pytest.approx(radius(pairs, graph.n_nodes), abs=1e-6)
    assert isinstance(ratio, int) == (abs(ratio - round(ratio)) < 1e-9)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=14), st.integers(1, 5))
def test_exact_elimination_places_the_root(chords, value):
    pairs = ring(6) + chords
    gap = radius(pairs, 6) - value
    assert perron._compare_root_with(arcs_of(pairs), value) == (
        0 if abs(gap) < 1e-7 else np.sign(gap)
    )


def test_a_cycle_that_does_not_reach_the_fiber_does_not_count():
    assert branching_ratios(((0, 1, 1), (1, 1, 5), (2, 0, 1)), 1) == (0, 0)


def test_a_root_that_no_float_tells_from_an_integer_is_not_one():
    ratio, _ = branching_ratios(arcs_of([*ring(60), (0, 0), (0, 0)]), 1)  # 2 + about 2⁻⁵⁹
    assert isinstance(ratio, float)
    assert 2 < ratio < 2 + 1e-12


@pytest.mark.parametrize(("there", "back", "root"), [(1, 4, 2), (10**20, 9 * 10**20, 3 * 10**20)])
def test_an_integer_root_of_an_uneven_graph_is_exact(there, back, root):
    assert branching_ratios(((0, 1, there), (1, 0, back)), 1) == (root, root)
    assert isinstance(branching_ratios(((0, 1, there), (1, 0, back + 1)), 1)[0], float)


def test_weights_beyond_floating_point_are_refused():
    with pytest.raises(InputError, match="too large"):
        branching_ratios(((0, 1, 10**400), (1, 0, 1)), 1)


@pytest.fixture
def no_large_eigenproblem(monkeypatch):
    eig = np.linalg.eig

    def small_only(matrix):
        assert len(matrix) <= 64
        return eig(matrix)

    monkeypatch.setattr(np.linalg, "eig", small_only)


@pytest.mark.usefixtures("no_large_eigenproblem")
class TestLargeComponents:
    def test_a_star_with_feedback(self):
        pairs = [pair for leaf in range(1, 10_001) for pair in ((0, leaf), (leaf, 0))]
        assert branching_ratios(arcs_of(pairs), 1)[0] == 100

    def test_a_long_cycle_with_one_doubled_edge(self):
        ratio, _ = branching_ratios(arcs_of([*ring(3000), (0, 1)]), 1)
        assert ratio == pytest.approx(2 ** (1 / 3000), abs=1e-10)

    def test_a_long_cycle_with_an_integer_root(self):
        counts = [4] * 100 + [1] * 100
        ratio, _ = branching_ratios(
            tuple((*e, c) for e, c in zip(ring(200), counts, strict=True)), 1
        )
        assert (ratio, type(ratio)) == (2, int)

    def test_a_random_graph(self):
        pairs = ring(200) + list(map(tuple, np.random.default_rng(0).integers(200, size=(300, 2))))
        assert branching_ratios(arcs_of(pairs), 1)[0] == pytest.approx(radius(pairs, 200), abs=1e-8)


def test_an_elimination_that_fills_up_is_refused(monkeypatch):
    monkeypatch.setattr(perron, "MOST_ELIMINATION", 1000)
    cycle = tuple((node, (node + 1) % 200, 1) for node in range(200))
    assert perron._compare_root_with(cycle, 1) == 0
    clique = tuple((a, b, 1) for a in range(20) for b in range(20))
    with pytest.raises(InputError, match="too long to decide"):
        perron._compare_root_with(clique, 20)
