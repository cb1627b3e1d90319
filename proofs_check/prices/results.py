"""What a search for a worst case finds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ctgtheory import Notion, Table
from ctgtheory.games.domains import as_domain
from ctgtheory.protocols import Protocol
from ctgtheory.support.tables import Bounded, Records, Tabular
from ctgtheory.support.z3_queries import Query

from ..lab.results import setting_text
from ..verdicts import Verdict
from .bounds import LocalBound
from .families import Family
from .witness import Price as Price
from .witness import Witness as Witness

ANY = "any"
"""In place of a number of travellers: games of every size."""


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
        family: Games whose prices approach the supremum, where no game was found that reaches it.
        reason: Why the verdict is `unknown`, and which games are left out.
        bound: The query over all games of this size that proves `upper`, if that is how it was proved.
        local_bound: The proof of `upper` for any number of travellers, if that is how it was proved.
        domain: The name of the set of costs.
        data: What the columns of data were given to hold. None if no data is read.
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

    @property
    def setting(self) -> str:
        """What it assumes of the capacity, the costs and the data."""
        return setting_text(self.protocol, self.capacity, as_domain(self.domain, self.data))

    @property
    def ratio(self) -> Fraction | str | None:
        """The exact supremum, `"unbounded"`, or None if it is not known."""
        return None if self.verdict != Verdict.PROVED else "unbounded" if self.upper is None else self.upper

    def ratio_text(self) -> str:
        """The supremum or the interval, as a table's cell. A star marks a value that a family approaches."""
        if self.verdict == Verdict.PROVED:
            return str(self.ratio) + ("*" if self.family and self.upper else "")
        thousandths = math.floor(self.lower * 1000)
        low = self.lower if self.lower.denominator < 100 else f"{thousandths // 1000}.{thousandths % 1000:03}"
        return f"at least {low}" if self.upper is None else f"{low} to {self.upper}"

    def table(self) -> Table:
        """One row, with what was asked and what was found."""
        asked = [self.protocol.name, self.notion, self.travellers, self.capacity]
        more = [self.setting] * (self.data is not None or self.domain != "monotone")
        return Table.of(
            [
                "protocol",
                "notion",
                "travellers",
                "capacity",
                "verdict",
                f"price of {self.price}",
                *["assumes"] * bool(more),
            ],
            [[*asked, self.verdict, self.ratio_text(), *more]],
        )

    def records(self) -> Records:
        """One row. An unbounded `ratio` is infinite, and `reached` says that the witness has that very price."""
        ratio: Fraction | float | None = None
        if self.verdict == Verdict.PROVED:
            ratio = math.inf if self.upper is None else self.upper
        is_reached = self.witness is not None and self.witness.ratio == ratio
        known = Bounded(ratio, ratio or self.lower, ratio or self.upper)
        return Records.of(
            ["protocol", "notion", "verdict", "ratio", "reached"],
            [[self.protocol.name, self.notion, self.verdict, known, is_reached]],
            price=self.price,
            travellers=self.travellers,
            capacity=self.capacity,
            scope=f"games of {size_text(self.travellers)} that have such an equilibrium; {self.setting}",
            reason=self.reason,
        )


def size_text(travellers: int | str) -> str:
    """Such as "4 travellers" or "any number of travellers", for a sentence."""
    return f"{'any number of' if travellers == ANY else travellers} traveller{'s' * (travellers != 1)}"
