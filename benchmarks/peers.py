"""`fast` beside its peers, for time, memory and correctness: python benchmarks/peers.py --help

To be fair to each peer:

- All get the same graph, without parallel edges, types or weights, and start from one class.
- Each solves its own problem. On a digraph networkx hashes both inputs and outputs, which is the
  rule `both`, so `fast` runs under that rule too.
- networkx cannot tell when to stop. It is given exactly the rounds that the graph needs.
- The peers use one thread, so each ratio is to `fast` on one thread.
- "Total" runs from edge arrays to labels. "Solve" leaves out building the tool's own graph.
- Each tool has a new process and a warm-up. Memory is the rise in its peak resident size, which
  only Linux lets us reset.

The right answer comes from the plain-Python Cardon–Crochemore. nauty needs a C compiler, pkg-config
and its library (Debian: libnauty2-dev). A missing peer is reported and left out.
"""

import ctypes
import gc
import os
import platform
import shlex
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from families import FAMILIES, make
from scaling import reset_peak, resident
from scipy.sparse import csr_matrix

import refinement
from refinement._support.interruption.worker import Worker, WorkerError
from refinement.labels import renumber
from refinement.text import format_bytes, format_seconds, format_table

DEFAULT_FAMILIES = ["random-3", "scale-free", "lift-500", "square", "chain"]
ONE_THREAD = "fast, 1 thread"


class Tool(NamedTuple):
    name: str
    rule: str | None  # None for the floor, which finds no partition
    build: Callable  # (n, source, target) -> the tool's own graph
    solve: Callable  # (that graph, the rounds needed) -> a label for each node


def fast(name, rule, threads):
    options = {"strategy": "fast", "rule": rule, "start": "uniform", "threads": threads}
    return Tool(name, rule, as_graph, lambda graph, _: refinement.fibers(graph, **options).labels)


def as_graph(n, source, target):
    return refinement.Graph.from_arrays(source, target, n=n)


def inputs_matrix(n, source, target, dtype=bool):
    """Row i lists the nodes that send to i."""
    return csr_matrix((np.ones(len(source), dtype), (target, source)), shape=(n, n))


def floor():
    def solve(matrix, _):
        return matrix @ np.ones(matrix.shape[1], np.float32)

    return Tool("one matrix-vector product", None, partial(inputs_matrix, dtype=np.float32), solve)


def scikit_network():
    from sknetwork.topology import color_weisfeiler_lehman

    def solve(matrix, _):
        return color_weisfeiler_lehman(matrix)

    return Tool(f"scikit-network {version('scikit-network')}", "input", inputs_matrix, solve)


def networkx():
    import networkx as nx

    def build(n, source, target):
        graph = nx.empty_graph(n, nx.DiGraph)
        graph.add_edges_from(zip(source.tolist(), target.tolist(), strict=True))
        return graph

    def solve(graph, rounds):
        with warnings.catch_warnings(action="ignore"):  # that its hashes changed in version 3.5
            hashes = nx.weisfeiler_lehman_subgraph_hashes(graph, iterations=rounds)
        return [hashes[node][-1] for node in graph]

    return Tool(f"networkx {version('networkx')}", "both", build, solve)


def nauty(folder):
    def output(*command):
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    path, driver = str(Path(folder, "driver.so")), str(Path(__file__).with_name("nauty_driver.c"))
    flags = shlex.split(output("pkg-config", "--cflags", "--libs", "nauty"))
    output(os.environ.get("CC", "cc"), "-O2", "-shared", "-fPIC", driver, "-o", path, *flags)

    def build(n, source, target):
        library = ctypes.CDLL(path)
        library.build.restype = ctypes.c_void_p
        if graph := library.build(n, ctypes.c_size_t(len(source)), source.ctypes, target.ctypes):
            return library, ctypes.c_void_p(graph), np.empty(n, np.int32)
        raise MemoryError

    def solve(built, _):
        library, graph, labels = built
        if library.refine_and_free(graph, labels.ctypes) < 0:
            raise MemoryError
        return labels

    return Tool(f"nauty {output('pkg-config', '--modversion', 'nauty')}", "input", build, solve)


def installed_tools(folder):
    """The tools that can run, and a line for each that cannot."""
    tools = [floor(), fast("fast", "input", None), fast(ONE_THREAD, "input", 1)]
    missing = []
    peers = {
        "nauty": partial(nauty, folder),
        "scikit-network": scikit_network,
        "networkx": networkx,
    }
    for name, peer in peers.items():
        try:
            tool = peer()
        except (ImportError, OSError, subprocess.CalledProcessError) as error:
            cause = (getattr(error, "stderr", None) or str(error)).splitlines()[0]
            missing.append(f"{name} is missing: {cause}")
            continue
        tools += [tool] if tool.rule == "input" else [fast(ONE_THREAD, tool.rule, 1), tool]
    return tools, missing


def simple_graph(family, n, seed):
    if isinstance(family, Path):
        graph = refinement.read(family)
        n, source, target = graph.n_nodes, graph.source, graph.target
    else:
        n, source, target = make(family, n, seed)
    firsts = np.sort(np.unique(source.astype(np.int64) * n + target, return_index=True)[1])
    return n, source[firsts], target[firsts]


def reference(edges, rule):
    """The right labels, and the rounds that split anything."""
    options = {"strategy": "cardon-crochemore", "start": "uniform", "count": True}
    result = refinement.fibers(as_graph(*edges), rule=rule, **options)
    return result.labels, max(result.counters.pivots - 1, 1)


class Sample(NamedTuple):
    total: float
    solve: float
    memory: int | None
    labels: object


def run_once(tool, edges, rounds):
    """In the tool's own process."""
    gc.collect()
    before = None
    with suppress(OSError, AttributeError, TypeError):
        before = reset_peak()
    began = time.perf_counter()
    graph = tool.build(*edges)
    built = time.perf_counter()
    labels = tool.solve(graph, rounds)
    ended = time.perf_counter()
    memory = None if before is None else max(resident("VmHWM") - before, 0)
    return Sample(ended - began, ended - built, memory, labels)


def measure(tool, edges, rounds, limit):
    """The best times of up to five runs, and the memory and labels of the first."""
    with Worker() as worker:
        worker.call(600, run_once, tool, simple_graph("random-3", 50, 0), 1)
        runs = [worker.call(limit, run_once, tool, edges, rounds)]
        while len(runs) < 5 and sum(run.total for run in runs) < limit / 5:
            runs.append(worker.call(limit, run_once, tool, edges, rounds))
    return runs[0]._replace(total=min(r.total for r in runs), solve=min(r.solve for r in runs))


def family_rows(tools, edges, limit):
    """For each tool: its name and rule, and the cells of its measurements."""
    right = {rule: reference(edges, rule) for rule in {tool.rule for tool in tools} - {None}}
    samples = {}
    for tool in tools:
        try:
            samples[tool] = measure(tool, edges, right[tool.rule or "input"][1], limit)
        except TimeoutError:
            samples[tool] = f"over {limit:g} s"
        except WorkerError as error:
            samples[tool] = f"failed: {error}"
    units = {tool.rule: sample for tool, sample in samples.items() if tool.name == ONE_THREAD}
    for tool, sample in samples.items():
        if isinstance(sample, str):
            yield [tool.name, tool.rule or "-", sample, *["-"] * 6]
            continue
        cells = [tool.name, tool.rule or "-"]
        unit = units[tool.rule or "input"]
        for field in "total", "solve":
            seconds = getattr(sample, field)
            ratio = "-" if isinstance(unit, str) else f"{seconds / getattr(unit, field):,.2f}"
            cells += [format_seconds(seconds), ratio]
        cells.append("-" if sample.memory is None else format_bytes(sample.memory))
        yield cells + (correctness(sample.labels, right[tool.rule][0]) if tool.rule else ["-", "-"])


def correctness(labels, expected):
    labels = renumber(labels)
    exact = "yes" if np.array_equal(labels, expected) else "NO"
    return [f"{labels.max() + 1:,} of {expected.max() + 1:,}", exact]


@click.command(help="fast beside its peers, on FILES or else on generated families.")
@click.option("-n", "--nodes", type=click.IntRange(2), default=100_000, show_default=True)
@click.option(
    "--family",
    "families",
    type=click.Choice(list(FAMILIES)),
    multiple=True,
    default=DEFAULT_FAMILIES,
    show_default=True,
)
@click.option("--time-limit", type=click.FloatRange(0, min_open=True), default=15, help="Seconds.")
@click.option("--seed", type=click.IntRange(0), default=0)
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(nodes, families, time_limit, seed, files):
    rows, sizes = [], []
    with tempfile.TemporaryDirectory() as folder:
        tools, missing = installed_tools(folder)
        for given in files or families:
            family = given.stem if files else given
            click.echo(f"{family}...", err=True)
            edges = simple_graph(given, nodes, seed)
            sizes.append(f"{family}: N = {edges[0]:,}, M = {len(edges[1]):,}")
            rows += [[family, *row] for row in family_rows(tools, edges, time_limit)]
    header = ["family", "tool", "rule", "total", "ratio", "solve", "ratio", "memory", "classes"]
    click.echo(format_table([*header, "exact"], rows, left=3))
    machine = f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    ratios = "Ratios are to fast on one thread, under the same rule"
    click.echo("".join(f"\n{note}." for note in [ratios, "; ".join(sizes), machine, *missing]))


if __name__ == "__main__":
    main()
