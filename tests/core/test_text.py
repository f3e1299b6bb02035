"""Text for people keeps users' own characters as text."""

from refinement.text import format_key, format_table


def test_a_table_lines_up_and_takes_cells_literally():
    assert format_table(["a", "{0}"], [["{x}|", "1"]]).splitlines() == [
        "| a     | {0} |",
        "|:------|----:|",
        r"| {x}\| |   1 |",
    ]


def test_a_key_of_any_form_is_written_in_one_order():
    assert format_key(frozenset({("b", 1), ("a", 2), ("a", 3)})) == "{(a, 2), (a, 3), (b, 1)}"
    assert format_key(frozenset({(("in", None), 2), (("out", "+"), 1)})) == "{(out, +): 1, in: 2}"
