import itertools
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from scipy.linalg import null_space

from refinement import Graph, InputError, example, fibers, read
from refinement.analysis import transverse
from refinement.analysis.dynamics import finer_blocks
from refinement.testing import lifts
from tests.analysis.dynamics.networks import (
    adjacency,
    grid,
    off_the_pattern,
    random_lift,
    ring,
    undirected,
)


def sizes(found):
    return dict(Counter(block.size for block in found.blocks))


def assert_same_spectrum(graph, found):
    """Powers of a random mix have the same traces on the blocks as off the pattern."""
    rng = np.random.default_rng(0)
    n_classes = found.labels.max() + 1
    whole = np.diag(rng.random(n_classes)[found.labels])
    blocks = np.diag(np.random.default_rng(0).random(n_classes)[found.row_classes])
    for kind, matrix in adjacency(graph).items():
        factors = rng.random((n_classes, n_classes)) / max(np.abs(matrix).sum(axis=1).max(), 1)
        whole += matrix * factors[np.ix_(found.labels, found.labels)]
        if kind in found.matrices:
            rows = np.ix_(found.row_classes, found.row_classes)
            blocks += found.matrices[kind].toarray() * factors[rows]
    basis = off_the_pattern(found.labels)
    dense = basis.T @ whole @ basis
    for power in range(1, 7):
        expected = np.trace(np.linalg.matrix_power(dense, power))
        assert np.trace(np.linalg.matrix_power(blocks, power)) == pytest.approx(expected, abs=1e-7)


def cannot_be_split(found, block):
    """A symmetric block splits exactly if a symmetric matrix besides I commutes with all of it."""
    rows = np.array(block.rows)
    classes = found.row_classes[rows]
    matrices = [matrix.toarray()[np.ix_(rows, rows)] for matrix in found.matrices.values()]
    matrices.append(np.diag(classes.astype(float)))
    one = np.eye(block.size)
    commuting = null_space(np.vstack([np.kron(m, one) - np.kron(one, m.T) for m in matrices]), 1e-9)
    # In any basis: if all that commutes has one real part of its eigenvalues, nothing projects.
    mix = commuting @ np.random.default_rng(0).standard_normal(commuting.shape[1])
    return np.ptp(np.linalg.eigvals(mix.reshape(one.shape)).real) < 1e-6


@given(lifts(max_nodes=10))
def test_the_blocks_have_the_spectrum_of_the_perturbations(lift):
    if lift.graph.weights is not None and np.abs(lift.graph.weights.floats()).max(initial=0) > 1e6:
        return
    found = transverse(lift.graph, classes=lift.node_map)
    assert sum(block.size for block in found.blocks) == len(lift.node_map) - lift.base.n_nodes
    assert all(other < k for k, block in enumerate(found.blocks) for other in block.upstream)
    assert_same_spectrum(lift.graph, found)


@pytest.mark.parametrize("seed", range(25))
def test_undirected_blocks_are_independent_and_cannot_be_split(seed):
    graph, labels = random_lift(seed, both_ways=True)
    found = transverse(graph, classes=labels, seed=seed)
    assert_same_spectrum(graph, found)
    assert not any(block.upstream for block in found.blocks)
    assert all(cannot_be_split(found, block) for block in found.blocks)


@pytest.mark.parametrize("seed", range(25))
def test_a_class_depends_on_another_exactly_if_a_perturbation_passes(seed):
    graph, labels = random_lift(seed, both_ways=False, classes=4)
    found = transverse(graph, classes=labels)
    assert_same_spectrum(graph, found)
    basis = off_the_pattern(labels)
    passed = sum(np.abs(basis @ basis.T @ m @ basis @ basis.T) for m in adjacency(graph).values())
    expected = {(labels[i], labels[j]) for i, j in np.argwhere(passed > 1e-9)}
    pairs = {(c, d) for c, others in found.depends_on.items() for d in others}
    assert pairs == {(c, d) for c, d in expected if c != d}
    for c, d in pairs:  # and the blocks carry that dependence
        assert any(
            d in found.blocks[other].classes
            for k, block in enumerate(found.blocks)
            if c in block.classes
            for other in (k, *block.upstream)
        )


@pytest.mark.parametrize("seed", range(4))
def test_a_grid_splits_as_the_symmetries_of_a_square_do(seed):
    assert sizes(transverse(grid(10), seed=seed)) == {25: 2, 15: 1, 10: 2}


def test_one_class_splits_into_its_modes():
    found = transverse(ring(12))
    modes = 2 * np.cos(2 * np.pi * np.arange(1, 12) / 12)
    assert np.sort(found.matrices[None].diagonal()) == pytest.approx(np.sort(modes), abs=1e-12)
    one_way = transverse([(k, (k + 1) % 6) for k in range(6)])
    assert sizes(one_way) == {2: 2, 1: 1}  # a rotating mode is a pair of real coordinates


def test_a_chain_is_triangular():
    found = transverse([(0, 0), *((k, k + 1) for k in range(20))], classes=[0] * 21)
    assert [block.upstream for block in found.blocks] == [(), *((k,) for k in range(19))]


def test_a_mode_of_one_ring_feeds_only_the_matching_modes_of_the_next():
    """Node k feeds node 2k, which swaps the two frequencies. Their eigenvalues add up to −1."""
    edges = [
        (k + first, (k + step) % 5 + first) for first in (0, 5) for k in range(5) for step in (1, 4)
    ]
    found = transverse(edges + [(k, 2 * k % 5 + 5) for k in range(5)])
    modes = found.matrices[None].diagonal()
    links = [(upper, k) for k, block in enumerate(found.blocks) for upper in block.upstream]
    assert sizes(found) == {1: 8}
    assert len({lower for _, lower in links}) == 4
    assert all(modes[upper] + modes[lower] == pytest.approx(-1) for upper, lower in links)


def test_a_weak_edge_still_intertwines():
    pairs = [("a", "b", None, 1), ("c", "d", None, 2), ("a", "c", None, 1e-30)]
    pairs.append(("b", "d", None, 1e-30))
    found = transverse(Graph.from_edges(pairs + [(b, a, *rest) for a, b, *rest in pairs]))
    assert found.intertwined == ((0, 1),)
    assert sizes(found) == {2: 1}


def test_a_laplacian_pattern_has_the_laplacians_modes():
    path = undirected(itertools.pairwise(range(5)))
    found = transverse(path, rule="external")
    assert found.laplacian
    shifted = np.sort(found.matrices[None].diagonal()) - 1  # beside the first node's one input
    assert shifted == pytest.approx(np.sort(2 * np.cos(np.pi * np.arange(1, 5) / 5) - 2))


def test_a_component_that_is_too_large_is_kept_and_marked(monkeypatch):
    monkeypatch.setattr(finer_blocks, "MOST_DENSE_ENTRIES", 25)
    found = transverse(ring(12))
    assert [block.tried for block in found.blocks] == [False]
    assert "too large" in repr(found)


def test_a_large_component_is_split_in_another_process(monkeypatch):
    monkeypatch.setattr(finer_blocks, "_MOST_IN_PROCESS", 5)
    assert sizes(transverse(ring(12))) == {1: 11}


def test_an_unbalanced_colouring_is_refused_with_a_witness():
    with pytest.raises(InputError, match=r"not balanced.*b and c share a class"):
        transverse([("a", "b"), ("c", "a")], classes=[{"a"}, {"b", "c"}])
    with pytest.raises(InputError, match="not balanced"):
        transverse(fibers([("a", "c"), ("b", "c"), ("c", "a"), ("c", "d")], rule="output"))


@pytest.mark.parametrize("graph", [Graph.from_edges([]), Graph.from_edges([("a", "b")])])
def test_single_nodes_have_no_blocks(graph):
    assert transverse(graph).blocks == ()


def test_the_result_pickles():
    found = transverse(example("pecora"))
    assert pickle.loads(pickle.dumps(found)).blocks == found.blocks


def test_real_networks_have_their_known_blocks(outside_data):
    assert sizes(transverse(read(outside_data / "authors" / "test_Ecoli.csv"))) == {1: 324}
    power = transverse(read(outside_data / "speed" / "power.graph"))
    assert sizes(power) == {6: 1, 4: 1, 3: 6, 2: 33, 1: 381}
