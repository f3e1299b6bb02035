"""Improving a colouring by moving a node or two at a time. It is compiled, and works in floats.

- `cell_costs`: a colouring with a table of its inputs, and the cost of each cell.
- `stale_cells`: which of those costs a move can change.
- `moves`: the two kernels, simulated annealing and a descent.
- `landscape`: prepares their arrays and calls them. The searches use this.
- `class_labels`: small operations on labels.
"""
