"""Families of graphs for the benchmarks, chosen to stress different parts of a refinement.

`make(family, n, seed)` gives about n nodes. Nodes and edges come shuffled, so that no
algorithm gains from the order in which a graph was built.
"""

import math
from functools import partial

import numpy as np


def random_digraph(n, rng, degree):
    """Directed Erdős–Rényi. Nearly every node ends alone, after a few rounds."""
    return n, *rng.integers(n, size=(2, rng.poisson(degree * n)))


def scale_free(n, rng):
    """Chung–Lu, with power laws of exponent 2.2 for both in-degree and out-degree."""
    weight = np.arange(1, n + 1) ** (-1 / 1.2)
    source, target = rng.choice(n, size=(2, 4 * n), p=weight / weight.sum())
    return n, source, rng.permutation(n)[target]


def regulatory(n, rng):
    """One gene in twenty regulates, by Zipf's law, and half of those regulate themselves."""
    regulators = max(n // 20, 1)
    target = np.repeat(np.arange(n), rng.geometric(0.55, n))
    source = (rng.zipf(1.3, len(target)) - 1) % regulators
    loops = np.flatnonzero(rng.random(regulators) < 0.5)
    return n, np.append(source, loops), np.append(target, loops)


def citations(n, rng):
    """Acyclic and deep: each node hears from three of the thousand before it."""
    target = np.repeat(np.arange(1, n), 3)
    return n, target - rng.integers(1, np.minimum(target, 1000) + 1), target


def lift(n, rng, fiber):
    """A random base in which each node becomes a fiber of the given size."""
    size = max(n // fiber, 1)
    # Without parallel edges, so that a peer that cannot count them sees the same symmetry.
    base_source, base_target = np.unique(random_digraph(size, rng, 3)[1:], axis=1)
    copy = np.repeat(np.arange(fiber), len(base_source))
    source = np.tile(base_source, fiber) + size * rng.integers(fiber, size=len(copy))
    return size * fiber, source, np.tile(base_target, fiber) + size * copy


def almost_regular(n, rng):
    """Four inputs each, and five for one node. One class splits slowly, then all at once."""
    target = np.append(np.tile(np.arange(n), 4), 0)
    return n, rng.integers(n, size=len(target)), target


def mapping(n, rng):
    """A random function: cycles, and trees that flow into them."""
    return n, np.arange(n), rng.integers(n, size=n)


def binary_tree(n, rng):
    """Edges point away from the root, so each level is one large fiber."""
    child = np.arange(1, n)
    return n, (child - 1) // 2, child


def small_world(n, rng):
    """An undirected ring with a shortcut for every hundred nodes."""
    _, near, far = random_digraph(n, rng, 0.01)
    node = np.arange(n)
    return _undirected(n, np.append(node, near), np.append((node + 1) % n, far))


def lattice(n, rng, dimensions):
    """An undirected box with open faces. Differences travel one step a round."""
    side = max(round(n ** (1 / dimensions)), 2)
    node = np.arange(side**dimensions)
    steps = [side**axis for axis in range(dimensions)]
    inner = [node[node // step % side < side - 1] for step in steps]
    ahead = [nodes + step for nodes, step in zip(inner, steps, strict=True)]
    return _undirected(len(node), np.concatenate(inner), np.concatenate(ahead))


def chain(n, rng):
    """A directed path: N - 1 rounds, each of which parts one node from the rest."""
    node = np.arange(n)
    return n, node[:-1], node[1:]


def fibonacci_cycle(n, rng):
    """A cycle whose single and double edges spell a Fibonacci word.

    Splits stay nearly even, so skipping the largest part saves least: the work is Θ(N log N).
    """
    shorter, word = [1], [1, 2]
    while len(word) * math.sqrt(1.618) < n:
        shorter, word = word, word + shorter
    source = np.repeat(np.arange(len(word)), word)
    return len(word), source, (source + 1) % len(word)


def many_cycles(n, rng):
    """Separate short cycles: every one is a source component."""
    lengths = rng.integers(1, 10, max(n // 5, 1))
    ends = np.cumsum(lengths)
    target = np.arange(1, ends[-1] + 1)
    target[ends - 1] = ends - lengths
    return len(target), np.arange(len(target)), target


def _undirected(n, first, second):
    return n, np.append(first, second), np.append(second, first)


FAMILIES = {
    "random-1": partial(random_digraph, degree=1),
    "random-3": partial(random_digraph, degree=3),
    "random-10": partial(random_digraph, degree=10),
    "scale-free": scale_free,
    "regulatory": regulatory,
    "citations": citations,
    "lift-2": partial(lift, fiber=2),
    "lift-500": partial(lift, fiber=500),
    "almost-regular": almost_regular,
    "mapping": mapping,
    "binary-tree": binary_tree,
    "small-world": small_world,
    "square": partial(lattice, dimensions=2),
    "cube": partial(lattice, dimensions=3),
    "chain": chain,
    "fibonacci-cycle": fibonacci_cycle,
    "many-cycles": many_cycles,
}


def make(family, n, seed=0):
    """A graph of about n nodes, as (exact node count, int32 sources, int32 targets)."""
    rng = np.random.default_rng(seed)
    n, source, target = FAMILIES[family](n, rng)
    edges = rng.permutation(n).astype(np.int32)[np.stack([source, target])]
    source, target = np.ascontiguousarray(rng.permutation(edges, axis=1))
    return n, source, target
