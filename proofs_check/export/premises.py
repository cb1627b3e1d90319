"""What a proof may use: the domain's conditions, the rule's cases, and that an optimum is cheapest."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations

from ctgtheory.games.domains import Domain

from .arguments import Case, Fact, Ground, GroupLemma, Regrouping, Shape, SignOf, Split
from .formulas import FirstLeast, Formula, Node, Test, is_first_least
from .terms import (
    ZERO,
    Atom,
    Comparison,
    Kind,
    Labels,
    Operation,
    Term,
    added,
    cost,
    first_labels,
    for_group,
    share,
    subgroups,
    without,
)

# The domain


def domain_lemmas(domain: Domain, size: int) -> Iterator[GroupLemma]:
    """What the domain says of the cost of a group of this size, given those of its subgroups."""
    group = first_labels(size)
    whole = cost(group)
    if domain.least == 0:
        yield GroupLemma(size, Comparison(ZERO, "<=", whole), Ground.NON_NEGATIVE)
    elif domain.least is not None and (size == 1 or not domain.is_monotone):
        yield GroupLemma(size, Comparison(ZERO, "<", whole), Ground.POSITIVE)
    if domain.is_monotone and size > 1:
        for part in combinations(group, size - 1):
            yield GroupLemma(size, Comparison(cost(part), "<=", whole), Ground.MONOTONE, part)
    if domain.is_submodular:
        for i, j in combinations(group, 2):
            together = added([whole, cost(without(group, (i, j)))])
            apart = added([cost(without(group, (i,))), cost(without(group, (j,)))])
            yield GroupLemma(size, Comparison(together, "<=", apart), Ground.SUBMODULAR, (i, j))
    elif domain.is_subadditive:
        for part in subgroups(group[1:]):
            apart = added([cost(part), cost(without(group, part))])
            yield GroupLemma(size, Comparison(whole, "<=", apart), Ground.SUBADDITIVE, part)


# The rule. The order of cases and conditions is that of the lemmas in RuleSteps.v.


def bound_lemmas(formula: Formula, number: int) -> list[GroupLemma]:
    """What holds of this step in every case. Often that spares a split."""
    function, operands = formula.steps[number]
    value = Atom(Kind.STEP, first_labels(formula.size), number)
    bounds = []
    if function == "least":
        bounds = [Comparison(value, "<=", operand) for operand in operands]
    elif function == "greatest":
        bounds = [Comparison(operand, "<=", value) for operand in operands]
    elif function == "floor":
        one_more = Operation("+", value, Fraction(1))
        bounds = [Comparison(value, "<=", operands[0]), Comparison(operands[0], "<", one_more)]
    return [
        GroupLemma(formula.size, bound, Ground.BOUND, (number, side)) for side, bound in enumerate(bounds)
    ]


def _outcomes(test: Comparison) -> list[tuple[Comparison, bool]]:
    """The cases of a test, each with the test's answer. Two unequal numbers make two cases."""
    if test.relation != "==":
        return [(test, True), (test.opposite(), False)]
    below, above = Comparison(test.left, "<", test.right), Comparison(test.right, "<", test.left)
    return [(test, True), (below, False), (above, False)]


def split_at_step(formula: Formula, number: int, group: Labels) -> Split:
    """The cases in which a step of the group's formula is a polynomial. Of a rounded number they give the sign."""
    function = formula.steps[number].function
    operands = [for_group(operand, group) for operand in formula.steps[number].operands]
    value = Atom(Kind.STEP, group, number)
    if function == "floor":
        from_zero = Case((Comparison(ZERO, "<=", operands[0]),), (Comparison(ZERO, "<=", value),))
        below_zero = Case((Comparison(operands[0], "<", ZERO),), (Comparison(value, "<=", Fraction(-1)),))
        return Split(group, number, (from_zero, below_zero))
    x, y, *choices = operands
    if function == "/":
        undone = Comparison(Operation("*", value, y), "==", x)
        positive = Case((Comparison(ZERO, "<", y),), (undone,))
        negative = Case((Comparison(y, "<", ZERO),), (undone,))
        zero = Case((Comparison(y, "==", ZERO),), (Comparison(value, "==", ZERO),))
        return Split(group, number, (positive, negative, zero))
    if function == "least":
        test, yes, no = Comparison(x, "<=", y), x, y
    elif function == "greatest":
        test, yes, no = Comparison(x, "<=", y), y, x
    else:
        test, (yes, no) = Comparison(x, function, y), choices
    cases = []
    for condition, answer in _outcomes(test):
        cases.append(Case((condition,), (Comparison(value, "==", yes if answer else no),)))
    return Split(group, number, tuple(cases))


def split_at_node(node: Node, group: Labels, after: Case | None = None) -> Split:
    """The cases of a test in the group's formula. At a leaf there is one, which gives the shares."""
    terms = [for_group(term, group) for term in node.terms]
    cases = []
    if isinstance(node, Test):
        for condition, answer in _outcomes(node.comparison.for_group(group)):
            cases.append(Case((condition,), node=node.children[0 if answer else 1]))
    elif isinstance(node, FirstLeast):
        for place, child in enumerate(node.children):
            cases.append(Case(is_first_least(terms, place), node=child))
    else:
        amounts = terms or [ZERO] * len(group)  # as in Coq, where the rule gives no shares
        equations = [Comparison(share(i, group), "==", paid) for i, paid in zip(group, amounts, strict=True)]
        cases.append(Case((), tuple(equations)))
    return Split(group, node, tuple(cases), after)


def split_by_sign(term: Term) -> Split:
    """It is positive, negative or zero."""
    signs = [Comparison(ZERO, "<", term), Comparison(term, "<", ZERO), Comparison(term, "==", ZERO)]
    return Split((), SignOf(term), tuple(Case((sign,)) for sign in signs))


# Optimality


def no_cheaper(shape: Shape, rival: Sequence[Labels]) -> Fact:
    """That the hosts cost at most what these groups do. Groups on both sides are left out."""
    now = added(cost(host) for host in shape.hosts if host not in rival)
    instead = added(cost(group) for group in rival if group not in shape.hosts)
    return Fact(Comparison(now, "<=", instead), Regrouping(tuple(rival)))


def plain_rivals(shape: Shape) -> list[tuple[Labels, ...]]:
    """The regroupings that most proofs need: the move itself, and one host that splits in two or dissolves."""
    left_behind = (without(host, shape.formed) for host in shape.hosts)
    rivals = [(shape.formed, *filter(None, left_behind))]
    for host in shape.hosts:
        others = tuple(other for other in shape.hosts if other != host)
        for part in subgroups(host[1:]):
            rivals.append((without(host, part), part, *others))
        if len(host) > 2:
            rivals.append((*((i,) for i in host), *others))
    return list({frozenset(rival): rival for rival in rivals}.values())


def cheapest_rival(shape: Shape, cost_of: Callable[[Labels], Fraction]) -> tuple[Labels, ...]:
    """The cheapest way to carry the hosts' members, in subgroups of the hosts and of the group that forms."""
    feasible = [part for group in (shape.formed, *shape.hosts) for part in subgroups(group)]

    @cache
    def best(waiting: Labels) -> tuple[Fraction, tuple[Labels, ...]]:
        if not waiting:
            return ZERO, ()
        options = []
        for group in feasible:
            if waiting[0] in group and set(group) <= set(waiting):
                further_cost, further_groups = best(without(waiting, group))
                options.append((cost_of(group) + further_cost, (group, *further_groups)))
        return min(options)

    return best(sum(shape.hosts, ()))[1]
