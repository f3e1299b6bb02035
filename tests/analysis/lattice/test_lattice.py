"""Both methods against a search over all partitions, and the laws of the lattice."""

import tracemalloc
from itertools import combinations, islice, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import refinement
from refinement import Graph, InputError
from refinement.analysis import balanced_colorings
from refinement.analysis.lattice import METHODS, compiled_search, constraints, partial_coloring
from refinement.analysis.lattice.hasse import covers
from refinement.analysis.lattice.work_limit import WorkLimitError
from refinement.labels import renumber
from refinement.start import STARTS
from refinement.testing import colorings, graphs
from tests.oracle import initial, refines, stable_partitions

RULES = "input", "output", "both", "external", "lumping"


def listed(graph, **options):
    return [tuple(labels.tolist()) for labels in balanced_colorings(graph, **options)]


def by_trying_all(graph, rule="input"):
    return [tuple(labels) for labels in stable_partitions(graph, rule)]


def join(first, second):
    labels = list(first)
    for a, b in combinations(range(len(labels)), 2):
        if second[a] == second[b]:
            labels = [labels[a] if label == labels[b] else label for label in labels]
    return tuple(renumber(labels).tolist())


def undirected(source, target):
    return Graph.from_arrays(np.r_[source, target], np.r_[target, source])


def ring(n):
    return undirected(np.arange(n), (np.arange(n) + 1) % n)


def cube(dimension):
    pairs = product(range(2**dimension), range(dimension))
    return Graph.from_arrays(*zip(*((node, node ^ 1 << bit) for node, bit in pairs), strict=True))


@st.composite
def regular(draw, weights):
    """Sums of weighted maps, so that there is one fiber and all is left to the search."""
    n = draw(st.integers(2, 6))
    layers = draw(st.lists(st.sampled_from(weights), min_size=1, max_size=4))
    senders = st.one_of(st.permutations(range(n)), st.tuples(*[st.integers(0, n - 1)] * n))
    source = [node for _ in layers for node in draw(senders)]
    spread = [weight for weight in layers for _ in range(n)]
    return Graph.from_arrays(source, list(range(n)) * len(layers), weights=spread)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rule", RULES)
@given(graph=graphs(max_nodes=6), start=st.sampled_from(STARTS), data=st.data())
def test_it_equals_a_search_over_all_partitions(method, rule, graph, start, data):
    colors = data.draw(st.none() | colorings(graph))
    most = data.draw(st.none() | st.integers(1, 6))
    coarsest = initial(graph, start, colors, rule)
    below = (labels for labels in by_trying_all(graph, rule) if refines(labels, coarsest))
    expected = [labels for labels in below if max(labels) < (most or 6)]
    found = listed(graph, method=method, rule=rule, start=start, colors=colors, max_classes=most)
    assert sorted(found) == expected


@pytest.mark.parametrize(
    "weights",
    [
        [-1, -2],
        [1, -1, 2],
        [2**70, 2**70 + 1, 1],
        [2**64, -(2**64), 1],
        [2**31 - 1, 1 - 2**31, 2**31, -1],
        ["0.1", "0.2", "-0.3"],
    ],
)
@given(data=st.data())
def test_weights_of_any_sign_and_size_are_exact(weights, data):
    graph = data.draw(regular(weights))
    assert sorted(listed(graph)) == by_trying_all(graph)


@given(regular([1, -1, 2]))
def test_no_result_rests_on_a_checksum(graph):
    def colliding(*arguments):
        tables, inexact = constraints.constraints_of(*arguments)
        return tables._replace(salt=0 * tables.salt), inexact

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiled_search, "constraints_of", colliding)
        assert sorted(listed(graph)) == by_trying_all(graph)


@given(graphs(max_nodes=7) | regular([1, 2]))
def test_hashing_and_pausing_change_nothing(graph):
    expected = listed(graph)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(partial_coloring, "_MOST_DIRECT_KEYS", -1)
        patch.setattr(compiled_search, "_VISITS_PER_BURST", 1)
        assert listed(graph) == expected


@given(graphs(max_nodes=7), st.sampled_from(STARTS), st.randoms())
def test_it_is_closed_under_join_and_its_top_is_the_fibers(graph, start, random):
    found = listed(graph, start=start)
    assert found[0] == tuple(refinement.fibers(graph, start=start).labels)
    assert all(refines(labels, found[0]) for labels in found)
    for _ in range(20):
        assert join(random.choice(found), random.choice(found)) in found


@given(graphs(max_nodes=5), st.sampled_from(RULES))
def test_each_coloring_is_its_own_fibers(graph, rule):
    for labels in listed(graph, rule=rule):
        result = refinement.fibers(graph, rule=rule, colors=labels, start="uniform")
        assert tuple(result.labels) == labels


@given(graphs(max_nodes=4))
def test_a_cover_has_nothing_between_its_ends(graph):
    found = listed(graph)
    pairs = product(range(len(found)), repeat=2)
    below = [(a, b) for a, b in pairs if a != b and refines(found[b], found[a])]
    between = {(a, d) for (a, b), (c, d) in product(below, below) if b == c}
    assert covers(np.array(found)) == [pair for pair in below if pair not in between]


@pytest.mark.parametrize(
    ("graph", "count", "steps"), [(ring(30), 77, 6_000), (cube(4), 735, 20_000)]
)
def test_pruning_keeps_the_search_small(graph, count, steps):
    for rule in "input", "external":  # on a regular graph these agree
        reduced = refinement.registry.get_rule(rule).reduced(graph)
        run = compiled_search.CompiledSearch(
            reduced, np.zeros(graph.n_nodes, np.int32), graph.n_nodes
        )
        assert len(list(run.colorings())) == count
        assert run.steps < steps


@pytest.mark.parametrize("shape", ["star", "tree", "ring"])
def test_a_large_network_gives_its_first_colorings_in_linear_work_and_memory(shape):
    n = 20_000
    children = np.arange(1, n)
    parents = (np.random.default_rng(0).random(n - 1) * children).astype(int) * (shape == "tree")
    graph = ring(n) if shape == "ring" else Graph.from_arrays(parents, children)
    listed(ring(3))  # loads the kernel
    steps = [0]
    tracemalloc.start()
    try:
        lazy = balanced_colorings(graph, progress=lambda _, done, __: steps.append(done))
        found = list(islice(lazy, 4))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len({labels.tobytes() for labels in found}) == 4
    assert np.array_equal(
        refinement.fibers(graph, colors=found[3], start="uniform").labels, found[3]
    )
    assert 0 < steps[-1] < 20 * n
    assert peak < 2000 * n


@given(graphs(max_nodes=7) | regular([1, 2, -1]), st.integers(-1, 20))
def test_a_choice_that_runs_out_of_patience_loses_no_coloring(graph, patience):
    expected = sorted(listed(graph))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiled_search, "_VISITS_PER_CHOICE", patience)
        assert sorted(listed(graph)) == expected


def test_a_burst_stays_short_where_one_choice_would_try_many_classes_with_many_edges(monkeypatch):
    """One node of a directed ring feeds all of a second ring. Both have prime lengths."""
    upper = [(node, (node + 1) % 101, "upper") for node in range(101)]
    lower = [(101 + node, 101 + (node + 1) % 61, "lower") for node in range(61)]
    spokes = [(50, 101 + node, kind) for node in range(61) for kind in range(10)]
    graph = Graph.from_edges(upper + lower + spokes)
    top = refinement.fibers(graph, start="uniform").labels

    def longest_burst(patience):
        monkeypatch.setattr(compiled_search, "_VISITS_PER_BURST", 1000)
        monkeypatch.setattr(compiled_search, "_VISITS_PER_CHOICE", patience)
        search = compiled_search.CompiledSearch(graph, top, graph.n_nodes)
        visits = [0]
        assert len(list(search.colorings(lambda *_: visits.append(search.visits)))) == 4
        return np.diff(visits).max()

    assert longest_burst(1000) < 5000 < longest_burst(10**9) / 4


def cubic(n):
    """A ring with random chords: one fiber, and nothing below it but the single nodes."""
    chords = np.random.default_rng(0).permutation(n).reshape(2, -1)
    return undirected(np.r_[np.arange(n), chords[0]], np.r_[(np.arange(n) + 1) % n, chords[1]])


@pytest.mark.parametrize("method", METHODS)
def test_a_search_that_finds_nothing_shows_life_and_ends_at_its_limit(method):
    found, reports = [], []
    options = {"method": method, "progress": lambda *report: reports.append(report)}
    with pytest.raises(WorkLimitError, match="there may be more"):
        found.extend(balanced_colorings(cubic(200), max_work=10**7, **options))
    assert [labels.max() for labels in found] in ([0], [0, 199])
    assert 5 < len([total for _, _, total in reports if not total]) < 20


def test_exact_tests_count_as_work():
    weights = np.repeat([1, -1], 12)
    signed = Graph.from_arrays(np.repeat([0, 1], 12), [*range(12)] * 2, weights=weights)
    found = []
    with pytest.raises(WorkLimitError):
        found.extend(balanced_colorings(signed, max_work=10**7))
    assert len(found) < 3000


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_that_is_not_reached_changes_nothing(method):
    assert listed(ring(6), method=method, max_work=10**8) == listed(ring(6), method=method)


def test_the_published_counts_are_met(outside_data):
    for name, count in ("petersen", 93), ("buckyball", 340), ("kamei_cock_7", 6):
        assert len(listed(outside_data / "lattice" / f"{name}.csv")) == count


@pytest.mark.parametrize("method", METHODS)
def test_a_caller_may_change_what_it_is_given(method):
    count = 0
    for labels in balanced_colorings(ring(6), method=method):
        labels[:] = 0
        count += 1
    assert count == 13


def test_a_network_without_nodes_has_one_coloring():
    assert listed(Graph.from_edges([])) == [()]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rule": "presence"}, "reduces to sums"),
        ({"max_classes": 0}, "max_classes"),
        ({"max_work": 0}, "max_work"),
        ({"method": "guess"}, "no method"),
        ({"start": "first"}, "no start"),
        ({"colors": [0]}, "1 colours for 4 nodes"),
    ],
)
def test_bad_options_are_refused_at_the_call(options, cause):
    with pytest.raises(InputError, match=cause):
        balanced_colorings(ring(4), **options)
