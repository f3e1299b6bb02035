"""Time `refinement.read` on a large edge list, beside pyarrow's read and dictionary encoding.

usage: python benchmarks/loading.py [--edges 10000000] [--repeats 3] [--dialects csv,tsv,...]

Each reading runs in a process of its own, so that its peak memory can be told. A file of a tenth
the size shows whether memory grows in proportion. The aim is a time ratio of at most 3.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

import refinement

DIALECTS = {  # the row, and its delimiter
    "csv": ("{},{},{}\n", ","),
    "tsv": ("{}\t{}\t{}\n", "\t"),
    "spaces": ("{} {} {}\n", " "),
    "quoted": ('"{}","{}","{}"\n', ","),
    "crlf": ("{},{},{}\r\n", ","),
}


def write_edges(path: Path, edges: int, nodes: int, row: str) -> None:
    """Random typed edges between nodes with text names."""
    random = np.random.default_rng(0)
    names = np.array([f"Gene{k:07d}" for k in range(nodes)], object)
    types = np.array(["activator", "repressor", "dual"], object)
    with path.open("w", newline="") as file:
        file.write(row.format("source", "target", "type"))
        for begin in range(0, edges, 10**6):
            size = min(10**6, edges - begin)
            columns = [random.choice(values, size) for values in (names, names, types)]
            file.write("".join(map(row.format, *columns)))


def with_pyarrow(path: Path, delimiter: str) -> int:
    table = csv.read_csv(path, parse_options=csv.ParseOptions(delimiter=delimiter))
    ends = pa.chunked_array(table["source"].chunks + table["target"].chunks).dictionary_encode()
    table["type"].dictionary_encode()
    return len(ends) // 2


def with_refinement(path: Path, delimiter: str) -> int:
    warnings.simplefilter("ignore", refinement.InputWarning)  # random edges repeat
    return refinement.read(path).n_edges


def measure(reader, path: Path, delimiter: str) -> tuple[float, int, int]:
    """Seconds, bytes of peak memory beyond the imports, and edges read."""
    import pyarrow.compute  # noqa: F401  (both readers need it, and neither is timed on imports)

    before, began = peak_memory(), time.perf_counter()
    edges = reader(path, delimiter)
    return time.perf_counter() - began, peak_memory() - before, edges


def peak_memory() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage keeps the parent's peak
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def best_of(repeats: int, *arguments) -> tuple[float, int, int]:
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        return min(pool.submit(measure, *arguments).result() for _ in range(repeats))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edges", type=int, default=10**7)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--dialects", default=",".join(DIALECTS))
    options = parser.parse_args()
    first, *others = options.dialects.split(",")
    m = options.edges
    cases = [(first, m // 10, m // 100), *((first, m, m // k) for k in (1000, 10, 1))]
    cases += [(dialect, m, m // 10) for dialect in others]

    print("| Dialect | Edges | Names | pyarrow, s | read, s | Ratio | Peak memory / file size |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        for dialect, edges, nodes in cases:
            row, delimiter = DIALECTS[dialect]
            write_edges(path, edges, max(nodes, 2), row)
            theirs, _, expected = best_of(options.repeats, with_pyarrow, path, delimiter)
            ours, memory, found = best_of(options.repeats, with_refinement, path, delimiter)
            if not found == expected == edges:
                raise SystemExit(f"{dialect}: {found} and {expected} edges were read, not {edges}")
            print(
                f"| {dialect} | {edges:,} | {nodes:,} | {theirs:.2f} | {ours:.2f} "
                f"| {ours / theirs:.1f} | {memory / path.stat().st_size:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
