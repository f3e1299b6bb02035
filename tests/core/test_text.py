"""Text for people keeps users' own characters as text."""

from refinement.text import format_bytes, format_key, format_names, format_table


def test_a_table_lines_up_and_takes_cells_literally():
    assert format_table(["a", "{0}"], [["{x}|", "1"]]).splitlines() == [
        "| a     | {0} |",
        "|:------|----:|",
        r"| {x}\| |   1 |",
    ]


def test_a_key_of_any_form_is_written_in_one_order():
    assert format_key(frozenset({("b", 1), ("a", 2), ("a", 3)})) == "{(a, 2), (a, 3), (b, 1)}"
    assert format_key(frozenset({(("in", None), 2), (("out", "+"), 1)})) == "{(out, +): 1, in: 2}"


def test_a_long_set_says_how_many_names_it_leaves_out():
    assert format_names(range(25)) == "{0, 1, 2, 3, 4, 5, 6, 7, and 17 more}"


def test_every_column_after_the_first_aligns_right():
    assert format_table("abc", []).splitlines()[1] == "|:--|--:|--:|"


def test_sizes_change_their_unit_at_a_megabyte():
    assert [format_bytes(size) for size in (999_000, 10**6)] == ["999 kB", "1 MB"]
