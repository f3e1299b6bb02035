"""The FILE argument and the options on how to read it, which all commands share."""

import functools
from collections.abc import Callable, Hashable
from typing import Any

import click
from attrs import frozen

from refinement.examples import example_path
from refinement.graph import Graph
from refinement.io import read


@frozen
class Network:
    """A network as a command read it.

    Attributes:
        graph: The graph.
        name: The file's name, for titles.
        notes: How the file was read, a line each.
    """

    graph: Graph
    name: str
    notes: tuple[str, ...]

    def node(self, text: str) -> Hashable:
        """The name of the node that the user means by this text."""
        return self.graph.names[self.graph.index(text)]

    def coloring(self, path: str) -> dict[Hashable, Hashable]:
        """Read a file that gives a colour to nodes of this network."""
        table = read(path)
        return {table.names[edge.source]: table.names[edge.target] for edge in table.edges}


def reads_network(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command FILE and the reading options. It receives them as `network`."""

    @functools.wraps(command)
    def wrapper(file: str, **others: Any) -> None:
        kind, _, name = file.partition(":")
        graph = read(example_path(name) if kind == "example" else file)
        command(network=Network(graph, file, ()), **others)

    return click.argument("file")(wrapper)
