"""What an edge list says of its nodes is kept, and a conflict in it is never silent."""

import pytest

import refinement
from tests.io.helpers import heard

HEADER = "source,target,source_group,target_group\n"


@pytest.mark.parametrize(
    ("second", "is_conflict"), [("blue", True), ("red", False), ("Red", False)]
)
def test_joining_nodes_of_different_colours_gets_a_warning(tmp_path, second, is_conflict):
    path = tmp_path / "net.csv"
    path.write_text(f"{HEADER}A,x,red,green\na,y,{second},green\n")
    _, doubts = heard(refinement.fibers, path, colors="group", fold_case=True, strategy="ffp")
    assert ("different values of {'group'}" in doubts) == is_conflict
