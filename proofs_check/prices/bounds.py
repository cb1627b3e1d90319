"""Upper bounds for any number of travellers: a local problem, and its premises proved for the protocol at hand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from ctgtheory import TSE, Notion
from ctgtheory.games.groups import singletons, subgroups
from ctgtheory.support.verdicts import TextEnum
from ctgtheory.support.z3_queries import Answer, Query, solve
from ctgtheory.support.z3_terms import every, some

from ..lab.auditing import audit, exact_data
from ..lab.properties import as_property
from ..symbolic.games import SymbolicGame
from ..symbolic.protocol import SymbolicProtocol, numbered
from . import local_problems
from .local_problems import LocalProblem

EFFORT = 5  # for each query; where it is not enough, another argument may do


class Argument(TextEnum):
    """A way to bound a price for any number of travellers. Those for the price of anarchy are quickest first."""

    AVERAGES = "averages"
    ORDER = "order"
    SAVINGS = "savings"
    SHARES = "shares"
    SOLO_COSTS = "solo-costs"
    RIDES = "rides"
    SOLO_RIDERS = "solo-riders"
    OPTIMA = "optima"  # every optimum is an equilibrium, so the price of stability is 1


COVERS, SYMMETRIC, SPLITS_EVENLY = "overcharging", "symmetric", "splits-evenly"
SAVES_EVENLY = "saves-evenly"
PREMISES = {
    SAVES_EVENLY: "each pays her solo cost, less an equal part of her group's saving",
    COVERS: "the shares cover each group's cost",
    SYMMETRIC: "the protocol is symmetric",
    SPLITS_EVENLY: "nobody pays over the average in a group whose subgroups all have higher averages",
}


class _Recipe(NamedTuple):
    problem: Callable[[SymbolicProtocol, Notion, int, int], LocalProblem]
    premises: tuple[str, ...] = ()
    needs_tse: bool = False
    renumbers_members: bool = False


_RECIPES = {
    Argument.AVERAGES: _Recipe(local_problems.by_averages, (SPLITS_EVENLY, COVERS), needs_tse=True),
    Argument.ORDER: _Recipe(
        local_problems.by_order, (COVERS, SYMMETRIC), needs_tse=True, renumbers_members=True
    ),
    Argument.SAVINGS: _Recipe(
        local_problems.by_savings, (SAVES_EVENLY,), needs_tse=True, renumbers_members=True
    ),
    Argument.SHARES: _Recipe(local_problems.by_shares, (COVERS,)),
    Argument.SOLO_COSTS: _Recipe(local_problems.by_solo_costs),
    Argument.RIDES: _Recipe(local_problems.by_rides),
    Argument.SOLO_RIDERS: _Recipe(local_problems.by_solo_riders),
}


@dataclass(frozen=True)
class LocalBound:
    """A proof that no game, of any size, has a price above some ratio.

    Attributes:
        ratio: The bound.
        argument: Which argument of paper_notes/prices.md gives it.
        queries: What Z3 found unsatisfiable: the local problems, and the failures of the premises.
    """

    ratio: Fraction
    argument: Argument
    queries: tuple[Query, ...]

    def __str__(self) -> str:
        if self.argument == Argument.OPTIMA:
            return "every optimum is an equilibrium"
        premises = "".join(f", and that {PREMISES[name]}" for name in _RECIPES[self.argument].premises)
        return f"the local problem '{self.argument}' has no solution above {self.ratio}{premises}"


class Excess(NamedTuple):
    """A solution of a local problem, whose ratio is too high."""

    problem: LocalProblem
    model: Any


def local_part(notion: Notion) -> Notion:
    """Without the functions whose moves may depend on the whole game. Fewer moves leave more equilibria."""
    return Notion(notion.parts, tuple(own for own in notion.own if Notion((), (own,)).is_local))


def optima_are_equilibria(symbolic: SymbolicProtocol, notion: Notion, capacity: int) -> LocalBound | None:
    """The bound 1, if an audit proves for any number of travellers that every optimum is an equilibrium."""
    if not notion.is_built_in:
        return None
    domain, deadline = symbolic.domain, symbolic.deadline
    (result,) = audit(
        symbolic.protocol,
        f"optimum-is-{notion}",
        capacity=capacity,
        domain=domain,
        data=exact_data(domain),
        examples=0,
        timeout=deadline.left,
    ).results
    deadline.check()
    queries = tuple(query for own in result.queries.values() for query in own)
    return LocalBound(Fraction(1), Argument.OPTIMA, queries) if result else None


class LocalProver:
    """Proves bounds on one protocol's price of anarchy, for one notion and capacity."""

    def __init__(
        self, symbolic: SymbolicProtocol, notion: Notion, capacity: int, effort: float = EFFORT
    ) -> None:
        self.effort = effort
        self.symbolic, self.notion, self.capacity = symbolic, local_part(notion), capacity
        self.gave_up = False  # on some query
        self._premises: dict[str, list[Query] | None] = {}
        self._problems: dict[tuple[Argument, int], LocalProblem] = {}
        self._attempts: dict[tuple[Argument, Fraction], LocalBound | Excess | None] = {}

    def applies(self, argument: Argument) -> bool:
        """The notion forbids the moves that the argument needs, and its premises are proved."""
        recipe = _RECIPES[argument]
        if recipe.needs_tse and not self.notion.implies(TSE, subgroups(numbered(self.capacity))):
            return False
        # Renumbering must not take a group out of the domain, or the local problem would miss it.
        # A domain is explored as it is only if the members' order does not matter to it.
        domain = self.symbolic.domain
        if recipe.renumbers_members and domain.to_explore(self.capacity) is not domain:
            return False
        return all(self.proof_of(premise) is not None for premise in recipe.premises)

    def proof_of(self, premise: str) -> list[Query] | None:
        """None if this property of groups is false, or was not proved."""
        if premise not in self._premises:
            # Symmetry renames a group's members, so it must not rename them into a division by zero.
            is_partial = premise == SYMMETRIC and not all(map(self.symbolic.is_total, self._sizes))
            queries, answer = self._refuted(self._failures(premise))
            self._premises[premise] = queries if answer.is_satisfiable is False and not is_partial else None
        return self._premises[premise]

    def attempt(self, argument: Argument, ratio: Fraction) -> LocalBound | Excess | None:
        """The bound, or a solution above it. None if the argument does not apply, or Z3 gave up."""
        if (argument, ratio) not in self._attempts:
            self._attempts[argument, ratio] = self._attempt(argument, ratio)
        return self._attempts[argument, ratio]

    def reaching(self, argument: Argument, ratio: Fraction) -> Iterator[Excess]:
        """Solutions with this ratio or more that could be made into games: a grid, or else everyone alone."""
        for problem in self._problems_of(argument):
            shapes = [
                problem.fits_a_grid(self.capacity),
                *([problem.rides_alone()] if problem.charges else []),
            ]
            for shape in shapes:
                terms = [*problem.above(ratio, or_at=True), *shape]
                _, answer = self._refuted(problem.game.queries(problem.title, terms), self.effort / 5)
                if not answer.is_satisfiable:
                    break  # everyone alone fits a grid too
                yield Excess(problem, answer.model)

    @property
    def _sizes(self) -> range:
        return range(1, self.capacity + 1)

    def _problems_of(self, argument: Argument) -> Iterator[LocalProblem]:
        for size in self._sizes:
            if (argument, size) not in self._problems:
                problem = _RECIPES[argument].problem(self.symbolic, self.notion, size, self.capacity)
                self._problems[argument, size] = problem
            yield self._problems[argument, size]

    def _attempt(self, argument: Argument, ratio: Fraction) -> LocalBound | Excess | None:
        if not self.applies(argument):
            return None
        proof = [query for premise in _RECIPES[argument].premises for query in self.proof_of(premise) or ()]
        for problem in self._problems_of(argument):
            title = f"{problem.title} with a ratio above {ratio}"
            queries, answer = self._refuted(problem.game.queries(title, problem.above(ratio)))
            if answer.is_satisfiable is not False:
                return Excess(problem, answer.model) if answer.is_satisfiable else None
            proof += queries
        return LocalBound(ratio, argument, tuple(proof))

    def _refuted(self, queries: Iterable[Query], effort: float = 0) -> tuple[list[Query], Answer]:
        """The queries up to the first that Z3 does not find unsatisfiable, and the answer to the last."""
        done: list[Query] = []
        for query in queries:
            answer = solve(query.assertions, self.symbolic.deadline, effort or self.effort)
            if answer.is_satisfiable is not False:
                self.gave_up |= answer.is_satisfiable is None
                return done, answer
            done.append(query)
        return done, Answer(False)

    def _failures(self, premise: str) -> Iterator[Query]:
        if uneven := {SPLITS_EVENLY: _uneven_split, SAVES_EVENLY: _uneven_saving}.get(premise):
            for size in self._sizes:
                yield from uneven(SymbolicGame(self.symbolic, subgroups(numbered(size))), size)
            return
        for asked in as_property(premise).questions(self.symbolic, self.capacity):
            title = f"a failure of '{premise}' in {asked.title}"
            yield from asked.game.queries(title, [*asked.failure, *asked.premise()])


def _uneven_split(game: SymbolicGame, size: int) -> Iterator[Query]:
    group = numbered(size)
    cost = game.costs[group]
    is_lowest = [len(part) * cost < size * game.costs[part] for part in subgroups(group) if part != group]
    pays_more = some([size * share > cost for share in game.shares(group).shares])
    terms = [*is_lowest, pays_more, *game.is_defined(), *game.is_game()]
    return game.queries(f"a failure of '{SPLITS_EVENLY}' in groups of {size}", terms)


def _uneven_saving(game: SymbolicGame, size: int) -> Iterator[Query]:
    group = numbered(size)
    saving = game.total(singletons(group)) - game.costs[group]
    differs = some([size * (game.costs[i,] - game.share(i, group)) != saving for i in group])
    terms = [some([differs, z3.Not(every(game.is_defined()))]), *game.is_game()]
    return game.queries(f"a failure of '{SAVES_EVENLY}' in groups of {size}", terms)
