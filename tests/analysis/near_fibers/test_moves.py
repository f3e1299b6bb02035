"""The kernels' running costs are the true ones. A slip there would only make the searches worse."""

from itertools import product

import numpy as np
import pytest
from attrs import evolve

from refinement import Graph
from refinement.analysis.near_fibers.class_inputs import ClassInputs
from refinement.analysis.near_fibers.edits.edit_model import EditModel
from refinement.analysis.near_fibers.edits.undirected_edits import _unbalanced_pairs
from refinement.analysis.near_fibers.float_edges import float_edges
from refinement.analysis.near_fibers.local_search import moves
from refinement.analysis.near_fibers.local_search.cell_costs import Pricing, best_cost, price_all
from refinement.analysis.near_fibers.local_search.landscape import Landscape
from refinement.analysis.near_fibers.searches.gaps import split_at_gaps
from refinement.labels import renumber

N, K, NO_REPAIR = 10, 3, 10_000.0
REPAIRS = [
    Pricing(0.0, remove, mutual, empty_class=1.0, no_repair=NO_REPAIR)
    for remove, mutual in product([True, False], repeat=2)
]


def scene(pricing, seed):
    """A graph, its landscape with two colours and two pinned nodes, and a colouring."""
    rng = np.random.default_rng(seed)
    density = rng.uniform(0.1, 0.7)
    arcs = {arc for arc in product(range(N), range(N), "xy") if rng.random() < density}
    if pricing.mutual:
        arcs = {arc for u, v, kind in arcs if u <= v for arc in ((u, v, kind), (v, u, kind))}
    graph = Graph.from_edges(sorted(arcs), nodes=range(N))
    labels = np.append(np.arange(K), rng.integers(K, size=N - K)).astype(np.int32)
    landscape = Landscape(
        edges=float_edges(graph),
        color=(labels == 0).astype(np.int32),
        movable=np.arange(2, N, dtype=np.int32),
        pricing=pricing,
        simple=True,
        rng=rng,
    )
    return graph, landscape, labels


def inputs_by_cell(graph, labels):
    x = np.zeros((N, K, len(graph.type_names)))
    np.add.at(x, (graph.target, labels[graph.source], graph.type_codes), 1)
    return [x[labels == c].reshape(-1, x[0].size) for c in range(K)]


def true_cost(graph, labels, pricing):
    if pricing.mutual:  # the bound that the degrees give
        pairs = [task.as_pair() for task in _unbalanced_pairs(graph, labels)]
        bounds = [[bound for _, bound in pair.multiples(pricing.remove)] for pair in pairs]
        return sum(min(some, default=np.inf) for some in bounds)
    return EditModel.of(graph, "multigraph" if pricing.remove else "simple", pricing.remove).cost(
        graph, labels
    )


@pytest.mark.parametrize("pricing", REPAIRS)
def test_a_price_is_the_cost_of_the_repair(pricing):
    for seed in range(40):
        graph, landscape, labels = scene(pricing, seed)
        price = best_cost(landscape.priced(labels, K))
        expected = true_cost(graph, labels, pricing)
        if expected == np.inf:
            assert price >= NO_REPAIR
        elif pricing.mutual and pricing.remove:  # inside a class, the price does not round up
            assert expected - K * len(graph.used_types) <= price <= expected
        else:
            assert price == expected


def test_under_a_tolerance_the_price_is_the_excess():
    for seed in range(20):
        graph, landscape, labels = scene(Pricing(1.0), seed)
        excess = 0
        for x in inputs_by_cell(graph, labels):
            above = (x - x.min(axis=0) - 1).clip(0).sum(axis=0)
            below = (x.max(axis=0) - 1 - x).clip(0).sum(axis=0)
            excess += np.minimum(above, below).sum()
        assert best_cost(landscape.priced(labels, K)) == excess
        assert (excess == 0) == (ClassInputs.of(graph, labels).spread() <= 1)


@pytest.mark.parametrize("pricing", [*REPAIRS, Pricing(1.0)])
def test_annealing_keeps_its_books_and_its_rules(pricing):
    improved = 0
    for seed in range(8):
        _, landscape, labels = scene(pricing, seed)
        coloring = landscape.priced(labels, K)
        before = best_cost(coloring)
        landscape.anneal(coloring, np.array([20.0, 0.3]), 8000)
        assert np.array_equal(coloring.inputs, landscape.inputs(coloring.label, K))
        for kept, cost in (coloring.label, coloring.cost), (coloring.best, coloring.best_cost):
            fresh = landscape._unpriced(kept, K)
            price_all(fresh, pricing)
            assert cost[0] == pytest.approx(fresh.cost[0])
            assert kept[:2].tolist() == labels[:2].tolist()
            assert len(set(zip(kept, landscape.color, strict=True))) == len(set(kept))
        assert len(set(coloring.best)) == K or not pricing.empty_class
        assert best_cost(coloring) <= before
        improved += best_cost(coloring) < before
    assert improved >= 4


def test_a_colouring_with_an_empty_class_is_never_kept():
    # One class balances the ring, and three cannot.
    ring = Graph.from_arrays(np.arange(4), (np.arange(4) + 1) % 4)
    landscape = Landscape(
        edges=float_edges(ring),
        color=np.zeros(4, np.int32),
        movable=np.arange(4, dtype=np.int32),
        pricing=Pricing(0.0, empty_class=0.1),
        rng=np.random.default_rng(0),
    )
    coloring = landscape.priced(np.array([0, 1, 2, 2], np.int32), 3)
    landscape.anneal(coloring, np.array([1.0]), 5000)
    assert len(set(coloring.best)) == 3


def test_a_descent_moves_a_node_where_it_and_its_targets_are_nearest_to_the_medians():
    for seed in range(20):
        graph, landscape, labels = scene(REPAIRS[1], seed)
        node = N - 1
        if (graph.source == graph.target)[graph.source == node].any():
            continue  # a descent takes the node's own inputs as fixed
        landscape = evolve(landscape, color=np.zeros(N, np.int32))
        coloring = landscape.priced(labels, K)
        medians = coloring.cells.low.copy()
        distances = []
        for c in range(K):
            moved = np.append(labels[:-1], np.int32(c))
            distances.append(np.abs(landscape.inputs(moved, K) - medians[moved]).sum())
        moves.descend(landscape.edges, coloring, np.array([node], np.int32), np.empty(K))
        assert distances[coloring.label[node]] == min(distances)


def test_a_class_splits_at_its_wide_gaps_and_only_there():
    rng = np.random.default_rng(0)
    for _ in range(30):
        weights = rng.integers(1, 40, 12)
        star = Graph.from_arrays(np.zeros(12, int), np.arange(1, 13), weights=weights)
        hub_apart = np.minimum(np.arange(13), 1).astype(np.int32)
        ordered = np.sort(weights)
        first_of_run = ordered[1:][np.diff(ordered) > 3]
        expected = renumber(np.append(0, 1 + first_of_run.searchsorted(weights, "right")))
        assert split_at_gaps(float_edges(star), hub_apart, 3.0, None).tolist() == expected.tolist()


def test_only_inputs_near_zero_stay_with_the_nodes_that_get_none():
    star = Graph.from_arrays([0, 0, 0, 0], [1, 2, 3, 4], weights=[-9, -1, 1, 9], n=6)
    hub_apart = np.minimum(np.arange(6), 1).astype(np.int32)
    assert split_at_gaps(float_edges(star), hub_apart, 3.0, None).tolist() == [0, 1, 2, 2, 3, 2]
