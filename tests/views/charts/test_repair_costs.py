"""The chart of the costs of several repairs."""

import pytest
from attrs import evolve

from refinement.analysis import repair
from refinement.views import plot

pytest.importorskip("matplotlib")


def test_only_a_cost_that_is_proved_least_is_marked_so():
    star = [("s", "a"), ("s", "b")]
    proved = repair(star, [{"s"}, {"a", "b"}])
    unproved = evolve(repair(star, [{"s", "a", "b"}]), proved_least=False)
    (axes,) = plot([proved, unproved]).axes
    dots = {line.get_label(): line.get_xydata().tolist() for line in axes.lines[1:]}
    assert dots == {"proved least": [[2, 0]], "least found": [[1, 1]]}
