"""Small operations on labels that number their classes from 0 without gaps, in any order."""

import numpy as np

from refinement.analysis.near_fibers.float_edges import Matrix
from refinement.labels import Indices, count_classes, radix_order


def class_means(rows: Matrix, labels: Indices) -> Matrix:
    """The mean row of each class. No class may be empty."""
    sizes = np.bincount(labels)
    totals = np.add.reduceat(rows[radix_order(labels)], np.cumsum(sizes) - sizes)
    return np.asarray(totals / sizes[:, None])


def of_each_class(values: Indices, labels: Indices) -> Indices:
    """The value that the nodes of each class have in common."""
    found = np.empty(count_classes(labels), np.int32)
    found[labels] = values
    return found


def with_classes_merged(labels: Indices, c: int, d: int) -> Indices:
    """The labels after class d has joined a class c < d, and the later ones have closed the gap."""
    closed_up = np.where(labels > d, labels - 1, labels)
    return np.where(labels == d, c, closed_up).astype(np.int32)
