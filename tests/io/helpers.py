"""Reading a text or some bytes as a file, and graphs as plain lists."""

import tempfile
import warnings
from pathlib import Path

import refinement


def arcs(graph):
    """Each edge as source and target, then type and weight if the graph has them."""
    rows = []
    for edge in graph.edges:
        row = [graph.names[edge.source], graph.names[edge.target]]
        row += [edge.type] * (graph.types is not None)
        rows.append((*row, *[edge.weight] * (graph.weights is not None)))
    return rows


def heard(call, *arguments, **options):
    """What a call returns, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(*arguments, **options)
    doubts = [str(w.message) for w in caught if w.category is refinement.InputWarning]
    return result, "\n".join(doubts)


def load(content, name="net.txt", **options):
    """The graph in a file with this content, and the warnings."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return heard(refinement.read, path, **options)


def edges(content, name="net.txt", **options):
    """The arcs of a file with this content."""
    return arcs(load(content, name, **options)[0])
