"""The seeded searches for a colouring. Their work is counted, never timed, so a seed fixes them.

The fewest classes within a tolerance: `within_tolerance` leads. It splits classes with `gaps`, and
then merges them with `fewer_classes`.

The colouring that is cheapest to repair: `request` states the problem, and `cheapest` leads. The
main search is `attempts`, which starts from a `block_model`. If that would cost too much, `greedy`
stands in. `self_loops` is the last resort, for when no colouring so far has a repair at all.
"""
