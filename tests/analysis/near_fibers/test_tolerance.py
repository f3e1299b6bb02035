import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from refinement import Graph, InputError, example, fibers
from refinement.analysis import approximate
from refinement.analysis.near_fibers import spread
from refinement.analysis.near_fibers.searches import fewer_classes
from refinement.labels import renumber
from refinement.start import STARTS
from refinement.weights import Weights

EDGES = st.lists(
    st.tuples(*[st.integers(0, 7)] * 2, st.sampled_from("xy"), st.integers(-2, 4)), max_size=20
)


def spread_of(graph, labels):
    inputs = Counter()
    for edge in graph.edges:
        inputs[edge.target, labels[edge.source], edge.type] += edge.weight
    return max(
        (
            abs(inputs[u, sender, kind] - x)
            for (v, sender, kind), x in inputs.items()
            for u in np.flatnonzero(labels == labels[v]).tolist()
        ),
        default=0,
    )


@given(
    edges=EDGES,
    unit=st.sampled_from([1, Fraction(1, 10), 10**30 + 1]),
    steps=st.integers(1, 3),
    start=st.sampled_from(STARTS),
)
def test_the_spread_is_exact_and_within_the_tolerance(edges, unit, steps, start):
    graph = Graph.from_edges([(*edge[:3], edge[3] * unit) for edge in edges], nodes=range(8))
    found = approximate(graph, steps * unit, start=start, colors={0: "own"})
    assert found.spread == spread_of(graph, found.labels) <= steps * unit
    assert found.fiber_of(0) == [0]
    assert found.n_fibers <= fibers(graph, start=start, colors={0: "own"}).n_fibers


@given(edges=EDGES, start=st.sampled_from(STARTS))
def test_a_tiny_tolerance_undoes_tiny_noise_and_none_gives_the_fibers(edges, start):
    clean = Graph.from_edges([(*edge[:3], abs(edge[3])) for edge in edges], nodes=range(8))
    noise = [(u, v, kind, w + Fraction(k + 1, 10**16)) for u, v, kind, w, k in clean.edges]
    expected = fibers(clean, start=start).classes
    assert approximate(clean, 0, start=start).classes == expected
    assert (
        approximate(Graph.from_edges(noise, nodes=range(8)), 1e-12, start=start).classes == expected
    )


def test_the_spread_is_that_of_the_network_though_the_start_compares_more():
    # The start `paper` sees that s gets 1 from s and t gets 0. From their class, both get 1.
    found = approximate([("s", "s"), ("t", "t")], 1, start="paper")
    assert (found.classes, found.spread) == ([["s", "t"]], 0)


def test_three_float_thirds_are_nearly_one():
    walk = [("hub", leaf, None, 1 / 3) for leaf in "abc"] + [(x, "hub", None, 1.0) for x in "abc"]
    graph = Graph.from_edges(walk).reversed()
    assert (fibers(graph).n_fibers, approximate(graph, 1e-12).n_fibers) == (2, 1)


def test_noise_on_a_long_path_costs_one_pass():
    nodes, calls = np.arange(3000), []
    graph = Graph.from_arrays(nodes, nodes + 2, weights=np.where(nodes % 2, 0.3, 0.1 + 0.2))
    found = approximate(graph, 1e-12, start="uniform", progress=lambda *call: calls.append(call))
    assert (found.n_fibers, len(calls)) == (1501, 1)


def test_floats_do_not_have_the_last_word():
    edges = [("s", "a", None, 10**20), ("s", "b", None, 10**20 + 2), ("s", "c", None, 10**20)]
    assert approximate(edges, 1).classes == [["s"], ["a", "c"], ["b"]]
    assert approximate(edges, 2).classes == [["s"], ["a", "b", "c"]]


def test_merging_beats_splitting_alone_and_a_seed_fixes_it(monkeypatch):
    graph = Graph.from_arrays(*np.random.default_rng(0).integers(30, size=(2, 150)))
    found = approximate(graph, 1, seed=5)
    assert approximate(graph, 1, seed=5).classes == found.classes
    monkeypatch.setattr(fewer_classes, "MOST_INPUTS", 0)
    assert found.n_fibers < approximate(graph, 1).n_fibers


def test_an_approximation_pickles_and_has_no_base():
    found = pickle.loads(pickle.dumps(approximate(example("noisy"), "3/2")))
    assert (found.spread, found.tolerance, found.labels.flags.writeable) == (1, 1.5, False)
    assert "approximate" in repr(found)
    with pytest.raises(InputError, match="no base"):
        found.base()


@pytest.mark.parametrize("tolerance", [-1, "x", float("nan"), float("inf"), None, True, "1/0", [1]])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match="tolerance must be"):
        approximate(example("noisy"), tolerance)


MANTISSAS = st.sampled_from([1, -1, 10**9 - 1, 2**63 - 1, 1 - 2**63]) | st.integers(1, 10**17)


@given(
    rows=st.lists(
        st.tuples(*[st.integers(0, 4)] * 2, st.integers(0, 1), MANTISSAS, st.integers(0, 40)),
        min_size=1,
        max_size=25,
    ),
    labels=st.lists(st.integers(0, 2), min_size=5, max_size=5),
)
def test_the_spread_of_long_decimals_is_exact(rows, labels):
    source, target, types, mantissas, shifts = map(np.array, zip(*rows, strict=True))
    weights = Weights(mantissas, 10**20, shifts.astype(np.int16))
    graph = Graph.from_arrays(source, target, types=types, weights=weights, n=5)
    assert graph.weights.shifts is not None
    assert spread.spread_of(graph, renumber(labels)) == spread_of(graph, renumber(labels))


def test_sums_are_compared_only_after_their_carries():
    mantissas = np.array([10**9 - 1, 10**9 - 1, 10**9 + 1])
    weights = Weights(mantissas, 1, np.zeros(3, np.int16))
    graph = Graph.from_arrays([0, 0, 0], [1, 1, 2], weights=weights)
    assert spread.spread_of(graph, renumber([0, 1, 1])) == 10**9 - 3
