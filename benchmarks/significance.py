"""The cost of one null sample, all told: drawing it, its fibers, its blocks and their classes.

    python benchmarks/significance.py [FILE] [--samples S] [--repeats R]

Without FILE, the network is generated at the size of E. coli's. The yardstick, in the same run, is
one call of `fibers` with the reference strategy `ffp`, which is plain Python.
"""

import argparse
from functools import partial

import numpy as np
from scaling import best_of, header, row

import refinement
from refinement.analysis import blocks, significance


def generated(nodes=879, edges=1835, loops=126, regulators=200):
    """A few regulators have most of the edges, as in a transcription network."""
    rng = np.random.default_rng(0)
    share = 1 / np.arange(1, regulators + 1)
    pairs = {(node, node) for node in rng.choice(regulators, loops, replace=False).tolist()}
    targets = iter(range(nodes))  # first each node once, so that none is isolated
    while len(pairs) < edges:
        source = int(rng.choice(regulators, p=share / share.sum()))
        target = next(targets, int(rng.integers(nodes)))
        if source != target:
            pairs.add((source, target))
    types = rng.choice(["positive", "negative", "dual"], edges, p=[0.53, 0.44, 0.03])
    return refinement.Graph.from_arrays(*np.array(sorted(pairs)).T, types=types, n=nodes)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?")
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    graph = refinement.read(arguments.file) if arguments.file else generated()

    rounds = significance(graph, samples=2).rounds  # this also loads the compiled kernels
    sampled = partial(significance, graph, samples=arguments.samples)
    tasks = {
        "fibers by ffp (the yardstick)": (partial(refinement.fibers, graph, strategy="ffp"), 1),
        "fibers and blocks of the network": (partial(blocks, graph), 1),
        f"degree-preserving sample ({rounds} rounds)": (sampled, arguments.samples),
        "Erdős–Rényi sample": (partial(sampled, null="erdos-renyi"), arguments.samples),
    }
    calls, counts = zip(*tasks.values(), strict=True)
    milliseconds = 1000 * best_of(arguments.repeats, calls) / counts
    print(f"{arguments.file or 'generated'}: {graph}; {arguments.samples:,} samples, one thread\n")
    header("task", "ms", "ratio to the yardstick")
    for name, cost in zip(tasks, milliseconds, strict=True):
        row(name, f"{cost:.2f}", f"{cost / milliseconds[0]:.2f}")


if __name__ == "__main__":
    main()
