"""What each step of a run did, in the terms of its algorithm. Nothing here computes a step."""

from collections.abc import Hashable, Sequence

from attrs import frozen

from refinement.labels import classes_of
from refinement.observers import Nodes, Step
from refinement.splitting import Table
from refinement.text import format_key, format_names
from refinement.views.recording import Recording, excerpt
from refinement.views.words import conditions, counted, node_set, outcome


@frozen
class _Terms:
    """How to speak of a splitting function. `{}` in `action` stands for the pivot."""

    action: str
    key: str = "key"
    untouched: str = "none"


_ISCV = _Terms("Each node's ISCV counts its inputs from {}", "ISCV label")
_STRATEGY_TERMS = {
    "kamei-cock": _ISCV,
    "belykh-hasler": _ISCV,
    "aldis": _Terms(
        "The edge pass colours the edges that leave {}, and the node pass counts the edge "
        "colours that enter each node",
        "edge colour: count",
    ),
    "boldi-vigna": _Terms("Every input tree grows by one level", "tree"),
}
_RULE_TERMS = {
    "input": _Terms("Nodes are compared by what they receive from {}", "receive", "0"),
    "output": _Terms("Nodes are compared by what they send into {}", "send", "0"),
    "both": _Terms("Nodes are compared by what they receive from and send into {}", "count", "0"),
    "external": _Terms("Nodes are compared by their Laplacian input from {}", "net input", "0"),
    "presence": _Terms("Nodes are compared by whether they have an edge into {}", "edges to"),
}


@frozen
class Frame:
    """One step, told.

    Attributes:
        heading: Its number.
        sentence: What happened.
        tables: The splitter's state, and then the keys.
        skipped: The parts that were made but need not serve.
        waiting: The node sets that will serve.
    """

    heading: str
    sentence: str
    tables: tuple[Table, ...]
    skipped: tuple[Nodes, ...]
    waiting: tuple[Nodes, ...]


def narrate(run: Recording) -> list[Frame]:
    """A frame for each step."""
    rule = run.result.rule
    own = _Terms("The rule gives a key to each node that {} touches")
    terms = _STRATEGY_TERMS.get(run.result.strategy) or _RULE_TERMS.get(rule, own)
    first = run.steps[0]
    classes = counted(int(first.labels.max(initial=-1)) + 1, "class")
    colors = "" if run.result.colors is None else " with the given colours"
    opening = f"The start rule '{run.result.start}'{colors} gives {classes}."
    frames = [Frame("Start", opening, first.tables, (), _waiting(run, first))]
    for step in run.steps[1:]:
        skipped = [part for split in step.splits for part in split if part not in step.queued]
        keys = _keys(step, run.steps[step.number - 1], terms)
        frames.append(
            Frame(
                f"{'Round' if run.in_rounds else 'Step'} {step.number}",
                f"{terms.action.format(_pivot(run, step))}: {_effect(step)}.",
                (*step.tables, excerpt(keys)) if keys.rows else step.tables,
                () if run.in_rounds else tuple(skipped),
                _waiting(run, step),
            )
        )
    return frames


def settings_of(run: Recording) -> str:
    """How the run was set up."""
    return f"policy {run.result.policy}; {conditions(run.result)}"


def caveat(run: Recording) -> str:
    """A warning if the tables speak of another graph than the user's; else nothing."""
    if run.steps[0].graph is run.result.graph:
        return ""
    how = {
        "output": "the reversed graph",
        "both": "the graph with a reversed copy of each edge",
        "external": "the Laplacian, in which each edge is also a negative loop at its target",
    }.get(run.result.rule, "the rule's reduction of the graph")
    return f"For the rule '{run.result.rule}', {run.result.strategy} counts inputs on {how}."


def conclusion(run: Recording) -> str:
    """Why the run ended, and with what."""
    result = run.result
    if result.depth is not None:
        return f"Stopped at depth {result.depth}, with {counted(result.n_fibers, 'class')}."
    cause = "Nothing split" if run.in_rounds else "No pivot waits"
    return f"{cause}, so the partition is stable: {outcome(result)}."


def work(run: Recording) -> list[str]:
    """The work done up to each step."""
    lines, edges = [], 0
    for step in run.steps:
        edges += len(step.scanned)
        served = counted(step.number, "round" if run.in_rounds else "pivot")
        lines.append(f"{served}, {counted(edges, 'edge')} scanned")
    return lines


def classes(step: Step) -> list[Nodes]:
    """The partition after a step."""
    return [tuple(nodes) for nodes in classes_of(step.labels)]


def _waiting(run: Recording, step: Step) -> tuple[Nodes, ...]:
    return tuple(classes(step)) if run.in_rounds and step.waiting else step.waiting


def _pivot(run: Recording, step: Step) -> str:
    if len(step.pivot) == 1:
        return f"the pivot {node_set(step.graph, step.pivot[0])}"
    return f"each of the {len(step.pivot):,} {'classes' if run.in_rounds else 'pivot sets'}"


def _effect(step: Step) -> str:
    told = []
    for parts in step.splits[:2]:
        whole = node_set(step.graph, sorted(node for part in parts for node in part))
        *others, last = (node_set(step.graph, part) for part in sorted(parts))
        into = f"{', '.join(others)} and {last}" if len(parts) <= 4 else f"{len(parts):,} parts"
        told.append(f"{whole} splits into {into}")
    if len(step.splits) > 2:
        return f"{told[0]}, and {len(step.splits) - 1:,} other classes split too"
    return "; ".join(told) or "no class splits"


def _keys(step: Step, before: Step, terms: _Terms) -> Table:
    """The nodes of each touched class, key by key."""
    rows = []
    for nodes in classes(before):
        if any(node in step.keys for node in nodes):
            # Nodes stay together exactly if their keys are equal, so the new classes group them.
            parts: dict[int, list[Hashable]] = {}
            keys = {}
            for node in nodes:
                parts.setdefault(step.labels[node], []).append(step.graph.names[node])
                keys[step.labels[node]] = node
            for number, (label, node) in enumerate(keys.items()):
                key = _key(step.keys[node], step) if node in step.keys else terms.untouched
                shown = "" if number else node_set(step.graph, nodes, 4)
                rows.append([shown, format_names(parts[label])[1:-1], key])
    return Table("Keys", ["class", "nodes", terms.key], rows)


def _key(key: Hashable, step: Step) -> str:
    """A key. For a pivot of several sets, the engine's own form names each set by its number."""
    pairs: Sequence[object] = key if isinstance(key, tuple) and len(step.pivot) > 1 else ()
    told = []
    for pair in pairs:
        match pair:
            case (int(number), inner) if 0 <= number < len(step.pivot):
                told.append(
                    f"{format_key(inner)} for {node_set(step.graph, step.pivot[number], 4)}"
                )
    return "; ".join(told) if told and len(told) == len(pairs) else format_key(key)
