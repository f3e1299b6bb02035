"""From cells to edges, whichever parser or library made the cells.

Start with `interpret`. It asks `decisions/` what a table is, and hands it to `endpoints` if it is
an edge list or to `matrix` if it is a matrix. `node_lists` splits cells that list several nodes.

`delimited` makes the cells of a text. For that, `preamble` reads the first lines, `dialect` finds
the delimiter, `margins` finds the table below its titles, and `scans` tidies the whole text. If the
text is refused, `remedies` proposes options. `frames` makes the cells of Arrow data.

Three modules say what a cell means: `headers` knows the usual names of columns, `numerics` the
spellings of numbers, and `axes` the words that give a matrix its direction.
"""
