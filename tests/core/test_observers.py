"""An observer sees the run as it was, and the counters sum it up."""

from collections import Counter
from itertools import pairwise

from hypothesis import given

from refinement import Counters, Graph, engine, example, fibers, refine
from tests import oracle
from tests.properties import COMPILED, problems


def watch(problem, strategy="ffp", **options):
    steps = []
    return problem.solve(strategy, observer=steps.append, **options), steps


def test_the_steps_on_a_path_are_those_of_the_paper():
    steps = []
    result = refine(Graph.from_arrays([0, 1, 2], [1, 2, 3]), "input", observer=steps.append)
    assert [(s.number, s.round, s.pivot, sorted(s.keys), s.waiting) for s in steps] == [
        (0, 0, (), [], ((0, 1, 2, 3),)),
        (1, 1, ((0, 1, 2, 3),), [1, 2, 3], ((0,),)),
        (2, 2, ((0,),), [1], ((1,),)),
        (3, 3, ((1,),), [2], ((2,),)),
        (4, 4, ((2,),), [3], ()),
    ]
    assert result.counters == Counters(pivots=4, rounds=4, edges_scanned=6, max_pivots_per_node=2)


@given(problems(max_nodes=12))
def test_each_step_follows_from_the_one_before(problem):
    for strategy in set(problem.strategies()) - set(COMPILED):
        result, steps = watch(problem, strategy)
        assert steps[0].labels.tolist() == oracle.initial(problem.graph, *problem[2:], problem.rule)
        assert steps[-1].labels.tolist() == result.labels.tolist() == problem.labels(strategy)
        assert steps[-1].waiting == ()
        for before, step in pairwise(steps):
            keyed = [(label, step.keys.get(node)) for node, label in enumerate(before.labels)]
            assert step.labels.tolist() == oracle.canonical(keyed)
            parts = {nodes for split in step.splits for nodes in split}
            assert parts == classes(step) - classes(before)
            assert set(step.queued) <= parts
            assert set(step.waiting) == set(before.waiting) - set(step.pivot) | set(step.queued)
            assert all(len(row) == len(table.header) for table in step.tables for row in table.rows)


def classes(step):
    labels = step.labels.tolist()
    return {tuple(node for node, c in enumerate(labels) if c == label) for label in labels}


@given(problems(max_nodes=12))
def test_the_counters_sum_up_the_steps(problem):
    for strategy in set(problem.strategies()) - set(COMPILED):
        result, steps = watch(problem, strategy)
        times = Counter(node for step in steps for nodes in step.pivot for node in nodes)
        assert problem.solve(strategy, count=True).counters == result.counters
        assert result.counters == Counters(
            pivots=len(steps) - 1,
            rounds=max(step.round for step in steps),
            edges_scanned=sum(len(step.scanned) for step in steps),
            max_pivots_per_node=max(times.values()),
        )


def test_the_work_is_the_pivots_nodes_and_edges_and_any_matrix_that_is_filled():
    star = Graph.from_arrays([0, 0], [1, 2])
    work = {
        name: fibers(star, strategy=name, start="uniform", count=True).counters.work
        for name in ("ffp", "kamei-cock")
    }
    # ffp serves all three nodes and then the hub. Kamei–Cock serves all twice, in 1 and 2 colours.
    assert work == {"ffp": (3 + 2) + (1 + 2), "kamei-cock": (3 + 2 + 3) + (3 + 2 + 6)}


def test_a_run_without_nodes_counts_nothing():
    assert fibers(Graph.from_edges([]), count=True).counters == Counters(0, 0, 0, 0)


@given(problems(["input"], max_nodes=12))
def test_ffp_scans_the_edges_that_leave_the_pivot_and_skips_a_largest_part(problem):
    for step in watch(problem)[1][1:]:
        (pivot,) = step.pivot
        assert sorted(step.scanned) == [e.number for e in problem.graph.edges if e.source in pivot]
        for split in step.splits:
            (skipped,) = set(split) - set(step.queued)
            assert len(skipped) == max(map(len, split))


def test_without_an_observer_nothing_is_watched(monkeypatch):
    monkeypatch.setattr(engine, "Watcher", None)
    result = fibers(example("paper"), strategy="ffp")
    assert (result.counters, result.graph.n_nodes) == (None, 8)


def test_the_engine_reports_its_classes_after_each_pivot():
    reports, path = [], Graph.from_arrays([0, 1, 2], [1, 2, 3])
    fibers(path, strategy="ffp", start="uniform", progress=lambda *report: reports.append(report))
    assert reports == [("splitting classes", done, 4) for done in (2, 3, 4, 4)]
