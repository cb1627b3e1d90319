"""A protocol as a table of its shares at a few costs, for a function that has no formula or too hard a one.

Every traveller has the same solo cost, and each pair and each triple has one of a few costs. The protocol is run on
every group with such costs, which takes about 1,500 calls. Z3 then searches all the games that can be put together
from those groups: for four travellers, over a hundred million. This can find a counterexample, and proves nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from ctgtheory import Group, ProtocolError
from ctgtheory.games.domains import Domain, numbered
from ctgtheory.games.groups import subgroups
from ctgtheory.protocols import Protocol
from ctgtheory.protocols.registry import paid_in
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import exact
from ctgtheory.support.z3_terms import every, real
from ctgtheory.usercode.calling import Inputs, call, divides_by_zero
from ctgtheory.usercode.explorer import Branch

from .protocol import SymbolicProtocol, unknown_cost

LARGEST_GROUP = 3

# The costs that a group of each size may have. A pair saves from 2 to 12, and a triple from 9 to 21. So a triple
# saves about as much as two pairs, which is where its members disagree most about it.
_COSTS = {1: [24], 2: range(36, 47, 2), 3: range(51, 64, 2)}

# Shares that were worked out in floats are rounded to fractions this simple, so that noise does not break a tie.
_LARGEST_DENOMINATOR = 1000


def can_be_tabulated(protocol: Protocol) -> bool:
    """Whether a group's shares depend on nothing but its costs."""
    return not (protocol.reads_data or protocol.ranges or protocol.adds_dearest)


class TabulatedProtocol(SymbolicProtocol):
    """It has one branch for each row of the table. A query can then give a group only the costs of some row."""

    def __init__(self, protocol: Protocol, domain: Domain, deadline: Deadline) -> None:
        super().__init__(protocol, domain, deadline)
        self._tables: dict[int, list[Branch]] = {}

    def branches(self, size: int) -> list[Branch]:
        """The rows for groups of this size, which is at most `LARGEST_GROUP`."""
        if size not in self._tables:
            self._tables[size] = list(self._rows(numbered(size)))
        return self._tables[size]

    def _rows(self, group: Group) -> Iterator[Branch]:
        parts = list(subgroups(group))
        # Building a term is slow, so each equation is built once.
        costs_this = {
            (part, cost): unknown_cost(part) == cost for part in parts for cost in _COSTS[len(part)]
        }
        for chosen in product(*(_COSTS[len(part)] for part in parts)):
            self.deadline.check()
            costs = {part: Fraction(cost) for part, cost in zip(parts, chosen, strict=True)}
            if not self.domain.allows(costs, {}):
                continue
            shares = self._shares(Inputs(group, [Fraction(0), *costs.values()]))
            if shares is not None:
                condition = every([costs_this[entry] for entry in zip(parts, chosen, strict=True)])
                yield Branch(condition, tuple(real(share) for share in shares))

    def _shares(self, inputs: Inputs) -> tuple[Fraction, ...] | None:
        """None where the protocol divides by zero."""
        try:
            if self.protocol.is_built_in:
                return call(self.protocol.function, inputs, exact)
            (paid,) = paid_in(self.protocol, [inputs])
        except ProtocolError as error:
            if divides_by_zero(error):
                return None
            raise
        if paid.is_numerical:
            return tuple(share.limit_denominator(_LARGEST_DENOMINATOR) for share in paid.shares)
        return tuple(paid.shares)
