"""Adjacency lists, and hypergraphs in HIF."""

import io
import json

import networkx as nx
import pytest

from refinement import Graph, InputError, as_graph
from tests.io.helpers import arcs, edges, heard, load


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph])
@pytest.mark.parametrize("delimiter", " \t,")
def test_an_adjacency_list_of_networkx_reads_back(kind, delimiter):
    graph = kind(["ab", "ab", "ba", "bc", "cc", "ad"])
    graph.add_node("e")
    nx.write_adjlist(graph, file := io.BytesIO(), delimiter=delimiter)
    found, _ = load(file.getvalue(), "x.adjlist", undirected=not graph.is_directed())
    assert set(found.names) == set(graph)
    assert sorted(arcs(found)) == sorted(arcs(heard(as_graph, graph)[0]))


def test_an_undirected_graph_of_networkx_is_not_taken_for_directed_in_silence():
    nx.write_adjlist(nx.cycle_graph(3), file := io.BytesIO())
    assert "--undirected" in load(file.getvalue(), "x.adjlist")[1]


@pytest.mark.parametrize(
    "text",
    [
        "a b c\nb a\nd\n",
        "a\xa0b\xa0c\nb a\nd\n",
        "a: b c\nb: a\nd:\n",
        "a -> b, c\nb -> a\nd ->\n",
        "a,b,c\nb,a,\nd,,\n",
    ],
)
def test_edges_run_from_the_first_node_and_an_undirected_one_counts_once(text):
    graph, _ = load(text, input_format="adjlist")
    assert (graph.names, arcs(graph)) == (tuple("abcd"), [("a", "b"), ("a", "c"), ("b", "a")])
    both_ways = edges(text, input_format="adjlist", undirected=True)
    assert sorted(both_ways) == [("a", "b"), ("a", "c"), ("b", "a"), ("c", "a")]


def test_each_listing_at_one_end_cancels_only_one_at_the_other():
    found = edges("a b\nb a a\n", input_format="adjlist", undirected=True)
    assert sorted(found) == [("a", "b")] * 2 + [("b", "a")] * 2


@pytest.mark.parametrize("line", [",b,c", "b,{'weight': 1}", 'b,"c'])
def test_a_bad_line_of_an_adjacency_list_is_named(line):
    with pytest.raises(InputError, match="line 2"):
        load(f"a,b\n{line}\n", input_format="adjlist")


@pytest.mark.parametrize("format", ["adjlist", "hyperedges"])
def test_one_comma_does_not_join_the_names_of_other_lines_in_silence(format):
    text = "a b\nb c\nc 1,2-diol\n"
    assert "--delimiter space" in load(text, input_format=format)[1]
    assert load(text, input_format=format, delimiter="space")[1] == ""
    assert load("a -> b\nb -> c\nc -> d,e\n", input_format=format)[1] == ""


def hif(members, kind="undirected", **groups):
    keys = "edge", "node", "direction"
    incidences = [dict(zip(keys, member, strict=False)) for member in members]
    return json.dumps({"network-type": kind, **groups, "incidences": incidences})


def same(graph, expected):
    assert (graph.names, graph.n_hyperedges) == (expected.names, expected.n_hyperedges)
    assert sorted(arcs(graph)) == sorted(arcs(expected))


def test_hif_is_the_graph_of_from_hyperedges():
    content = hif([(1, "a"), (1, "b"), (2, "b"), (2, 1)], nodes=[{"node": "lone"}])
    same(load(content)[0], Graph.from_hyperedges([["a", "b"], ["b", "1"]], nodes=["lone"]))


def test_a_directed_hyperedge_leads_from_its_tail_to_its_head():
    content = hif([(1, "a", "tail"), (1, "b", "tail"), (1, "b", "head")], "directed")
    same(load(content)[0], Graph.from_hyperedges([(["a", "b"], ["b"])]))
    same(load(content, undirected=True)[0], Graph.from_hyperedges([["a", "b"]]))


def test_a_hyperedge_may_lack_a_head_and_share_its_name_with_a_node():
    content = hif([("x", "hyperedge x", "tail")], "directed")
    assert edges(content) == [("hyperedge x", "hyperedge* x", "tail")]


def test_attributes_of_hif_are_used_when_they_are_asked_for():
    content = hif(
        [("r", 1, "tail"), ("r", 2, "head")],
        "directed",
        nodes=[{"node": 1, "attrs": {"name": "a"}}],
        edges=[{"edge": "r", "weight": 0.5, "attrs": {"type": "slow"}}],
    ).replace('"head"', '"head", "weight": 3')
    assert edges(content) == [("1", "hyperedge r", "tail"), ("hyperedge r", "2", "head")]
    assert edges(content, node_label="name", weight="weight", type="type") == [
        ("a", "hyperedge r", ("tail", "slow"), 0.5),
        ("hyperedge r", "2", ("head", "slow"), 3),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (hif([(1, "a"), (1,)]), "item 2 of 'incidences' has no 'node'"),
        (hif([(1, "a")], "directed"), "no direction.*--undirected"),
        (hif([(1, "a")], "other"), "network-type is 'other'"),
        (hif([(1, "a")], nodes=["a"]), "list of objects"),
        (hif([(1, "a")])[:-3], "truncated"),
    ],
)
def test_bad_hif_is_refused_with_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        load(content)
