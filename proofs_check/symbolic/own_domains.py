"""A domain of the user's own: positive monotone costs, and a function that every feasible group must meet.

Her function gets one group and the costs of its subgroups, just as a protocol does. It sees positions and not
names, and nothing of the rest of the game. So a game stays in her domain if groups or travellers are dropped, and the
locality lemma holds for it. But a game may leave it if its costs are scaled, or its travellers change their order.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from random import Random
from typing import Any, ClassVar

import z3

from ctgtheory import Group, InputError
from ctgtheory.games.domains import DOMAINS, MONOTONE, Costs, Domain, as_domain, numbered
from ctgtheory.games.groups import in_order, one_fewer, singletons, subgroups
from ctgtheory.protocols.settings import name_with, split_name
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Term, every, real, some, value_in
from ctgtheory.usercode.amounts import Reader, as_amount, using_reader
from ctgtheory.usercode.attempts import DescribedCall, Number
from ctgtheory.usercode.calling import Inputs, cost_function, tokens, truth
from ctgtheory.usercode.explorer import Explorer
from ctgtheory.usercode.function import UserFunction
from ctgtheory.usercode.members import first_misuse
from ctgtheory.usercode.reading import read
from ctgtheory.usercode.unknown import NotSymbolic

from .parameters import Constants, in_words
from .protocol import unknown_cost

DomainLike = Domain | Callable[..., Any] | str
"""What may stand for a domain: a built-in name, `FILE.py:FUNCTION`, a function, or a `Domain`."""

_EFFORT = 3  # for a query about the domain itself
_STEPS_FOR_A_DRAW = 200_000  # of Z3's, for each check while random costs are moved into the domain
_MILLISECONDS_FOR_A_DRAW = 2000  # on products of unknowns, a few steps can take long
_DRAWS_FOR_A_PAIR = 200  # where the domain has no formula

_ONLY_POSITIONS = "the domain uses a member as a number or a name, but it sees only positions in one group"


class _CallOnCosts(DescribedCall):
    """The call of her function on one group."""

    def __init__(self, constants: Constants, inputs: Inputs) -> None:
        self._constants = constants
        self._inputs = inputs

    def __call__(self, function: Any, number: Number) -> bool:
        size = len(self._inputs.group)
        cost = cost_function(size, [number(value) for value in self._inputs.costs])
        return truth(function(tokens(size), cost, **self._constants.keywords(number)))

    @property
    def numbers(self) -> str:
        return str(self._inputs)


class GroupCondition:
    """Her function, on numbers and as a formula. Costs come in the order of `subgroups`."""

    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self._runner = constants.runner()
        self._answers: dict[tuple[Any, ...], bool] = {}
        self._sizes_watched: set[int] = set()
        self._formulas: dict[int, Term | NotSymbolic] = {}
        self._ignores_order: dict[int, bool] = {}

    @property
    def obstacle(self) -> str:
        """Why its formulas cannot be trusted, if a run on numbers has shown that."""
        return self._runner.obstacle

    def holds(self, size: int, costs: Sequence[Fraction]) -> bool:
        """Her answer for a group of this size."""
        key = tuple(cost.as_integer_ratio() for cost in costs)
        if key not in self._answers:
            inputs = Inputs(numbered(size), [Fraction(0), *map(Fraction, costs)])
            self._answers[key] = self._runner.decide(_CallOnCosts(self.constants, inputs))
            self._warn_of_names(inputs)
        return self._answers[key]

    def _warn_of_names(self, inputs: Inputs) -> None:
        """A condition such as `"1" in group` does not say what she means by it. One call of each size is watched."""
        if len(inputs.group) in self._sizes_watched:
            return
        self._sizes_watched.add(len(inputs.group))
        exact_inputs = inputs.converted(as_amount)._replace(settings=self.constants.keywords(as_amount))
        with self._runner.snapshot.with_its_helpers(), using_reader(Reader()):
            misuse = first_misuse(lambda: (self._runner.unused_copy(), exact_inputs), [inputs.group])
        if misuse:
            self._runner.notes.warn("members", misuse[0], _ONLY_POSITIONS)

    def formula(self, size: int, costs: Sequence[Term]) -> Term:
        """The condition that a group with these costs meets it. Raises `NotSymbolic` if she has no formula."""
        if size not in self._formulas:
            try:
                self._formulas[size] = self._read(numbered(size))
            except NotSymbolic as refusal:
                self._formulas[size] = refusal
        formula = self._formulas[size]
        if isinstance(formula, NotSymbolic):
            raise formula
        own_costs = [unknown_cost(part) for part in subgroups(numbered(size))]
        return z3.substitute(formula, *zip(own_costs, costs, strict=True))

    def _read(self, group: Group) -> Term:
        costs = {part: unknown_cost(part) for part in subgroups(group)}
        terms = Inputs(group, [real(0), *costs.values()])
        # On numbers too, she is asked about a group only once its subgroups have passed.
        assumed = MONOTONE.floors(costs)
        for part in costs:
            if part != group:
                assumed.append(self.formula(len(part), [costs[smaller] for smaller in subgroups(part)]))

        def on_unknowns(function: Any, explorer: Explorer) -> bool:
            cost = cost_function(len(group), [explorer.unknown(term) for term in terms.costs])
            return truth(function(tokens(len(group)), cost, **self.constants.keywords(as_amount)))

        def at_point(point: Any) -> _CallOnCosts:
            return _CallOnCosts(self.constants, terms.converted(partial(value_in, point)))

        branches = read(self._runner, on_unknowns, at_point, assumed, Deadline()).formulas()
        # Costs at which she divides by zero count as inside, so that no proof leaves them out in silence.
        return some([branch.condition for branch in branches if branch.outcome is not False])

    def ignores_order(self, size: int) -> bool:
        """Whether Z3 shows that her answer for a group stays the same when two neighbours swap places."""
        if size not in self._ignores_order:
            group = numbered(size)
            costs = {part: unknown_cost(part) for part in subgroups(group)}
            in_domain = MONOTONE.floors(costs)
            for part in costs:
                in_domain.append(self._formula_in_order(part))
            leaves_it = []
            for position, (first, second) in enumerate(pairwise(group)):
                swapped = (*group[:position], second, first, *group[position + 2 :])
                leaves_it.append(z3.Not(self._formula_in_order(swapped)))
            answer = solve([*in_domain, some(leaves_it)], Deadline(), _EFFORT)
            self._ignores_order[size] = answer.is_satisfiable is False
        return self._ignores_order[size]

    def _formula_in_order(self, members: Group) -> Term:
        return self.formula(len(members), [unknown_cost(in_order(part)) for part in subgroups(members)])


@dataclass(frozen=True)
class OwnDomain(Domain):
    """The positive monotone costs at which every feasible group meets her `condition`."""

    condition: GroupCondition = field(kw_only=True, repr=False)
    _terms: dict[Group, Term] = field(default_factory=dict, kw_only=True, repr=False, compare=False)

    is_built_in: ClassVar[bool] = False

    @property
    def obstacle(self) -> str:
        """Why no proof can be about this domain, if a run of her function has shown that."""
        return self.condition.obstacle

    def conditions_on(self, group: Group, costs: Mapping[Group, Any]) -> list[Any]:
        """Her answer for the group if its costs are numbers, and her formula if they are terms."""
        own_costs = [costs[part] for part in subgroups(group)]
        if any(z3.is_expr(cost) for cost in own_costs):
            terms = [cost if z3.is_expr(cost) else real(cost) for cost in own_costs]
            return [self.condition.formula(len(group), terms)]
        return [self.condition.holds(len(group), own_costs)]

    def _allows_costs(self, costs: Costs) -> bool:
        # She is never asked about costs that are not positive and monotone, or whose subgroups fail already.
        if not all(self.floors(costs)):
            return False
        return all(self._allows_group(group, costs) for group in sorted(costs, key=len))

    def _allows_group(self, group: Group, costs: Costs) -> bool:
        return self.condition.holds(len(group), [costs[part] for part in subgroups(group)])

    def to_explore(self, size: int) -> Domain:
        """Her domain if it is the same in every order of the members, and else all positive monotone costs."""
        with suppress(NotSymbolic):
            if all(self.condition.ignores_order(smaller) for smaller in range(1, size + 1)):
                return self
        return replace(MONOTONE, data=self.data)

    @uses_z3
    def why_empty(self, capacity: int) -> str:
        """That it admits no shared group, or at capacity 1 no traveller, if that is so."""
        groups = list(subgroups(numbered(min(capacity, 2))))
        what = "shared group" if capacity > 1 else "traveller"
        try:
            costs = {group: unknown_cost(group) for group in groups}
            has_one = solve(self.conditions(costs), Deadline(), _EFFORT).is_satisfiable
        except NotSymbolic:
            has_one = None
        if has_one is False:
            return f"the domain {self.name} admits no {what}"
        if has_one is None:
            chance = Random(0)
            draws = (self.random_costs(groups, chance) for _ in range(_DRAWS_FOR_A_PAIR))
            if not any(len(drawn) == len(groups) for drawn in draws):
                return f"no {what} was found in the domain {self.name}"
        return ""

    @uses_z3
    def random_costs(
        self, groups: Sequence[Group], chance: Random, worth_forming: Container[Group] = (), top: int = 0
    ) -> Costs:
        """Random positive monotone costs, moved into her domain. The arguments are as for any domain."""
        return self._moved_inside(MONOTONE.random_costs(groups, chance, worth_forming, top))

    @uses_z3
    def varied_costs(self, size: int, count: int) -> list[list[Fraction]]:
        """Seeded costs in her domain for one group's subgroups."""
        groups = list(subgroups(numbered(size)))
        varied = []
        for drawn in MONOTONE.varied_costs(size, count):
            costs = self._moved_inside(dict(zip(groups, drawn, strict=True)))
            if len(costs) == len(groups):
                varied.append(list(costs.values()))
        return varied

    def _moved_inside(self, drawn: Mapping[Group, Any]) -> Costs:
        """Costs in her domain that keep many of the drawn ones. Groups that no cost fits are left out."""
        wanted = {group: Fraction(cost) for group, cost in drawn.items()}
        if self._allows_costs(wanted):
            return wanted
        with suppress(NotSymbolic):  # without a formula, there are only the `_costs_to_try`
            wanted = self._nearby_solution(wanted)

        # Her own function has the last word on each group.
        costs: dict[Group, Fraction] = {}
        for group, cost in wanted.items():
            if not all(part in costs for part in one_fewer(group)):
                continue
            for candidate in _costs_to_try(group, cost, costs):
                if self._allows_group(group, {**costs, group: candidate}):
                    costs[group] = candidate
                    break
        return costs

    def _nearby_solution(self, wanted: Costs) -> dict[Group, Fraction]:
        """Z3's costs for as many of the groups as it can. Group by group, it keeps the wanted cost if possible."""
        solver = z3.SimpleSolver()
        solver.set(rlimit=_STEPS_FOR_A_DRAW, timeout=_MILLISECONDS_FOR_A_DRAW, ctrl_c=False)
        model = None

        def add_if_possible(condition: Term) -> bool:
            nonlocal model
            solver.push()
            solver.add(condition)
            if solver.check() != z3.sat:
                solver.pop()
                return False
            model = solver.model()
            return True

        feasible = list(wanted)
        if not add_if_possible(every([self._is_feasible(group) for group in wanted])):
            feasible = []
            for group in wanted:
                has_its_subgroups = all(part in feasible for part in one_fewer(group))
                if has_its_subgroups and add_if_possible(self._is_feasible(group)):
                    feasible.append(group)
        for group in feasible:
            add_if_possible(unknown_cost(group) == real(wanted[group]))
        return {group: value_in(model, unknown_cost(group)) for group in feasible}

    def _is_feasible(self, group: Group) -> Term:
        """All conditions on one group. They are kept, since building them is slower than solving them."""
        if group not in self._terms:
            costs = {part: unknown_cost(part) for part in subgroups(group)}
            self._terms[group] = every([*self.floors(costs), *self.conditions_on(group, costs)])
        return self._terms[group]


def _costs_to_try(group: Group, wanted: Fraction, costs: Costs) -> Iterator[Fraction]:
    """Positive monotone costs for a group: the wanted one, that of its dearest subgroup, and that of riding alone."""
    if len(group) == 1:
        yield from (cost for cost in (wanted, Fraction(1)) if cost > 0)
        return
    dearest_part = max(costs[part] for part in one_fewer(group))
    all_alone = sum((costs[solo] for solo in singletons(group)), Fraction(0))
    yield from (cost for cost in (wanted, dearest_part, all_alone) if cost >= dearest_part)


def read_domain(given: DomainLike, data: Mapping[str, Any] | None = None) -> Domain:
    """A domain, from any of the ways to give one. A file that is named is run.

    Args:
        given: A built-in name, `FILE.py:FUNCTION`, a function of a group and its costs, or a `Domain`.
        data: What columns of data can hold, if any are read.

    Returns:
        The domain.

    Raises:
        InputError: The name is unknown, or the function cannot be loaded or lacks a value for a parameter.
    """
    if isinstance(given, Domain):
        domain = given
    elif isinstance(given, str) and ":" not in given and not given.endswith(".py"):
        domain = as_domain(given)
    else:
        domain = _own_domain(given)
    return domain if data is None else domain.with_data(data)


def _own_domain(given: Callable[..., Any] | str) -> OwnDomain:
    settings: dict[str, Any] = {}
    if isinstance(given, str):
        given, settings = split_name(given)
    user = UserFunction.of(given, "the domain")
    constants = Constants(user, after=2).with_settings(settings)
    if constants.ranges:
        raise InputError(f"a parameter of the domain {user.name} takes one value, and not a range")
    if "data" in constants.unset:
        raise InputError("a domain is a function of a group and its costs, and gets no data", *user.place)
    for name in constants.unset:
        advice = f"give it a default, or write FILE.py:FUNCTION[{name}=VALUE]"
        raise InputError(f"the domain's parameter {name} has no value: {advice}", *user.place)

    text = f"{MONOTONE.text} that meet {user.name}"
    if constants.values:
        text += f" at {' and '.join(in_words(constants.values))}"
    name = name_with(user.name, constants.settings)
    if name.lower() in DOMAINS:
        name = f"own-{name}"
    return OwnDomain(name, text, least=1, is_monotone=True, condition=GroupCondition(constants))
