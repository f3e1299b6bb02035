"""The work follows the limits, and long work shows signs of life."""

from fractions import Fraction

import numpy as np
import pytest

from refinement import Graph, InputError, InputWarning, example, fibers
from refinement.analysis import approximate, repair
from refinement.analysis._common import batches
from refinement.analysis.near_fibers.edits import refusals
from refinement.analysis.near_fibers.searches import attempts, within_tolerance


def random_graph(n, m):
    return Graph.from_arrays(*np.random.default_rng(0).integers(n, size=(2, m)), n=n)


def recorder():
    calls = []
    return calls, lambda *call: calls.append(call)


def test_many_classes_are_found_in_few_sparse_rounds(monkeypatch):
    monkeypatch.delattr(attempts, "candidates")
    graph = random_graph(3000, 9000)
    calls, progress = recorder()
    with pytest.warns(InputWarning, match="chosen greedily"):
        found = repair(graph, n_classes=2000, progress=progress)
    assert (found.n_fibers, found.proved_least) == (2000, False)
    assert 0 < sum(phase == "merging" for phase, *_ in calls) < 60
    # Emptying the inputs of the 1001 nodes that have the fewest would give 2000 classes too.
    assert found.cost < np.sort(np.bincount(graph.target, minlength=3000))[:1001].sum()


@pytest.mark.filterwarnings("ignore:.*chosen greedily")
def test_the_greedy_search_undoes_a_stray_edge(monkeypatch):
    monkeypatch.setattr(attempts, "MOST_WORK_PER_ATTEMPT", 0)
    twin_paths = [(v, v + 2, None, 0.5) for v in range(8)]
    found = repair([*twin_paths, (9, 2, None, 0.25)], n_classes=5)
    assert found.cost == Fraction(1, 4)


def test_an_attempt_reports_while_it_runs(monkeypatch):
    monkeypatch.setattr(attempts, "_ANNEALINGS", 0)
    calls, progress = recorder()
    repair(example("noisy"), n_classes=3, progress=progress)
    assert sum(call[:2] == ("searching", 0) for call in calls) > 3


@pytest.mark.parametrize("model", ["undirected", "simple", "multigraph"])
@pytest.mark.parametrize("weights", [None, [1] * 18])
def test_too_many_new_edges_are_refused_before_they_are_made(model, weights, monkeypatch):
    leaves = list(range(1, 10))
    star = Graph.from_arrays([0] * 9 + leaves, leaves + [0] * 9, weights=weights, n=30)
    monkeypatch.setattr(refusals, "MOST_NEW_EDGES", 19)
    with pytest.raises(InputError, match="more than 19 new edges"):
        repair(star, n_classes=1, model=model, remove=False)
    assert repair(star, n_classes=1, model=model).cost <= 18


@pytest.mark.parametrize("model", ["undirected", "simple"])
def test_the_permutation_test_reports_each_costly_sample(model, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_COST", 500)
    n = 300 if model == "simple" else 6
    path = np.arange(n - 1)
    graph = Graph.from_arrays(np.append(path, path + 1), np.append(path + 1, path))
    calls, progress = recorder()
    repair(graph, np.arange(n) == 0, model=model).permutation_test(70, progress=progress)
    assert {done for _, done, _ in calls} >= set(range(1, 71))


def test_a_chain_that_floats_cannot_see_does_not_cost_a_round_for_each_link(monkeypatch):
    monkeypatch.setattr(within_tolerance, "_HALVING_WORK", 0)
    chain = [(v, v + 1, None, 2) for v in range(300)]
    graph = Graph.from_edges([*chain, ("a", "b", None, 10**20)])
    calls, progress = recorder()
    found = approximate(graph, 1, start="uniform", progress=progress)
    assert found.classes == fibers(graph, start="uniform").classes
    assert sum(phase == "halving" for phase, *_ in calls) == 64


@pytest.mark.parametrize("unit", [10**308 // 4, Fraction(1, 10**390)])
def test_the_searches_work_alike_at_both_ends_of_the_range_of_weights(unit):
    noisy = example("noisy")
    edges = [(edge.source, edge.target, None, 4 * unit) for edge in noisy.edges]
    graph = Graph.from_edges(edges * 2 + [(0, 0, None, unit), (0, 0, None, -unit)], nodes=range(10))
    with np.errstate(over="raise", invalid="raise"):
        assert repair(graph, n_classes=3).cost == 16 * unit
        assert approximate(graph, 8 * unit, start="uniform").n_fibers == 3


@pytest.mark.parametrize("weight", [10**308 + 1, -(10**400)])
def test_a_larger_weight_is_refused_by_the_searches_alone(weight):
    edges = [("s", "a", None, weight), ("s", "b", None, 1), ("b", "c", None, 5)]
    for search in lambda: repair(edges, n_classes=2), lambda: approximate(edges, 1):
        with pytest.raises(InputError, match=r"at most 1e308 in size.*'s' to 'a'"):
            search()
    assert repair(edges, [0, 1, 1, 2]).cost == abs(weight - 1)
