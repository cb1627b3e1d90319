"""The built-in axioms, each just as a user would write it. To add one, change this file alone.

An axiom gets a group, the function `cost`, and the protocol as the function `rule`. It says whether the rule treats
that group rightly. Its name is that of its function, with `-` for `_`, and its docstring says what it means.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ctgtheory.games.groups import one_fewer, subgroups
from ctgtheory.usercode.calling import Cost, Members, Rule

from .of_axioms import built_in, on_request


@built_in
def budget_balanced(group: Members, cost: Cost, rule: Rule) -> Any:
    """A group's shares sum to its cost."""
    return sum(rule(group, cost).values()) == cost(group)


@built_in
def overcharging(group: Members, cost: Cost, rule: Rule) -> Any:
    """A group's shares sum to its cost, or more."""
    return sum(rule(group, cost).values()) >= cost(group)


@built_in
def no_surplus(group: Members, cost: Cost, rule: Rule) -> Any:
    """A group's shares sum to its cost, or less."""
    return sum(rule(group, cost).values()) <= cost(group)


@built_in
def non_negative(group: Members, cost: Cost, rule: Rule) -> Any:
    """No share is below 0."""
    return all(share >= 0 for share in rule(group, cost).values())


@built_in
def residual(group: Members, cost: Cost, rule: Rule) -> Any:
    """The budget balances, and in each group all pay at most their solo costs, or all at least."""
    paid = rule(group, cost)
    if sum(paid.values()) != cost(group):
        return False
    return all(paid[i] <= cost([i]) for i in group) or all(paid[i] >= cost([i]) for i in group)


@on_request
def cross_monotone(group: Members, cost: Cost, rule: Rule) -> Any:
    """Nobody pays more when another member is added."""
    paid = rule(group, cost)
    for smaller_group in one_fewer(group):
        paid_before = rule(smaller_group, cost)
        if not all(paid[i] <= paid_before[i] for i in smaller_group):
            return False
    return True


@on_request
def in_core(group: Members, cost: Cost, rule: Rule) -> Any:
    """No subgroup pays more in all than it would cost by itself."""
    paid = rule(group, cost)
    return all(sum(paid[i] for i in part) <= cost(part) for part in subgroups(group))


@on_request
def dummy(group: Members, cost: Cost, rule: Rule) -> Any:
    """Whoever adds exactly her solo cost to every subgroup pays that."""

    def is_dummy(i: Any) -> Any:
        others = tuple(j for j in group if j != i)
        differences = [cost([*part, i]) - cost(part) - cost([i]) for part in subgroups(others)]
        # Each comparison is a branch of a proof, so one sum stands for "all of them are 0".
        return sum(abs(difference) for difference in differences) == 0

    paid = rule(group, cost)
    return all(paid[i] == cost([i]) for i in group if is_dummy(i))


@on_request
def aggregate_monotone(group: Members, cost: Cost, rule: Rule, extra: Any) -> Any:
    """Raising only the whole group's cost lowers nobody's share."""

    def raised_cost(part: Members) -> Any:
        if len(part) == len(group):
            return cost(part) + extra
        return cost(part)

    before = rule(group, cost)
    after = rule(group, raised_cost)
    return all(after[i] >= before[i] for i in group)


def deficit_at_most(group: Members, cost: Cost, rule: Rule, *, part: Fraction) -> Any:
    """The shares leave at most that part of a group's cost unpaid."""
    collected = sum(rule(group, cost).values())
    numerator, denominator = (1 - part).as_integer_ratio()
    return collected * denominator >= cost(group) * numerator
