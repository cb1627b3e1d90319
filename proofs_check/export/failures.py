"""The ways in which each exported property could fail. A property is proved by refuting them all."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations, permutations, product
from typing import NamedTuple

from .arguments import Failure, Shape, Supposed
from .formulas import NotExported
from .terms import ZERO, Comparison, Labels, Term, added, combined, cost, first_labels, share, subgroups

MOST_SHAPES = 2000
MOST_CAPACITY_WITH_SEVERAL_HOSTS = 6  # past this, Coq takes too long to list the shapes


# Properties of one group


def _failure(group: Labels, kind: object, *suppositions: Comparison) -> Failure:
    supposed = tuple((comparison, Supposed()) for comparison in suppositions)
    return Failure((group,), supposed, (len(group), kind))


def _paid_by(members: Labels, group: Labels) -> Term:
    return added(share(i, group) for i in members)


def deficit(group: Labels, allowed: Fraction = ZERO) -> list[Failure]:
    """The shares leave more than the allowed part of the cost unpaid."""
    due = combined("*", 1 - allowed, cost(group))
    return [_failure(group, "deficit", Comparison(_paid_by(group, group), "<", due))]


def surplus(group: Labels) -> list[Failure]:
    """The shares sum to more than the cost."""
    return [_failure(group, "surplus", Comparison(cost(group), "<", _paid_by(group, group)))]


def imbalance(group: Labels) -> list[Failure]:
    """The shares do not sum to the cost."""
    return [*deficit(group), *surplus(group)]


def negative_share(group: Labels) -> list[Failure]:
    """Somebody pays less than nothing."""
    return [_failure(group, "negative", Comparison(share(i, group), "<", ZERO)) for i in group]


def outside_the_core(group: Labels) -> list[Failure]:
    """A subgroup pays more than it would cost by itself."""
    failures = []
    for part in subgroups(group):
        overpays = Comparison(cost(part), "<", _paid_by(part, group))
        failures.append(_failure(group, ("core", len(part)), overpays))
    return failures


def dearer_with_one_more(group: Labels) -> list[Failure]:
    """Somebody pays more than she would with one other member fewer."""
    failures = []
    for part in combinations(group, len(group) - 1):
        for i in part:
            failures.append(_failure(group, "dearer", Comparison(share(i, part), "<", share(i, group))))
    return failures


def wrong_side_of_solo_cost(group: Labels) -> list[Failure]:
    """Somebody loses although the group saves, or gains although it loses."""
    saves = Comparison(cost(group), "<=", added(cost((i,)) for i in group))
    failures = []
    for i in group:
        failures.append(_failure(group, "loses", saves, Comparison(cost((i,)), "<", share(i, group))))
    for i in group:
        gains = Comparison(share(i, group), "<", cost((i,)))
        failures.append(_failure(group, "gains", saves.opposite(), gains))
    return failures


class OfGroups(NamedTuple):
    """A statement about each feasible group. `first_step` is what Coq does with it before it counts the members."""

    failures_in: Callable[[Labels], list[Failure]]
    first_step: str = ""

    def failures(self, capacity: int) -> list[Failure]:
        """For each size of group in turn."""
        sizes = range(1, capacity + 1)
        return [failure for size in sizes for failure in self.failures_in(first_labels(size))]


def deficit_over(allowed: Fraction) -> OfGroups:
    """The statement that at most this part of a group's cost is unpaid."""
    return OfGroups(partial(deficit, allowed=allowed))


# That every optimum is an equilibrium


class OfOptima(NamedTuple):
    """The statement that every optimum meets one of the paper's five notions."""

    notion: str

    def failures(self, capacity: int) -> list[Failure]:
        """One for each shape that ShapeDefinitions.v lists. Coq checks that none is missing."""
        found: dict[Shape, Failure] = {}
        for shape in _shapes(self.notion, capacity):
            found[shape] = _blocking(shape)
            if len(found) > MOST_SHAPES:
                raise NotExported(f"at this capacity, {self.notion} has over {MOST_SHAPES:,} shapes of move")
        return list(found.values())


def _shapes(notion: str, capacity: int) -> Iterator[Shape]:
    most_hosts = {"TNE": 1, "RHE": 1, "RUE": 2, "RSIE": 2, "TSE": capacity}[notion]
    if most_hosts > 1 and capacity > MOST_CAPACITY_WITH_SEVERAL_HOSTS:
        raise NotExported(f"{notion} is exported up to capacity {MOST_CAPACITY_WITH_SEVERAL_HOSTS} only")
    for count in range(1, min(most_hosts, capacity) + 1):
        for sizes in product(range(1, capacity + 1), repeat=count):
            hosts = _labelled_groups(sizes)
            for leavers in product(*(subgroups(host) for host in hosts)):
                movers = sum(leavers, ())
                if len(movers) > capacity or movers in hosts:
                    continue
                for gainers in _who_gains(notion, hosts, leavers):
                    for formed in _interleavings(leavers):
                        yield Shape(hosts, formed, tuple(i for i in formed if i in gainers))


def _labelled_groups(sizes: Sequence[int]) -> tuple[Labels, ...]:
    groups, start = [], 0
    for size in sizes:
        groups.append(tuple(range(start, start + size)))
        start += size
    return tuple(groups)


def _who_gains(notion: str, hosts: Sequence[Labels], leavers: Sequence[Labels]) -> list[Labels]:
    """For each move of the notion in which these members leave their hosts to ride together."""
    movers = sum(leavers, ())
    if len(movers) == 1 or notion in ("TSE", "RHE"):
        return [movers]
    if notion == "RUE" and list(leavers) == list(hosts):
        return [(i,) for i in movers]
    if notion == "RSIE" and len(hosts) == 2:
        # One traveller joins the whole of the other host.
        return [
            leavers[own] for own in (0, 1) if len(leavers[own]) == 1 and leavers[1 - own] == hosts[1 - own]
        ]
    return []


def _interleavings(parts: Sequence[Labels]) -> Iterator[Labels]:
    """The orders of all members that keep each part's order. The hosts are numbered by their last movers."""
    for order in permutations(sum(parts, ())):
        last_places = [order.index(part[-1]) for part in parts]
        keeps_order = all(tuple(i for i in order if i in part) == part for part in parts)
        if keeps_order and last_places == sorted(last_places):
            yield order


def _blocking(shape: Shape) -> Failure:
    home = {i: host for host in shape.hosts for i in host}

    def pays(i: int, relation: str, why: str) -> tuple[Comparison, Supposed]:
        return Comparison(share(i, shape.formed), relation, share(i, home[i])), Supposed(why, i)

    agreeing = [pays(i, "<=", "{} agrees") for i in shape.formed]
    gaining = [pays(i, "<", "{} gains") for i in shape.gainers]
    counts = []
    for host in shape.hosts:
        counts.append((len(host), len({*host} & {*shape.formed}), len({*host} & {*shape.gainers})))
    return Failure((shape.formed, *shape.hosts), (*agreeing, *gaining), tuple(sorted(counts)), shape)
