"""Numbers, lists, names and comments as Coq reads them."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Container, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from ctgtheory.games.domains import Domain

from .formulas import FirstLeast, Step, Test
from .terms import Labels, Notation

MEMBERS = "ijklmnor"
"""The members of a group, in the printed rule."""
WIDTH = 110

_KEYWORDS = "as at by cofix else end exists exists2 fix for forall fun if in let match mod return then using where with"
_OWN_WORDS = "c group least greatest floor place_of_least nil cons"  # those that the printed rule uses
_TESTS = {"<": "<?", "<=": "<=?", "==": "=?"}


def coq_number(number: Fraction) -> str:
    """A rational number, in brackets unless it is a natural one."""
    numerator, denominator = Decimal(number.numerator), Decimal(number.denominator)  # of any length
    if denominator != 1:
        return f"({numerator} # {denominator})"
    return f"({numerator})" if numerator < 0 else str(numerator)


def coq_list(items: Iterable[object]) -> str:
    """The items in square brackets."""
    return f"[{'; '.join(map(str, items))}]"


def coq_groups(groups: Iterable[Labels]) -> str:
    """A list of groups of numbered travellers."""
    return coq_list(coq_list(group) for group in groups) + "%nat"


def coq_table(entries: Iterable[tuple[Labels, str]], indent: str) -> str:
    """A list that pairs groups with values, over several lines if it is long."""
    lines = [""]
    for group, value in entries:
        entry = f"({coq_list(group)}%nat, {value}); "
        if lines[-1] and len(indent + lines[-1] + entry) > WIDTH:
            lines.append("")
        lines[-1] += entry
    body = f"\n{indent} ".join(line.rstrip() for line in lines)
    return f"[{body.removesuffix(';')}]"


def comment(*paragraphs: str, code: str = "") -> str:
    """A comment that no text can end early. The paragraphs are wrapped, and the code is shown as it is."""
    lines = []
    for paragraph in paragraphs:
        lines += textwrap.wrap(paragraph, WIDTH - 4, break_long_words=False, break_on_hyphens=False) or [""]
    lines += code.expandtabs(4).splitlines()
    text = "\n    ".join(
        "".join(letter if letter.isprintable() else " " for letter in line) for line in lines
    )
    # Coq's comments nest, and a quotation mark inside one starts a string in which the comment cannot end.
    harmless = text.replace("(*", "( *").replace("*)", "* )").replace('"', "'")
    return re.sub(r" +\n", "\n", f"(** {harmless} *)")


def fresh_name(wish: str, taken: Container[str], otherwise: str) -> str:
    """The user's name if Coq can take it and it hides nothing that is taken, and else one like it."""
    stem = wish if re.fullmatch("[a-z][A-Za-z0-9_]*", wish) else otherwise
    reserved = {*_KEYWORDS.split(), *_OWN_WORDS.split(), *MEMBERS}
    name, number = stem, 1
    while name in reserved or name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name


def domain_premises(domain: Domain) -> dict[str, str]:
    """What the domain says of a game `g`, by the name that a proof has for each premise."""
    premises = {}
    if domain.least == 0:
        premises["NonNegative"] = "non_negative g"
    elif domain.least is not None:
        premises["Positive"] = "positive_costs g"
    if domain.is_monotone:
        premises["Monotone"] = "monotone g"
    if domain.is_submodular:
        premises["Submodular"] = "submodular g"
    elif domain.is_subadditive:
        premises["Subadditive"] = "subadditive g"
    return premises


class CoqNotation(Notation):
    """What the printed rule and its proofs write alike. They differ in their atoms."""

    def number(self, number: Fraction, place: int) -> str:
        """It needs no further brackets."""
        return coq_number(number)

    def step(self, step: Step, place: int = Notation.SUM) -> str:
        """The step's definition."""
        if step.function in _TESTS:
            left, right, yes, no = (self.term(operand) for operand in step.operands)
            return f"(if {left} {_TESTS[step.function]} {right} then {yes} else {no})"
        if step.function == "/":
            dividend, divisor = step.operands
            text = f"{self.term(dividend, self.PRODUCT)} / {self.term(divisor, self.FACTOR)}"
            return f"({text})" if place > self.PRODUCT else text
        return self.applied(step.function, [self.term(one, self.ARGUMENT) for one in step.operands], place)

    def applied(self, function: str, arguments: Sequence[str], place: int) -> str:
        """A function with its arguments."""
        text = " ".join([function, *arguments])
        return f"({text})" if place == self.ARGUMENT else text

    def question(self, node: Test | FirstLeast) -> str:
        """What the node's `if` or `match` looks at."""
        terms = [self.term(term) for term in node.terms]
        if isinstance(node, Test):
            return f" {_TESTS[node.comparison.relation]} ".join(terms)
        return f"place_of_least {coq_list(terms)}"


def place_patterns(count: int) -> list[str]:
    """The patterns of a `match` on a place among so many."""
    return [*(f"{place}%nat" for place in range(count - 1)), "_"]
