"""`presence` is bisimulation, by Paige and Tarjan's three-way split."""

from importlib.util import find_spec

import networkx as nx
import pytest
from hypothesis import given

from refinement import Graph
from strategies.presence import s_presence
from tests import oracle, work
from tests.properties import POLICIES, Problem, named_classes, problems

needs_bispy = pytest.mark.skipif(not find_spec("bispy"), reason="BisPy comes with the dev extra")


def by_bispy(problem):
    """BisPy has no types, so each edge becomes a node, whose initial class is its type."""
    import bispy

    graph = problem.graph
    digraph = nx.DiGraph()
    digraph.add_nodes_from(range(graph.n_nodes))
    blocks = {}
    for node, label in enumerate(
        oracle.initial(graph, problem.start, problem.colors, problem.rule)
    ):
        blocks.setdefault(label, []).append(node)
    for middle, (source, target, kind) in enumerate(oracle.arcs(graph), graph.n_nodes):
        if graph.types is None:
            digraph.add_edge(source, target)
        else:
            digraph.add_edges_from([(source, middle), (middle, target)])
            blocks.setdefault(("type", kind), []).append(middle)
    found = bispy.paige_tarjan(digraph, list(blocks.values()))
    return {frozenset(block) for block in found if block[0] < graph.n_nodes}


@needs_bispy
@given(problems(["presence"], max_nodes=40))
def test_it_equals_bispy_under_every_policy(problem):
    expected = by_bispy(problem)
    for policy in POLICIES:
        assert named_classes(problem.solve(policy=policy)) == expected


@needs_bispy
def test_it_equals_bispy_on_the_hard_families():
    for family in work.HARD:
        problem = Problem(family(150), "presence")
        assert named_classes(problem.solve()) == by_bispy(problem)


def test_a_pivot_inside_a_served_block_splits_three_ways():
    # Node 2 reaches only the pivot, 3 the pivot and the rest, and 4 only the rest.
    splitter = s_presence.start(Graph.from_arrays([2, 3, 3, 4], [0, 0, 1, 1]), None)
    whole, part = splitter([[0, 1]]), splitter([[0]])
    assert whole[2] == whole[3] == whole[4]
    assert len({part[2], part[3], part.get(4)}) == 3


def test_the_keys_and_the_table_show_the_blocks_and_the_edges_into_them():
    graph = Graph.from_edges([("x", "a", "+"), ("x", "b", "+"), ("y", "a", None)], nodes="ab")
    splitter = s_presence.start(graph, None)
    assert splitter([[0, 1]])[2] == {("+", "pivot", None)}
    assert splitter([[0]]) == {2: {("+", "pivot and rest of block", 1)}, 3: {(None, "pivot", 1)}}
    (table,) = splitter.tables()
    assert table.rows == [["1", "{b}", "x: 1 +"], ["2", "{a}", "x: 1 +, y: 1"]]
