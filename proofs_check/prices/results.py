"""What a search for a worst case finds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ctgtheory import Notion, Table
from ctgtheory.games.domains import Domain, as_domain
from ctgtheory.protocols import Protocol
from ctgtheory.support.exact import counted, show
from ctgtheory.support.tables import Bounded, Printed, Records, Tabular, bounds_text
from ctgtheory.support.z3_queries import Query

from ..lab.results import setting_text
from ..symbolic.parameters import in_words
from ..verdicts import Verdict
from .bounds import LocalBound
from .families import Family
from .witness import Price as Price
from .witness import Witness as Witness

ANY = "any"
"""In place of a number of travellers: games of every size."""

_LONG_DENOMINATOR = 100  # from here on a bound is rounded outwards, to three decimals


@dataclass(frozen=True)
class WorstCase(Tabular):
    """What is known of the highest price, as a supremum over the games that have an equilibrium.

    Attributes:
        protocol: The protocol asked about.
        notion: The notion asked about.
        price: `anarchy` or `stability`.
        travellers: The number of travellers in each game, or `"any"`.
        capacity: The size of the largest group.
        verdict: `proved` if the supremum is known exactly, and otherwise `unknown`.
        lower: The supremum is at least this.
        upper: The supremum is at most this. None if there is no bound, or none is known.
        witness: The worst game found, replayed on exact numbers.
        family: Games whose prices approach `lower`, or grow past every bound, where no game was found that
            reaches it.
        reason: Why the verdict is `unknown`, and which games are left out.
        bound: The query over all games of this size that proves `upper`, if that is how it was proved.
        local_bound: The proof of `upper` for any number of travellers, if that is how it was proved.
        domain: The name of the set of costs.
        data: What the columns of data were given to hold. None if no data is read.
        start_ratio: The price of the game that the search was given to start from, if it has one.
        own_domain: The domain itself, if it is the user's own.
    """

    protocol: Protocol
    notion: Notion
    price: Price
    travellers: int | str
    capacity: int
    verdict: Verdict = Verdict.UNKNOWN
    lower: Fraction = Fraction(1)
    upper: Fraction | None = None
    witness: Witness | None = None
    family: Family | None = None
    reason: str = ""
    bound: Query | None = field(default=None, repr=False)
    local_bound: LocalBound | None = field(default=None, repr=False)
    domain: str = "monotone"
    data: Mapping[str, str] | None = field(default=None, hash=False)
    start_ratio: Fraction | None = None
    own_domain: Domain | None = field(default=None, repr=False, compare=False)

    @property
    def games(self) -> Domain:
        """The costs and the data that the answer is about."""
        return self.own_domain or as_domain(self.domain, self.data)

    @property
    def is_approached(self) -> bool:
        """Whether the price is a proved, finite supremum that a family approaches, and no game found reaches."""
        return self.verdict == Verdict.PROVED and self.family is not None and self.upper is not None

    @property
    def setting(self) -> str:
        """What it assumes of the capacity, the costs and the data, and the values of the notion's parameters."""
        return ", ".join(
            [setting_text(self.protocol, self.capacity, self.games), *in_words(self.notion.values)]
        )

    @property
    def ratio(self) -> Fraction | str | None:
        """The exact supremum, `"unbounded"`, or None if it is not known."""
        if self.verdict != Verdict.PROVED:
            return None
        return "unbounded" if self.upper is None else self.upper

    def ratio_text(self) -> str:
        """The supremum or the interval, as a table's cell. A star marks a supremum that a family approaches."""
        if self.verdict == Verdict.PROVED:
            star = "*" if self.is_approached else ""
            return Printed(f"{self.ratio}{star}", self._known)
        lower = self.lower
        if lower.denominator >= _LONG_DENOMINATOR:
            lower = Fraction(math.floor(lower * 1000), 1000)
        upper = self.upper
        if upper is not None and upper.denominator >= _LONG_DENOMINATOR:
            upper = Fraction(math.ceil(upper * 1000), 1000)
        return Printed(bounds_text(lower, upper, write=_fraction_or_decimal), self._known)

    @property
    def _known(self) -> Bounded:
        if self.verdict != Verdict.PROVED:
            return Bounded(None, self.lower, self.upper)
        ratio = math.inf if self.upper is None else self.upper
        return Bounded(ratio, ratio, ratio)

    def table(self) -> Table:
        """One row, with what was asked and what was found."""
        header = ["protocol", "notion", "travellers", "capacity", "verdict", f"price of {self.price}"]
        row = [
            self.protocol.name,
            self.notion,
            self.travellers,
            self.capacity,
            self.verdict,
            self.ratio_text(),
        ]
        if self.data is not None or self.domain != "monotone" or self.notion.values:
            header.append("assumes")
            row.append(self.setting)
        return Table.of(header, [row])

    def records(self) -> Records:
        """One row. An unbounded `ratio` is infinite, and `reached` says that the witness has that very price."""
        is_reached = self.witness is not None and self.witness.ratio == self.ratio
        return Records.of(
            ["protocol", "notion", "verdict", "ratio", "reached"],
            [[self.protocol.name, self.notion, self.verdict, self._known, is_reached]],
            price=self.price,
            travellers=self.travellers,
            capacity=self.capacity,
            scope=f"games of {size_text(self.travellers)} that have such an equilibrium; {self.setting}",
            reason=self.reason,
        )


def _fraction_or_decimal(bound: Fraction) -> str:
    return str(bound) if bound.denominator < _LONG_DENOMINATOR else show(bound)


def size_text(travellers: int | str) -> str:
    """Such as "4 travellers" or "any number of travellers", for a sentence."""
    return counted(travellers, "traveller") if isinstance(travellers, int) else "any number of travellers"
