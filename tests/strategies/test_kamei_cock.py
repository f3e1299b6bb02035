"""Kamei–Cock fills the real ISCV matrix."""

from fractions import Fraction

import pytest
from hypothesis import given

from refinement import Graph, InputError, example, fibers
from tests import oracle
from tests.properties import problems


@given(problems(["input"], max_nodes=10))
def test_the_matrix_has_an_entry_for_each_node_colour_and_type(problem):
    graph, steps = problem.graph, []
    result = problem.solve("kamei-cock", observer=steps.append)
    assert result.splitter.iscv.shape == (graph.n_nodes, result.n_fibers, len(graph.used_types))
    weights = oracle.arcs(graph)
    for step in steps[1:]:
        for node, (_, *row) in enumerate(step.tables[0].rows):
            assert list(map(Fraction, row)) == [
                sum(weights.get((source, node, kind), 0) for source in color)
                for color in step.pivot
                for kind in graph.used_types
            ]


@pytest.mark.parametrize(("n", "types"), [(16_385, "a"), (8_193, "abcd")])
def test_a_matrix_too_large_is_refused_before_any_step(n, types):
    graph = Graph.from_arrays([0] * len(types), [1] * len(types), types=list(types), n=n)
    steps = []
    with pytest.raises(InputError, match=r"the limit is 268,435,456; the strategy 'fast'"):
        fibers(graph, strategy="kamei-cock", start="uniform", observer=steps.append)
    assert not steps


def test_the_papers_largest_experiment_is_admitted():
    graph = Graph.from_arrays([0], [1], n=16_384)
    assert fibers(graph, strategy="kamei-cock", start="uniform").n_fibers == 2


def test_belykh_hasler_takes_one_type():
    with pytest.raises(InputError, match=r"has 2: \{positive, negative\}; use kamei-cock"):
        fibers(example("paper-typed"), strategy="belykh-hasler")


@pytest.mark.parametrize("weight", [127, 128, 2**15, 2**31])
def test_no_entry_of_the_matrix_overflows(weight):
    graph = Graph.from_arrays([0, 0], [1, 2], weights=[weight, -weight])
    result = fibers(graph, strategy="kamei-cock", start="uniform")
    assert result.splitter.iscv[:, 0, 0].tolist() == [0, weight, -weight]
