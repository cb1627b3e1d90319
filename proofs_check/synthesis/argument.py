"""An impossibility as steps that a person can follow: cases, each closed by adding inequalities."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import z3

from ctgtheory import ToolkitFault
from ctgtheory.games.groups import show_group, show_matching, show_name, subgroups
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import show
from ctgtheory.support.z3_terms import decide, solver_for, value_in

from .formulas import FALSE, Atom, Junction, LinearFormula, conjuncts, every, negated, script
from .requirements import Costs, Demand, Requirements, SubGame, optima_of

_MOST_STEPS = 150


class _Fact(NamedTuple):
    formula: LinearFormula
    reason: str
    needs: tuple[int, ...] = ()  # earlier facts, by their place


class _TooLong(Exception):
    pass


def argument(demand: Demand, games: Sequence[Costs], deadline: Deadline) -> list[str]:
    """Lines of text, for games on which no protocol meets the demand."""
    return _Argument(demand, games, deadline).lines()


class _Argument:
    def __init__(self, demand: Demand, games: Sequence[Costs], deadline: Deadline) -> None:
        self.demand, self.games, self.deadline = demand, games, deadline
        self.requirements = Requirements(demand)
        self.facts = [
            _Fact(part, f"game {number}")
            for number, costs in enumerate(games, 1)
            for part in conjuncts(self.requirements.of_game(costs))
        ]
        for name, _, formula in self.requirements.of_axioms():
            self.facts += (_Fact(part, name) for part in conjuncts(formula))
        self.labels: dict[SubGame, str] = {}
        self.steps = 0

    def lines(self) -> list[str]:
        given = self._needed(list(range(len(self.facts))))
        try:
            used = self._support(self._refute(given))
            closing = []
        except _TooLong:
            used, closing = (
                given,
                ["These contradict each other. The cases are too many to print; the certificate has them."],
            )
        number = {place: n for n, place in enumerate(used, 1)}
        steps = []
        for place in used:
            formula, reason, _ = self.facts[place]
            said = "a contradiction" if formula == FALSE else self._words(formula)
            steps.append(
                f"({number[place]}) {said}  [{reason.format_map({f'f{p}': f'({n})' for p, n in number.items()})}]"
            )
        return [*self._games(), "", *self._legend(), "", *steps, *closing]

    def _games(self) -> list[str]:
        return [
            f"Game {number}: {', '.join(f'{show_group(g)} {show(c)}' for g, c in costs.items())}. "
            f"Optimal: {'; '.join(map(show_matching, optima_of(costs)))}"
            for number, costs in enumerate(self.games, 1)
        ]

    def _legend(self) -> list[str]:
        same = "up to names" if self.demand.is_symmetric else "in every game"
        lines = [
            f"X[i] is what i pays in the group X. An oblivious protocol charges the same {same}, given these costs:"
        ]
        for sub, label in self.labels.items():
            costs = zip(subgroups(sub.group), sub.costs, strict=True)
            lines.append(
                f"  {label} is {show_group(sub.group)} with {', '.join(f'{show_group(g)} {show(c)}' for g, c in costs)}"
            )
        return lines

    def _words(self, formula: LinearFormula, *, nested: bool = False) -> str:
        if isinstance(formula, Junction):
            text = (" and " if formula.is_all else " or ").join(
                self._words(p, nested=True) for p in formula.parts
            )
            return f"({text})" if nested else text
        left, right = ([self._term(n, abs(c)) for n, c in formula.terms if c * sign > 0] for sign in (1, -1))
        if not left:
            return f"{' + '.join(right)} {'>' if formula.is_strict else '>='} {-formula.bound}"
        right += [str(formula.bound)] if formula.bound or not right else []
        return f"{' + '.join(left)} {'<' if formula.is_strict else '<='} {' + '.join(right)}"

    def _term(self, unknown: int, factor: int) -> str:
        member, sub = self.requirements.meanings[unknown]
        rounds, letter = divmod(len(self.labels), 26)
        label = self.labels.setdefault(sub, chr(ord("A") + letter) + (str(rounds) if rounds else ""))
        return f"{'' if factor == 1 else f'{factor} '}{label}[{show_name(member)}]"

    def _add(self, formula: LinearFormula, reason: str, needs: Sequence[int] = ()) -> list[int]:
        if (steps := self.steps + 1) > _MOST_STEPS:
            raise _TooLong
        self.steps, start = steps, len(self.facts)
        self.facts += (_Fact(part, reason, tuple(needs)) for part in conjuncts(formula))
        return list(range(start, len(self.facts)))

    def _support(self, place: int) -> list[int]:
        seen, waiting = {place}, [place]
        while waiting:
            new = set(self.facts[waiting.pop()].needs) - seen
            seen |= new
            waiting += new
        return sorted(seen)

    def _is_contradictory(self, formulas: list[LinearFormula]) -> bool:
        return decide(solver_for(z3.parse_smt2_string(script([every(formulas)]))), self.deadline) is False

    def _needed(self, places: list[int]) -> list[int]:
        for place in reversed(places):
            if self._is_contradictory([self.facts[p].formula for p in places if p != place]):
                places = [p for p in places if p != place]
        return places

    def _refute(self, known: list[int]) -> int:
        """The place of a step that derives a contradiction from these facts."""
        for place in known:
            if self.facts[place].formula == FALSE:  # a move blocks whatever the shares are
                return place
        plain = [place for place in known if isinstance(self.facts[place].formula, Atom)]
        formulas = [self.facts[place].formula for place in plain]
        if self._is_contradictory(formulas):
            return self._add_up(self._needed(plain))
        choices = {p: f.parts for p in known if isinstance(f := self.facts[p].formula, Junction)}
        still_open = {
            p: [c for c in cases if not self._is_contradictory([*formulas, c])]
            for p, cases in choices.items()
        }
        place = min(choices, key=lambda p: len(still_open[p]))
        rest, closed = [p for p in known if p != place], []
        last = (still_open[place] or choices[place])[-1]
        for case in (case for case in choices[place] if case != last):
            against = [p for p in plain if self.facts[p].formula == negated(case)]
            if not against:
                supposed = self._add(case, f"suppose this case of {{f{place}}}", [place])
                against = [self._refute([*(rest if case in still_open[place] else plain), *supposed])]
            closed.append(against[0])
        ends = ", ".join(f"{{f{p}}}" for p in closed)
        return self._refute(
            rest + self._add(last, f"what is left of {{f{place}}} after {ends}", [place, *closed])
        )

    def _add_up(self, places: list[int]) -> int:
        """Farkas's lemma: weights with which the unknowns cancel. The sum is then checked on plain numbers."""
        rows = [formula for place in places if isinstance(formula := self.facts[place].formula, Atom)]
        unknown = [z3.Real(f"weight{place}") for place in places]
        solver = solver_for(weight >= 1 for weight in unknown)
        for n in {n for row in rows for n, _ in row.terms}:
            solver.add(
                z3.Sum([w * dict(row.terms).get(n, 0) for w, row in zip(unknown, rows, strict=True)]) == 0
            )
        found = (
            [value_in(solver.model(), w) for w in unknown]
            if decide(solver, self.deadline)
            else [Fraction(1)] * len(rows)
        )
        weights = [int(weight * math.lcm(*(w.denominator for w in found))) for weight in found]
        left: Counter[int] = Counter()
        for weight, row in zip(weights, rows, strict=True):
            left.update({n: weight * c for n, c in row.terms})
        bound, is_strict = (
            sum(w * row.bound for w, row in zip(weights, rows, strict=True)),
            any(r.is_strict for r in rows),
        )
        if any(left.values()) or bound > 0 or (bound == 0 and not is_strict):
            raise ToolkitFault("the inequalities of an argument do not add up to a contradiction")
        terms = " + ".join(
            f"{'' if w == 1 else f'{w} x '}{{f{p}}}" for w, p in zip(weights, places, strict=True)
        )
        return self._add(
            FALSE, f"in {terms} the shares cancel, leaving 0 {'<' if is_strict else '<='} {bound}", places
        )[0]
