"""The certificate of a table: each best and worst matching, and the programme that it solves."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from ctgtheory import (
    Analysis,
    Game,
    InputError,
    Matching,
    Notion,
    Outcome,
    Shares,
    Table,
    shares,
    show_matching,
)
from ctgtheory.files import game_text
from ctgtheory.notions.check import first_deviation
from ctgtheory.optimise.objectives import COST, OBJECTIVES, Objective
from ctgtheory.optimise.results import cost_text
from ctgtheory.support.exact import counted, exact, show
from ctgtheory.support.tables import bounds_text

from .folder import GAME, Draft, Refused, entry
from .programmes import GREATEST, LEAST, Amounts, Programme
from .rechecker import Review, protocol_entry
from .saved_notions import notion_entry
from .second_opinion import Claim, SecondOpinion

_FEW_GROUPS = 12


def _signs(objective: Objective) -> dict[str, int]:
    """For the best and the worst equilibrium, which end of the values it is at."""
    if objective.more_is_better:
        return {"best": GREATEST, "worst": LEAST}
    return {"best": LEAST, "worst": GREATEST}


def draft(result: Analysis) -> Draft:
    """Cells that the time limit left open are left out. Of a value within a gap, it states only the bounds."""
    if not result.optimum.is_settled:
        raise InputError("there is nothing to certify: the time limit left even the optimum open")
    game, objective = result.game, OBJECTIVES[result.objective]
    made = Draft({"kind": "analysis"})
    if objective is not COST:
        made.manifest["objective"] = objective.name
    made.add(GAME, game_text(game))
    optimum_file = made.add("optimum.mps", Programme.of_matchings(game).mps(LEAST, game.costs))
    made.manifest["optimum"] = {"programme": optimum_file} | _statement(result.optimum, COST)

    made.manifest["cells"] = cells = []
    notion_count = len(dict.fromkeys(row.notion for row in result.rows))
    for place, row in enumerate(result.rows):
        if row.verdict == "unknown":
            continue
        turn = place // notion_count  # two of a user's functions may have one name
        named = [priced for priced in result.priced if priced.protocol.name == row.protocol]
        priced = named[0] if len(named) == 1 else result.priced[turn]
        cell = protocol_entry(priced.protocol)
        if not priced.protocol.is_built_in:
            cell["shares"] = made.add(f"shares-{turn + 1}.json", game_text(priced.as_game()))
        name = f"{place + 1:02}-{_short(row.protocol)}-{_short(row.notion.name)}"
        cell |= notion_entry(made, row.notion, priced, f"{name}-moves.json")
        programme, amounts = Programme.of_equilibria(priced, row.notion), objective.amounts(priced)
        for case, sign in _signs(objective).items():
            file = made.add(f"{name}-{case}.mps", programme.mps(sign, amounts))
            cell[case] = {"programme": file} | _statement(getattr(row, case), objective)
        cells.append(cell)
    return made


def _key_of_value(objective: Objective) -> str:
    return "cost" if objective is COST else "value"


def _statement(outcome: Outcome, objective: Objective) -> dict[str, Any]:
    """An outcome as the manifest holds it."""
    if outcome.matching is None or outcome.lower is None or outcome.upper is None:
        return {_key_of_value(objective): None, "matching": None}
    matching = [list(group) for group in outcome.matching]
    if outcome.is_settled:
        return {"matching": matching, _key_of_value(objective): show(outcome.lower)}
    return {"matching": matching, "lower": show(outcome.lower), "upper": show(outcome.upper)}


def _short(name: str) -> str:
    return name.rpartition(":")[2][:30]


def recheck(review: Review) -> None:
    """Check each matching exactly, then look for better ones."""
    manifest, game = review.folder.manifest, review.folder.game(GAME)
    objective = _objective_in(manifest)
    review.statement = f"the costs of the cheapest and dearest matchings of the game in {GAME}"
    if objective is not COST:
        review.statement = f"the best and worst equilibria by {objective.name} of the game in {GAME}"

    table = _TableReview(review, game, objective)
    optimum = table.optimum(entry(manifest, "optimum", dict))
    rows = [table.cell(cell) for cell in entry(manifest, "cells", list)]
    if not rows:
        review.check_game(game)
    table.ask_highs()

    review.statement = f"the game in {GAME} has the optimum {show(optimum)}"
    if rows and objective is COST:
        review.statement += ", and its best and worst equilibria cost as follows"
    elif rows:
        review.statement += f", and by {objective.name} ({objective.meaning}) its equilibria range as follows"
    tolerance = max(opinion.tolerance for opinion in table.opinions)
    if tolerance:
        review.statement += f" (no matching is better by 1e{_exponent_above(tolerance)} or more)"
    if rows:
        review.statement += f"\n{Table.of(['protocol', 'notion', 'verdict', 'best', 'worst'], rows)}"
    _say_what_was_checked(review, table, _key_of_value(objective))


def _objective_in(manifest: dict[str, Any]) -> Objective:
    if "objective" not in manifest:
        return COST
    name = entry(manifest, "objective", str)
    if name not in OBJECTIVES:
        raise Refused("its objective is none that ctg knows")
    return OBJECTIVES[name]


def _say_what_was_checked(review: Review, table: _TableReview, value: str) -> None:
    review.checked.append(
        f"each matching is a partition that has the {value} stated, and no move that its notion forbids blocks it"
    )
    if table.has_intervals:
        review.checked.append(
            f"of an interval, one end is such a matching's {value}, and a better matching is one beyond the other end"
        )
    solved = sum(opinion.solved for opinion in table.opinions)
    review.checked += [
        "each MPS file is the programme built afresh from the game",
        f"HiGHS solves {counted(solved, 'plain programme')}, and finds no better matching",
    ]
    if all(opinion.tries_every_matching for opinion in table.opinions):
        review.checked.append("no matching is better, by trying every one on exact numbers")
        review.trusted.append("ctg's shares, and its definitions of the notions")
    else:
        review.trusted += [
            "ctg's shares, and the conditions that it derives from each notion's moves",
            "that HiGHS, in floating point, has not missed a better matching too: optimality has no proof",
        ]


def _exponent_above(number: Fraction) -> int:
    return math.floor(math.log10(number.numerator) - math.log10(number.denominator)) + 1


class _Question(NamedTuple):
    """What one answer of the certificate is about. All of it is built from the game, and none from a saved programme.

    Attributes:
        name: Such as "the worst RSIE under residual".
        objective: What the matchings are judged by.
        opinion: The searches under that objective.
        programme: The matchings that count.
        sign: Whether the least value is sought, or the greatest.
        deviation: Gives the move that blocks a matching, or None if the matching counts.
    """

    name: str
    objective: Objective
    opinion: SecondOpinion
    programme: Programme
    sign: int
    deviation: Callable[[Matching], object]

    def has_value(self, matching: Matching) -> str:
        """Such as "costs 12", for a sentence."""
        value = show(self.opinion.value(matching))
        return f"costs {value}" if self.objective is COST else f"has the value {value}"


class _TableReview:
    """Makes the exact checks as it reads, and keeps HiGHS's work, which is slow, for the end.

    Attributes:
        opinions: One for the costs, and one for each other set of amounts that the objective gives the groups.
        has_intervals: Some value is stated only as bounds.
    """

    def __init__(self, review: Review, game: Game, objective: Objective) -> None:
        self._review = review
        self._game = game
        self._objective = objective
        self._of_costs = SecondOpinion(game, game.costs, review.process)
        self._priced: dict[Any, Shares] = {}
        self._waiting: list[tuple[_Question, Claim]] = []
        self._optimum: Fraction | None = None
        self.opinions = [self._of_costs]
        self.has_intervals = False

    def optimum(self, described: Any) -> Fraction:
        """Check the optimum's entry, and give its cost."""
        programme = Programme.of_matchings(self._game)
        question = _Question("the optimum", COST, self._of_costs, programme, LEAST, lambda _: None)
        self._optimum = self._answer(described, question).cost
        if self._optimum is None:
            raise Refused("it has no optimum")
        return self._optimum

    def cell(self, described: Any) -> list[str | None]:
        """Check one cell's entry, and give its row of the statement."""
        priced, protocol = self._shares(described), self._review.name_of_protocol(described)
        notion: Notion = self._review.notion_in(described, priced)
        programme = Programme.of_equilibria(priced, notion)
        # A file of shares vouches for the shares alone. All else, such as kilometres, comes from the game's own file.
        opinion = self._opinion_on(self._objective.amounts(replace(priced, game=self._game)))

        def deviation(matching: Matching) -> object:
            return first_deviation(priced, matching, notion)

        ends = []
        for case, sign in _signs(self._objective).items():
            name = f"the {case} {notion} under {protocol}"
            question = _Question(name, self._objective, opinion, programme, sign, deviation)
            ends.append(self._answer(entry(described, case, dict), question))
        best, worst = ends
        if best.matching is None and worst.matching is None:
            return [protocol, notion.name, "none", None, None]
        if best.matching is None or worst.matching is None:
            raise Refused(
                f"it says both that there is {notion.with_article} under {protocol}, and that there is none"
            )
        return [protocol, notion.name, "exists", cost_text(best), cost_text(worst)]

    def _opinion_on(self, amounts: Amounts) -> SecondOpinion:
        for opinion in self.opinions:
            if opinion.amounts == amounts:
                return opinion
        self.opinions.append(SecondOpinion(self._game, amounts, self._review.process))
        return self.opinions[-1]

    def _shares(self, described: Any) -> Shares:
        protocol = self._review.protocol(described)
        source = protocol or entry(described, "shares", str)
        if source not in self._priced:
            game = self._review.folder.game(source) if isinstance(source, str) else self._game
            if game.costs != self._game.costs:
                raise Refused(f"{source} is about another game")
            self._priced[source] = shares(game, protocol)
            self._review.check_game(self._game, protocol)
            if protocol is None:
                self._review.trust_shares(str(source))
        return self._priced[source]

    def _answer(self, described: Any, question: _Question) -> Outcome:
        """What is stated, once the exact checks have passed."""
        stated = self._stated(described, question)
        # The matching shows that one end is attained. The other is a bound, which no matching may pass.
        if question.sign == LEAST:
            bound, attained = stated.lower, stated.upper
        else:
            bound, attained = stated.upper, stated.lower
        if stated.matching is not None:
            self._check_matching(question, stated.matching, attained)

        def is_allowed(matching: Matching) -> bool:
            return not question.deviation(matching)

        claim = Claim(question.programme, question.sign, is_allowed, bound, stated.value is not None)
        _refuse_if_found(question.opinion.better_by_trying(claim), question, claim)
        self._check_programme(entry(described, "programme", str), question)

        seeks_the_cheapest = question.opinion is self._of_costs and question.sign == LEAST
        is_covered_by_the_optimum = seeks_the_cheapest and bound is not None and bound == self._optimum
        if not is_covered_by_the_optimum:
            self._waiting.append((question, claim))
        return stated

    def _stated(self, described: Any, question: _Question) -> Outcome:
        key = _key_of_value(question.objective)
        if all(described.get(name) is None for name in ("matching", "cost", "value", "lower", "upper")):
            return Outcome(True)
        matching = self._review.matching(described, self._game, f"the matching given as {question.name}")
        is_interval = "lower" in described or "upper" in described
        ends = ("lower", "upper") if is_interval else (key, key)
        lower, upper = (exact(entry(described, end, str)) for end in ends)
        says_more = any(described.get(name) is not None for name in ("cost", "value") if name not in ends)
        if lower > upper or says_more:
            raise Refused(f"for {question.name} it states neither one {key} nor one interval")
        self.has_intervals |= lower < upper
        return Outcome(lower == upper, matching, lower, upper)

    def _check_matching(self, question: _Question, matching: Matching, value: Fraction | None) -> None:
        given = f"the matching given as {question.name}"
        blocking = question.deviation(matching)
        if blocking:
            raise Refused(f"{given} is no equilibrium: {blocking}")
        if question.opinion.value(matching) != value:
            key = _key_of_value(question.objective)
            raise Refused(f"{given} {question.has_value(matching)}, which is not the {key} stated")

    def _check_programme(self, file: str, question: _Question) -> None:
        """The saved file is only for other solvers to read. It must say what the rebuilt programme says."""
        saved = _without_comments(self._review.folder.text(file))
        programme = question.programme
        for written in (programme.mps, programme.mps_of_version_1):
            if saved == _without_comments(written(question.sign, question.opinion.amounts)):
                return
        raise Refused(f"{file} is not the programme of {question.name}")

    def ask_highs(self) -> None:
        """Look for a better matching in each rebuilt programme."""
        for question, claim in self._waiting:
            _refuse_if_found(question.opinion.better_by_highs(claim), question, claim)


def _refuse_if_found(better: Matching | None, question: _Question, claim: Claim) -> None:
    if better is None:
        return
    if claim.bound is None:
        stated = "there is none"
    elif claim.is_attained:
        stated = show(claim.bound)
    elif claim.sign == LEAST:
        stated = bounds_text(claim.bound, None)
    else:
        stated = bounds_text(None, claim.bound)
    shown = f" ({show_matching(better)})" if len(better) <= _FEW_GROUPS else ""
    raise Refused(
        f"for {question.name} it says {stated}, but a matching that {question.has_value(better)} "
        f"passes the exact check{shown}"
    )


def _without_comments(mps: str) -> list[str]:
    return [line for line in mps.splitlines() if not line.startswith("*")]
