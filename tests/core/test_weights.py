"""Weights are summed exactly, by every strategy."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from refinement import Graph, fibers
from refinement.weights import exact_weights, format_weight
from tests.properties import STRATEGIES


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("first", "second", "equal"),
    [
        ([0.1, 0.2], [0.3], True),
        ([0.1, 0.2], [0.30000000000000004], False),
        ([1e16, 1.0, -1e16], [1e16, -1e16, 1.0], True),
        ([1e300, 1e-300], [1e300], False),
        ([Fraction(1, 3)] * 3, [1], True),
        (["0.25", Decimal("0.75")], [True], True),
        ([2, -2], [], True),
        ([0], [], True),
        ([2**53 + 1, 0.5], [2**53, 0.5], False),
        ([2**62] * 4, [], False),
        ([2**64 + 1], [1], False),
        ([100, 100, 56], [], False),
        ([2**31, 2**31], [], False),
    ],
)
def test_two_nodes_share_a_fiber_only_if_their_totals_are_equal(strategy, first, second, equal):
    targets = [1] * len(first) + [2] * len(second)
    graph = Graph.from_arrays([0] * len(targets), targets, weights=first + second, n=3)
    labels = fibers(graph, strategy=strategy, start="uniform").labels
    assert (labels[1] == labels[2]) == equal


floats = st.floats(allow_nan=False, allow_infinity=False)
short = st.decimals(-1000, 1000, places=3).map(float)


@given(st.lists(floats) | st.lists(short), st.none() | st.integers(-2, 4))
def test_a_float_stands_for_the_decimal_that_it_prints_as(values, digits):
    expected = [Fraction(repr(value)) for value in values]
    if digits is not None:
        expected = [round(fraction, digits) for fraction in expected]
    for form in values, np.array(values, float):
        assert exact_weights(form, digits).tolist() == expected


def test_a_float32_stands_for_its_own_decimal():
    assert exact_weights(np.array([0.1], np.float32)).tolist() == [Fraction(1, 10)]


def test_digits_round_before_the_sum_and_may_remove_an_edge():
    edges = [("s", "a", None, 0.14), ("s", "a", None, 0.14), ("s", "b", None, 0.2)]
    graph = Graph.from_edges([*edges, ("b", "a", None, 0.04)], digits=1)
    assert (graph.n_edges, fibers(graph).nontrivial) == (3, [["a", "b"]])


@given(st.fractions() | st.integers() | floats.map(repr).map(Fraction))
def test_a_weight_is_written_exactly(weight):
    assert Fraction(format_weight(weight)) == weight
