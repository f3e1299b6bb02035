"""Measure the algorithms: side by side on one network, or in the paper's experiments."""

from refinement.study.comparison import Comparison, Entry, compare
from refinement.study.experiments import Timing, bench

__all__ = ["Comparison", "Entry", "Timing", "bench", "compare"]
