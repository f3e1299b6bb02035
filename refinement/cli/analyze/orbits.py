"""`fibers orbits`."""

from collections.abc import Iterator
from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from refinement.analysis.automorphisms import Orbits, orbits
from refinement.cli.common_options import top_option
from refinement.cli.heading import describe
from refinement.cli.output import REPORTS, Output, writes
from refinement.cli.progress import progress_bar
from refinement.cli.reading import Network, NetworkCommand, reads_network
from refinement.cli.settings import Settings, with_settings
from refinement.io.reports import Report
from refinement.labels import first_nodes
from refinement.text import counted, format_table, name_list

_EXAMPLES = """\b
Examples:
  fibers orbits example:paper
  fibers orbits regulons.tsv --top 30
  fibers orbits network.csv --colors cell_types.csv -o orbits.csv
"""

_ORBITS_SHOWN = 4
"""Of one fiber, so that its row fits on a line."""


@click.command("orbits", cls=NetworkCommand, epilog=_EXAMPLES)
@top_option("List N fibers.")
@writes(*REPORTS)
@with_settings("colors")
@reads_network
def command(network: Network, settings: Settings, output: Output, top: int) -> None:
    """Find the orbits of FILE's automorphisms, and the fibers that they do not explain.

    Each orbit lies within one fiber of the uniform start. A fiber of several orbits can synchronise
    although no automorphism relates all its nodes. This needs the igraph extra.
    """
    with progress_bar() as progress:
        found = orbits(network.graph, colors=settings.given_colors(network), progress=progress)
    about = {
        "orbits": found.n_orbits,
        "fibers": found.result.n_fibers,
        "unexplained": list(found.unexplained),
    }
    columns = ["node", "orbit", "fiber", "orbits_in_fiber"]
    report = Report("orbits", found.result, about, columns, _rows(found))
    output.write(
        describe(network) + _summary(found), table=lambda: _table(found, top), data=report.render
    )


def _summary(found: Orbits) -> str:
    result = found.result
    unexplained = list(found.unexplained)
    colors = "" if result.colors is None else ", given colours"
    outcome = "the fibers are the orbits"
    if unexplained:
        nodes = counted(result.sizes[unexplained].sum(), "node")
        outcome = f"{counted(len(unexplained), 'fiber')} of {nodes} that no automorphism explains"
    return (
        f"Method:  start {result.start}, rule {result.rule}{colors}\n"
        f"Fibers:  {_count(result.sizes, 'fiber')}\n"
        f"Orbits:  {_count(np.bincount(found.labels), 'orbit')}\n"
        f"Result:  {outcome}\n"
    )


def _count(sizes: NDArray[np.intp], noun: str) -> str:
    return f"{counted(len(sizes), noun)}, {np.count_nonzero(sizes > 1):,} with two or more nodes"


def _rows(found: Orbits) -> Iterator[tuple[Any, ...]]:
    n_orbits = {fiber: len(members) for fiber, members in found.unexplained.items()}
    result = found.result
    nodes = zip(result.graph.names, found.labels.tolist(), result.labels.tolist(), strict=True)
    for name, orbit, fiber in nodes:
        yield name, orbit, fiber, n_orbits.get(fiber, 1)


def _orbit_name(name: object, size: int) -> str:
    return f"{name} (+{size - 1:,})" if size > 1 else str(name)


def _table(found: Orbits, top: int) -> str:
    unexplained = found.unexplained
    sizes = found.result.sizes
    orbit_sizes = np.bincount(found.labels)
    names = found.result.graph.names
    first = first_nodes(found.labels).tolist()
    rows = []
    for fiber in sorted(unexplained, key=lambda fiber: -sizes[fiber])[:top]:
        members = sorted(unexplained[fiber], key=lambda orbit: -orbit_sizes[orbit])
        shown = [_orbit_name(names[first[orbit]], orbit_sizes[orbit]) for orbit in members]
        listed = name_list(shown, _ORBITS_SHOWN)
        rows.append([str(fiber), f"{sizes[fiber]:,}", f"{len(members):,}", listed])
    if not rows:
        return ""
    table = format_table(["fiber", "nodes", "orbits", "a node of each"], rows, left=4)
    if len(unexplained) > top:
        table += f"\nand {len(unexplained) - top:,} more; --top shows more, and CSV has all"
    return table
