"""The nearest graph with given degrees, exactly: a 0–1 variable for each edge that it may have."""

import math
from collections.abc import Callable

import numpy as np

from refinement._support.interruption.worker import Worker
from refinement.analysis.near_fibers.edits.class_pair import ClassPair, Degrees, Pairs

_SECONDS_IN_PROCESS = 0.5
"""HiGHS cannot be interrupted, so it gets only this long in the caller's process. Then it begins
again in one that can be killed. The clock decides where it runs, and never what it finds."""

_OUT_OF_TIME = 1
_INFEASIBLE = 2
"""Statuses of SciPy's `milp`."""


def nearest_among(
    pair: ClassPair,
    offered: Pairs,
    degrees: Degrees,
    remove: bool,
    worker: Worker,
    report: Callable[[], object],
) -> Pairs | None:
    """Of the present and the offered edges, the nearest set with these degrees, if any."""
    try:
        return _solve(pair, offered, degrees, remove, _SECONDS_IN_PROCESS)
    except TimeoutError:
        report()
    return worker.call(math.inf, _solve, pair, offered, degrees, remove, math.inf)


def _solve(
    pair: ClassPair, offered: Pairs, degrees: Degrees, remove: bool, seconds: float
) -> Pairs | None:
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csc_array

    choices = np.union1d(pair.present, offered)
    is_present = np.isin(choices, pair.present)
    u, v = np.divmod(choices, pair.n)
    numbers = np.arange(len(choices))
    # A self-loop counts once. Before release 1.15, SciPy gives HiGHS only 32-bit indices.
    rows = np.append(u, v[u != v]).astype(np.int32)
    columns = np.append(numbers, numbers[u != v]).astype(np.int32)
    incidence = csc_array((np.ones(len(rows)), (rows, columns)), shape=(pair.n, len(choices)))
    outcome = milp(
        np.where(is_present, -1.0, 1.0),  # the edits, less the number of present edges
        constraints=LinearConstraint(incidence, degrees, degrees),
        integrality=np.ones(len(choices)),
        bounds=Bounds(0 if remove else is_present.astype(float), 1),
        options={"mip_rel_gap": 0, "time_limit": seconds},
    )
    if outcome.status == _OUT_OF_TIME:
        raise TimeoutError
    if outcome.status == _INFEASIBLE:
        return None
    if not outcome.success:
        raise RuntimeError(f"HiGHS did not finish: {outcome.message}")
    return np.asarray(choices[outcome.x.round() == 1])
