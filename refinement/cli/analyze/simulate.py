"""`fibers simulate`."""

from collections.abc import Iterator
from typing import Any

import click
import numpy as np

from refinement.analysis import Trajectories, simulate
from refinement.analysis.dynamics.pattern import class_names
from refinement.cli.analyze.model_options import (
    ModelChoice,
    chooses_model,
    initial_seed_option,
    initial_states,
    solver_option,
)
from refinement.cli.common_options import top_option
from refinement.cli.heading import summary
from refinement.cli.output import REPORTS, Output, writes
from refinement.cli.progress import progress_bar
from refinement.cli.reading import Network, NetworkCommand, reads_network
from refinement.cli.settings import Settings, with_settings
from refinement.io.reports import Report
from refinement.text import format_table
from refinement.views import plot_trajectories

_NAMES_SHOWN = 3
"""Of a class, so that its row fits on a line."""

_EXAMPLES = """\b
Examples:
  fibers simulate example:paper-typed -o trajectories.png
  fibers simulate example:paper --model kuramoto --set lag=0.3 --initial synchronous
  fibers simulate example:pecora --model optical --set beta=1.5pi --duration 200 -o map.png
  fibers simulate regulons.tsv --repressor negative --repressor dual -o states.csv
  fibers simulate network.csv --classes guess.csv --initial synchronous
  fibers simulate network.csv --model mine.py
\b
where mine.py is:
  from refinement.analysis import Model
  model = Model(node=lambda x, total: total - x, edge=lambda xj, xi, type: 1 / (1 + xj**2))
"""


@click.command("simulate", cls=NetworkCommand, epilog=_EXAMPLES)
@reads_network
@chooses_model("gene")
@click.option(
    "--initial",
    default="random",
    metavar="HOW",
    help="random (default); synchronous, for one state per fiber; or a table of node and state.",
)
@click.option(
    "--classes",
    metavar="FILE",
    help="A table of node and class to follow instead of the fibers. It need not be balanced.",
)
@click.option(
    "--duration",
    type=float,
    default=20.0,
    metavar="T",
    help="The time at which to stop; for a map, the number of steps. Default: 20.",
)
@click.option(
    "--points",
    type=click.IntRange(2),
    default=201,
    metavar="N",
    help="Record N times. Default: 201.",
)
@initial_seed_option
@solver_option("--method")
@top_option("List N fibers.")
@writes(*REPORTS, "picture")
@with_settings("rule", "start", "colors", "depth", "threads")
def command(
    network: Network,
    settings: Settings,
    output: Output,
    choice: ModelChoice,
    initial: str,
    classes: str | None,
    top: int,
    **options: Any,
) -> None:
    """Run a dynamical model on the network in FILE, and see which fibers synchronise.

    Balance makes synchrony possible; `fibers stability` says whether it is stable. The table gives
    the spread of the states within each fiber; CSV and JSON hold every state.
    """
    states = initial_states(network, initial)
    coloring = None if classes is None else network.coloring(classes)
    with choice.plain_messages():
        model = choice.model()
        result = settings.find(network)
        with progress_bar() as progress:
            run = simulate(
                result, model=model, initial=states, classes=coloring, progress=progress, **options
            )

    about = {"model": model.name, "parameters": choice.parameters, "initial": initial} | options
    heading = summary(network, result) + (
        f"Model:   {model.name} to time {run.times[-1]:g}, initial {initial}, "
        f"seed {options['seed']}\n"
    )
    noun = "fiber" if classes is None else "class"
    columns = ["node", noun, "time"]
    if model.variables > 1:
        columns += [f"state_{k + 1}" for k in range(model.variables)]
    else:
        columns.append("state")
    report = Report("trajectories", result, about, columns, _states(run))
    output.write(
        heading,
        table=lambda: _table(run, noun, top),
        data=report.render,
        picture=lambda: plot_trajectories(run),
    )


def _states(run: Trajectories) -> Iterator[tuple[Any, ...]]:
    times = run.times.tolist()
    for node, name in enumerate(run.result.graph.names):
        states = run.states[:, node].reshape(len(times), -1).tolist()
        for time, state in zip(times, states, strict=True):
            yield name, int(run.labels[node]), time, *state


def _table(run: Trajectories, noun: str, top: int) -> str:
    names = class_names(run.result.graph, run.labels, _NAMES_SHOWN)
    sizes = np.bincount(run.labels)
    shared = sorted(np.flatnonzero(sizes > 1).tolist(), key=lambda label: -sizes[label])
    rows = []
    for label in shared[:top]:
        spread = run.spread[:, label]
        figures = [f"{value:.1e}" for value in (spread[0], spread.max(), spread[-1])]
        rows.append([names[label].removeprefix("{").removesuffix("}"), *figures])
    parts = [format_table([noun, "first spread", "greatest spread", "last spread"], rows)]
    if len(shared) > top:
        parts.append(
            f"and {len(shared) - top:,} more; --top shows more. "
            f"The greatest spread of all at the end is {np.max(run.spread[-1]):.1e}."
        )
    if rows:
        parts.append(
            f"The spread is the greatest difference between two nodes of a {noun}; 0 is synchrony."
        )
    return "\n\n".join(parts)
