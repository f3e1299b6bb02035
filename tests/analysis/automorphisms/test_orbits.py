import itertools
import pickle
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from refinement import Graph, check, fibers
from refinement.analysis import orbits
from refinement.analysis.automorphisms import bliss
from refinement.labels import renumber
from refinement.testing import colorings, graphs
from tests.analysis.dynamics.networks import undirected

igraph = pytest.importorskip("igraph")


def by_every_permutation(graph, colors):
    totals = Counter()
    for edge in graph.edges:
        totals[edge.source, edge.target, edge.type] += edge.weight
    least = list(range(graph.n_nodes))
    for image in itertools.permutations(range(graph.n_nodes)):
        keeps_edges = all(totals[image[u], image[v], t] == w for (u, v, t), w in totals.items())
        if keeps_edges and [colors[node] for node in image] == colors:
            least = list(map(min, least, image))
    return renumber(least).tolist()


def by_bliss_alone(graph):
    """Every edge becomes a node, coloured by its type. There are no weights."""
    n = graph.n_nodes
    arcs = [(e.source, n + e.number) for e in graph.edges]
    arcs += [(n + e.number, e.target) for e in graph.edges]
    colors = [0] * n + (graph.type_codes + 1).tolist()
    generators = igraph.Graph(len(colors), arcs, directed=True).automorphism_group(color=colors)
    moves = [(node, image[node]) for image in generators for node in range(n)]
    return renumber(igraph.Graph(n, moves).connected_components().membership).tolist()


def nested(seed):
    """Copies of copies of small graphs, joined as twins, cliques and rings, or left apart."""
    rng = random.Random(seed)
    n = 1
    edges = []
    for _ in range(3):
        copies = rng.randint(1, 3)
        edges = [(u + n * k, v + n * k, t) for u, v, t in edges for k in range(copies)]
        hub = n * copies
        for _ in range(rng.randint(0, 3)):
            u, v, kind = rng.randrange(n), rng.randrange(n), rng.choice("aab")
            shift = rng.randrange(copies)
            new = rng.choice(
                [
                    [(u + n * k, v + n * ((k + shift) % copies)) for k in range(copies)],
                    [(u + n * j, u + n * k) for j, k in itertools.permutations(range(copies), 2)],
                    [(hub, v + n * k) for k in range(copies)],
                    [(hub, v)],
                ]
            )
            edges += [(a, b, kind) for a, b in new]
            if rng.random() < 0.6:
                edges += [(b, a, kind) for a, b in new]
        n = hub + 1
    return Graph.from_edges(edges, nodes=rng.sample(range(n), n))


@given(graphs(max_nodes=6), st.data())
def test_the_orbits_are_those_of_all_permutations(graph, data):
    colors = data.draw(colorings(graph))
    assert orbits(graph, colors=colors).labels.tolist() == by_every_permutation(graph, colors)


@given(graphs(max_nodes=16, weighted=False) | st.integers(0, 10**6).map(nested))
def test_the_reductions_change_no_orbit(graph):
    found = orbits(graph)
    assert found.labels.tolist() == by_bliss_alone(graph)
    assert check(graph, found, start="uniform").balanced


@pytest.mark.parametrize("seed", range(30))
def test_regular_graphs_are_told_apart_by_the_search(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(3, 7)
    part = [(u, v, kind) for kind in "ab" for u, v in enumerate(rng.permutation(n).tolist())]
    other = [(u, v, kind) for kind in "ab" for u, v in enumerate(rng.permutation(n).tolist())]
    edges = [((k, u), (k, v), t) for k, rows in enumerate([part, other, part]) for u, v, t in rows]
    graph = Graph.from_edges([edges[place] for place in rng.permutation(len(edges))])
    assert orbits(graph).labels.tolist() == by_bliss_alone(graph)


def test_components_with_the_same_size_and_colours_need_not_be_isomorphic():
    cube = [(k, k ^ bit) for k in range(8) for bit in (1, 2, 4)]
    twisted = [(8 + k, 8 + (k + step) % 8) for k in range(8) for step in (1, 4, 7)]
    found = orbits(Graph.from_edges(cube + twisted, nodes=range(16)))
    assert (found.labels.tolist(), found.result.n_fibers) == ([0] * 8 + [1] * 8, 1)


def test_rings_of_two_lengths_are_one_fiber_that_no_automorphism_explains():
    found = orbits([(k, (k + 1) % 6) for k in range(6)] + [(6, 7), (7, 8), (8, 6)])
    assert found.classes == [[0, 1, 2, 3, 4, 5], [6, 7, 8]]
    assert found.unexplained == {0: [0, 1]}
    assert pickle.loads(pickle.dumps(found)).classes == found.classes


@pytest.mark.parametrize(
    ("pairs", "n_orbits"),
    [
        ([(0, leaf) for leaf in range(1, 2000)], 2),
        ([(k, k // 2) for k in range(2, 2**11)], 11),
        (itertools.combinations(range(60), 2), 1),
        ([(k, k - k % 5 + (k + 1) % 5) for k in range(1000)], 1),
        ([(-1, k) for k in range(1000)] + [(k, k - k % 5 + (k + 1) % 5) for k in range(1000)], 2),
    ],
    ids=["star", "tree", "clique", "pentagons", "pentagons on a hub"],
)
def test_interchangeable_parts_are_not_searched(pairs, n_orbits, monkeypatch):
    searched = []
    search = bliss._orbits_of_component
    monkeypatch.setattr(
        bliss, "_orbits_of_component", lambda *part: searched.extend(part[0]) or search(*part)
    )
    assert orbits(undirected(pairs)).n_orbits == n_orbits
    assert len(searched) <= 5


def test_a_large_component_is_searched_in_another_process(monkeypatch):
    monkeypatch.setattr(bliss, "_MOST_IN_PROCESS", 4)
    assert orbits([(k, (k + 1) % 7) for k in range(7)]).n_orbits == 1


def test_a_result_brings_its_colours():
    result = fibers([("s", "a"), ("s", "b"), ("s", "c")], colors={"a": 1})
    assert orbits(result).classes == [["s"], ["a"], ["b", "c"]]


def test_no_nodes_have_no_orbits():
    assert orbits(Graph.from_edges([])).n_orbits == 0


def test_e_coli_has_more_orbits_than_fibers(outside_data):
    found = orbits(outside_data / "authors" / "test_Ecoli.csv")
    assert (found.n_orbits, found.result.n_fibers) == (575, 414)
