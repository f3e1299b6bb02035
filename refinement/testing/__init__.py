"""Test your own rule or code: Hypothesis generators of graphs with symmetry, and a rule's laws.

Needs the `testing` extra.
"""

from refinement.errors import require

require("hypothesis", "testing")

from refinement.testing.conformance import LawError, check_rule  # noqa: E402
from refinement.testing.generators import (  # noqa: E402
    Lift,
    colorings,
    graphs,
    lifts,
    shuffles,
)

__all__ = ["LawError", "Lift", "check_rule", "colorings", "graphs", "lifts", "shuffles"]
