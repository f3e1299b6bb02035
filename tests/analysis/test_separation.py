from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from refinement import Graph, InputError, engine, example, fibers
from refinement.analysis import why_apart
from refinement.analysis.separation.origins import start_labels
from refinement.start import STARTS, initial_labels
from refinement.testing import colorings, graphs, shuffles
from strategies.aldis import with_edge_colors

PROBLEMS = st.fixed_dictionaries(
    {
        "rule": st.sampled_from(["input", "input", "output", "both"]),
        "start": st.sampled_from(["uniform", "paper", "independent"]),
    }
)


@given(graphs(max_nodes=7), PROBLEMS, st.data())
def test_every_step_agrees_with_the_fibers_at_its_depth(graph, problem, data):
    colors = data.draw(st.none() | colorings(graph))
    result = fibers(graph, colors=colors, **problem)
    at = [fibers(graph, colors=colors, depth=k, **problem).labels for k in range(graph.n_nodes)]

    def first_depth(u, v):
        return next((k for k, labels in enumerate(at) if labels[u] != labels[v]), None)

    for pair in combinations(range(graph.n_nodes), 2):
        answer = why_apart(result, *pair)
        assert answer.depth == first_depth(*pair)
        assert len(answer.differences) == (answer.depth or 0)
        for step in answer.differences:
            assert (step.nodes, step.depth) == (pair, first_depth(*pair))
            edges = graph if step.direction == "in" else graph.reversed()
            labels = at[step.depth - 1]
            counts = tuple(
                sum(
                    edge.weight
                    for edge in edges.in_edges(node)
                    if edge.type == step.type
                    if not step.because or labels[edge.source] == labels[step.because[0]]
                )
                for node in pair
            )
            assert step.counts == counts
            assert counts[0] != counts[1]
            pair = step.because or pair
        if answer.apart:
            assert answer.origin == pair
            colored = colors is not None and colors[pair[0]] != colors[pair[1]]
            outset = "colors" if colored else "start"
            assert answer.cause == ("inputs" if first_depth(*pair) else outset)


@given(graphs(), PROBLEMS, st.data())
def test_the_answer_does_not_depend_on_the_order_of_the_rows(graph, problem, data):
    shuffled, pair = data.draw(shuffles(graph)), (0, graph.n_nodes - 1)
    assert why_apart(graph, *pair, **problem) == why_apart(shuffled, *pair, **problem)


def test_the_start_rule_is_blamed_with_its_reason():
    answer = why_apart(example("starts"), "b", "c")
    assert (answer.depth, answer.cause, answer.under_uniform.apart) == (0, "start", False)
    assert "b receives from sources whose only input is a self-loop: {a}" in str(answer)
    assert "c is in the class of the nodes that the rule does not single out" in str(answer)
    text = str(why_apart(example("starts"), "c", "z", start="independent"))
    assert "z is reached only from the source component {x, y}" in text


def test_a_trail_can_end_at_two_sources_or_at_the_colours():
    graph = Graph.from_edges([("r", "a"), ("s", "b")])
    answer = why_apart(graph, "a", "b")
    assert (answer.depth, answer.origin, answer.cause) == (1, ("r", "s"), "start")
    answer = why_apart(graph, "a", "b", start="uniform", colors={"r": "red"})
    assert str(answer).endswith("The given colours of r and s differ.")


def test_the_trail_goes_on_with_two_inputs_that_agree_one_level_sooner():
    # v has both b and c in place of u's inputs, but only c has the colour of a.
    graph = Graph.from_edges(map(tuple, ["au", "du", "bv", "cv", "sa", "sd"]))
    answer = why_apart(graph, "u", "v", start="uniform", colors={"a": "red", "c": "red"})
    assert [step.nodes for step in answer.differences] == [("u", "v"), ("a", "c")]


def test_a_result_stopped_at_a_depth_says_so():
    assert "agree to depth 1" in str(why_apart(example("paper"), "1", "3", depth=1))


def test_a_deep_difference_is_found_and_told_briefly():
    path = Graph.from_arrays(range(2000), range(1, 2001))
    answer = why_apart(path, 1999, 2000, start="uniform")
    assert (answer.depth, answer.origin) == (2000, (0, 1))
    assert len(str(answer).split("\n")) < 20


def test_only_the_neighbourhood_is_refined(monkeypatch):
    result = fibers(Graph.from_arrays([*range(5000), 0], [*range(1, 5001), 4997]), start="uniform")
    sizes, run = [], engine.run
    monkeypatch.setattr(
        engine, "run", lambda g, *a, **k: sizes.append(g.n_nodes) or run(g, *a, **k)
    )
    assert why_apart(result, 5000, 100).depth == 4
    assert 0 < max(sizes) < 20


def test_what_trees_cannot_explain_is_refused():
    with pytest.raises(InputError, match="rule 'presence'"):
        why_apart(example("paper"), "1", "3", rule="presence")
    star = Graph.from_edges([("s", "a"), ("s", "b")])
    with pytest.raises(InputError, match="only the strategy 'aldis'"):
        why_apart(star, "a", "b", strategy=with_edge_colors(["red", "blue"]))


@given(graphs(), st.sampled_from(STARTS))
def test_the_trail_begins_from_the_start_rule_s_partition(graph, start):
    result = fibers(graph, start=start, colors={0: "red"})
    assert start_labels(result).tolist() == initial_labels(graph, start, result.colors).tolist()


@pytest.mark.parametrize("start", STARTS)
def test_no_object_is_made_for_each_edge_of_a_large_graph(start):
    graph = Graph.from_arrays([0, 0, 1, *range(3, 999)], [0, 1, 2, *range(4, 1000)])
    assert why_apart(graph, 2, 4, start=start).apart
    assert "edges" not in vars(graph)


def test_progress_hears_of_the_search_and_of_the_trail():
    reports = []
    path = fibers(Graph.from_arrays(range(9), range(1, 10)), start="uniform")
    answer = why_apart(path, 8, 9, progress=lambda *report: reports.append(report))
    assert reports[0][0] == "comparing trees to depth 1"
    assert reports[-1] == ("following the trail", answer.depth, answer.depth)
