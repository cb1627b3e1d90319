"""What a notion asks of a matching, given the shares: the common source of every encoding.

A move cannot block a matching if one of its hosts does not ride, or if a traveller whom it asks rides in a group
that she would not leave for it. What the hosts' own members would do is known in advance. So each move gives at
most one condition, about its hosts and about the others whom it asks, its *outsiders*.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from ..games.domains import numbered
from ..games.groups import Group, subgroups
from ..protocols.shares import Shares
from .builtin import RSIE, RUE, TNE
from .families import Family
from .moves import RANK_ORDERS, Move
from .notion import Notion
from .registry import NotionLike, as_notion

Ranks = range | frozenset[int]
"""Some ranks of one traveller. A range always starts at her best rank, 0."""


class Condition(NamedTuple):
    """Some host does not ride, or some outsider rides in a group at whose rank she is content."""

    hosts: tuple[Group, ...]
    outsiders: Group
    content: tuple[Ranks, ...]  # for each outsider


def conditions(priced: Shares, notion: Notion) -> Iterator[Condition]:
    """A matching is an equilibrium exactly when it meets all of these."""
    return conditions_of(priced, notion.families)


def conditions_of(priced: Shares, families: Sequence[Family]) -> Iterator[Condition]:
    """Those of some families of moves."""
    game = priced.game
    by_ranks = [family for family in families if family.needs_ranks_only(game.capacity)]
    for size, groups in groupby(game.groups, len):
        if patterns := [pattern for family in by_ranks for pattern in _patterns_of(family, size)]:
            yield from _filled_in(patterns, priced, groups)
    for family in families:
        if family not in by_ranks:
            yield from filter(None, (condition_of(priced, move) for move in family.moves(game.groups)))


def condition_of(priced: Shares, move: Move) -> Condition | None:
    """The plain reading of any move. None if a member of its hosts would not make it."""
    ranks, is_ranked = priced.ranks, move.better in RANK_ORDERS

    def margin(traveller: str) -> bool:
        return move.better is operator.lt and traveller in move.gain

    def would_leave(traveller: str, old: Group, new: Group) -> bool:
        if is_ranked or traveller not in move.gain:
            return ranks[traveller][new] + margin(traveller) <= ranks[traveller][old]
        agrees = traveller not in move.agree or ranks[traveller][new] <= ranks[traveller][old]
        return agrees and move.better(priced.of(traveller, new), priced.of(traveller, old))

    def content(traveller: str, new: Group) -> Ranks:
        if is_ranked:
            return range(ranks[traveller][new] + margin(traveller))
        one_at_each_rank = {rank: group for group, rank in ranks[traveller].items()}
        found = {rank for rank, old in one_at_each_rank.items() if not would_leave(traveller, old, new)}
        return range(len(found)) if found == set(range(len(found))) else frozenset(found)

    home = {i: host for host in move.hosts for i in host}
    outsiders = {}
    for new in move.forms:
        for i in new:
            if i in move.gain or i in move.agree:
                if i not in home:
                    outsiders[i] = new
                elif not would_leave(i, home[i], new):
                    return None
    return Condition(tuple(move.hosts), tuple(outsiders), tuple(map(content, outsiders, outsiders.values())))


_Test = tuple[int, int, int, int]
"""`(seat, new, old, margin)`: this member's rank in the subgroup `new`, plus the margin, is at most that in `old`."""


class _Pattern(NamedTuple):
    """`condition_of`, worked out once for all groups of one size. Members and subgroups go by their places.

    It stands for all the moves that give one condition, which applies if the `common` tests pass and so do all
    the tests of one of the `choices`. In a merge, for one, nobody may lose, and any member may be the one to gain.
    """

    hosts: list[int]
    common: list[_Test]
    choices: list[list[_Test]]
    outsiders: list[tuple[int, int, int]]  # seat, new, margin


@lru_cache(maxsize=256)
def _patterns_of(family: Family, size: int) -> list[_Pattern]:
    place = {part: n for n, part in enumerate(subgroups(numbered(size)))}

    def tests(move: Move) -> tuple[Any, set[_Test]]:
        home = {i: place[host] for host in move.hosts for i in host}
        asked = [
            (i, numbered(size).index(i), place[new], int(move.better is operator.lt and i in move.gain))
            for new in move.forms
            for i in new
            if i in move.gain or i in move.agree
        ]
        outsiders = [(seat, new, margin) for i, seat, new, margin in asked if i not in home]
        insiders = {(seat, new, home[i], margin) for i, seat, new, margin in asked if i in home}
        return (move.forms, move.hosts, outsiders), insiders

    found = []
    for (_, hosts, outsiders), alike in groupby(map(tests, family.template(size)), operator.itemgetter(0)):
        choices = [insiders for _, insiders in alike]
        common = set.intersection(*({(seat, new, old, 0) for seat, new, old, _ in c} | c for c in choices))
        rest = [sorted(choice - common) for choice in choices]
        found.append(_Pattern([place[host] for host in hosts], sorted(common), rest, outsiders))
    return found


def _filled_in(patterns: list[_Pattern], priced: Shares, groups: Iterable[Group]) -> Iterator[Condition]:
    """This is the hot loop of a large game, so it is written with plain loops and few calls."""
    ranks_of = priced.ranks.__getitem__
    for group in groups:
        ranks, parts = [*map(ranks_of, group)], [*subgroups(group)]
        for hosts, common, choices, outsiders in patterns:
            for seat, new, old, margin in common:
                if ranks[seat][parts[new]] + margin > ranks[seat][parts[old]]:
                    break
            else:
                for choice in choices:
                    for seat, new, old, margin in choice:
                        if ranks[seat][parts[new]] + margin > ranks[seat][parts[old]]:
                            break
                    else:
                        names, content = [], []
                        for seat, new, margin in outsiders:
                            names.append(group[seat])
                            content.append(range(ranks[seat][parts[new]] + margin))
                        yield Condition(tuple(map(parts.__getitem__, hosts)), tuple(names), tuple(content))
                        break


def pruned_groups(priced: Shares, notion: NotionLike) -> frozenset[Group]:
    """The groups that some of their own members would leave, whatever the rest of the matching is.

    For TNE, RUE and RSIE these are the groups outside the paper's G_TNE; for RHE and TSE, the groups that
    are not hermetic.

    Args:
        priced: A game under a protocol, as `shares` gives it.
        notion: The notion.

    Returns:
        The groups that no equilibrium holds for this reason.
    """
    ranks, pruned = priced.ranks, set[Group]()
    for hosts, outsiders, content in conditions(priced, as_notion(notion)):
        if len(hosts) == 1 and not outsiders:
            pruned.add(hosts[0])
        elif not hosts:
            left = (_groups_left(ranks[i], own) for i, own in zip(outsiders, content, strict=True))
            pruned.update(set.intersection(*left) if outsiders else priced.game.groups)
    return frozenset(pruned)


def _groups_left(ranked: Any, content: Ranks) -> set[Group]:
    return {group for group, rank in ranked.items() if rank not in content}


def mergeable_pairs(priced: Shares) -> frozenset[tuple[Group, Group]]:
    """The paper's set M: pairs of groups in G_TNE that would merge.

    Args:
        priced: A game under a protocol, as `shares` gives it.

    Returns:
        Each such pair, once.
    """
    pruned = pruned_groups(priced, TNE)
    hosts = (condition.hosts for condition in conditions(priced, RUE))
    return frozenset((pair[0], pair[1]) for pair in hosts if len(pair) == 2 and pruned.isdisjoint(pair))


def unstable_pairs(priced: Shares) -> frozenset[tuple[Group, Group]]:
    """The paper's set S: pairs of groups such that a member of the first would join the second.

    Args:
        priced: A game under a protocol, as `shares` gives it.

    Returns:
        Each such pair. The second group is `()` where she would ride alone.
    """
    pairs: set[tuple[Group, Group]] = set()
    for hosts, (mover,), (content,) in conditions(priced, RSIE):
        host = hosts[0] if hosts else ()
        pairs.update((g, host) for g in _groups_left(priced.ranks[mover], content) if set(host).isdisjoint(g))
    return frozenset(pairs)
