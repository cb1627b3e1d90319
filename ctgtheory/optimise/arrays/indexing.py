"""Helpers for many lists of unequal lengths, held one after another in one array."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.intp]
Flags = NDArray[np.bool_]


def running_total(counts: Numbers | Flags) -> Numbers:
    """For each place, the sum of the counts before it. The last entry, one more, is the sum of all.

    >>> running_total(np.array([2, 0, 3])).tolist()
    [0, 2, 2, 5]
    """
    totals = np.zeros(len(counts) + 1, np.intp)
    np.cumsum(counts, out=totals[1:])
    return totals


def in_ranges(firsts: Numbers, stops: Numbers) -> tuple[Numbers, Numbers]:
    """Every number of every range. The first array says which range each belongs to.

    >>> [array.tolist() for array in in_ranges(np.array([5, 1]), np.array([7, 4]))]
    [[0, 0, 1, 1, 1], [5, 6, 1, 2, 3]]
    """
    lengths = stops - firsts
    starts = running_total(lengths)
    which = np.repeat(np.arange(len(lengths)), lengths)
    numbers = np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], lengths)
    return which, numbers


def as_lists(entries: Numbers, starts: Numbers) -> list[list[int]]:
    """The entries as Python lists. List n runs from `starts[n]` to `starts[n + 1]`."""
    flat = entries.tolist()
    return [flat[start:stop] for start, stop in pairwise(starts.tolist())]


def places_by_label(labels: Numbers, label_count: int) -> list[Numbers]:
    """For each label from 0 up, the places that have it, in order."""
    order = np.argsort(labels, kind="stable")
    starts = running_total(np.bincount(labels, minlength=label_count))
    return [order[start:stop] for start, stop in pairwise(starts.tolist())]
