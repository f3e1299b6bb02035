"""Each edge keeps its own direction, type and weight while others are dropped or mirrored."""

import pytest

from tests.io.helpers import edges


def test_an_edge_keeps_its_direction_when_one_of_weight_zero_is_dropped():
    content = "from,to,direction,w\na,b,undirected,0\nb,c,directed,2\nc,d,undirected,3\n"
    assert edges(content, weight="w") == [("b", "c", 2), ("c", "d", 3), ("d", "c", 3)]


def test_the_reverse_of_an_edge_has_its_type_and_weight():
    content = "from,to,sign,w\na,a,+,1\na,b,-,2\n"
    expected = [("a", "a", "+", 1), ("a", "b", "-", 2), ("b", "a", "-", 2)]
    assert edges(content, weight="w", undirected=True) == expected


@pytest.mark.parametrize("large", [2, 2**40, 2**70])
def test_only_an_edge_with_the_same_ends_and_weight_is_a_repeat(large):
    distinct = [("a", target, weight) for target in "ab" for weight in (1, large)]
    rows = "".join(f"{source},{target},{weight}\n" for source, target, weight in distinct * 2)
    assert edges("from,to,w\n" + rows, weight="w", drop_repeats=True) == distinct
