"""The search that the other tests trust gives the answers that can be worked out on paper."""

import pytest

from refinement import Graph, example
from tests import oracle


def test_it_tries_every_partition_once():
    counts = [len(set(map(tuple, oracle.partitions(n)))) for n in range(7)]
    assert counts == [1, 1, 2, 5, 15, 52, 203]  # the Bell numbers


@pytest.mark.parametrize(
    ("start", "expected"),
    [("uniform", "aaaaaa"), ("independent", "aaabbb"), ("paper", "aabccd")],
)
def test_it_tells_the_starts_apart(start, expected):
    assert oracle.coarsest(example("starts"), start=start) == oracle.canonical(expected)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("input", "aabbc"),
        ("output", "abccc"),
        ("both", "abccd"),
        ("external", "aaaaa"),
        ("presence", "aabbb"),
    ],
)
def test_it_tells_the_rules_apart(rule, expected):
    graph = Graph.from_arrays([0, 0, 1, 1, 1], [2, 3, 4, 4, 4])
    assert oracle.coarsest(graph, rule) == oracle.canonical(expected)
