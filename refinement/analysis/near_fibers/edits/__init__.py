"""The least repair of a network for a given colouring. Nothing here needs numba.

Begin with `edit_model`, which says what may be changed, and `directed_edits`, the simple case.
`refusals` has the errors of both cases. The undirected case is harder, since each edge is an input
of two nodes:

- `undirected_edits` cuts it into one problem for each pair of classes, a `class_pair`.
- `degree_search` chooses the degrees for one such pair.
- For given degrees, `trimming` removes edges and `loose_ends` adds them.
- `integer_program` is exact but slow, and takes over if those two miss their lower bound.
"""
