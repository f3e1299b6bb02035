"""The algorithm of Aldis (2008): colour the edges from the nodes, then the nodes from the edges.

It needs no matrix. A round costs O(M + N), and there are at most N rounds.

The paper recolours a node by its input alone. Here the engine splits inside the old classes, so
classes of a non-uniform start cannot merge again. Relies on Theorem `rounds_correct`.
"""

from collections.abc import Hashable, Sequence
from functools import partial

from refinement import Graph, InputError, SplittingFunction, Sums, Table
from refinement.labels import Indices, renumber
from refinement.policies import WHOLE
from refinement.splitting import Keys, Pivot
from refinement.strategy import EngineStrategy
from refinement.text import format_key


class EdgeAndNodePasses:
    """Aldis's two procedures.

    Attributes:
        edge_colors: The colour of each edge. At the end, two edges share one if they began with
            one colour and type, and their sources share a fiber.
    """

    def __init__(
        self, graph: Graph, initial: Indices, edge_colors: Sequence[Hashable] | None = None
    ) -> None:
        given = [0] * graph.n_edges if edge_colors is None else renumber(edge_colors).tolist()
        if len(given) != graph.n_edges:
            raise InputError(f"there are {len(given):,} edge colours for {graph.n_edges:,} edges")
        self.graph = graph
        self.edge_colors: list[int] = renumber(
            (edge.type, color) for edge, color in zip(graph.edges, given, strict=True)
        ).tolist()

    def __call__(self, pivot: Pivot) -> Keys:
        # The edge pass: a new colour for each unique pair of edge colour and source colour.
        color_of = {node: color for color, nodes in enumerate(pivot) for node in nodes}
        pairs: dict[tuple[int, int | None], int] = {}
        for node in range(self.graph.n_nodes):
            for edge in self.graph.out_edges(node):
                pair = self.edge_colors[edge.number], color_of.get(node)
                self.edge_colors[edge.number] = pairs.setdefault(pair, len(pairs))
        # The node pass: a node's key is the multiset of the colours of the edges that enter it.
        received = Sums()
        for node in range(self.graph.n_nodes):
            for edge in self.graph.in_edges(node):
                received.add(node, self.edge_colors[edge.number], edge.weight)
        return received.keys()

    def tables(self) -> list[Table]:
        """The edges of each colour."""
        names = self.graph.names
        rows: dict[int, tuple[Hashable, list[str]]] = {}
        for edge, color in zip(self.graph.edges, self.edge_colors, strict=True):
            arrow = f"{names[edge.source]}→{names[edge.target]}"
            rows.setdefault(color, (edge.type, []))[1].append(arrow)
        cells = [[str(c), format_key(rows[c][0]), ", ".join(rows[c][1])] for c in sorted(rows)]
        return [Table("Edge colours", ["colour", "type", "edges"], cells)]


def with_edge_colors(edge_colors: Sequence[Hashable] | None) -> EngineStrategy:
    """Aldis's algorithm from an initial colour for each edge, which refines the edge types.

    Examples:
        >>> from refinement import fibers
        >>> star = Graph.from_edges([("s", "a"), ("s", "b"), ("s", "c")])
        >>> result = fibers(star, strategy=with_edge_colors(["red", "red", "blue"]))
        >>> result.nontrivial, result.splitter.edge_colors
        ([['a', 'b']], [0, 0, 1])
    """
    passes = partial(EdgeAndNodePasses, edge_colors=edge_colors)
    splitting = SplittingFunction("aldis", passes, subtracts=True)
    return EngineStrategy("aldis", policy=WHOLE, splitting=splitting)


aldis = with_edge_colors(None)
