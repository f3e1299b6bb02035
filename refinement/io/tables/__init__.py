"""From cells to edges, whichever parser or library made the cells.

Start with `interpret`. It asks `decisions/` what a table is, and hands it to `edge_rows` if it is
an edge list or to `matrix` if it is a matrix. `node_lists` splits cells that list several nodes.

`from_text/` makes the cells of a text. For that, `dialect` finds the delimiter, and `margins` finds
the table below its titles. `frames` makes the cells of Arrow data.

Three modules say what a cell means: `headers` knows the usual names of columns, `numerics` the
spellings of numbers, and `axes` the words that give a matrix its direction.
"""
