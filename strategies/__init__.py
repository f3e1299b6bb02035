"""One short module per algorithm or stability rule. `fast` holds the numba path."""
