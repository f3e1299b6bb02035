"""Count the work of plain Python without a clock."""

import sys
from pathlib import Path

import numpy as np

import refinement
import strategies
from refinement import Graph

OURS = tuple(str(Path(package.__file__).parent) for package in (refinement, strategies))


def lines_run(function):
    """How many lines of the project's own code a call runs, each turn of a loop included.

    Unlike the engine's counters, this sees loops over a class or over the types.
    """
    lines = 0

    def trace(frame, event, argument):
        nonlocal lines
        lines += event == "line"
        return trace if frame.f_code.co_filename.startswith(OURS) else None

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        function()
    finally:
        sys.settrace(previous)
    return lines


def path(n, n_types=1):
    """Every split takes one node from a large class. Types differ only on the last edges."""
    return Graph.from_arrays(range(n - 1), range(1, n), types=np.maximum(range(1, n), n - n_types))


def fibonacci_cycle(n):
    """Its edge types spell a Fibonacci word, which makes nodes serve in many pivots."""
    word = "a"
    while len(word) < n:
        word = word.translate({ord("a"): "ab", ord("b"): "a"})
    nodes = np.arange(len(word))
    return Graph.from_arrays(nodes, np.roll(nodes, 1), types=list(word))


def hub_on_path(n):
    """A path, and one node that sends to and hears from all of it."""
    rim, hub = list(range(n)), [n] * n
    return Graph.from_arrays(rim[:-1] + rim + hub, rim[1:] + hub + rim)


def random_graph(n, n_types=1):
    rng = np.random.default_rng(0)
    return Graph.from_arrays(*rng.integers(n, size=(2, 3 * n)), types=np.arange(3 * n) % n_types)


HARD = [path, fibonacci_cycle, hub_on_path, random_graph]
