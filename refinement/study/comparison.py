"""Strategies and pivot policies side by side on one network."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from numbers import Real
from typing import Any, Literal, Unpack

from attrs import evolve, fields, frozen

from refinement import registry
from refinement._support.interruption.worker import Worker, WorkerError
from refinement._support.option_checks import listed, whole_number
from refinement.api import Rule, pose_problem
from refinement.errors import InputError
from refinement.io.options import ReadOptions
from refinement.observers import Counters
from refinement.policies import Policy
from refinement.strategy import EngineStrategy, Progress, Strategy
from refinement.study import measure
from refinement.text import format_bytes, format_seconds, format_table

_ENOUGH_SECONDS = 0.2
"""A shorter run is repeated, and the best time counts."""

_IMPORT_SECONDS, _COMPILE_SECONDS = 15, 300
"""What the warm-up may take beyond the limit: for the engine, and for other strategies."""

_SLOWDOWN = 5
"""The runs that trace memory and count may take this many times the limit."""


@frozen(kw_only=True)
class Entry:
    """One strategy with one policy. Whatever was not measured is None.

    Attributes:
        strategy: The strategy's name.
        policy: The pivot policy in words.
        outcome: "done", "too slow", "refused" or "failed".
        reason: Why it is not done, or why a measurement is missing.
        seconds: The best time from the graph's arrays to the labels.
        peak_bytes: The most memory that Python and NumPy held, beyond the graph's arrays.
        counters: The engine's work.
        n_fibers: The number of fibers.
        agrees: Whether its labels are those that most runs found. None if it finished alone.
    """

    strategy: str
    policy: str | None = None
    outcome: Literal["done", "too slow", "refused", "failed"] = "done"
    reason: str | None = None
    seconds: float | None = None
    peak_bytes: int | None = None
    counters: Counters | None = None
    n_fibers: int | None = None
    agrees: bool | None = None


@frozen(kw_only=True, repr=False)
class Comparison:
    """The outcome of `compare`. It prints as a table.

    Attributes:
        entries: One for each strategy and policy.
        rule: The name of the stability rule.
        start: The name of the start rule.
    """

    entries: tuple[Entry, ...]
    rule: str
    start: str

    @property
    def agree(self) -> bool:
        """Whether no two runs found different labels."""
        return all(entry.agrees is not False for entry in self.entries)

    def __repr__(self) -> str:
        header = ["strategy", "policy", "result", "fibers", "time", "work", "memory"]
        header += ["pivots", "rounds", "edges scanned", "pivots/node"]
        done = sum(entry.outcome == "done" for entry in self.entries)
        if done < 2:
            verdict = f"{'Only one' if done else 'No'} run finished, so nothing was compared."
        elif self.agree:
            verdict = f"All {done} runs agree."
        else:
            verdict = f"The {done} runs DISAGREE."
        # The strategies that share each reason, as the keys of a dict: in order, and each once.
        reasons: dict[tuple[str, str], dict[str, None]] = {}
        for entry in self.entries:
            if entry.reason is not None:
                reasons.setdefault((entry.outcome, entry.reason), {})[entry.strategy] = None
        notes = [
            f"{outcome.capitalize()} ({', '.join(names)}): {reason}"
            for (outcome, reason), names in reasons.items()
        ]
        return "\n".join(
            [format_table(header, map(_row, self.entries), left=3), "", verdict, *notes]
        )


def _row(entry: Entry) -> list[str]:
    def shown(value: Any, spell: Callable[[Any], str] = "{:,}".format) -> str:
        return "-" if value is None else spell(value)

    names = [field.name for field in fields(Counters)]
    counts = {name: shown(getattr(entry.counters, name, None)) for name in names}
    work = counts.pop("work")
    return [
        entry.strategy,
        entry.policy or "-",
        {True: "agrees", False: "DIFFERS", None: entry.outcome}[entry.agrees],
        shown(entry.n_fibers),
        shown(entry.seconds, format_seconds),
        work,
        shown(entry.peak_bytes, format_bytes),
        *counts.values(),
    ]


def compare(
    graph: Any,
    *,
    strategies: Iterable[str | Strategy] = (),
    policies: Iterable[str | Policy] = (),
    keep_largest: bool = False,
    rule: Rule = "input",
    start: str | None = None,
    colors: Any = None,
    time_limit: float = 10,
    threads: int | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadOptions],
) -> Comparison:
    """Run strategies and policies on one network, in another process, and measure each.

    With neither `strategies` nor `policies`, every installed strategy runs with its own policy,
    and then `ffp` with every other installed policy. Imports and compilation are not timed.
    The arguments that are not listed are those of `fibers`.

    Args:
        graph: A `Graph`, or anything that `as_graph` takes.
        strategies: The strategies to run. If only policies are given, `ffp`.
        policies: Run each strategy with each of these, instead of its own.
        keep_largest: Also run each policy without skipping the largest part of a split.
        time_limit: Seconds after which a run is stopped. The separate runs that trace memory and
            count may take five times as long.
        progress: Called with a phase name, the entries done and their total.

    Examples:
        >>> from refinement import example
        >>> found = compare(example("paper-typed"), strategies=["ffp", "aldis", "belykh-hasler"])
        >>> found.agree, [entry.outcome for entry in found.entries]
        (True, ['done', 'done', 'refused'])
    """
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    own, splitting, start, labels = pose_problem(graph, rule, start, colors, reading)
    own = evolve(own)  # without the edge lists that it may have cached
    options = {
        "rule": rule,
        "start": start,
        "colors": labels,
        "threads": None if threads is None else whole_number(threads, "threads", 1),
    }
    plan = list(_plan(listed(strategies), listed(policies), splitting.subtracts, keep_largest))
    runs: list[tuple[Entry, bytes | None]] = []
    with Worker() as worker:

        def call(limit: float, function: Callable[..., Any], chosen: measure.Options) -> Any:
            if progress is not None:
                progress("comparing", len(runs), len(plan))
            return worker.call(limit, function, own, chosen)

        for strategy, policy in plan:
            runs.append(_run(call, {**options, "strategy": strategy, "policy": policy}, time_limit))

    votes = Counter(found for _, found in runs if found is not None)
    majority = max(votes, key=votes.__getitem__) if votes.total() > 1 else None
    entries = (
        entry if found is None or majority is None else evolve(entry, agrees=found == majority)
        for entry, found in runs
    )
    return Comparison(entries=tuple(entries), rule=splitting.name, start=start)


def _plan(
    strategies: Sequence[str | Strategy],
    policies: Sequence[str | Policy],
    subtracts: bool,
    keep_largest: bool,
) -> Iterator[tuple[str | Strategy, Policy | None]]:
    """The pairs to run. A policy of None is the strategy's own."""
    pairs: list[tuple[str | Strategy, Policy | None]]
    given: list[Policy | None] = [registry.get_policy(policy) for policy in policies]
    if strategies or policies:
        for strategy in strategies:
            registry.get_strategy(strategy)  # a mistyped name is an error, not a row
        pairs = list(product(strategies or ["ffp"], given or [None]))
    else:
        pairs = [(name, None) for name in registry.available("strategy")]
        for policy in map(registry.get_policy, registry.available("policy")):
            if policy != _own_policy("ffp"):
                pairs.append(("ffp", policy if subtracts else policy.replace(skip_largest=False)))
    for strategy, chosen in pairs:
        yield strategy, chosen
        used = chosen or (_own_policy(strategy) if subtracts else None)
        if keep_largest and used is not None and used.skip_largest:
            yield strategy, used.replace(skip_largest=False)


def _own_policy(strategy: str | Strategy) -> Policy | None:
    """The policy of a strategy that runs on the engine."""
    with suppress(InputError):  # one that cannot be loaded gets a row that says so
        if isinstance(found := registry.get_strategy(strategy), EngineStrategy):
            return found.policy
    return None


def _run(
    call: Callable[..., Any], options: measure.Options, limit: float
) -> tuple[Entry, bytes | None]:
    """Measure one pair. Returns its entry and its labels."""
    strategy = options["strategy"]
    own_policy = _own_policy(strategy)
    on_engine = own_policy is not None
    policy = options["policy"] or own_policy
    name = strategy if isinstance(strategy, str) else strategy.name
    entry = Entry(strategy=name, policy=None if policy is None else str(policy))
    timed = partial(call, limit, measure.timed, options)
    try:
        allowance = _IMPORT_SECONDS if on_engine else _COMPILE_SECONDS
        with suppress(WorkerError):  # a user's rule may need the real graph
            call(limit + allowance, measure.warm_up, options)
        run = timed()
    except TimeoutError:
        return evolve(entry, outcome="too slow", reason=f"stopped after {limit:g} s"), None
    except InputError as error:
        return evolve(entry, outcome="refused", reason=str(error)), None
    except WorkerError as error:
        return evolve(entry, outcome="failed", reason=str(error)), None

    peak = None
    counters = None
    reason = None
    try:
        run = measure.best(run, timed, _ENOUGH_SECONDS)
        if on_engine:
            counters = call(_SLOWDOWN * limit, measure.counted, options)
        peak = call(_SLOWDOWN * limit, measure.peak_bytes, options)
    except (TimeoutError, WorkerError) as error:
        reason = f"not all was measured: {str(error) or 'a later run passed its time limit'}"
    entry = evolve(
        entry,
        reason=reason,
        policy=run.policy,
        seconds=run.seconds,
        peak_bytes=peak,
        counters=counters,
        n_fibers=int(run.labels.max(initial=-1)) + 1,
    )
    return entry, run.labels.astype("int32").tobytes()
