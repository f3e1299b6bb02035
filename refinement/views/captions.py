"""Wording that the pictures, the pages and the transcript share."""

from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from refinement.graph import Graph
from refinement.result import Fibers
from refinement.text import class_noun, counted, format_names


def node_set(graph: Graph, nodes: Iterable[int], letters: int = 36) -> str:
    """Some nodes by name, in braces: as many as fit in about this many letters, or else one."""
    names = [str(graph.names[node]) for node in nodes]
    # Each name but the last is followed by a comma and a space.
    lengths = accumulate(len(name) + len(", ") for name in names)
    n_shown = sum(length - len(", ") <= letters for length in lengths)
    if n_shown == len(names) - 1:
        n_shown += 1  # the last name says more than "and 1 more"
    return format_names(names, max(n_shown, 1))


def size_of(graph: Graph) -> str:
    """The numbers of nodes and edges."""
    return f"{counted(graph.n_nodes, 'node')}, {counted(graph.n_edges, 'edge')}"


def outcome(result: Fibers) -> str:
    """How many fibers there are."""
    shared = int(np.count_nonzero(result.sizes > 1))
    noun = class_noun(result.approximate)
    return f"{counted(result.n_fibers, noun)}, {shared:,} with two or more nodes"


def conditions(result: Fibers) -> str:
    """The settings on which the answer depends."""
    colors = "" if result.colors is None else ", given colours"
    depth = "" if result.depth is None else f", depth {result.depth}"
    caveat = f"; {result.caveat}" if result.approximate else ""
    return f"rule {result.rule}, start {result.start}{colors}{depth}{caveat}"


def overview(result: Fibers) -> str:
    """A result in one line."""
    return f"{counted(result.graph.n_nodes, 'node')} in {outcome(result)}; {conditions(result)}"
