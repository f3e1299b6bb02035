"""The algorithm of Cardon and Crochemore (1982).

It counts with `s_input`, as FFP does, but in rounds: the pivot is every part that the last round
made, except the largest of each split. A node's key lists its counts from each of those parts.
O(M log N) time.

Relies on Theorem `engine_correct` and Theorem `pivot_bound`.
"""

from refinement.policies import BATCH
from refinement.strategy import EngineStrategy

cardon_crochemore = EngineStrategy("cardon-crochemore", policy=BATCH)
