"""The cost of listing every balanced colouring, by the compiled search and by the reference.

    python benchmarks/lattice.py [NAME ...] [--repeats R]

Steps are the nodes of the search tree. They and the edge visits are the same on every machine.
The reference runs only on networks of up to 12 nodes.
"""

import argparse
from functools import partial

import networkx as nx
from scaling import best_of, header, row

import refinement
from refinement.analysis import balanced_colorings
from refinement.analysis.lattice.compiled_search import CompiledSearch


def buckyball():
    """The icosahedron with its corners cut off: a node for each end of each edge."""
    solid = nx.icosahedral_graph()
    ends = list(solid.to_directed().edges)
    pentagons = [((a, b), (a, c)) for a, b in ends for c in nx.common_neighbors(solid, a, b)]
    return nx.Graph([((a, b), (b, a)) for a, b in ends] + pentagons)


NETWORKS = {
    "ring-10": partial(nx.cycle_graph, 10),
    "petersen": nx.petersen_graph,
    "ring-30": partial(nx.cycle_graph, 30),
    "4-cube": partial(nx.hypercube_graph, 4),
    "buckyball": buckyball,
    "5-cube": partial(nx.hypercube_graph, 5),
}


def count(graph, method):
    return sum(1 for _ in balanced_colorings(graph, method=method))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NETWORKS))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NETWORKS):
        parser.error(f"there is no network {min(unknown)}")

    header("network", "colourings", "steps", "edge visits", "search, s", "reference / search")
    for name in arguments.names or NETWORKS:
        graph = refinement.as_graph(nx.convert_node_labels_to_integers(NETWORKS[name]()))
        search = CompiledSearch(
            graph, refinement.fibers(graph, start="uniform").labels, graph.n_nodes
        )
        found = sum(1 for _ in search.colorings())  # this also loads the compiled kernel
        methods = ["search", "reference"] if graph.n_nodes <= 12 else ["search"]
        fast, *slow = best_of(arguments.repeats, [partial(count, graph, m) for m in methods])
        counts = (f"{number:,}" for number in (found, search.steps, search.visits))
        row(name, *counts, f"{fast:.3f}", f"{slow[0] / fast:,.0f}" if slow else "")


if __name__ == "__main__":
    main()
