"""Pictures as plain shapes, and their rendering as SVG or by matplotlib.

Start with `shapes`, which defines a `Drawing` and puts drawings together. `palette` has the colours
and the styles of edges, and `lettering` the sizes of text. `svg` renders a drawing for a page, and
`canvas` as a matplotlib figure.
"""
