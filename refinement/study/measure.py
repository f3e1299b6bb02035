"""One measurement of one call of `fibers`.

Time, memory and counters each get a run of their own, since tracing and counting slow a run down.
Each run gets a new copy of the graph, so none gains from edge lists that another has built.
"""

import gc
import time
import tracemalloc
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from refinement.api import fibers
from refinement.errors import InputError
from refinement.graph import Graph
from refinement.labels import Indices
from refinement.observers import Counters

Options = Mapping[str, Any]
"""Keyword arguments of `fibers`."""

_MINIATURE = 8
"""The nodes and edges of a warm-up: enough to reach the code, and quick for every strategy."""

_MOST_RUNS = 7
"""Of a short run. More would trade time for a slightly steadier best."""


class Timed(NamedTuple):
    """What a timed run found. `policy` is None if the engine did not run."""

    seconds: float
    labels: Indices
    policy: str | None


def warm_up(graph: Graph, options: Options) -> None:
    """Run on a miniature of the graph, so that imports and compilation are over."""
    names = tuple(islice(graph.names, _MINIATURE))
    few = graph.take_edges(np.arange(min(graph.n_edges, _MINIATURE)))
    small = evolve(few, names=names, source=few.source % _MINIATURE, target=few.target % _MINIATURE)
    colors = options.get("colors")
    with suppress(InputError):  # the real run will say why, in terms of the real graph
        fibers(small, **{**options, "colors": None if colors is None else colors[:_MINIATURE]})


def timed(graph: Graph, options: Options) -> Timed:
    """The time from the graph's arrays to the labels."""
    graph = evolve(graph)
    gc.freeze()  # else the collector charges this run for walking all that others have loaded
    try:
        began = time.perf_counter()
        result = fibers(graph, **options)
        return Timed(time.perf_counter() - began, result.labels, result.policy)
    finally:
        gc.unfreeze()


def best(first: Timed, again: Callable[[], Timed], enough: float) -> Timed:
    """The quickest of some runs. One is repeated only until they have taken `enough` seconds."""
    runs = [first]
    while sum(run.seconds for run in runs) < enough and len(runs) < _MOST_RUNS:
        runs.append(again())
    return min(runs, key=lambda run: run.seconds)


def peak_bytes(graph: Graph, options: Options) -> int:
    """The most memory that Python and NumPy hold during a run, beyond the graph's arrays."""
    graph = evolve(graph)
    gc.collect()  # which also empties the free lists, whose objects would be reused unseen
    tracemalloc.start()
    try:
        fibers(graph, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def counted(graph: Graph, options: Options) -> Counters | None:
    """The engine's counters."""
    return fibers(graph, count=True, **options).counters
