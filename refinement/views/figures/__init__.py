"""What is drawn: networks, bases, building blocks, input trees and lattices.

Everything rests on `network`, which draws `nodes`, and `links` as `arrows`.
With `legend`, it serves the rest:

- `fibration` draws a network beside its base, with the `changed_edges` if it is a repair.
- `block_sheet` and `gallery_page` draw building blocks, and `summary` a network too large to show.
- `choice` has the public `plot`, which picks among these.
- `input_tree` and `hasse_diagram` have public functions of their own.
"""
