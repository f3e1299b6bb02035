"""The paper's two timing experiments, on directed Erdős–Rényi graphs."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, product

import numpy as np
from attrs import evolve, frozen

from refinement import registry
from refinement._support.array_checks import check_size
from refinement._support.option_checks import listed, one_of, whole_number
from refinement._support.pickling import fields_only, restore
from refinement.errors import InputError
from refinement.graph import Graph
from refinement.start import check_start
from refinement.strategy import Progress
from refinement.study import measure

STRATEGIES = ("fast", "ffp", "kamei-cock", "aldis", "boldi-vigna")


@frozen
class _Design:
    """An experiment has all combinations of a size, a degree and a count of types."""

    sizes: Sequence[int]
    quick_sizes: Sequence[int]
    degrees: Sequence[int]
    type_counts: Sequence[int]


EXPERIMENTS = {
    "sizes": _Design(
        sizes=[512, 1024, 2048, 4096, 8192, 16384],
        quick_sizes=[256, 1024, 4096],
        degrees=[1, 2, 4, 8],
        type_counts=[1],
    ),
    "types": _Design(
        sizes=[128, 256, 512, 1024, 2048],
        quick_sizes=[128, 512, 2048],
        degrees=[1, 4, 8],
        type_counts=[1, 2, 4, 8],
    ),
}

_REPEATS = 20
_QUICK_REPEATS = 1
"""The graphs for each point. The paper has 20."""

_ENOUGH_SECONDS = 0.01
"""A shorter run is repeated, and the best time counts."""

_HIGHEST_DEGREE = 8
"""Of both experiments. A simple graph with this mean degree needs one node more."""


@frozen(kw_only=True)
class Timing:
    """One strategy on one random graph.

    Attributes:
        experiment: "sizes" or "types".
        strategy: The strategy's name.
        start: The start rule.
        nodes: N.
        degree: The mean in-degree, M / N.
        types: The number of edge types.
        repeat: Which of the point's graphs this is, from 0.
        seconds: The time from the graph's arrays to the labels; if short, the best of a few.
        peak_bytes: The most memory held. Traced only on the first graph of each point of "sizes".
        fibers: The number of fibers.
        agrees: Whether the labels equal the first strategy's. None if it finished alone.
        refusal: Why the strategy refused the graph. The four fields above are then None.
        work: `Counters.work`, on the first graph of each point, if the strategy runs on the engine.
    """

    experiment: str
    strategy: str
    start: str
    nodes: int
    degree: int
    types: int
    repeat: int
    seconds: float | None = None
    peak_bytes: int | None = None
    fibers: int | None = None
    agrees: bool | None = None
    refusal: str | None = None
    work: int | None = None

    __getstate__ = fields_only
    __setstate__ = restore


def bench(
    *,
    quick: bool = False,
    experiments: Sequence[str] = tuple(EXPERIMENTS),
    strategies: Sequence[str] = STRATEGIES,
    sizes: Sequence[int] | None = None,
    repeats: int | None = None,
    start: str = "paper",
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Iterator[Timing]:
    """Run the paper's experiments, and yield each timing as it is made.

    | Experiment | Nodes | Mean degree | Edge types |
    |---|---|---|---|
    | `sizes` | 512 to 16,384 | 1, 2, 4, 8 | 1 |
    | `types` | 128 to 2,048 | 1, 4, 8 | 1, 2, 4, 8 |

    Args:
        quick: Use three sizes, and one graph for each point.
        experiments: Which to run.
        strategies: The names of those to time. All get the same graphs.
        sizes: Numbers of nodes to replace the experiments' own, each from 9.
        repeats: The graphs for each point. The paper has 20.
        start: The start rule.
        seed: Seeds the graphs.
        threads: The most threads that `fast` may use.
        progress: Called with the experiment's name, the work done and its total.

    Examples:
        >>> run = bench(experiments=["types"], strategies=["ffp", "aldis"], sizes=[16], repeats=1)
        >>> all(timing.agrees for timing in run)
        True
    """
    experiments = list(dict.fromkeys(listed(experiments)))
    strategies = list(dict.fromkeys(listed(strategies)))
    for name in experiments:
        one_of(name, "experiment", EXPERIMENTS)
    for name in strategies:
        registry.get_strategy(name)
    check_start(start)
    if repeats is None:
        repeats = _QUICK_REPEATS if quick else _REPEATS
    whole_number(repeats, "repeats", 1)
    whole_number(seed, "the seed", 0)
    if threads is not None:
        whole_number(threads, "threads", 1)
    given_sizes = listed(() if sizes is None else sizes)
    sizes = [whole_number(size, "a size", _HIGHEST_DEGREE + 1) for size in given_sizes]
    for size in sizes:
        check_size(size, _HIGHEST_DEGREE * size)
    runs = [{"strategy": name, "start": start, "threads": threads} for name in strategies]

    # The generator is a function of its own, so that bad arguments are refused at once.
    def timings() -> Iterator[Timing]:
        small = erdos_renyi(n=16, degree=2, types=1, rng=np.random.default_rng(0))
        for options in runs:
            measure.warm_up(small, options)
        for name in experiments:
            design = EXPERIMENTS[name]
            node_counts = sizes or (design.quick_sizes if quick else design.sizes)
            blanks = _blank_timings(name, sorted(set(node_counts)), repeats, start)
            yield from _experiment(name, blanks, runs, seed, progress)

    return timings()


def _blank_timings(experiment: str, sizes: list[int], repeats: int, start: str) -> list[Timing]:
    """For each graph of an experiment, a timing that lacks the strategy and the measurements."""
    design = EXPERIMENTS[experiment]
    # Repeats are outermost, so that a change in the machine's load falls on all points.
    points = product(range(repeats), design.degrees, design.type_counts, sizes)
    return [
        Timing(
            experiment=experiment,
            strategy="",
            start=start,
            nodes=n,
            degree=degree,
            types=types,
            repeat=repeat,
        )
        for repeat, degree, types, n in points
    ]


def _experiment(
    name: str,
    blanks: list[Timing],
    runs: Sequence[measure.Options],
    seed: int,
    progress: Progress | None,
) -> Iterator[Timing]:
    """Make the graph of each blank timing, and fill it in for each strategy."""
    sizes = [blank.nodes * (1 + blank.degree) for blank in blanks]  # nodes and edges
    total = sum(sizes)
    if progress is not None:
        progress(name, 0, total)
    for blank, done in zip(blanks, accumulate(sizes), strict=True):
        rng = np.random.default_rng([seed, blank.repeat, blank.nodes])
        graph = erdos_renyi(blank.nodes, blank.degree, blank.types, rng)
        yield from _on_one_graph(graph, runs, blank)
        if progress is not None:
            progress(name, done, total)


def erdos_renyi(n: int, degree: int, types: int, rng: np.random.Generator) -> Graph:
    """n × degree distinct edges, none a loop, chosen uniformly; each has a random type."""
    # Each of the n (n - 1) possible edges has a number, which gives its source and how many steps
    # further round a circle its target lies.
    source, step = np.divmod(rng.choice(n * (n - 1), n * degree, replace=False), n - 1)
    kinds = rng.integers(types, size=n * degree) if types > 1 else None
    return Graph.from_arrays(source, (source + step + 1) % n, types=kinds, n=n)


def _on_one_graph(graph: Graph, runs: Sequence[measure.Options], blank: Timing) -> Iterator[Timing]:
    found = {}
    refused = {}
    for options in runs:
        try:
            timed = partial(measure.timed, graph, options)
            found[options["strategy"]] = measure.best(timed(), timed, _ENOUGH_SECONDS)
        except InputError as error:
            refused[options["strategy"]] = str(error)
    for options in runs:
        timing = evolve(blank, strategy=options["strategy"])
        if timing.strategy in refused:
            yield evolve(timing, refusal=refused[timing.strategy])
            continue
        # Counting and tracing are slow, so only the first graph of each point gets them.
        is_first = timing.repeat == 0
        traced = is_first and timing.experiment == "sizes"
        run = found[timing.strategy]
        first = next(iter(found.values()))
        counters = measure.counted(graph, options) if is_first and run.policy else None
        yield evolve(
            timing,
            work=None if counters is None else counters.work,
            seconds=run.seconds,
            peak_bytes=measure.peak_bytes(graph, options) if traced else None,
            fibers=int(run.labels.max()) + 1,
            agrees=np.array_equal(run.labels, first.labels) if len(found) > 1 else None,
        )
