"""What commands do with an answer: check where it goes, head it with a summary, write it."""

import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path

import click
import numpy as np

from refinement.cli.reading import Network
from refinement.errors import InputError
from refinement.io.save import format_of, save, send
from refinement.result import Fibers
from refinement.text import counted

_INPUTS = {"file": "the network's own file"} | {
    name: f"the file of --{name}" for name in ("colors", "classes", "initial", "model")
}


def choose_format(
    output: str | None,
    given: str | None,
    default: str,
    others: dict[str, str] | None = None,
) -> str:
    """The format of the output. Faults in its name are found here, before the work is done."""
    if output is None or output == "-":
        return given or default
    check_place(Path(output))
    return given or format_of(output, others)


def check_place(path: Path) -> None:
    """Refuse an output file that cannot be made, or that is one of the command's inputs."""
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    for name, role in _INPUTS.items():
        source = click.get_current_context().params.get(name) or ""
        if path.is_file() and Path(source).is_file() and path.samefile(source):
            raise InputError(f"the output would replace {role}, {path}")


def emit(text: Iterable[str], output: str | None) -> None:
    """Write to a file, or to standard output."""
    if output is None or output == "-":
        send(text, sys.stdout.buffer)
    else:
        save(text, output)


def describe(network: Network) -> str:
    """How a network was read."""
    graph = network.graph
    loops = np.count_nonzero(graph.source == graph.target)
    sizes = (
        counted(graph.n_nodes, "node"),
        counted(graph.n_edges, "edge"),
        counted(loops, "self-loop"),
    )
    notes = textwrap.fill(
        "; ".join(network.notes), 100, initial_indent="Read as: ", subsequent_indent=" " * 9
    )
    return f"Network: {network.name}: {', '.join(sizes)}\n{notes}\n"


def summary(network: Network, result: Fibers) -> str:
    """How the network was read, which problem was solved, and the counts."""
    problem = [f"start {result.start}", f"rule {result.rule}", f"strategy {result.strategy}"]
    if result.colors is not None:
        problem.append(counted(int(result.colors.max(initial=-1)) + 1, "given colour"))
    if result.depth is not None:
        problem.append(f"stopped at depth {result.depth}")
    large = result.sizes[result.sizes > 1]
    return (
        f"{describe(network)}Method:  {', '.join(problem)}\n"
        f"Result:  {counted(result.n_fibers, 'fiber')}, {len(large):,} with two or more nodes "
        f"({counted(int(large.sum()), 'node')} in all)\n"
    )
