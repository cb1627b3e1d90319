"""What each result of an audit states, in words and in Coq's terms, if it is of a kind that can be exported."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ctgtheory import NOTIONS
from ctgtheory.support.exact import show

from ..lab.properties import Property
from ..lab.properties.of_notions import EveryOptimum
from ..lab.results import Audit, Interval, Result
from ..verdicts import Verdict
from . import failures
from .coq_syntax import coq_number
from .failures import OfGroups, OfOptima
from .formulas import NotExported
from .rule import ranges_of

_DEFICIT = "deficit-at-most-"


class Statement(NamedTuple):
    """A property of a game and its shares.

    Attributes:
        meaning: In words.
        coq: In Coq, where `{p}` stands for the shares in the game `g`. A statement on optima is about one of them, `M`.
        parts: It is their conjunction.
    """

    meaning: str
    coq: str
    parts: tuple[OfGroups | OfOptima, ...]

    @property
    def is_about_optima(self) -> bool:
        """Whether it says something of every optimum, and not of every group."""
        return isinstance(self.parts[0], OfOptima)


_BALANCED = OfGroups(
    failures.imbalance, "enough (cost g G <= sum (p G) G /\\ sum (p G) G <= cost g G) by lra."
)
_ONE_SIDE = OfGroups(
    failures.wrong_side_of_solo_cost, "apply (one_side (cost g G) (sum (fun i => cost g [i]) G))."
)
_OF_GROUPS = {
    "budget-balanced": ("budget_balanced", (_BALANCED,)),
    "overcharging": ("covers_costs", (OfGroups(failures.deficit),)),
    "no-surplus": ("no_surplus", (OfGroups(failures.surplus),)),
    "non-negative": ("non_negative_shares", (OfGroups(failures.negative_share),)),
    "residual": ("is_residual", (_BALANCED, _ONE_SIDE)),
    "in-core": ("in_core", (OfGroups(failures.outside_the_core),)),
    "cross-monotone": ("cross_monotone", (OfGroups(failures.dearer_with_one_more),)),
}


class Claim(NamedTuple):
    """One theorem to be written.

    Attributes:
        result: The audit's result that it belongs to.
        statement: The property.
        ranges: The values of the parameters that it is about.
        interval: If it is about one of the result's `holds_for`, which of them, from 1. Otherwise 0.
    """

    result: Result
    statement: Statement
    ranges: tuple[Interval, ...]
    interval: int = 0

    @property
    def is_refutation(self) -> bool:
        """Whether it says that the property does not always hold."""
        return self.result.verdict == Verdict.REFUTED and not self.interval

    @property
    def title(self) -> str:
        """The property's name, with the interval if it is about one."""
        if self.interval:
            return f"{self.result.property} for {self.ranges[0]}"
        return self.result.property


def claims_of(audit: Audit) -> tuple[list[Claim], dict[str, str]]:
    """What can be stated of the audit's results; and for each other property, why it cannot."""
    claims, left_out = [], {}
    for asked, result in zip(audit.properties, audit.results, strict=True):
        try:
            statement = _statement(asked)
        except NotExported as reason:
            left_out[result.property] = str(reason)
            continue
        if result or result.verdict == Verdict.REFUTED:
            claims.append(Claim(result, statement, ranges_of(audit)))
        elif result.verdict == Verdict.PROVED:
            left_out[result.property] = f"the audit proved it for up to {result.travellers} travellers only"
        else:
            left_out[result.property] = f"the audit's verdict is '{result.verdict}'"
        if result.holds_for_travellers is None:
            for number, interval in enumerate(result.holds_for, 1):
                claims.append(Claim(result, statement, (interval,), number))
    return claims, left_out


def by_reason(opening: str, left_out: Mapping[str, str]) -> list[str]:
    """A sentence for each reason, with all the properties that it applies to."""
    names_of = defaultdict(list)
    for name, reason in left_out.items():
        names_of[reason].append(name)
    return [f"{opening}: {', '.join(names)}, because {reason}." for reason, names in names_of.items()]


def _statement(asked: Property) -> Statement:
    if asked.is_own:
        raise NotExported("it is a function of your own, and only built-in properties are covered")
    if isinstance(asked, EveryOptimum):
        return _of_optima(asked)
    if asked.notion is not None:
        raise NotExported("only optimum-is-N is covered among the properties of a notion")
    if asked.name.startswith(_DEFICIT):
        allowed = Fraction(asked.name.removeprefix(_DEFICIT))
        meaning = f"The shares leave at most {show(allowed)} of a group's cost unpaid."
        coq = f"deficit_at_most {coq_number(allowed)} g {{p}}"
        return Statement(meaning, coq, (failures.deficit_over(allowed),))
    if asked.name not in _OF_GROUPS:
        raise NotExported("only sums and bounds of shares are covered among the properties of a group")
    definition, parts = _OF_GROUPS[asked.name]
    return Statement(asked.meaning, f"{definition} g {{p}}", parts)


def _of_optima(asked: EveryOptimum) -> Statement:
    notion = asked.notion
    if notion.own or not set(notion.parts) <= {one.name for one in NOTIONS}:
        raise NotExported("only the paper's five notions and their combinations are covered")
    conjuncts = []
    for name in notion.parts:
        needs_the_game = name not in ("TNE", "RHE")  # these two look at no group outside the matching's own
        conjuncts.append(f"{name} g {{p}} M" if needs_the_game else f"{name} {{p}} M")
    parts = tuple(OfOptima(name) for name in notion.parts)
    return Statement(f"Every optimum is {notion.with_article}.", " /\\ ".join(conjuncts), parts)
