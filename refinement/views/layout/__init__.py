"""Where the nodes of a picture go, and how its edges run.

Read `geometry` first: it defines the words that the others use. `placement` lays out a network, by
choosing between the candidates of `layers` and `stress`. `routes` then bends the edges round the
nodes, with the help of `loops`, and `notes` finds room for the text on an edge. `tree_strips` lays
out an input tree, and `hasse_rows` a Hasse diagram.
"""
