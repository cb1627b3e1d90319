"""Finding the proof that a failure cannot occur: split into cases until the facts of each add up to a contradiction."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ctgtheory.games.domains import Domain
from ctgtheory.support.deadline import Deadline

from ..lab.results import Interval
from . import premises
from .arguments import (
    Argument,
    ByCases,
    ByLemma,
    Case,
    Contradiction,
    Fact,
    Failure,
    Ground,
    GroupLemma,
    InRange,
    Product,
    Proof,
    SignOf,
    Split,
)
from .failures import imbalance
from .formulas import Formula, NotExported
from .products import factors_in, promising_products
from .sums import LinearSolver, Point, is_linear
from .terms import Atom, Comparison, Kind, Labels, atoms_in, first_labels, subgroups

_WORK_FOR_PRODUCTS = 10  # trying products takes about as long as this many linear systems


class TooLong(NotExported):
    """The search has used up the work that it was allowed."""


class NotLinear(NotExported):
    """The proof would have to multiply facts, and that was not allowed."""


class ProofFinder:
    """Finds the arguments for one rule, on one domain and one range for each parameter. Each is found once.

    Args:
        formulas: The rule, by the size of the group.
        domain: The costs.
        ranges: Those of the rule's parameters, in order.
        deadline: The user's time limit.
        may_multiply: Whether a proof may use products of facts.
    """

    def __init__(
        self,
        formulas: Mapping[int, Formula],
        domain: Domain,
        ranges: Sequence[Interval],
        deadline: Deadline,
        *,
        may_multiply: bool,
    ) -> None:
        self.formulas, self.ranges, self.may_multiply = formulas, ranges, may_multiply
        self.solver = LinearSolver(deadline)
        self.of_domain = {size: list(premises.domain_lemmas(domain, size)) for size in formulas}
        self._bounds: dict[tuple[int, int], list[GroupLemma]] = {}
        self._balance: dict[int, list[GroupLemma]] = {}
        self._arguments: dict[Failure, Argument] = {}
        self._work_left = 0

    def arguments(self, failures: Iterable[Failure], most_work: int) -> list[Argument]:
        """A proof against each failure, found by solving at most so many linear systems.

        Raises:
            NotExported: One was not found.
        """
        self._work_left = most_work
        return [self._argument(failure) for failure in failures]

    def _argument(self, failure: Failure) -> Argument:
        if failure not in self._arguments:
            search = _Search(self, failure)
            self._arguments[failure] = Argument(failure, search.run())
        return self._arguments[failure]

    def spend(self, work: int) -> None:
        """Count work against the limit."""
        self._work_left -= work
        if self._work_left < 0:
            raise TooLong("its proof has too many cases")

    def bounds(self, step: Atom) -> list[GroupLemma]:
        """What holds of this step in every case."""
        size = len(step.group)
        if (size, step.number) not in self._bounds:
            self._bounds[size, step.number] = premises.bound_lemmas(self.formulas[size], step.number)
        return self._bounds[size, step.number]

    def balance(self, size: int) -> list[GroupLemma]:
        """That the shares sum to at least the cost, and to at most, as far as each can be proved.

        Most shapes of move need no more of a rule than this, which spares them the rule's cases.
        """
        if size not in self._balance:
            lemmas = []
            for failure in imbalance(first_labels(size)):
                ((supposed, _),) = failure.suppositions
                try:
                    argument = self._argument(failure)
                except TooLong:
                    raise
                except NotExported:
                    continue
                lemmas.append(GroupLemma(size, supposed.opposite(), Ground.PROVED, argument=argument))
            self._balance[size] = lemmas
        return self._balance[size]


@dataclass
class _Knowledge:
    """What is known in one case of a proof, and how that case could be split further."""

    facts: list[Fact] = field(default_factory=list)
    splits: list[Split] = field(default_factory=list)
    met: set[Atom | Labels | SignOf] = field(default_factory=set)  # those that have been given a split


class _Search:
    """The search for one argument."""

    def __init__(self, finder: ProofFinder, failure: Failure) -> None:
        self.finder, self.failure = finder, failure
        self.regroupings: list[Fact] = []  # they hold in every case, and more are added as they are needed
        if failure.shape is not None:
            rivals = premises.plain_rivals(failure.shape)
            self.regroupings = [premises.no_cheaper(failure.shape, rival) for rival in rivals]

    def run(self) -> Proof:
        """The whole proof."""
        known = _Knowledge()
        self._learn(known, self._opening_facts())
        self.finder.solver.forget()
        proof, _ = self._refute(known)
        return proof

    def _opening_facts(self) -> list[Fact]:
        finder, failure = self.finder, self.failure
        facts = [Fact(comparison, source) for comparison, source in failure.suppositions]
        for number, allowed in enumerate(finder.ranges):
            low, high = range_conditions(allowed, number)
            facts += [Fact(low, InRange(number, True)), Fact(high, InRange(number, False))]
        feasible = dict.fromkeys(part for whole in failure.groups for part in subgroups(whole))
        for group in feasible:
            facts += _applied(finder.of_domain[len(group)], group)
        if failure.shape is not None:
            for group in failure.groups:
                if finder.formulas[len(group)].has_cases:
                    facts += _applied(finder.balance(len(group)), group)
        return facts

    def _learn(self, known: _Knowledge, facts: Iterable[Fact]) -> None:
        """Add the facts, and what the rule says of the shares and the steps that they mention."""
        for fact in facts:
            known.facts.append(fact)
            for atom in [*atoms_in(fact.comparison.left), *atoms_in(fact.comparison.right)]:
                if atom.kind is Kind.SHARE and atom.group not in known.met:
                    known.met.add(atom.group)
                    root = self.finder.formulas[len(atom.group)].root
                    known.splits.append(premises.split_at_node(root, atom.group))
                elif atom.kind is Kind.STEP and atom not in known.met:
                    known.met.add(atom)
                    formula = self.finder.formulas[len(atom.group)]
                    known.splits.append(premises.split_at_step(formula, atom.number, atom.group))
                    self._learn(known, _applied(self.finder.bounds(atom), atom.group))

    def _refute(self, known: _Knowledge) -> tuple[Proof, set[Case]]:
        """A proof that these facts cannot all hold, and the cases whose facts it uses."""
        answer = self._solve(known.facts)
        if isinstance(answer, Contradiction):
            return answer, _cases_behind(answer.facts)

        # First find each group's formula, and the signs of its divisors.
        urgent = [split for split in known.splits if self._is_urgent(split)]
        if urgent:
            return self._by_cases(known, min(urgent, key=lambda split: len(split.cases) > 1), answer)

        has_products = not is_linear(known.facts)
        if has_products and self.finder.may_multiply:
            contradiction = self._with_products(known.facts)
            if contradiction is not None:
                return contradiction, _cases_behind(contradiction.facts)

        # A step is worth a split if the point gives it a wrong value.
        for split in known.splits:
            if not any(all(map(answer.meets, case.facts)) for case in split.cases):
                return self._by_cases(known, split, answer)
        if not has_products:
            raise NotExported("no proof was found among the sums of the known facts")
        return self._by_cases(known, self._last_resort(known), answer)

    def _last_resort(self, known: _Knowledge) -> Split:
        """With products, a point that meets all facts is no counterexample, so any further split may help.

        The sign of a factor is a new fact. Through such facts, products of two reach a formula of any degree.
        """
        if not self.finder.may_multiply:
            raise NotLinear("its proof is not linear")
        if known.splits:
            return known.splits[0]
        for factor in factors_in(known.facts):
            if SignOf(factor) not in known.met:
                known.met.add(SignOf(factor))
                return premises.split_by_sign(factor)
        raise NotExported("no proof was found among the sums and products of the known facts")

    def _is_urgent(self, split: Split) -> bool:
        if not isinstance(split.part, int):
            return True
        return self.finder.formulas[len(split.group)].steps[split.part].function == "/"

    def _solve(self, facts: Sequence[Fact]) -> Contradiction | Point:
        """There are too many regroupings to list, so one is added when a point makes it cheaper than the hosts."""
        shape = self.failure.shape
        while True:
            self.finder.spend(1)
            answer = self.finder.solver.solve([*self.regroupings, *facts])
            if isinstance(answer, Contradiction) or shape is None:
                return answer
            rival = premises.cheapest_rival(shape, lambda group: answer.value((Atom(Kind.COST, group),)))  # noqa: B023
            fact = premises.no_cheaper(shape, rival)
            if answer.meets(fact):
                return answer
            self.regroupings.append(fact)

    def _with_products(self, facts: Sequence[Fact]) -> Contradiction | None:
        self.finder.spend(_WORK_FOR_PRODUCTS)
        with suppress(OverflowError):  # a coefficient that no float holds
            products = promising_products([*self.regroupings, *facts])
            if products and isinstance(answer := self._solve([*facts, *products]), Contradiction):
                return answer
        return None

    def _by_cases(self, known: _Knowledge, split: Split, point: Point) -> tuple[Proof, set[Case]]:
        # The case in which the point lies comes first. If its proof does not use the case, it serves for all.
        in_order = sorted(split.cases, key=lambda case: not _meets_conditions(point, case))
        proofs: dict[Case, Proof] = {}
        used: set[Case] = set()
        for case in in_order:
            other_splits = [other for other in known.splits if other is not split]
            within = _Knowledge([*known.facts], other_splits, {*known.met})
            if case.node is not None:
                within.splits.insert(0, premises.split_at_node(case.node, split.group, case))
            self._learn(within, case.facts)
            proofs[case], used_here = self._refute(within)
            if case not in used_here:
                return proofs[case], used_here
            used |= used_here - {case}
        if split.after is not None:
            used.add(split.after)
        return ByCases(split, tuple(proofs[case] for case in split.cases)), used


def range_conditions(allowed: Interval, number: int) -> tuple[Comparison, Comparison]:
    """That the parameter of this number is not below its range, and not above it."""
    parameter = Atom(Kind.PARAMETER, (), number)
    low = Comparison(allowed.low, "<=" if allowed.has_low else "<", parameter)
    high = Comparison(parameter, "<=" if allowed.has_high else "<", allowed.high)
    return low, high


def _applied(lemmas: Iterable[GroupLemma], group: Labels) -> list[Fact]:
    return [Fact(lemma.comparison.for_group(group), ByLemma(lemma, group)) for lemma in lemmas]


def _meets_conditions(point: Point, case: Case) -> bool:
    return all(point.meets(fact) for fact in case.facts[: len(case.conditions)])


def _cases_behind(facts: Iterable[Fact]) -> set[Case]:
    cases: set[Case] = set()
    for fact in facts:
        if isinstance(fact.source, Case):
            cases.add(fact.source)
        elif isinstance(fact.source, Product):
            cases |= _cases_behind(factor for factor in fact.source if isinstance(factor, Fact))
    return cases
