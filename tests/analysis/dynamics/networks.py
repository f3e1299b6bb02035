"""Networks with large classes, a model that diverges, and dense linear algebra to compare with."""

import itertools

import numpy as np
from scipy.linalg import null_space

from refinement import Graph
from refinement.analysis import Model

# The first variable grows as exp(t), and is the rate at which the second decays.
STIFFENING = Model(
    node=lambda x, total: np.c_[x[:, 0], 1 - x[:, 0] * x[:, 1]], edge=lambda *_: 0.0, variables=2
)


def undirected(pairs):
    pairs = list(pairs)
    return Graph.from_edges(pairs + [(b, a) for a, b in pairs])


def ring(n):
    return undirected((k, (k + 1) % n) for k in range(n))


def grid(n):
    cells = list(itertools.product(range(n), repeat=2))
    steps = [((x, y), (x + dx, y + dy)) for x, y in cells for dx, dy in [(0, 1), (1, 0)]]
    return undirected((a, b) for a, b in steps if max(b) < n)


def random_lift(seed, *, both_ways, classes=3, types="ab"):
    """A cover of a random weighted base with 2 to 4 sheets, and each node's class."""
    rng = np.random.default_rng(seed)
    sheets = int(rng.integers(2, 5))
    edges = []
    for _ in range(classes + 2):
        upper, lower = (rng.integers(classes, size=2) * sheets).tolist()
        kind = types[rng.integers(len(types))]
        weight = [1, 0.5, -0.75, 2][rng.integers(4)]
        senders = rng.permutation(sheets) if both_ways else rng.integers(sheets, size=sheets)
        for sheet, sender in enumerate(senders.tolist()):
            edges.append((upper + sender, lower + sheet, kind, weight))
            if both_ways:
                edges.append((lower + sheet, upper + sender, kind, weight))
    nodes = range(classes * sheets)
    return Graph.from_edges(edges, nodes=nodes), [node // sheets for node in nodes]


def adjacency(graph):
    """For each type, the matrix with the weight from j to i at (i, j)."""
    matrices = {kind: np.zeros((graph.n_nodes, graph.n_nodes)) for kind in graph.used_types}
    for edge in graph.edges:
        matrices[edge.type][edge.target, edge.source] += float(edge.weight)
    return matrices


def off_the_pattern(labels):
    """Orthonormal columns that span the vectors which sum to zero in each class."""
    labels = np.asarray(labels)
    return null_space(np.equal.outer(np.unique(labels), labels).astype(float))
