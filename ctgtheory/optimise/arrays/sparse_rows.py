"""A part's conflicts as at-most-one rows, in time that grows linearly with the rows.

These rows are weaker than those of `cliques.py`, but they suit parts of any size. They are widened by one rule:
a group that has a member of each of two groups conflicts with both.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from .choice import Choice, Joins
from .indexing import Numbers, in_ranges
from .numbering import NO_GROUP, NOBODY

Matrix = Any
"""A SciPy matrix in compressed rows, with a column for each group and a 1 where the group is in the row."""

_Entries = tuple[Numbers, Numbers]  # the rows and the groups of some of a matrix's ones


def traveller_rows(part: Choice) -> Matrix:
    """A row for each traveller, with her groups."""
    return _matrix(part, part.traveller_count, [(part.owners, part.listed)])


def conflict_rows(part: Choice) -> Matrix:
    """Rows that together forbid just what the part's merges and joins forbid."""
    merges, joins, _ = part.by_kind()
    # Each entry of a traveller's list is filed under the group's other members.
    others = part.members[part.listed]
    others[others == part.owners[:, None]] = NOBODY
    shared = _FiledByTraveller(part, others, np.arange(len(part.listed)), part.listed)
    kinds = [
        _merge_rows(part, merges, shared),
        _merge_cliques(part, merges),
        _join_rows(part, joins, shared),
    ]
    return vstack(kinds, format="csr")


class _FiledByTraveller:
    """Groups, each filed under some travellers and at one position of `part.listed`, for look-ups in bulk."""

    def __init__(self, part: Choice, travellers: Numbers, positions: Numbers, groups: Numbers) -> None:
        self._position_count = len(part.listed)
        rows, columns = np.nonzero(travellers != NOBODY)
        keys = travellers[rows, columns] * self._position_count + positions[rows]
        order = np.argsort(keys)
        self._keys = keys[order]
        self._groups = groups[rows[order]]

    def _range(self, travellers: Numbers, firsts: Numbers, stops: Numbers) -> tuple[Numbers, Numbers]:
        base = travellers * self._position_count
        return self._keys.searchsorted(base + firsts), self._keys.searchsorted(base + stops)

    def counts(self, travellers: Numbers, firsts: Numbers, stops: Numbers) -> Numbers:
        """How many groups are filed under each traveller, between two positions. `NOBODY` gets -1."""
        low, high = self._range(travellers, firsts, stops)
        return np.where(travellers == NOBODY, -1, high - low)

    def entries(self, travellers: Numbers, firsts: Numbers, stops: Numbers) -> _Entries:
        """Those groups, in one row for each look-up."""
        rows, found = in_ranges(*self._range(travellers, firsts, stops))
        return rows, self._groups[found]


def _merge_rows(part: Choice, merges: Numbers, shared: _FiledByTraveller) -> Matrix:
    """Both groups of a merge, with the groups that hold the one pair of their members that is in most groups."""
    rows = np.arange(len(merges))
    first_members, second_members = part.members[merges[:, 0]], part.members[merges[:, 1]]
    one, other = first_members[:, 0].copy(), second_members[:, 0].copy()
    most = np.zeros(len(merges), np.intp)
    for candidates in first_members.T:
        for partners in second_members.T:
            real = np.flatnonzero((candidates != NOBODY) & (partners != NOBODY))
            counts = shared.counts(
                partners[real], part.starts[candidates[real]], part.starts[candidates[real] + 1]
            )
            is_more = counts > most[real]
            improved = real[is_more]
            one[improved], other[improved], most[improved] = (
                candidates[improved],
                partners[improved],
                counts[is_more],
            )
    holding_both = shared.entries(other, part.starts[one], part.starts[one + 1])
    return _matrix(part, len(merges), [(rows, merges[:, 0]), (rows, merges[:, 1]), holding_both])


def _merge_cliques(part: Choice, merges: Numbers) -> Matrix:
    """Sets of three groups or more, any two of which would merge. Each merge is grown greedily into one."""
    first, second = merges.T
    mates = _matrix(part, len(part.groups), [(first, second), (second, first)])
    columns = [first, second]
    candidates = mates[first] * mates[second]
    growing = np.arange(len(merges))
    while candidates.nnz:
        has_candidate = np.flatnonzero(np.diff(candidates.indptr))
        candidates, growing = candidates[has_candidate], growing[has_candidate]
        added = candidates.indices[candidates.indptr[:-1]]
        columns.append(np.full(len(merges), NO_GROUP))
        columns[-1][growing] = added
        candidates = candidates * mates[added]

    cliques = np.array(columns).T
    cliques = cliques[(cliques != NO_GROUP).sum(axis=1) > 2]
    cliques = _distinct_rows(np.sort(cliques, axis=1))
    rows, places = np.nonzero(cliques != NO_GROUP)
    return _matrix(part, len(cliques), [(rows, cliques[rows, places])])


def _distinct_rows(rows: Numbers) -> Numbers:
    """What `np.unique` gives for rows, in a tenth of its time."""
    rows = rows[np.lexsort(rows.T[::-1])]
    is_new = np.ones(len(rows), bool)
    is_new[1:] = (rows[1:] != rows[:-1]).any(axis=1)
    return rows[is_new]


def _join_rows(part: Choice, joins: Joins, shared: _FiledByTraveller) -> Matrix:
    """For each join: the groups that the mover would leave, and what else is built round one member of the host.

    That is every host with this member that tempts the mover out of the same groups, and each of the mover's
    better groups that holds this member. The member is the one who is in most such hosts.
    """
    start, stop = part.starts[joins.movers], part.starts[joins.movers + 1]
    tempted = start + joins.tempted_from
    hosts_members = part.members[joins.hosts]
    hosts = _FiledByTraveller(part, hosts_members, tempted, joins.hosts)
    counts = hosts.counts(hosts_members, start[:, None], tempted[:, None] + 1)
    member = hosts_members[np.arange(len(start)), counts.argmax(axis=1)]

    rows, left = in_ranges(tempted, stop)
    entries = [
        (rows, part.listed[left]),
        hosts.entries(member, start, tempted + 1),
        shared.entries(member, start, tempted),
    ]
    return _matrix(part, len(start), entries)


def _matrix(part: Choice, row_count: int, entries: list[_Entries]) -> Matrix:
    rows = np.concatenate([rows for rows, _ in entries], dtype=np.int32)
    groups = np.concatenate([groups for _, groups in entries], dtype=np.int32)
    matrix = csr_array((np.ones(len(rows), np.float32), (rows, groups)), (row_count, len(part.groups)))
    matrix.data[:] = 1  # an entry that was given twice has been added up
    return matrix
