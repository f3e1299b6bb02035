"""The steps on whole arrays agree with plain Python, and values count by what they are."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from refinement import labels
from refinement.labels import by_value, encode, renumber

NAN = float("nan")


def numbered(values):
    first = {}
    return [first.setdefault(value, len(first)) for value in values]


def integers(*pool):
    return st.lists(st.sampled_from(pool), max_size=12)


@given(integers(0, 1, 2, 5) | integers(-3, 0, 1) | integers(0, 7, 2**40))
def test_integers_are_numbered_as_they_first_appear(values):
    codes, distinct = encode(np.array(values, np.int64))
    assert codes.tolist() == renumber(np.array(values, np.int64)).tolist() == numbered(values)
    assert distinct == list(dict.fromkeys(values))
    assert labels.first_nodes(codes).tolist() == [values.index(value) for value in distinct]


@pytest.mark.parametrize(
    ("values", "fits"),
    [
        ([0, 7], True),
        ([0] * 100, True),
        ([0, 8], False),
        ([-1, 0], False),
        ([0.0, 1.0], False),
        ([], False),
    ],
)
def test_only_small_natural_numbers_index_a_table(values, fits):
    assert labels.can_index_a_table(np.array(values, None if values else int)) == fits


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_a_float_of_any_width_is_its_decimal_and_nan_is_none(dtype):
    array = np.array([0.1, NAN, 0.1, 0.3, NAN], dtype)
    for form in array, list(array):
        codes, values = encode(form)
        assert (codes.tolist(), values) == ([0, 1, 0, 2, 1], [0.1, None, 0.3])
    assert by_value(array) == (0.1, None, 0.1, 0.3, None)


def test_a_long_double_that_is_nan_is_missing_too():
    assert encode([np.longdouble(NAN), np.longdouble(NAN), None])[1] == [None]


def test_a_short_float_is_not_the_long_float_with_the_same_bits():
    short = np.float32(0.1)
    assert renumber([float(short), short, 0.1]).tolist() == [0, 1, 1]


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.longdouble, object])
def test_rows_are_equal_if_their_numbers_are(dtype):
    rows = np.array([[0.0, 1e-20], [-0.0, 1e-20], [0.0, 0.0], [NAN, 0.0], [-NAN, 0.0]], dtype)
    assert renumber(rows).tolist() == [0, 0, 1, 2, 2]


def test_long_doubles_of_either_byte_order_are_never_compared_by_their_bytes(monkeypatch):
    monkeypatch.setattr(labels, "by_value", lambda matrix: ["by value"] * len(matrix))
    for order in "<>":
        rows = np.array([[1], [2]], np.dtype(np.longdouble).newbyteorder(order))
        assert renumber(rows).tolist() == [0, 0]


def test_rows_of_large_integers_are_not_rounded():
    assert renumber(np.array([[2**62 + 1], [2**62]], np.uint64)).tolist() == [0, 1]


def test_a_masked_entry_is_missing():
    assert by_value(np.ma.array([1, 2], mask=[False, True])) == (1, None)


@pytest.mark.parametrize(
    ("values", "holds"),
    [
        ([1, "a", 0.5, np.int8(1), ("a", (1, frozenset([2])))], False),
        ([1, np.array(1)], True),
        ([0.5, ("a", (np.array(1),))], True),
    ],
)
def test_an_array_is_found_at_any_depth_of_tuples(values, holds):
    assert labels.holds_arrays(values) == holds


def test_the_largest_pairs_have_keys_of_their_own():
    first, second = np.array([[0, 1, 2**31 - 1, 2**31 - 1], [2**31 - 1, 0, 0, 1]], np.int32)
    assert (np.diff(labels.pair_keys(first, second)) > 0).all()


@given(st.lists(st.tuples(*[st.sampled_from([0, 1, 2**15, 2**16, 2**31 - 1])] * 2)))
def test_rows_are_sorted_stably_and_cut_into_runs(rows):
    columns = np.array(rows, np.int32).reshape(-1, 2).T
    order = labels.radix_order(*columns)
    assert order.tolist() == sorted(range(len(rows)), key=rows.__getitem__)
    ordered = sorted(rows)
    starts = [place == 0 or row != ordered[place - 1] for place, row in enumerate(ordered)]
    assert labels.run_starts(order, *columns).tolist() == starts


def test_a_run_also_starts_where_a_column_falls():
    assert labels.run_starts(np.arange(3), np.array([1, 0, 0])).tolist() == [True, True, False]


@pytest.mark.parametrize("filter_bits", [1, 20])
@given(keys=integers(0, 1, 2, 3, 2**32, 2**32 + 1, 2**62))
def test_repeated_keys_are_found_however_weak_the_filter(filter_bits, keys):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(labels, "_FILTER_BITS", filter_bits)
        found = labels.repeated(np.array(keys, np.int64))
    counts = Counter(keys)
    assert found.tolist() == [place for place, key in enumerate(keys) if counts[key] > 1]
