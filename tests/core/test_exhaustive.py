"""All directed graphs on up to four nodes, loops allowed.

Of the 65,536 on four nodes, a sample runs by default. Set EXHAUSTIVE=1 for all of them.
"""

import os
import random

import pytest

from tests import oracle
from tests.properties import POLICIES, Problem, digraph

CASES = [("input", start) for start in oracle.STARTS]
CASES += [(rule, "uniform") for rule in oracle.RULES if rule != "input"]


@pytest.mark.parametrize("n", range(5))
def test_every_small_digraph_gets_the_partition_that_the_search_finds(n):
    codes = range(2 ** (n * n))
    if n == 4 and not os.environ.get("EXHAUSTIVE"):
        codes = random.Random(0).sample(codes, 150)
    for code in codes:
        graph, policy = digraph(n, code), POLICIES[code % len(POLICIES)]
        for rule, start in CASES:
            problem = Problem(graph, rule, start)
            expected = oracle.coarsest(*problem)
            assert problem.labels(policy=policy) == expected, (problem, policy)
            # Under the other rules the rest run as they do under `input`, on another graph.
            for strategy in problem.strategies()[: None if rule == "input" else 2]:
                assert problem.labels(strategy) == expected, (problem, strategy)
