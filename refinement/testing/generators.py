"""Hypothesis strategies for graphs that have symmetry.

Plain random graphs have almost none, and on them the wrong answer "every node alone" is right.
"""

from collections.abc import Callable, Hashable
from fractions import Fraction
from numbers import Integral

from attrs import frozen
from hypothesis import strategies as st

from refinement.errors import InputError
from refinement.graph import Graph
from refinement.weights import Weight

_Row = tuple[int, int, Hashable, Weight]
"""An edge: source, target, type and weight."""

_TYPES = ("a", "b", "c")
_TENTH = Fraction(1, 10)
# A graph takes all its weights from one pool, so that different sums often meet.
_WEIGHT_POOLS: tuple[tuple[Weight, ...], ...] = (
    (1, 2, 3),
    (1, -1, 2, -2),
    (_TENTH, 2 * _TENTH, 3 * _TENTH, -_TENTH),
    (2**53, 2**53 + 1, 1, -(2**53)),  # floats cannot tell the first two apart
    (2**63, 2**64, 1, -(2**64), 10**30),  # and these wrap round in 64 bits
)


@frozen
class Lift:
    """A graph that is fibered over another.

    Attributes:
        graph: Each node receives what its image in the base receives.
        base: The graph that was lifted. It need not be a minimum base.
        node_map: For each node of `graph`, its node in `base`. Every base node is an image.
    """

    graph: Graph
    base: Graph
    node_map: tuple[int, ...]


class _Builder:
    """Draws the edges of one graph."""

    def __init__(self, draw: st.DrawFn, typed: bool | None, weighted: bool | None) -> None:
        self.draw = draw
        self.typed = draw(st.booleans()) if typed is None else typed
        self.weighted = draw(st.booleans()) if weighted is None else weighted
        self.types = _TYPES[: self.between(1, len(_TYPES))] if self.typed else (None,)
        self.weights = draw(st.sampled_from(_WEIGHT_POOLS)) if self.weighted else (1,)

    def between(self, low: int, high: int) -> int:
        return low if low == high else self.draw(st.integers(low, high))

    def size(self, most: int) -> int:
        """From 1 to `most`, and more often large: tiny graphs are soon exhausted."""
        return max(self.between(1, most) for _ in range(3))

    def label(self) -> tuple[Hashable, Weight]:
        kind = self.types[self.between(0, len(self.types) - 1)]
        return kind, self.weights[self.between(0, len(self.weights) - 1)]

    def edges(self, n: int, most: int) -> list[_Row]:
        """One edge or more: left to itself, Hypothesis would often draw none."""
        node = st.integers(0, n - 1)
        edge = st.tuples(node, node, st.sampled_from(self.types), st.sampled_from(self.weights))
        least = self.between(1, min(n, most))
        return self.draw(st.lists(edge, min_size=least, max_size=most))

    def arbitrary(self, n: int) -> list[_Row]:
        return self.edges(n, 2 * n + 2)

    def lift(self, n: int) -> list[_Row]:
        size = self.between(1, min(5, max(1, n // 2)))
        return self.lift_of(self.arbitrary(size), self.onto(size, n))

    def onto(self, size: int, n: int) -> list[int]:
        return [*range(size), *(self.between(0, size - 1) for _ in range(n - size))]

    def lift_of(self, base: list[_Row], node_map: list[int]) -> list[_Row]:
        """Give each node its image's inputs, each from any node of the right fiber."""
        rows: list[_Row] = []
        for source, target, kind, weight in base:
            senders = [node for node, image in enumerate(node_map) if image == source]
            for node in (node for node, image in enumerate(node_map) if image == target):
                shares = [weight]
                if self.weighted and self.draw(st.booleans()):  # the same total, in two edges
                    share = self.label()[1]
                    shares = [share, weight - share]
                for share in shares:
                    rows.append((senders[self.between(0, len(senders) - 1)], node, kind, share))
        return rows

    def tree(self, n: int) -> list[_Row]:
        """Levels of like edges; with `reach` 1 it is a path, which needs the most rounds."""
        reach, labels = self.between(1, n), [self.label(), self.label()]
        depth, rows = [0], []
        for node in range(1, n):
            parent = self.between(max(0, node - reach), node - 1)
            depth.append(depth[parent] + 1)
            rows.append((parent, node, *labels[depth[node] % 2]))
        return rows

    def cycle_with_tails(self, n: int) -> list[_Row]:
        length, label = self.between(1, n), self.label()
        cycle = [(node, (node + 1) % length, *label) for node in range(length)]
        return cycle + [(self.between(0, node - 1), node, *label) for node in range(length, n)]

    def sources(self, n: int) -> list[_Row]:
        """Lone nodes, lone self-loops and short cycles, and nodes that hear one or two others."""
        label, rows, used = self.label(), list[_Row](), 0
        for _ in range(self.between(2, 3)):
            length = min(self.between(0, 3), n - used)
            rows += [(used + i, used + (i + 1) % length, *label) for i in range(length)]
            used = min(used + max(length, 1), n)
        for node in range(used, n):
            rows += [(self.between(0, node - 1), node, *label) for _ in range(self.between(1, 2))]
        return rows

    def copies(self, n: int) -> list[_Row]:
        """One graph twice, and an isolated node if n is odd."""
        half = n // 2
        rows = self.arbitrary(half) if half else []
        return rows + [(s + half, t + half, kind, weight) for s, t, kind, weight in rows]

    def graph(self, n: int, rows: list[_Row]) -> Graph:
        source, target, types, weights = ([row[field] for row in rows] for field in range(4))
        return Graph.from_arrays(
            source,
            target,
            types=types if self.typed else None,
            weights=weights if self.weighted else None,
            n=n,
        )


_SHAPES: tuple[Callable[[_Builder, int], list[_Row]], ...] = (
    _Builder.arbitrary,  # first, because Hypothesis shrinks towards it and it shrinks best
    _Builder.lift,
    _Builder.tree,
    _Builder.cycle_with_tails,
    _Builder.sources,
    _Builder.copies,
    _Builder.lift,
)


def graphs(
    *, max_nodes: int = 8, typed: bool | None = None, weighted: bool | None = None
) -> st.SearchStrategy[Graph]:
    """Graphs of 1 to `max_nodes` nodes, most of which have fibers of several nodes.

    They are lifts of a small base, trees, cycles with tails, several source components, two
    copies of one graph, or arbitrary. Some are then flawed by an edge or two, or turned round.
    Self-loops, parallel edges and isolated nodes all occur. A node's name is its index.

    Args:
        max_nodes: The most nodes.
        typed: Whether edges have types, which are "a", "b" and "c". None draws both.
        weighted: Whether edges have weights: small, negative, cancelling, decimal, or too large
            for a float or for 64 bits. None draws both.

    Examples:
        >>> from hypothesis import given
        >>> from refinement import check, fibers
        >>> @given(graphs(max_nodes=6))
        ... def test_fibers_are_balanced(graph):
        ...     assert check(graph, fibers(graph, strategy="ffp")).balanced
        >>> test_fibers_are_balanced()
    """
    return _graphs(_positive(max_nodes, "max_nodes"), typed, weighted)


@st.composite
def _graphs(draw: st.DrawFn, max_nodes: int, typed: bool | None, weighted: bool | None) -> Graph:
    builder = _Builder(draw, typed, weighted)
    n = builder.size(max_nodes)
    rows = draw(st.sampled_from(_SHAPES))(builder, n)
    twist = builder.between(0, 7)
    if twist == 5:
        rows += builder.edges(n, 2)
    elif twist == 6:
        rows = [(target, source, kind, weight) for source, target, kind, weight in rows]
    elif twist == 7 and builder.weighted:  # an edge that is not there, since it cancels
        rows += [
            (s, t, kind, sign * w) for s, t, kind, w in builder.edges(n, 2) for sign in (1, -1)
        ]
    place = draw(st.permutations(range(n)))
    return builder.graph(n, [(place[s], place[t], kind, weight) for s, t, kind, weight in rows])


def lifts(
    *, max_nodes: int = 8, typed: bool | None = None, weighted: bool | None = None
) -> st.SearchStrategy[Lift]:
    """A small base, a lift of it, and the map between them. The options are those of `graphs`."""
    return _lifts(_positive(max_nodes, "max_nodes"), typed, weighted)


@st.composite
def _lifts(draw: st.DrawFn, max_nodes: int, typed: bool | None, weighted: bool | None) -> Lift:
    builder = _Builder(draw, typed, weighted)
    n = builder.size(max_nodes)
    size = builder.size((n + 1) // 2)
    base = builder.arbitrary(size)
    node_map = draw(st.permutations(builder.onto(size, n)))
    graph = builder.graph(n, builder.lift_of(base, node_map))
    return Lift(graph, builder.graph(size, base), tuple(node_map))


def colorings(graph: Graph, *, max_colors: int = 3) -> st.SearchStrategy[list[int]]:
    """A colour from 0 for each node of the graph. Half of the nodes or more tend to have 0."""
    colors = range(_positive(max_colors, "max_colors"))
    color = st.sampled_from([0] * len(colors) + list(colors))
    return st.lists(color, min_size=graph.n_nodes, max_size=graph.n_nodes)


def shuffles(graph: Graph) -> st.SearchStrategy[Graph]:
    """The same graph with its nodes and edges in another order. Each node keeps its name."""

    def shuffle(nodes: list[int], numbers: list[int]) -> Graph:
        place = {node: place for place, node in enumerate(nodes)}
        edges = [graph.edges[number] for number in numbers]
        return Graph.from_arrays(
            [place[edge.source] for edge in edges],
            [place[edge.target] for edge in edges],
            types=None if graph.types is None else [edge.type for edge in edges],
            weights=None if graph.weights is None else [edge.weight for edge in edges],
            names=[graph.names[node] for node in nodes],
        )

    orders = (st.permutations(range(count)) for count in (graph.n_nodes, graph.n_edges))
    return st.builds(shuffle, *orders)


def _positive(value: int, name: str) -> int:
    if not isinstance(value, Integral) or value < 1:
        raise InputError(f"{name} must be a whole number from 1, not {value!r}")
    return value
