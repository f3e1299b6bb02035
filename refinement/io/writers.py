"""Results and graphs as text, piece by piece. Each name is escaped only once."""

import json
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refinement.errors import InputError
from refinement.graph import Graph
from refinement.io.node_link import GRAPH_FORMAT, RESULT_FORMAT, VERSION
from refinement.io.table import FORMULA
from refinement.labels import Indices
from refinement.result import Fibers
from refinement.text import format_key
from refinement.weights import Weights, format_weight

Text = Iterator[str]
NodeColumns = dict[str, NDArray[Any]]
"""Integer attributes of the nodes, such as the fiber."""

_ROWS = 2**16
_CSV_SPECIAL = re.compile(r"""^['=@+#%-]|["\n\r,;|\t]""")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_XML = str.maketrans(
    {c: f"&#{ord(c)};" for c in '\t\n\r"'} | {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
)


def result_csv(result: Fibers, delimiter: str) -> Text:
    """A row of node and fiber for each node."""
    yield f"node{delimiter}fiber\n"
    yield from _rows(f"{{}}{delimiter}{{}}\n", _names(result.graph, csv_field), result.labels)


def result_json(result: Fibers) -> Text:
    """The fibers, and the problem that they answer."""
    names = _names(result.graph, _json_string)
    fields = {"format": RESULT_FORMAT, "version": VERSION}
    fields |= {name: getattr(result, name) for name in ("rule", "start", "strategy", "depth")}
    fields |= {"n_nodes": result.graph.n_nodes, "n_edges": result.graph.n_edges}
    yield _json_opening(fields | {"n_fibers": result.n_fibers})

    def lists(labels: Indices) -> Text:
        ordered, ends = names[np.argsort(labels, kind="stable")], np.cumsum(np.bincount(labels))
        marks = np.full(len(labels), ", ", object)
        marks[ends - 1] = "],\n    ["
        marks[-1:] = "]\n  "
        yield "[\n    [" if len(labels) else "["
        yield from _rows("{}{}", ordered, marks)
        yield "]"

    yield '  "colors": '
    yield from ["null"] if result.colors is None else lists(result.colors)
    yield ',\n  "fibers": '
    yield from lists(result.labels)
    yield "\n}\n"


def graph_csv(graph: Graph, delimiter: str) -> Text:
    """An edge list. Weights always follow a type column, lest they be read back as types."""
    names, columns = _names(graph, csv_field), _edge_columns(graph, csv_field)
    if "weight" in columns:
        columns = {"type": np.full(graph.n_edges, "", object)} | columns
    # Neither an edge that repeats the header nor Gephi's Type of Directed would read back.
    ends = ["from", "to"] if {"source", "target"} <= set(names) else ["source", "target"]
    like_gephi = {"directed", "undirected", "mutual"} & {str(x).lower() for x in graph.type_names}
    others = ["edge_type" if name == "type" and like_gephi else name for name in columns]
    yield delimiter.join(ends + others) + "\n"
    template = delimiter.join(["{}"] * (2 + len(columns))) + "\n"
    yield from _rows(template, names[graph.source], names[graph.target], *columns.values())


def graph_json(graph: Graph, nodes: NodeColumns) -> Text:
    """The node-link form that networkx and D3 read."""
    names, columns = _names(graph, _json_string), _edge_columns(graph, _json_string, '"{}"')
    fields = {"format": GRAPH_FORMAT, "version": VERSION, "directed": True, "multigraph": True}
    yield _json_opening(fields | {"weighted": graph.weights is not None})
    ends = {"source": names[graph.source], "target": names[graph.target]}
    for key, items, end in ("nodes", {"id": names} | nodes, ","), ("edges", ends | columns, "\n}"):
        commas = np.full(len(next(iter(items.values()))), ",", object)
        commas[:1] = ""
        yield f'  "{key}": ['
        template = "{}\n    {{" + ", ".join(f'"{name}": {{}}' for name in items) + "}}"
        yield from _rows(template, commas, *items.values())
        yield f"\n  ]{end}\n"


def graph_graphml(graph: Graph, nodes: NodeColumns) -> Text:
    """GraphML, with the names as node ids."""
    names, columns = _names(graph, _xml_text), _edge_columns(graph, _xml_text)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    keys = [("name", "node", "string"), *((name, "node", "long") for name in nodes)]
    for name, values in columns.items():
        numeric = name == "weight" and not any("/" in value for value in set(values))
        keys.append((name, "edge", "double" if numeric else "string"))
    for name, owner, kind in keys:
        yield f'  <key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
    yield '  <graph edgedefault="directed">\n'
    data = "".join(f'<data key="{name}">{{}}</data>' for name in ("name", *nodes))
    yield from _rows(f'    <node id="{{}}">{data}</node>\n', names, names, *nodes.values())
    data = "".join(f'<data key="{name}">{{}}</data>' for name in columns)
    template = f'    <edge source="{{}}" target="{{}}">{data}</edge>\n'
    yield from _rows(template, names[graph.source], names[graph.target], *columns.values())
    yield "  </graph>\n</graphml>\n"


def graph_dot(graph: Graph, nodes: NodeColumns) -> Text:
    """DOT. Weights are the attribute `value`, because `weight` steers Graphviz's layout."""
    names, columns = _names(graph, _dot_string), _edge_columns(graph, _dot_string, '"{}"')
    yield "digraph {\n"
    listed = ", ".join(f"{name}={{}}" for name in nodes)
    yield from _rows(f"  {{}} [{listed}];\n", names, *nodes.values())
    listed = ", ".join(f"{name.replace('weight', 'value')}={{}}" for name in columns)
    template = f"  {{}} -> {{}} [{listed}];\n" if columns else "  {} -> {};\n"
    yield from _rows(template, names[graph.source], names[graph.target], *columns.values())
    yield "}\n"


def _rows(template: str, *columns: NDArray[Any]) -> Text:
    for begin in range(0, len(columns[0]), _ROWS):
        yield "".join(map(template.format, *(c[begin : begin + _ROWS].tolist() for c in columns)))


def _names(graph: Graph, escape: Callable[[str], str]) -> NDArray[np.object_]:
    return _texts(graph.names, list(map(str, graph.names)), escape, "nodes")


def _texts(
    values: Sequence[Hashable], texts: list[str], escape: Callable[[str], str], what: str
) -> NDArray[np.object_]:
    if len(set(map(type, values))) > 1 and len(set(texts)) < len(texts):
        twice = Counter(texts).most_common(1)[0][0]
        raise InputError(f"two {what} would both be written as {twice!r}")
    return np.fromiter(map(escape, texts), object, len(texts))


def _edge_columns(
    graph: Graph, escape: Callable[[str], str], number: str = "{}"
) -> dict[str, NDArray[Any]]:
    """The type and the weight of each edge. `number` wraps a weight that is a ratio."""
    columns = {}
    if graph.types is not None:
        texts = ["" if name is None else format_key(name) for name in graph.type_names]
        columns["type"] = _texts(graph.type_names, texts, escape, "types")[graph.types]
    if graph.weights is not None:
        units, codes = np.unique(graph.weights.units, return_inverse=True)
        texts = _weight_texts(Weights(units, graph.weights.denominator))
        texts = [number.format(text) if "/" in text else text for text in texts]
        columns["weight"] = np.array(texts, object)[codes]
    return columns


def _weight_texts(weights: Weights) -> list[str]:
    """As `format_weight`, but finding the number of decimal places only once."""
    places = weights.denominator.bit_length()
    scale, remainder = divmod(10**places, weights.denominator)
    if remainder:
        return list(map(format_weight, weights.tolist()))
    padded = (f"{unit * scale:+0{places + 2}}" for unit in weights.units.tolist())
    return [f"{x[:-places]}.{x[-places:]}".lstrip("+").rstrip("0").rstrip(".") for x in padded]


def _json_opening(fields: dict[str, Any]) -> str:
    return json.dumps(fields, indent=2).removesuffix("\n}") + ",\n"


def _json_string(text: str) -> str:
    return json.encoder.encode_basestring(text)


def csv_field(text: str) -> str:
    if not _CSV_SPECIAL.search(text):
        return text
    text = f"'{text}" if FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'^[#%]|["\n\r,;|\t]', text) else text


def _xml_text(text: str) -> str:
    if _NOT_XML.search(text):
        raise InputError(f"GraphML cannot hold the control character in {text!r}")
    return text.translate(_XML)


def _dot_string(text: str) -> str:
    """Graphviz reads backslashes and HTML entities in a label, which is by default the id."""
    for mark, escaped in ("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("&", "&amp;"):
        text = text.replace(mark, escaped)
    return f'"{text}"'
