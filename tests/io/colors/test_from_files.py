"""The first row of a file of colours is dropped only if it is a header."""

import pytest

from refinement import Graph, InputError
from refinement.io import read_colors


@pytest.mark.parametrize("first", ["typo,red", "7,green", "typo,7"])
def test_an_unknown_node_in_the_first_row_does_not_pass_for_a_header(tmp_path, first):
    path = tmp_path / "colors.csv"
    path.write_text(f"{first}\na,red\nb,blue\n")
    with pytest.raises(InputError, match="line 1: the network has no node"):
        read_colors(Graph.from_edges([("a", "b")]), path)
