"""Networks from files and from other libraries."""

import csv
from collections.abc import Hashable
from os import PathLike
from pathlib import Path
from typing import Any

from refinement.errors import InputError
from refinement.graph import Graph


def read(path: str | PathLike[str]) -> Graph:
    """Read a CSV edge list with a header."""
    with Path(path).open(encoding="utf-8", newline="") as lines:
        return Graph.from_edges([row[:3] for row in csv.reader(lines)][1:])


def as_graph(graph: Any) -> Graph:
    """The `Graph` for a network."""
    if not isinstance(graph, Graph):
        raise InputError(f"cannot use a {type(graph).__name__} as a network")
    return graph


def node_attribute(graph: Any, name: str) -> dict[Hashable, Hashable]:
    """The value of an attribute for each node, by node name."""
    raise InputError(f"a {type(graph).__name__} has no node attribute {name!r}")
