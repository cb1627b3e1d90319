"""The certificate of a table: each cheapest and dearest matching, and the programme that it solves."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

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
from ctgtheory.optimise.analysis import cost_text
from ctgtheory.support.exact import counted, exact, show

from .folder import GAME, Draft, Refused, entry
from .programmes import CHEAPEST, DEAREST, Programme
from .rechecker import Review, protocol_entry
from .saved_notions import notion_entry
from .second_opinion import Claim, SecondOpinion

_CASES = {"best": CHEAPEST, "worst": DEAREST}
_FEW_GROUPS = 12


def draft(result: Analysis) -> Draft:
    """Cells that the time limit left open are left out. Of a cost within a gap, it states only the bounds."""
    if not result.optimum.is_settled:
        raise InputError("there is nothing to certify: the time limit left even the optimum open")
    game, made = result.game, Draft({"kind": "analysis"})
    made.add(GAME, game_text(game))

    def answer(outcome: Outcome, name: str, programme: Programme, sign: int) -> dict[str, Any]:
        found: dict[str, Any] = {"programme": made.add(f"{name}.mps", programme.mps(sign))}
        if outcome.matching is None or outcome.lower is None or outcome.upper is None:
            return found | {"cost": None, "matching": None}
        found["matching"] = [*map(list, outcome.matching)]
        if outcome.is_settled:
            return found | {"cost": show(outcome.lower)}
        return found | {"lower": show(outcome.lower), "upper": show(outcome.upper)}

    made.manifest["optimum"] = answer(result.optimum, "optimum", Programme.of_matchings(game), CHEAPEST)
    made.manifest["cells"] = cells = []
    notions = list(dict.fromkeys(row.notion for row in result.rows))
    for place, row in enumerate(result.rows):
        if row.verdict == "unknown":
            continue
        turn = place // len(notions)  # two of a user's functions may have one name
        named = [priced for priced in result.priced if priced.protocol.name == row.protocol]
        priced = named[0] if len(named) == 1 else result.priced[turn]
        cell = protocol_entry(priced.protocol)
        if not priced.protocol.is_built_in:
            cell["shares"] = made.add(f"shares-{turn + 1}.json", game_text(priced.as_game()))
        name = f"{place + 1:02}-{_short(row.protocol)}-{_short(row.notion.name)}"
        cell |= notion_entry(made, row.notion, priced, f"{name}-moves.json")
        programme = Programme.of_equilibria(priced, row.notion)
        for case, sign in _CASES.items():
            cell[case] = answer(getattr(row, case), f"{name}-{case}", programme, sign)
        cells.append(cell)
    return made


def _short(name: str) -> str:
    return name.rpartition(":")[2][:30]


def recheck(review: Review) -> None:
    """Check each matching exactly, then look for better ones."""
    manifest, game = review.folder.manifest, review.folder.game(GAME)
    review.statement = f"the costs of the cheapest and dearest matchings of the game in {GAME}"
    table = _TableReview(review, game)
    optimum = table.optimum(entry(manifest, "optimum", dict))
    rows = [table.cell(cell) for cell in entry(manifest, "cells", list)]
    if not rows:
        review.check_game(game)
    table.ask_highs()
    review.statement = f"the game in {GAME} has the optimum {show(optimum)}"
    if rows:
        review.statement += ", and its best and worst equilibria cost as follows"
    if tolerance := table.opinion.tolerance:
        review.statement += f" (no matching is better by 1e{_exponent_above(tolerance)} or more)"
    if rows:
        review.statement += f"\n{Table.of(['protocol', 'notion', 'verdict', 'best', 'worst'], rows)}"
    review.checked += [
        "each matching is a partition that has the cost stated, and no move that its notion forbids blocks it",
        *[
            "of an interval, one end is such a matching's cost, and a better matching is one beyond the other end"
        ]
        * table.has_intervals,
        "each MPS file is the programme built afresh from the game",
        f"HiGHS solves {counted(table.opinion.solved, 'plain programme')}, and finds no better matching",
    ]
    if table.opinion.tries_every_matching:
        review.checked.append("no matching is better, by trying every one on exact numbers")
        review.trusted.append("ctg's shares, and its definitions of the notions")
    else:
        review.trusted += [
            "ctg's shares, and the conditions that it derives from each notion's moves",
            "that HiGHS, in floating point, has not missed a better matching too: optimality has no proof",
        ]


def _exponent_above(number: Fraction) -> int:
    return math.floor(math.log10(number.numerator) - math.log10(number.denominator)) + 1


class _TableReview:
    """Makes the exact checks as it reads, and keeps HiGHS's work, which is slow, for the end."""

    def __init__(self, review: Review, game: Game) -> None:
        self.review, self.game = review, game
        self.opinion = SecondOpinion(game, review.process)
        self._priced: dict[Any, Shares] = {}
        self._waiting: list[tuple[str, Claim]] = []
        self.has_intervals = False
        self._optimum: Fraction | None = None

    def optimum(self, described: Any) -> Fraction:
        cost = self._answer(
            described, "the optimum", Programme.of_matchings(self.game), CHEAPEST, lambda _: None
        ).cost
        if cost is None:
            raise Refused("it has no optimum")
        self._optimum = cost
        return cost

    def cell(self, described: Any) -> list[str | None]:
        priced, name = self._shares(described), self.review.name_of_protocol(described)
        notion: Notion = self.review.notion_in(described, priced)
        programme = Programme.of_equilibria(priced, notion)
        best, worst = (
            self._answer(
                entry(described, case, dict),
                f"the {case} {notion} under {name}",
                programme,
                sign,
                lambda matching: first_deviation(priced, matching, notion),
            )
            for case, sign in _CASES.items()
        )
        if best.matching is None and worst.matching is None:
            return [name, notion.name, "none", None, None]
        if best.matching is None or worst.matching is None:
            raise Refused(
                f"it says both that there is {notion.with_article} under {name}, and that there is none"
            )
        return [name, notion.name, "exists", cost_text(best), cost_text(worst)]

    def _shares(self, described: Any) -> Shares:
        protocol = self.review.protocol(described)
        source = protocol or entry(described, "shares", str)
        if source not in self._priced:
            game = self.review.folder.game(source) if isinstance(source, str) else self.game
            if game.costs != self.game.costs:
                raise Refused(f"{source} is about another game")
            self._priced[source] = shares(game, protocol)
            self.review.check_game(self.game, protocol)
            if protocol is None:
                self.review.trust_shares(str(source))
        return self._priced[source]

    def _answer(
        self,
        described: Any,
        what: str,
        programme: Programme,
        sign: int,
        deviation: Callable[[Matching], object],
    ) -> Outcome:
        """What is stated, once the exact checks have passed."""
        stated = self._stated(described, what)
        if stated.matching is not None:
            if found := deviation(stated.matching):
                raise Refused(f"the matching given as {what} is no equilibrium: {found}")
            if (cost := self.game.total(stated.matching)) != (
                stated.upper if sign == CHEAPEST else stated.lower
            ):
                raise Refused(
                    f"the matching given as {what} costs {show(cost)}, which is not the cost stated"
                )
        bound = stated.lower if sign == CHEAPEST else stated.upper
        claim = Claim(programme, sign, lambda other: not deviation(other), bound, stated.cost is not None)
        self._refuse_if(self.opinion.better_by_trying(claim), what, claim)
        name = entry(described, "programme", str)
        saved = _entries(self.review.folder.text(name))
        if all(saved != _entries(mps(sign)) for mps in (programme.mps, programme.mps_of_version_1)):
            raise Refused(f"{name} is not the programme of {what}")
        if (
            bound is None or sign == DEAREST or bound != self._optimum
        ):  # or else the optimum's solve covers it
            self._waiting.append((what, claim))
        return stated

    def _stated(self, described: Any, what: str) -> Outcome:
        if all(described.get(key) is None for key in ("matching", "cost", "lower", "upper")):
            return Outcome(True)
        matching = self.review.matching(described, self.game, f"the matching given as {what}")
        ends = ("lower", "upper") if "lower" in described or "upper" in described else ("cost", "cost")
        lower, upper = (exact(entry(described, end, str)) for end in ends)
        if lower > upper or (described.get("cost") is not None and "cost" not in ends):
            raise Refused(f"for {what} it states neither one cost nor one interval")
        self.has_intervals |= lower < upper
        return Outcome(lower == upper, matching, lower, upper)

    def ask_highs(self) -> None:
        for what, claim in self._waiting:
            self._refuse_if(self.opinion.better_by_highs(claim), what, claim)

    def _refuse_if(self, better: Matching | None, what: str, claim: Claim) -> None:
        if better is not None:
            side = "" if claim.is_attained else "at least " if claim.sign == CHEAPEST else "at most "
            stated = "there is none" if claim.bound is None else side + show(claim.bound)
            shown = f" ({show_matching(better)})" if len(better) <= _FEW_GROUPS else ""
            raise Refused(
                f"for {what} it says {stated}, but a matching that costs {show(self.game.total(better))} "
                f"passes the exact check{shown}"
            )


def _entries(mps: str) -> list[str]:
    return [line for line in mps.splitlines() if not line.startswith("*")]
