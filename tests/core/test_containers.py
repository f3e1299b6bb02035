"""One network gives one result in every container, and no Python code runs for each edge."""

import cProfile
import pstats
from collections import Counter
from fractions import Fraction
from unittest import mock

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from refinement import Graph, InputError, InputWarning, as_graph, fibers
from refinement.io import bulk, collector
from refinement.io.tables.from_text import delimited
from tests.io.helpers import arcs, heard, load

FIELDS = "source", "target", "type", "weight"
KEYS = [
    [3, 0, 2, 1, 4],
    [2**62, -1, 10**12, 0, 7],
    ["a", "A", " a", "", "a long name"],
    ["1", "1.0", "'=a", "source", "target"],
    [0.5, 1.5, 2.5, -0.1, 1e20],
    [(0, 1), "1", 1, frozenset({1}), 2**70],
]
WEIGHTS = [1, -1, 0.1, 0.2, 0.30000000000000004, 0]


@st.composite
def networks(draw, keys=KEYS):
    node = st.sampled_from(draw(st.sampled_from(keys)))
    edge = st.tuples(node, node, st.sampled_from(["+", "-", None]), st.sampled_from(WEIGHTS))
    return draw(st.lists(edge, min_size=1, max_size=9))


def with_attributes(rows):
    return [(a, b, {"type": kind, "weight": weight}) for a, b, kind, weight in rows]


def containers(rows):
    """The same edges in each container that can hold their keys."""
    columns = {name: [row[k] for row in rows] for k, name in enumerate(FIELDS)}
    graph = nx.MultiDiGraph(with_attributes(rows))
    yield from (rows, iter(rows), with_attributes(rows), columns)
    yield [dict(zip(FIELDS, row, strict=True)) for row in rows]
    yield from (graph, graph.subgraph(graph), graph.reverse().reverse(copy=False))
    yield igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    yield pd.DataFrame(columns, dtype=object)
    ends = columns["source"] + columns["target"]
    if len(set(map(type, ends))) == 1 and not set(ends) & {(0, 1), frozenset({1}), 2**70}:
        columns["weight"] = list(map(float, columns["weight"]))
        frame = pd.DataFrame(columns)
        yield from (frame, frame.astype("category"), pl.DataFrame(columns), pa.table(columns))
        yield frame.astype(dict.fromkeys(FIELDS[:2], pd.ArrowDtype(pa.array(ends).type)))
        yield frame.astype({"type": "string[python]", "weight": "Float64"})


def outcome(graph):
    result = fibers(graph, start="uniform", strategy="ffp")
    edges = Counter(
        (graph.names[edge.source], graph.names[edge.target], edge.type, edge.weight)
        for edge in graph.edges
    )
    keys = {(name, type(name)) for name in graph.names}
    return keys, edges, set(map(frozenset, result.classes))


@pytest.mark.parametrize("many_rows", [1, 2**30], ids=["compiled", "plain"])
@given(networks())
def test_one_network_gives_one_result_in_every_container(many_rows, rows):
    expected = outcome(Graph.from_edges(rows))
    exact = Counter((*row[:3], Fraction(str(row[3]))) for row in rows if row[3])
    assert expected[1] == exact
    with mock.patch.object(bulk, "MANY_ROWS", many_rows):
        for network in containers(rows):
            graph, doubts = heard(as_graph, network, weight=None if is_rows(network) else "weight")
            assert outcome(graph) == expected, network
            assert ("repeated edge" in doubts) == (max(exact.values(), default=0) > 1), network
            assert ("only in case" in doubts) == ({"a", "A"} <= set(graph.names)), network


def is_rows(network):
    """Whether the weight is the fourth field of a tuple, and has no name."""
    if isinstance(network, list):
        return isinstance(network[0], tuple) and len(network[0]) == 4
    return hasattr(network, "__next__")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@given(networks())
def test_networkx_edges_come_in_their_own_order_with_their_own_attributes(kind, rows):
    graph = kind()
    for number, (source, target, data) in enumerate(with_attributes(rows)):
        graph.add_edge(source, target, **({**data, "n": number} if data["type"] else {}))
    graph.add_edge("u", "v", n=-1)
    expected = list(graph.edges(data="n"))
    if not graph.is_directed():
        expected += [(b, a, n) for a, b, n in expected if a != b]
    with mock.patch.object(collector, "_RECORDS_AT_ONCE", 2):
        assert arcs(heard(as_graph, graph, type="n")[0]) == expected


@given(networks(keys=[["a", "b", "c", "<&>"]]), st.sampled_from([nx.MultiGraph, nx.MultiDiGraph]))
def test_a_graphml_file_gives_the_graph_that_was_written(rows, kind):
    graph = kind(with_attributes((a, b, sign or "0", float(w)) for a, b, sign, w in rows))
    text = "\n".join(nx.generate_graphml(graph))
    expected, _ = heard(as_graph, graph, weight="weight")
    assert arcs(load(text, "net.graphml", weight="weight")[0]) == arcs(expected)


index = st.sampled_from(["1", "2", "3", "03", "0", "4", "+1", "1.0", "0x1", "9" * 19])
value = st.sampled_from(["1", "-2.5", "1E-3", "0", "0.1234567890123456789", "1e30", "1/3", "x"])


@given(
    st.lists(st.tuples(index, index, value), min_size=1, max_size=3),
    st.sampled_from(["general", "symmetric", "skew-symmetric"]),
)
def test_a_large_matrix_market_file_is_read_or_refused_as_a_small_one(entries, symmetry):
    text = f"%%MatrixMarket matrix coordinate real {symmetry}\n3 3 {len(entries)}\n"
    text += "".join(" ".join(entry) + "\n" for entry in entries)

    def read():
        try:
            return arcs(load(text, "net.mtx")[0])
        except InputError as error:
            return str(error).partition("net.mtx")[2]

    plain = read()
    with mock.patch.object(bulk, "MANY_ROWS", 1), mock.patch.object(delimited, "LARGE", 1):
        assert read() == plain


def large_containers(n, folder):
    source = np.arange(n)
    target = (7 * source + 1) % n
    frame = pd.DataFrame({"source": source, "target": target})
    text = ("g" + frame.astype(str)).assign(type=np.where(source % 2, "+", None))
    rows = list(text.astype(object).where(text.notna(), None).itertuples(index=False, name=None))
    scipy.io.mmwrite(folder / "net.mtx", scipy.sparse.coo_array((source / 8 + 1, (source, target))))
    return {
        "integers": frame,
        "large integers": frame + 2**60,
        "nullable integers": frame.convert_dtypes(),
        "text": text,
        "objects": pd.DataFrame(rows, columns=text.columns, dtype=object),
        "categories": text.fillna("-").astype("category"),
        "tuples": rows,
        "tuples with weights": [(*row, k / 7) for k, row in enumerate(rows)],
        "two rows": np.array([source, target]),
        "networkx": nx.DiGraph((a, b, {"type": kind}) for a, b, kind in rows),
        "igraph": igraph.Graph(frame.to_numpy().tolist()),
        "Matrix Market": folder / "net.mtx",
    }


def test_no_python_code_runs_for_each_edge(tmp_path):
    n = 4000
    with (
        mock.patch.object(bulk, "MANY_ROWS", n),
        mock.patch("refinement.weights.MANY_FLOATS", n),
        mock.patch.object(delimited, "LARGE", n),
    ):
        for name, network in large_containers(n, tmp_path).items():
            options = {"input_layout": "list"} if name == "two rows" else {}
            heard(as_graph, network, **options)  # imports and compiles
            with cProfile.Profile() as profile:
                heard(as_graph, network, **options)
            counts = pstats.Stats(profile).stats
            busy = [place for place, (_, calls, *_) in counts.items() if calls >= n]
            assert [place for place in busy if place[0] != "~"] == [], name


def test_two_long_rows_are_the_sources_and_the_targets():
    ends = [[5, 5, 5, 9, 0], [0, 2, 9, 2, 2]]
    for network in ends, np.array(ends), tuple(np.array(ends, np.uint8)):
        graph = as_graph(network, input_layout="list")
        assert (graph.names, arcs(graph)) == ((0, 2, 5, 9), list(zip(*ends, strict=True)))
    assert arcs(as_graph(np.array([[7], [3]]), input_layout="list")) == [(7, 3)]
    assert as_graph(np.array([[*"aaabc"], [*"bcdcd"]])).n_edges == 5
    with pytest.raises(InputError, match=r"must be square.*input_layout='list'"):
        as_graph(np.array(ends))


@pytest.mark.parametrize("ends", [[[0, 1], [2, 3]], [[0, 1, 1], [1, 2, 1]], [[*"abc"], [*"bca"]]])
def test_two_short_rows_stay_two_edges_with_a_warning(ends):
    array = np.array(ends)
    with pytest.warns(InputWarning, match="its two rows, which source=1, target=2 confirms"):
        assert as_graph(array, input_layout="list", type="none").n_edges == 2
    assert heard(as_graph, array, source=1, target=2, type="none")[1] == ""


def test_scalars_of_numpy_and_arrow_count_by_their_values():
    rows = [(np.array(1), pa.scalar("a"), np.float32(0.1)), (1, "a", 0.1)]
    for graph in Graph.from_edges(rows), heard(as_graph, rows)[0]:
        assert arcs(graph) == [(1, "a", 0.1)] * 2


def test_times_come_back_as_times():
    times = np.array(["2020-01-01", "2020-01-02"], "datetime64[ns]")
    for network in {"source": times[:1], "target": times[1:]}, [tuple(times)]:
        assert [type(name) for name in as_graph(network).names] == [np.datetime64] * 2


def test_an_attribute_gives_the_colours_from_one_reading():
    records = ({"source": "s", "target": end, "target_kind": end == "a"} for end in "abc")
    assert fibers(records, colors="kind", type="none", strategy="ffp").n_fibers == 3


def test_a_list_of_graphs_is_not_taken_for_edges():
    for read in as_graph, Graph.from_edges:
        with pytest.raises(InputError, match="cannot use edge 0"):
            read([nx.path_graph(2), nx.path_graph(2)])


def test_nested_graphml_keeps_each_graphs_direction_and_each_elements_data():
    text = """<graphml>
      <key id="k" for="edge" attr.name="type" attr.type="double"><default>1.0</default></key>
      <graph edgedefault="directed">
        <node id="a"><graph edgedefault="undirected">
          <node id="b"><data key="y"><Shape><NodeLabel>B<Model/></NodeLabel></Shape></data></node>
          <edge source="a" target="b"><data key="k">2.50</data></edge>
          <edge source="b" target="c" directed="true"/>
        </graph></node>
        <node id="c" label="C"/>
        <edge source="c" target="a"><data key="k">2.5</data></edge>
      </graph></graphml>"""
    expected = [("C", "a", "2.5"), ("a", "B", "2.5"), ("B", "C", "1"), ("B", "a", "2.5")]
    assert arcs(load(text, "net.graphml")[0]) == expected
    with pytest.raises(InputError, match="line 7: an edge has the unknown node 'd'"):
        load(text.replace('target="c"', 'target="d"'), "net.graphml")
