"""Plain code reads small tables, and pyarrow and kernels large ones. They must not differ."""

import csv
import io
import pickle
import subprocess
import sys
from unittest import mock

import numpy as np
import pyarrow as pa
import pytest
from attrs import evolve
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyarrow import csv as arrow_csv
from pyarrow import parquet

import refinement
from refinement import InputError
from refinement._support.texts import Texts
from refinement.io import bulk
from refinement.io.bulk import coding
from refinement.io.columns import arrow
from refinement.io.load import load as load_network
from refinement.io.reading import Reading
from refinement.io.save import render
from refinement.io.tables.from_text import delimited, scans
from tests.io.helpers import arcs, load


def outcome(content, large, **options):
    with mock.patch.object(delimited, "LARGE", large), mock.patch.object(bulk, "MANY_ROWS", large):
        try:
            graph, doubts = load(content, **options)
        except InputError as error:
            return str(error).partition("net.txt")[2]
    return list(graph.names), arcs(graph), doubts, [edge.weight for edge in graph.edges]


PIECES = ["a", "b", "B", "1", "0", "é", '"', '""', '"a"', " ", "#", "# ", "%", "\n", ",", "\t", ""]
cells = st.one_of(
    st.sampled_from("abc12"), st.lists(st.sampled_from(PIECES), max_size=3).map("".join)
)


@settings(max_examples=settings.default.max_examples * 5)
@given(
    rows=st.lists(st.lists(cells, min_size=3, max_size=3), max_size=5),
    mark=st.sampled_from(",\t ;"),
    header=st.booleans(),
)
def test_both_parsers_agree_on_any_text(rows, mark, header):
    content = "\n".join(map(mark.join, [["from", "to", "type"]] * header + rows))
    assert outcome(content, 1) == outcome(content, 2**30)


names = st.text('ab"#, \t\né', min_size=1, max_size=4).filter(lambda name: name == name.strip())


@given(
    rows=st.lists(st.tuples(names, names), min_size=1, max_size=6),
    mark=st.sampled_from(",\t ;"),
    end=st.sampled_from(["\n", "\r\n"]),
)
def test_both_parsers_read_what_the_csv_module_writes(rows, mark, end):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=mark, quoting=csv.QUOTE_ALL, lineterminator=end)
    writer.writerows([("from", "to"), *rows])
    with mock.patch.object(
        delimited.DelimitedRows, "_rows", side_effect=AssertionError("not pyarrow")
    ):
        assert outcome(text.getvalue(), 1)[1] == rows
    assert outcome(text.getvalue(), 2**30)[1] == rows


@given(text=st.text('a",\n', max_size=12), step=st.integers(1, 4))
def test_the_scan_for_quotes_does_not_depend_on_its_blocks(text, step):
    whole = scans.quotes_are_regular(text.encode(), ",")
    with mock.patch.object(scans, "_BLOCK", step):
        assert scans.quotes_are_regular(text.encode(), ",") == whole


@given(
    st.lists(st.sampled_from(['"a,b"', "c", '""""', '"\n"']), min_size=60, max_size=90), st.data()
)
def test_a_stray_quote_is_found_anywhere_in_a_long_text(fields, data):
    assert scans.quotes_are_regular(",".join(fields).encode(), ",")
    fields.insert(data.draw(st.integers(0, len(fields))), 'x"y"')
    assert not scans.quotes_are_regular(",".join(fields).encode(), ",")


def test_names_are_coded_alike_across_blocks_and_progress_is_reported(tmp_path):
    rows = [(f"n{k % 97}", f"n{k * k % 1009}") for k in range(3000)]
    (path := tmp_path / "net.csv").write_text("".join(f"{a},{b}\n" for a, b in rows))
    reports = []
    with mock.patch.object(delimited, "LARGE", 1), mock.patch.object(arrow, "_BLOCK", 1024):
        graph = load_network(path, Reading(progress=lambda *report: reports.append(report))).graph
    assert arcs(graph) == rows
    assert list(graph.names) == list(dict.fromkeys(name for row in rows for name in row))
    assert reports[0] == ("reading", path.stat().st_size, path.stat().st_size)
    assert [done for _, done, _ in reports[1:]] == list(range(6))


@pytest.mark.parametrize(("rows", "expected"), [(10, []), (200_000, ["pyarrow"])])
def test_only_a_large_table_imports_pyarrow_and_none_pandas(tmp_path, rows, expected):
    (path := tmp_path / "net.csv").write_text("".join(f"a{k},a{k + 1},1\n" for k in range(rows)))
    code = (
        "import refinement, sys; refinement.read(sys.argv[1], weight=3);"
        "print(*(m for m in ('pyarrow', 'pandas', 'networkx') if m in sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code, path], text=True).split() == expected
    )


NAMES = ["7", "007", "7.0", "a", "A", "'=a", "=a", " a", "\u3000a", "é\xa0", "É", "from", "to", ""]
NAMES += ["x" * 7, "x" * 8, "x" * 9, "x" * 16 + "y", "x" * 16 + "z", "a b", "#1"]


@pytest.mark.parametrize("mask", [-1, 0])
@settings(max_examples=settings.default.max_examples * 3)
@given(st.lists(st.tuples(*[st.sampled_from(NAMES)] * 2), min_size=1, max_size=6))
def test_compiled_numbering_is_the_plain_one_whatever_the_hash(mask, rows):
    content = "".join(f"{a},{b}\n" for a, b in [("from", "to"), *rows])
    with mock.patch.object(coding, "HASH_MASK", mask):
        assert outcome(content, 1) == outcome(content, 2**30)


def test_a_name_with_a_zero_byte_stays_one_name():
    table = pa.table({"source": ["a\0b", "c"], "target": ["c", "d"]})
    with mock.patch.object(bulk, "MANY_ROWS", 1):
        assert list(refinement.as_graph(table).names) == ["a\0b", "c", "d"]


numbers = st.one_of(
    st.floats(allow_nan=False).map(repr),
    st.integers(-(2**64), 2**64).map(str),
    st.from_regex(r"[-+]?\d{0,3}\.?\d{0,21}([eE][-+]?\d{0,3})?", fullmatch=True),
    st.sampled_from(["0", "-0.0", "0e999", "1/3", " 2", "1_0", "0.5", "0.50", "2.5", "1e400"]),
)


@settings(max_examples=settings.default.max_examples * 5)
@given(st.lists(numbers, min_size=1, max_size=3), st.none() | st.integers(-1, 20), st.booleans())
@example([f"0.000000001e-{2**63 - 9}"], None, False)  # the exponent adds up to the least int64
def test_compiled_weights_are_the_plain_ones(weights, digits, drop):
    content = "from,to,w\n" + "".join(f"a,b,{weight}\n" for weight in weights * 2)
    options = {"weight": "w", "digits": digits, "drop_repeats": drop}
    assert outcome(content, 1, **options) == outcome(content, 2**30, **options)


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_large_table_makes_no_object_for_a_name_or_a_weight(tmp_path, kind):
    rng = np.random.default_rng(0)
    path = tmp_path / f"net.{kind}"
    n_edges = 140_000  # more than one batch of edges, and more than one of nodes
    ends = rng.integers(10**17, 10**17 + 10**5, (2, n_edges))
    weights = rng.normal(size=n_edges)
    table = pa.table({"source": ends[0], "target": ends[1], "weight": weights})
    (arrow_csv.write_csv if kind == "csv" else parquet.write_table)(table, path)
    with (
        mock.patch.object(Texts, "__iter__", None),
        mock.patch("refinement.weights._fraction", None),
    ):
        result = refinement.fibers(path, weight="weight")
        refinement.write(result, tmp_path / "bulk.csv")
    names = tuple(dict.fromkeys(map(str, ends.T.ravel().tolist())))
    assert result.graph.names == names == pickle.loads(pickle.dumps(result)).graph.names
    assert result.graph.weights.floats() == pytest.approx(weights, rel=1e-14)
    with mock.patch.object(bulk, "MANY_ROWS", 10**9):
        refinement.write(result, tmp_path / "plain.csv")
    assert (tmp_path / "bulk.csv").read_bytes() == (tmp_path / "plain.csv").read_bytes()


@given(
    st.lists(st.sampled_from([*NAMES, "a,b", 'a"', "-1"]), unique=True, min_size=1), st.booleans()
)
def test_names_in_one_buffer_behave_and_are_written_as_a_tuple_of_them(names, numbered):
    texts = Texts.of("".join(f"{name}\0" for name in names).encode())
    assert (list(texts), texts[-1], texts[1:]) == (names, names[-1], tuple(names[1:]))
    assert [name in texts for name in NAMES] == [name in names for name in NAMES]
    graph = refinement.Graph.from_arrays([], [], n=len(names))
    result = refinement.fibers(graph if numbered else evolve(graph, names=texts))
    with mock.patch.object(bulk, "MANY_ROWS", 0):
        found = "".join(render(result, "csv"))
    assert found == "".join(render(result, "csv"))
