"""Arguments that are results, or networks whose fibers are still to be found."""

from collections.abc import Mapping
from typing import Any

from refinement.api import ProblemOptions, fibers
from refinement.errors import InputError
from refinement.graph import Graph
from refinement.labels import Indices
from refinement.observers import Observer
from refinement.policies import Policy
from refinement.result import Fibers
from refinement.strategy import Strategy


class RunOptions(ProblemOptions, total=False):
    """`FindOptions` without `depth` and `progress`, for an analysis that has its own."""

    strategy: str | Strategy | None
    policy: str | Policy | None
    observer: Observer | None
    count: bool
    threads: int | None


def as_fibers(network: Any, options: Mapping[str, Any], *, near: bool = False) -> Fibers:
    """A given result, or the fibers of a network under the options of `fibers`.

    A result takes no option but `progress`, which the analysis may use too. Near fibers are refused
    unless `near` is set.
    """
    if not isinstance(network, Fibers):
        return fibers(network, **options)
    if settings := [name for name in options if name != "progress"]:
        raise InputError(
            f"a result already has its settings; to set {', '.join(settings)}, pass the network"
        )
    if network.approximate and not near:
        raise InputError(
            "this needs exact fibers, and these classes are approximate; "
            "pass a repaired network, which is the attribute graph of a repair"
        )
    return network


def made_by(function: str, value: object, kind: type) -> None:
    """Refuse a value that is not of the `kind` that the function of this name returns."""
    if not isinstance(value, kind):
        raise InputError(f"expected what {function} returns, not this {type(value).__name__}")


def initial_classes(graph: Graph, start: str, colors: Indices | None) -> Indices:
    """As `refinement.start.initial_labels`, but compiled: the classes at depth 0."""
    return fibers(graph, start=start, colors=colors, depth=0).labels
