"""A scale for each traveller's shares, read off the protocol itself.

Members rank groups alike if their shares can be put on one scale: all pay the same, or all save the same, or the
shares differ by some other amount or factor that is the same in every group. To find that scale, pair a traveller
with a *standard companion*, whose solo cost is 1. Her *level* at some share is what the companion pays in the pair
whose cost makes her own share just that.

This file only makes a guess at a level. No proof rests on the guess being good: `rankings.py` has Z3 check that the
level rises with her share, and that the members of a group have one level.
"""

from __future__ import annotations

from typing import NamedTuple

import z3

from ctgtheory.support.z3_terms import Term, real
from ctgtheory.usercode.unknown import NotSymbolic

from ...symbolic.protocol import SymbolicProtocol, unknown_cost, unknown_datum

_MOST_BRANCHES = 12

# The names in the protocol's formulas for a pair.
_SHE, _COMPANION = "1", "2"
_PAIR = _SHE, _COMPANION


class _PairBranch(NamedTuple):
    """One branch of the protocol for a pair, as terms in the pair's cost and her own solo cost and data."""

    condition: Term
    her_share: Term
    companion_share: Term


class CompanionLevel:
    """Each traveller's level under one protocol. It depends only on her share, her solo cost and her data."""

    def __init__(self, symbolic: SymbolicProtocol) -> None:
        self._symbolic = symbolic
        self._share = z3.Real("her_share")
        branches = self._pair_branches()
        if not 0 < len(branches) <= _MOST_BRANCHES:
            raise NotSymbolic("the protocol has too many branches for a pair, or none")

        # Use the first branch that is really taken at the pair's cost which it asks for, and else the last.
        *earlier, last = branches
        _, level = self._on_branch(last)
        for branch in reversed(earlier):
            is_taken, level_there = self._on_branch(branch)
            level = z3.If(is_taken, level_there, level)
        self._level = z3.simplify(level)

    def at(self, traveller: str, share: Term) -> Term:
        """This traveller's level when she pays this share."""
        replacements = [(self._share, share), (unknown_cost((_SHE,)), unknown_cost((traveller,)))]
        for column in self._symbolic.columns:
            replacements.append((unknown_datum(_SHE, column), unknown_datum(traveller, column)))
        return z3.substitute(self._level, *replacements)

    def _pair_branches(self) -> list[_PairBranch]:
        symbolic = self._symbolic
        # With `always_branch`, even `least` makes branches, so that each formula is more likely to be linear.
        branching = SymbolicProtocol(
            symbolic.protocol, symbolic.domain, symbolic.deadline, always_branch=True
        )
        found = branching.branches(len(_PAIR))
        if branching.rounds or not set(branching.columns) <= set(symbolic.columns):
            raise NotSymbolic("the protocol rounds, or reads other data")

        # Whatever does not belong to her alone gets a number, so that her level is the same in all her groups.
        standard = [(unknown_cost((_COMPANION,)), real(1))]
        for name in symbolic.columns:
            column = symbolic.domain.column(name)
            seats = [(_COMPANION, (_COMPANION,)), (_COMPANION, _PAIR), (_SHE, _PAIR)]
            for traveller, ride in seats:
                standard.append((unknown_datum(traveller, name, ride), real(column.plainest)))

        branches = []
        for condition, shares in found:
            if isinstance(shares, tuple):  # otherwise the function divides by zero there
                terms = [z3.substitute(term, *standard) for term in (condition, *shares)]
                branches.append(_PairBranch(*terms))
        return branches

    def _on_branch(self, branch: _PairBranch) -> tuple[Term, Term]:
        """Whether this branch is the one on which she pays her share, and her level if it is."""

        def at_cost(term: Term, pair_cost: Term) -> Term:
            return z3.substitute(term, (unknown_cost(_PAIR), pair_cost))

        # Take her share to be linear in the pair's cost, and solve for that cost.
        share_at_1 = at_cost(branch.her_share, real(1))
        slope = at_cost(branch.her_share, real(2)) - share_at_1
        pair_cost = 1 + (self._share - share_at_1) / slope
        return at_cost(branch.condition, pair_cost), at_cost(branch.companion_share, pair_cost)
