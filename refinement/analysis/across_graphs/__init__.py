"""Input trees across graphs, known elsewhere as the Weisfeiler–Lehman test and its features.

| Module | Does |
|---|---|
| `encoding` | Defines the texts of trees and graphs, whose digests users store |
| `colored` | Reads the networks, with their colours |
| `packing`, `batching` | Join many graphs into one set of arrays |
| `tree_order` | Sorts the nodes by their trees, exactly |
| `by_definition` | Sorts them too, and writes the texts, in plain Python |
| `compiled_texts`, `compiled_lines` | Write the same texts in a kernel |
| `digests` | Hashes the texts |
| `whole_graphs` | `fingerprint`, `fingerprints` and `first_difference` |
| `every_depth` | `levels` |
| `features` | `tree_counts` |
"""

from refinement.analysis.across_graphs.every_depth import TreeLevels, levels
from refinement.analysis.across_graphs.features import TreeCounts, tree_counts
from refinement.analysis.across_graphs.whole_graphs import (
    fingerprint,
    fingerprints,
    first_difference,
)

__all__ = [
    "TreeCounts",
    "TreeLevels",
    "fingerprint",
    "fingerprints",
    "first_difference",
    "levels",
    "tree_counts",
]
