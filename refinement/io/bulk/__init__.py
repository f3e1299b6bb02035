"""The compiled steps for large tables, which make no Python object for a cell or a name.

Read `buffers` first: it hands Arrow's columns to the kernels. The others are independent. `coding`
numbers the names, `number_parsing` reads numbers, `parallel` looks for repeated edges, and
`listing` writes the result. docs/performance.md says what each of them gains.

The modules import numba, so callers import them late. A step that parses declines whatever is
unusual, by returning None, and leaves that to the plain code.
"""

MANY_ROWS = 2**16
"""From this many rows, compiled code repays the time to load it."""
