"""What a notion asks of a matching, given the shares: the common source of every encoding.

A move cannot block a matching if one of its hosts does not ride, or if a traveller whom it asks rides in a group
that she would not leave for it. What the hosts' own members would do is known in advance. So each move gives at
most one condition, about its hosts and about the others whom it asks, its *outsiders*.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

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
        patterns = [pattern for family in by_ranks for pattern in patterns_of(family, size)]
        if patterns:
            yield from _filled_in(patterns, priced, groups)
    for family in families:
        if family in by_ranks:
            continue
        for move in family.moves(game.groups):
            condition = condition_of(priced, move)
            if condition is not None:
                yield condition


def _margin(move: Move, traveller: str) -> int:
    """1 if she must rank her new group strictly above her old one, and 0 if a tie will do."""
    return int(move.better is operator.lt and traveller in move.gain)


def _asked(move: Move) -> list[tuple[str, Group]]:
    """Each traveller who has a say in the move, with her new group."""
    return [(i, new) for new in move.forms for i in new if i in move.gain or i in move.agree]


def condition_of(priced: Shares, move: Move) -> Condition | None:
    """The plain reading of any move. None if a member of its hosts would not make it."""
    home = {i: host for host in move.hosts for i in host}
    outsiders = {}
    for traveller, new in _asked(move):
        if traveller not in home:
            outsiders[traveller] = new
        elif not _would_leave(priced, move, traveller, home[traveller], new):
            return None
    content = [_content_ranks(priced, move, traveller, new) for traveller, new in outsiders.items()]
    return Condition(tuple(move.hosts), tuple(outsiders), tuple(content))


def _would_leave(priced: Shares, move: Move, traveller: str, old: Group, new: Group) -> bool:
    rank = priced.ranks[traveller]
    if move.better in RANK_ORDERS or traveller not in move.gain:
        return rank[new] + _margin(move, traveller) <= rank[old]
    if traveller in move.agree and rank[new] > rank[old]:
        return False
    return bool(move.better(priced.of(traveller, new), priced.of(traveller, old)))


def _content_ranks(priced: Shares, move: Move, traveller: str, new: Group) -> Ranks:
    """The ranks of the groups that she would not leave for the new one."""
    own = priced.ranks[traveller]
    if move.better in RANK_ORDERS:
        return range(own[new] + _margin(move, traveller))
    one_at_each_rank = {rank: group for group, rank in own.items()}
    content = set()
    for rank, old in one_at_each_rank.items():
        if not _would_leave(priced, move, traveller, old, new):
            content.add(rank)
    from_her_best = range(len(content))
    return from_her_best if content == set(from_her_best) else frozenset(content)


class RankTest(NamedTuple):
    """It passes if the member's rank in the subgroup `new`, plus the margin, is at most her rank in `old`."""

    member: int
    new: int
    old: int
    margin: int


class Outsider(NamedTuple):
    """She is content at any rank below that of the subgroup `new` plus the margin."""

    member: int
    new: int
    margin: int


class Pattern(NamedTuple):
    """`condition_of`, worked out once for all groups of one size. Members and subgroups go by their places.

    It stands for all the moves that give one condition, which applies if the `common` tests pass and so do all
    the tests of one of the `choices`. In a merge, for one, nobody may lose, and any member may be the one to gain.
    """

    hosts: list[int]
    common: list[RankTest]
    choices: list[list[RankTest]]
    outsiders: list[Outsider]


@lru_cache(maxsize=256)
def patterns_of(family: Family, size: int) -> list[Pattern]:
    """For a family that needs ranks only: the patterns of its moves for a group of this size."""
    members = numbered(size)
    place_of = {subgroup: place for place, subgroup in enumerate(subgroups(members))}

    read = []
    for move in family.template(size):
        home = {i: place_of[host] for host in move.hosts for i in host}
        outsiders, tests = [], set()
        for traveller, new in _asked(move):
            member, margin = members.index(traveller), _margin(move, traveller)
            if traveller in home:
                tests.add(RankTest(member, place_of[new], home[traveller], margin))
            else:
                outsiders.append(Outsider(member, place_of[new], margin))
        read.append(((move.forms, move.hosts, outsiders), tests))

    # Neighbouring moves that differ only in their tests give one condition, and so one pattern.
    patterns = []
    for (_, hosts, outsiders), alike in groupby(read, operator.itemgetter(0)):
        choices = [tests for _, tests in alike]
        common = set.intersection(*map(_with_weaker_tests, choices))
        rest = [sorted(choice - common) for choice in choices]
        patterns.append(Pattern([place_of[host] for host in hosts], sorted(common), rest, outsiders))
    return patterns


def _with_weaker_tests(tests: set[RankTest]) -> set[RankTest]:
    """One who gains also does not lose."""
    return tests | {test._replace(margin=0) for test in tests}


def _filled_in(patterns: list[Pattern], priced: Shares, groups: Iterable[Group]) -> Iterator[Condition]:
    """The patterns' conditions, a group at a time. This is a hot loop, so it avoids calls."""
    ranks_of = priced.ranks.__getitem__
    for group in groups:
        ranks = list(map(ranks_of, group))
        parts = list(subgroups(group))
        for hosts, common, choices, outsiders in patterns:
            for member, new, old, margin in common:
                if ranks[member][parts[new]] + margin > ranks[member][parts[old]]:
                    break
            else:  # the common tests pass
                for tests in choices:
                    for member, new, old, margin in tests:
                        if ranks[member][parts[new]] + margin > ranks[member][parts[old]]:
                            break
                    else:  # so do those of this choice
                        names, content = [], []
                        for member, new, margin in outsiders:
                            names.append(group[member])
                            content.append(range(ranks[member][parts[new]] + margin))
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
        elif not hosts and not outsiders:
            pruned.update(priced.game.groups)
        elif not hosts:
            left = [_groups_left(ranks[i], own) for i, own in zip(outsiders, content, strict=True)]
            pruned.update(set.intersection(*left))
    return frozenset(pruned)


def _groups_left(ranked: Mapping[Group, int], content: Ranks) -> set[Group]:
    """The groups of one traveller in which she is not content."""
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
