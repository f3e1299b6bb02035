"""graph6, sparse6 and digraph6, against networkx and the examples of their specification."""

import gzip
import pickle
import random

import networkx as nx
import pytest

import refinement
from refinement import InputError
from refinement.io import read_graphs
from refinement.io.collections import storage


@pytest.fixture
def saved(tmp_path):
    def save(content, name="graphs.g6"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


def shape(graph):
    return graph.n_nodes, sorted(zip(graph.source.tolist(), graph.target.tolist(), strict=True))


def both_ways(n, edges):
    return n, sorted([*edges, *((b, a) for a, b in edges if a != b)])


def test_the_examples_of_the_specification_are_read(saved):
    graphs = read_graphs(saved(b"DQc\n:Fa@x^\n&DI?AO?\n"))
    assert list(map(shape, graphs)) == [
        both_ways(5, [(0, 2), (0, 4), (1, 3), (3, 4)]),
        both_ways(7, [(0, 1), (0, 2), (1, 2), (5, 6)]),
        (5, [(0, 2), (0, 4), (3, 1), (3, 4)]),
    ]


def test_mixed_lines_are_read_as_networkx_wrote_them(saved, monkeypatch):
    monkeypatch.setattr(storage, "_BLOCK_SIZE", 200)
    rng = random.Random(0)
    lines, expected = [], []
    for n in [0, 1, 62, 63, 64, 130, *(rng.randint(2, 17) for _ in range(300))]:
        simple = nx.gnp_random_graph(n, rng.random(), rng.randrange(1000))
        lines.append(nx.to_graph6_bytes(simple, header=n % 5 == 0))
        expected.append(both_ways(n, list(simple.edges)))
        if n > 1:
            multi = nx.empty_graph(n, nx.MultiGraph)
            multi.add_edges_from(rng.choices(range(n), k=2) for _ in range(rng.randint(0, 6)))
            lines.append(nx.to_sparse6_bytes(multi, header=n % 7 == 0))
            expected.append(both_ways(n, list(multi.edges())))
    graphs = read_graphs(saved(b"".join(lines)))
    assert list(map(shape, graphs)) == expected
    assert [shape(graphs[k]) for k in range(0, len(graphs), 37)] == expected[::37]
    assert graphs.node_counts.tolist() == [n for n, _ in expected]
    assert graphs.edge_counts.tolist() == [len(arcs) for _, arcs in expected]


def test_a_number_of_nodes_may_take_eight_bytes(saved):
    (read,) = read_graphs(saved(b":~~???~??~^~_??~\n"))  # as networkx writes it
    assert shape(read) == both_ways(258_048, [(3, 258_047)])


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"BW\r\nBw\r\n", "a.g6"),
        (b"\xef\xbb\xbfBW \n\n Bw", "a.g6"),
        (b"BW\nBw\n", "output.txt"),
        (b">>graph6<<BW\nBw\n", "output"),
        (gzip.compress(b"BW\nBw\n"), "a.g6.gz"),
    ],
)
def test_the_format_is_known_however_the_file_was_saved(saved, content, name):
    assert read_graphs(saved(content, name)).edge_counts.tolist() == [4, 6]


def test_a_table_that_happens_to_be_graph6_stays_a_table(saved):
    assert refinement.read(saved(b"D|c\n", "edges.txt")).n_nodes == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"DQ", "line 3 has 1 bytes? for its edges, and a graph of 5 nodes takes 2"),
        (b"DQcc", "line 3 has 3 bytes"),
        (b"DQd", "line 3 has edges beyond its 5 nodes"),
        (b"DQc 12", "line 3 has ' '"),
        (b"D:c", "line 3 has ':'"),
        (b";Fa", "line 3 is incremental sparse6"),
        (b":~?", "line 3 ends within its number of nodes"),
        (b"&", "line 3 ends within its number of nodes"),
        (b":~~~~~~~~", "line 3 declares 68,719,476,735 nodes"),
    ],
)
def test_a_bad_line_is_named_before_any_graph_is_used(saved, line, cause):
    with pytest.raises(InputError, match=cause):
        read_graphs(saved(b"BW\n\n" + line + b"\nBw\n"))


def test_options_apply_to_every_graph(saved):
    path = saved(b"&DI?AO?\n&AO\n", "a.d6")
    assert shape(read_graphs(path, transpose=True)[1]) == (2, [(1, 0)])
    assert read_graphs(path, undirected=True).edge_counts.tolist() == [8, 2]
    assert read_graphs(path, graph_name=2).node_counts.tolist() == [2]
    with pytest.raises(InputError, match="does not apply"):
        read_graphs(path, delimiter=",")


def test_read_takes_one_graph_and_names_read_graphs_for_more(saved):
    assert refinement.read(saved(b"Bw\n")).n_edges == 6
    assert refinement.read(saved(b"BW\nBw\n"), graph_name=1).n_edges == 4
    with pytest.raises(InputError, match=r"2 graphs.*read_graphs"):
        refinement.read(saved(b"BW\nBw\n"))


def test_a_slice_carries_only_its_own_lines(saved):
    graphs = read_graphs(saved(b"DQc\n" * 10_000 + b"Bw\n"))
    sent = pickle.dumps(graphs[-2:])
    assert len(sent) < 2000
    assert pickle.loads(sent).edge_counts.tolist() == [8, 6]


def test_all_connected_graphs_on_eight_nodes_agree_with_networkx(outside_data):
    path = outside_data / "many" / "graph8c.g6"
    graphs = read_graphs(path)
    theirs = map(nx.from_graph6_bytes, path.read_bytes().split()[::50])
    assert len(graphs) == 11_117
    assert list(map(shape, graphs[::50])) == [both_ways(8, list(g.edges)) for g in theirs]
