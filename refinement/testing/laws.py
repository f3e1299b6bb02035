"""The laws that the engine relies on, each as a search for a breach on one graph.

`refinement`, `union` and `difference` are the hypotheses of Theorem `engine_correct`. Only the
equality of keys matters to the engine, so only that is compared.
"""

import random
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations, product

import numpy as np
from attrs import frozen

from refinement import engine, registry
from refinement.graph import Graph
from refinement.labels import Indices, classes_of, renumber
from refinement.policies import BATCH, FIFO, LARGEST, LIFO, RANDOM, SMALLEST, WHOLE, Policy
from refinement.splitting import Keys, SplittingFunction, checked_keys
from refinement.text import format_key, format_names

Nodes = tuple[int, ...]

_MOST_PAIRS = 3**4
"""Every pair of disjoint sets is tried on up to four nodes, and this many on more."""


class Trial:
    """A rule on one graph. Its random choices are the same each time, so a breach can shrink."""

    def __init__(self, rule: SplittingFunction, graph: Graph) -> None:
        self.rule, self.graph = rule, graph
        self.nodes = range(graph.n_nodes)
        self.rng = random.Random(0)
        uniform = np.zeros(graph.n_nodes, np.int32)
        self.starts = uniform, renumber(self.rng.randrange(2) for _ in self.nodes)
        self._fresh: dict[Nodes, Keys] = {}

    def serve(self, *sets: Sequence[int], initial: Indices | None = None) -> list[Keys]:
        """The keys for each set, served one after another by one new splitter."""
        splitter = self.rule.start(self.graph, self.starts[0] if initial is None else initial)
        return [dict(checked_keys(splitter([list(nodes)]), len(self.nodes))) for nodes in sets]

    def keys(self, nodes: Nodes) -> Keys:
        """The keys for a set that is the first pivot of a run."""
        if nodes not in self._fresh:
            (self._fresh[nodes],) = self.serve(nodes)
        return self._fresh[nodes]

    def set_pairs(self) -> Iterator[tuple[Nodes, Nodes, Nodes, list[tuple[int, int]]]]:
        """Two disjoint sets, their union, and the pairs of nodes on the same side of both."""
        n = len(self.nodes)
        if 3**n <= _MOST_PAIRS:
            placings: list[Sequence[int]] = list(product(range(3), repeat=n))
        else:
            placings = [self.rng.choices(range(3), k=n) for _ in range(_MOST_PAIRS)]
        for side in placings:
            first, second = (tuple(v for v in self.nodes if side[v] == s) for s in (1, 2))
            if first and second:
                pairs = [(u, v) for u, v in combinations(self.nodes, 2) if side[u] == side[v]]
                yield first, second, tuple(sorted(first + second)), pairs

    def sets(self) -> list[Nodes]:
        """Sets to serve alone, the smallest first."""
        found = {nodes for pair in self.set_pairs() for nodes in pair[:3]} | {tuple(self.nodes)}
        return sorted(found, key=lambda nodes: (len(nodes), nodes))

    def changes(self, nodes: Nodes, keys: Keys, change: str) -> Iterator[str]:
        """The pairs of nodes that `keys` treats otherwise than the set's own keys do."""
        own = self.keys(nodes)
        for u, v in combinations(self.nodes, 2) if keys != own else ():
            if _agree(own, u, v) != _agree(keys, u, v):
                yield _changed(u, v, nodes, own, keys, change)

    def shuffled(self, items: Sequence[int]) -> list[int]:
        """The items in a random order."""
        return self.rng.sample(items, len(items))

    def run(self, initial: Indices, policy: Policy) -> Indices:
        """The engine's answer."""
        return engine.run(self.graph, initial, self.rule, policy).labels


def _refinement(trial: Trial) -> Iterator[str]:
    for nodes in trial.sets():
        for listed in list(nodes[::-1]), trial.shuffled(nodes):
            yield from trial.changes(nodes, trial.serve(listed)[0], f"S is listed as {listed}")
        for initial in trial.starts[1], renumber(v in nodes for v in trial.nodes):
            (keys,) = trial.serve(nodes, initial=initial)
            yield from trial.changes(nodes, keys, f"the initial classes are {_classes(initial)}")
    # Earlier pivots are all else that a splitter can know of the present partition.
    for earlier, nodes, _, pairs in trial.set_pairs():
        (before, after), own = trial.serve(earlier, nodes), trial.keys(nodes)
        for u, v in pairs:
            if _agree(before, u, v) and _agree(after, u, v) != _agree(own, u, v):
                yield _changed(u, v, nodes, own, after, f"{_set(earlier)} is served before S")


def _union(trial: Trial) -> Iterator[str]:
    for s, t, whole, pairs in trial.set_pairs():
        known = {f"S = {_set(s)}": trial.keys(s), f"T = {_set(t)}": trial.keys(t)}
        yield from _unimplied(pairs, known, f"their union {_set(whole)}", trial.keys(whole))


def _difference(trial: Trial) -> Iterator[str]:
    for t, rest, s, pairs in trial.set_pairs() if trial.rule.subtracts else ():
        known = dict(zip([f"S = {_set(s)}", f"T = {_set(t)}"], trial.serve(s, t), strict=True))
        yield from _unimplied(pairs, known, f"S minus T = {_set(rest)}", trial.keys(rest))


def _order(trial: Trial) -> Iterator[str]:
    plain = FIFO.replace(skip_largest=False)
    for initial in trial.starts:
        expected = trial.run(initial, plain)
        for order in FIFO, LIFO, SMALLEST, LARGEST, RANDOM, BATCH, WHOLE:
            policy = order.replace(skip_largest=order.skip_largest and trial.rule.subtracts)
            if (found := trial.run(initial, policy)).tolist() != expected.tolist():
                yield (
                    f"From {_classes(initial)}, the policy '{plain}' gives {_classes(expected)} "
                    f"and the policy '{policy}' gives {_classes(found)}."
                )


def _names(trial: Trial) -> Iterator[str]:
    graph = trial.graph
    for order in list(trial.nodes[::-1]), trial.shuffled(trial.nodes):
        place = np.argsort(order)
        edges = graph.take_edges(np.array(trial.shuffled(range(graph.n_edges)), np.intp))
        renamed = Graph(
            names=tuple(f"node {node}" for node in trial.nodes),
            source=place[edges.source].astype(np.int32),
            target=place[edges.target].astype(np.int32),
            types=edges.types,
            type_names=edges.type_names,
            weights=edges.weights,
        )
        other = Trial(trial.rule, renamed)
        change = f"the nodes are renamed and numbered in the order {order}, and the edges shuffled"
        for nodes in trial.sets():
            keys = other.keys(tuple(sorted(order.index(node) for node in nodes)))
            yield from trial.changes(nodes, {order[v]: key for v, key in keys.items()}, change)


def _as_input(trial: Trial) -> Iterator[str]:
    if trial.rule.as_input is None:
        return
    reduced = trial.rule.as_input(trial.graph)
    if not isinstance(reduced, Graph) or reduced.n_nodes != len(trial.nodes):
        yield f"It returns {reduced!r}, which is not a Graph on the same nodes."
        return
    for initial in trial.starts:
        own = trial.run(initial, FIFO.replace(skip_largest=False))
        found = engine.run(reduced, initial, registry.get_rule("input"), FIFO).labels
        if found.tolist() != own.tolist():
            yield (
                f"From {_classes(initial)}, the rule gives {_classes(own)} "
                f"and 'input' on as_input(graph) gives {_classes(found)}."
            )


@frozen
class Law:
    """A law in words, and the search that yields a sentence for each breach of it."""

    name: str
    statement: str
    breaches: Callable[[Trial], Iterator[str]]


LAWS = (
    Law("refinement", "the keys for a set must depend only on the graph and that set", _refinement),
    Law("union", "nodes that agree on two disjoint sets must agree on their union", _union),
    Law(
        "difference",
        "with subtracts=True, nodes that agree on a set and on a subset must agree on the rest",
        _difference,
    ),
    Law("order", "the result must not depend on the order of the pivots", _order),
    Law("names", "the keys must not depend on how nodes and edges are named or numbered", _names),
    Law("as_input", "'input' on as_input(graph) must give the rule's own partition", _as_input),
)
"""The more basic come first, since a breach of one tends to cause breaches of the later ones."""


def _agree(keys: Keys, u: int, v: int) -> bool:
    return (u in keys, keys.get(u)) == (v in keys, keys.get(v))


def _unimplied(
    pairs: list[tuple[int, int]], known: dict[str, Keys], title: str, keys: Keys
) -> Iterator[str]:
    """The pairs that agree on all the `known` sets, yet differ in `keys`."""
    for u, v in pairs:
        if not _agree(keys, u, v) and all(_agree(given, u, v) for given in known.values()):
            agreed = " and on ".join(f"{name} ({_key(given, u)})" for name, given in known.items())
            yield f"Nodes {u} and {v} agree on {agreed},\nbut on {title}, {_both(keys, u, v)}."


def _changed(u: int, v: int, nodes: Nodes, own: Keys, keys: Keys, change: str) -> str:
    return f"On S = {_set(nodes)}, {_both(own, u, v)}.\nBut if {change}, {_both(keys, u, v)}."


def _both(keys: Keys, u: int, v: int) -> str:
    return f"node {u} has {_key(keys, u)} and node {v} has {_key(keys, v)}"


def _key(keys: Keys, node: int) -> str:
    return f"key {format_key(keys[node])}" if node in keys else "no key"


def _set(nodes: Sequence[Hashable]) -> str:
    return format_names(nodes, len(nodes))


def _classes(labels: Indices) -> str:
    return " ".join(map(_set, classes_of(labels)))
