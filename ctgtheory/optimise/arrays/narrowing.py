"""Find groups that no matching of a choice can hold. Dropping them leaves the solver less to do, or nothing."""

from __future__ import annotations

import numpy as np

from .choice import Choice, Conditions
from .indexing import Flags, Numbers
from .numbering import NO_GROUP, NOBODY

# Each round takes time in the size of the whole game, so a very long chain of deductions is left to the solver.
MOST_ROUNDS = 300
_MOST_GROUPS_TO_COMPARE = 50  # for each host, in one round


class _NoMatching(Exception):
    """The conditions cannot all be met."""


def narrowed(choice: Choice) -> Choice | None:
    """The same matchings, over fewer groups. None if it turns out that there is no such matching."""
    try:
        for _ in range(MOST_ROUNDS):
            is_ruled_out = _Round(choice).ruled_out()
            if not is_ruled_out.any():
                break
            choice = choice.keeping(~is_ruled_out)
    except _NoMatching:
        return None
    return choice if choice.option_counts.all() else None


class _Round:
    """Draws every conclusion that follows in one step. A group is *forced* if it is somebody's only one."""

    def __init__(self, choice: Choice) -> None:
        if not choice.option_counts.all():
            raise _NoMatching
        self._choice = choice
        self._is_ruled_out = np.zeros(len(choice.groups), bool)
        self._is_forced = np.zeros(len(choice.groups), bool)
        self._is_forced[choice.listed[choice.starts[:-1][choice.option_counts == 1]]] = True

        # Each traveller must ride between these two entries of `choice.listed`.
        self._first_allowed = choice.starts[:-1].copy()
        self._stop_allowed = choice.starts[1:].copy()

    def ruled_out(self) -> Flags:
        """For each group, whether no matching of the choice can hold it."""
        choice = self._choice
        self._hold_members_of_forced_groups()
        for block in choice.conditions:
            self._apply(block)
            if block.shape == (1, 1):
                self._rule_out_hosts_who_always_tempt(block)
        entries = np.arange(len(choice.listed))
        is_outside = (entries < self._first_allowed[choice.owners]) | (
            entries >= self._stop_allowed[choice.owners]
        )
        self._is_ruled_out[choice.listed[is_outside]] = True
        return self._is_ruled_out

    def _hold_members_of_forced_groups(self) -> None:
        choice = self._choice
        entries = np.flatnonzero(self._is_forced[choice.listed])
        np.maximum.at(self._first_allowed, choice.owners[entries], entries)
        np.minimum.at(self._stop_allowed, choice.owners[entries], entries + 1)

    def _apply(self, block: Conditions) -> None:
        """Where only one way to meet a condition is left, that way must be taken."""
        may_stay_out = ~self._is_forced[block.hosts]
        free_hosts = may_stay_out.sum(axis=1)
        content_counts = block.high - block.low
        somebody_can_be_content = content_counts.any(axis=1)
        if (~somebody_can_be_content & (free_hosts == 0)).any():
            raise _NoMatching

        # Nobody can be content, and all the hosts but one are forced. So that one cannot ride.
        is_up_to_a_host = ~somebody_can_be_content & (free_hosts == 1)
        self._is_ruled_out[block.hosts[may_stay_out & is_up_to_a_host[:, None]]] = True

        # All the hosts ride, and at most one outsider can be content outside the shared group. Then she is content,
        # since either the shared group rides, or she is the only one who can meet the condition.
        has_alternative = content_counts > (block.shared != NO_GROUP)[:, None]
        is_up_to_an_outsider = (
            somebody_can_be_content & (free_hosts == 0) & (has_alternative.sum(axis=1) <= 1)
        )
        rows = np.flatnonzero(is_up_to_an_outsider)
        if len(rows):
            columns = has_alternative[rows].argmax(axis=1)
            held = block.outsiders[rows, columns]
            start = self._choice.starts[held]
            np.maximum.at(self._first_allowed, held, start + block.low[rows, columns])
            np.minimum.at(self._stop_allowed, held, start + block.high[rows, columns])

    def _rule_out_hosts_who_always_tempt(self, block: Conditions) -> None:
        """A host cannot ride if each group in which its outsider is content needs one of the host's members."""
        choice = self._choice
        hosts, start = block.hosts[:, 0], choice.starts[block.outsiders[:, 0]]
        entry, stop = start + block.low[:, 0], start + block.high[:, 0]
        # Go down all the outsiders' lists in step. A host leaves at the first group that can ride beside it.
        for _ in range(_MOST_GROUPS_TO_COMPARE):
            is_at_the_end = entry == stop
            self._is_ruled_out[hosts[is_at_the_end]] = True
            rows = np.flatnonzero(~is_at_the_end)
            rows = rows[self._share_a_member(hosts[rows], choice.listed[entry[rows]])]
            if not len(rows):
                break
            hosts, entry, stop = hosts[rows], entry[rows] + 1, stop[rows]

    def _share_a_member(self, groups: Numbers, others: Numbers) -> Flags:
        """For each group, whether it has a member in common with the other group in the same place."""
        others_members = self._choice.members[others].T
        is_shared = np.zeros(len(groups), bool)
        for member in self._choice.members[groups].T:
            is_shared |= (member != NOBODY) & (member == others_members).any(axis=0)
        return is_shared
