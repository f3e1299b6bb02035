from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from refinement import Graph, read
from refinement.analysis.enrichment import nulls
from refinement.analysis.enrichment.nulls import DegreePreserving, ErdosRenyi, Layers
from refinement.testing import graphs


def pairs_of(graph):
    return frozenset((edge.source, edge.target) for edge in graph.edges)


def tally(graph, key):
    totals = Counter()
    for edge in graph.edges:
        totals[key(edge)] += edge.weight
    return totals


def loop_or_type(edge):
    return edge.type, edge.source if edge.source == edge.target else None


def both_ways(pairs):
    return [pair for s, t in pairs for pair in ((s, t), (t, s))]


def graph_of(pairs, n=None):
    return Graph.from_arrays(*zip(*pairs, strict=True), n=n)


@given(graphs(max_nodes=10, weighted=False))
def test_samples_keep_what_they_promise(graph):
    layers, rng = Layers.of(graph.merged()), np.random.default_rng(0)
    swapped, scattered = DegreePreserving(layers, 20).draw(rng), ErdosRenyi(layers).draw(rng)
    for key in lambda edge: (edge.source, edge.type), lambda edge: (edge.target, edge.type):
        assert tally(swapped, key) == tally(graph, key)
    for sample in swapped, scattered:
        assert sample.n_nodes == graph.n_nodes
        assert tally(sample, loop_or_type) == tally(graph, loop_or_type)
        assert len({edge[:4] for edge in sample.edges}) == sample.n_edges
        if layers.symmetric:
            assert pairs_of(sample) == pairs_of(sample.reversed())


@pytest.mark.parametrize(
    ("pairs", "undirected"),
    [
        ([(0, 1), (1, 2), (2, 0)], False),  # no exchange of two targets turns this round
        ([(0, 1), (2, 3)], False),  # an exchange in every round would keep the parity
        ([(0, 1), (0, 2), (1, 2), (2, 3), (3, 0), (3, 1)], False),
        ([(0, 1), (0, 2), (0, 3), (1, 4), (2, 3)], False),
        ([(0, 1), (1, 2), (2, 3), (3, 4)], True),
    ],
)
def test_the_chain_is_uniform_on_all_graphs_with_the_degrees(pairs, undirected):
    def degrees(edges):
        return sorted(s for s, _ in edges), sorted(t for _, t in edges)

    arcs = both_ways if undirected else list
    nodes = range(1 + max(map(max, pairs)))
    possible = (combinations if undirected else permutations)(nodes, 2)
    candidates = map(arcs, combinations(possible, len(pairs)))
    space = {frozenset(edges) for edges in candidates if degrees(edges) == degrees(arcs(pairs))}
    rng = np.random.default_rng(1)
    chain = DegreePreserving.around(Layers.of(graph_of(arcs(pairs)).merged()), rng)
    seen = Counter(pairs_of(chain.draw(rng)) for _ in range(300))
    assert set(seen) == space
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_samples_start_one_run_away_from_the_network():
    """Were they to start from the network itself, it would not be exchangeable with them."""
    layers = Layers.of(graph_of([(node, 20 + node) for node in range(20)]).merged())
    chain = DegreePreserving.around(layers, np.random.default_rng(0), rounds=3)
    one_run_away = DegreePreserving(layers, 3).draw(np.random.default_rng(0))
    start = layers.rewired(chain.layers.source, chain.layers.target)
    assert pairs_of(start) == pairs_of(one_run_away) != pairs_of(layers.graph)


def test_one_round_is_as_likely_as_its_reverse():
    rng, steps = np.random.default_rng(2), Counter()
    graph = graph_of([(0, 1), (0, 2), (0, 3), (1, 2), (1, 4), (2, 3), (3, 4)])
    for _ in range(4000):
        after = DegreePreserving(Layers.of(graph.merged()), 1).draw(rng)
        steps[pairs_of(graph), pairs_of(after)] += 1
        graph = after
    visits = Counter()
    for (before, _), count in steps.items():
        visits[before] += count
    moves = {(a, b): count for (a, b), count in steps.items() if a != b}
    assert len(moves) > 10
    for (a, b), count in moves.items():
        rate = (count + steps[b, a]) / (visits[a] + visits[b])
        error = (rate * (1 / visits[a] + 1 / visits[b])) ** 0.5
        assert abs(count / visits[a] - steps[b, a] / visits[b]) < 4 * error


@pytest.mark.parametrize("n", [3, 4])
@pytest.mark.parametrize("undirected", [False, True])
def test_erdos_renyi_is_uniform(n, undirected):
    pairs = [(0, 1), (1, 2)]
    layers = Layers.of(graph_of(both_ways(pairs) if undirected else pairs, n).merged())
    rng, possible = np.random.default_rng(3), n * (n - 1) // (1 + undirected)
    seen = Counter(pairs_of(ErdosRenyi(layers).draw(rng)) for _ in range(1000))
    assert len(seen) == possible * (possible - 1) // 2
    assert chisquare(list(seen.values())).pvalue > 0.001


def assert_mixes(graph):
    """The default run keeps no more of the first edges than a run four times as long."""
    layers, rng = Layers.of(graph.merged()), np.random.default_rng(4)
    rounds = DegreePreserving.around(layers, rng).rounds

    def kept(rounds):
        samples = [DegreePreserving(layers, rounds).draw(rng) for _ in range(25)]
        return np.array([len(pairs_of(sample) & pairs_of(graph)) for sample in samples])

    short, default, long = kept(max(1, rounds // 16)), kept(rounds), kept(4 * rounds)
    margin = 4 * long.std() * (2 / 25) ** 0.5
    assert abs(default.mean() - long.mean()) < margin < short.mean() - long.mean()


def test_the_chain_mixes_with_hubs_and_when_dense():
    rng = np.random.default_rng(5)
    hubs = set(zip(rng.zipf(1.6, 900) % 60, rng.integers(400, size=900), strict=True))
    assert_mixes(graph_of(hubs))
    assert_mixes(Graph.from_arrays(*np.nonzero(rng.random((25, 25)) < 0.4)))


def test_the_chain_mixes_on_e_coli(outside_data):
    assert_mixes(read(outside_data / "authors" / "test_Ecoli.csv"))


@given(st.lists(st.integers(-(2**63), 2**63 - 1)), st.integers(0, 2**63 - 1), st.data())
def test_collisions_include_all_repeats_and_ignore_the_order(values, half, data):
    def colliding(keys):
        found = nulls._colliding(np.array(keys, np.int64), table, np.uint64(2 * half + 1))
        return sorted(np.array(keys, np.int64)[found].tolist())

    table, keys = np.full(64, -1, np.int32), values + values[:2]
    assert colliding(keys) == colliding(data.draw(st.permutations(keys)))
    assert all(colliding(keys).count(key) == keys.count(key) for key in values[:2])
    assert colliding(keys[:1]) == []
