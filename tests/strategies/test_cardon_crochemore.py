"""Cardon–Crochemore serves a round's new parts at once."""

from itertools import pairwise

from hypothesis import given

from tests.properties import problems


@given(problems(["input"], max_nodes=20))
def test_each_pivot_is_the_last_rounds_parts_but_the_largest_and_does_a_whole_round(problem):
    steps = []
    problem.solve("cardon-crochemore", observer=steps.append)
    for before, step in pairwise(steps[1:]):
        assert step.pivot == before.queued
        assert len(step.pivot) == sum(len(split) - 1 for split in before.splits)
    for step in steps:
        assert step.labels.tolist() == problem.labels("boldi-vigna", depth=step.number)
