"""Rules that each break one law, in ways that a newcomer might."""

from attrs import evolve

from refinement import Graph, SplittingFunction, Sums, splitting_function
from strategies.ffp import s_input


def heard(graph, pivot):
    """The edges from the pivot into each node."""
    edges = {}
    for node in pivot:
        for edge in graph.out_edges(node):
            edges.setdefault(edge.target, []).append(edge)
    return edges


@splitting_function(subtracts=True)
def maximum(graph, pivot):
    return {node: max(e.weight for e in edges) for node, edges in heard(graph, pivot).items()}


@splitting_function()
def first_listed(graph, pivot):
    return s_input(graph, pivot[:1])


def _between_initial_classes(graph, initial):
    return s_input.start(graph.take_edges(initial[graph.source] != initial[graph.target]), initial)


def _forgets_to_clear(graph, initial):
    totals = Sums()

    def splitter(pivot):
        for nodes in pivot:
            for node, edges in heard(graph, nodes).items():
                totals.add(node, None, len(edges))
        return dict.fromkeys(totals.keys(), True)

    return splitter


@splitting_function()
def at_least_two(graph, pivot):
    return {node: True for node, edges in heard(graph, pivot).items() if len(edges) >= 2}


@splitting_function()
def mean(graph, pivot):
    edges = heard(graph, pivot)
    return {node: sum(e.weight for e in edges[node]) / len(edges[node]) for node in edges}


@splitting_function(subtracts=True)
def keeps_zero_totals(graph, pivot):
    return {node: sum(e.weight for e in edges) for node, edges in heard(graph, pivot).items()}


def _reads_one_set(graph, initial):
    return lambda pivot: s_input(graph, pivot[0])


@splitting_function()
def forward_edges(graph, pivot):
    return s_input(graph.take_edges(graph.source < graph.target), pivot)


@splitting_function()
def by_name(graph, pivot):
    return s_input(graph, [node for node in pivot if graph.names[node] != 0])


BREAKS = {
    first_listed: "refinement",
    SplittingFunction("between_initial_classes", _between_initial_classes): "refinement",
    SplittingFunction("forgets_to_clear", _forgets_to_clear): "refinement",
    at_least_two: "union",
    mean: "union",
    maximum: "difference",
    keeps_zero_totals: "difference",
    SplittingFunction("reads_one_set", _reads_one_set): "order",
    forward_edges: "names",
    by_name: "names",
    evolve(s_input, name="wrong_way", as_input=Graph.reversed): "as_input",
    evolve(s_input, name="no_graph", as_input=lambda graph: None): "as_input",
}
