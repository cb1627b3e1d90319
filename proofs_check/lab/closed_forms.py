"""A protocol's closed form in SymPy, and the identities that algebra alone shows.

SymPy is slow to import, so each function imports it only when it runs.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import z3

from ctgtheory import RSIE, InputError, Table
from ctgtheory.games.domains import numbered
from ctgtheory.protocols import ProtocolLike, as_protocol
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.tables import Records, Tabular
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.support.z3_terms import Term, total
from ctgtheory.usercode.function import one_snapshot
from ctgtheory.usercode.unknown import NotSymbolic

from ..symbolic.games import SymbolicGame, group_of_each
from ..symbolic.own_domains import DomainLike, read_domain
from ..symbolic.protocol import DEAREST, SymbolicProtocol, unknown_cost
from ..symbolic.shapes import Shape, shapes
from .auditing import check_sizes

_MOST_BRANCHES_SHOWN = 16


@dataclass(frozen=True)
class Piece:
    """One branch of a protocol, for one size of group.

    Attributes:
        condition: Where the branch is taken, in SymPy.
        shares: What each member pays there, in SymPy.
    """

    condition: Any
    shares: tuple[Any, ...]


@dataclass(frozen=True)
class ClosedForm(Tabular):
    """A protocol's shares as formulas, and two identities about them.

    An identity that is False here may still hold: algebra alone did not show it. Only an audit refutes one.

    Attributes:
        pieces: Every branch, for every size of group.
        is_budget_balanced: The shares sum to the cost, wherever the function does not divide by zero.
        mover_gains_what_system_gains: A traveller who changes group saves just what the total cost falls by.
    """

    pieces: tuple[Piece, ...]
    is_budget_balanced: bool
    mover_gains_what_system_gains: bool

    def table(self) -> Table:
        """A row for each member on each branch."""
        rows: list[list[Any]] = []
        for size in sorted({len(piece.shares) for piece in self.pieces}):
            pieces = [piece for piece in self.pieces if len(piece.shares) == size]
            for piece in pieces[:_MOST_BRANCHES_SHOWN]:
                for member, share in enumerate(piece.shares, 1):
                    # A branch's condition is shown once, and only if there are other branches.
                    shows_condition = member == 1 and len(pieces) > 1
                    rows.append([size, member, share, piece.condition if shows_condition else ""])
            left_out = len(pieces) - _MOST_BRANCHES_SHOWN
            if left_out > 0:
                rows.append([size, "", f"and {left_out} more branches", ""])
        return Table.of(["size", "member", "pays", "where"], rows)

    def records(self) -> Records:
        """A row for each member on each branch, with none left out."""
        rows = []
        for piece in self.pieces:
            for member, share in enumerate(piece.shares, 1):
                rows.append([len(piece.shares), member, str(share), str(piece.condition)])
        return Records.of(["size", "member", "pays", "where"], rows)


@uses_z3
@one_snapshot()
def closed_form(
    protocol: ProtocolLike,
    capacity: int = 3,
    domain: DomainLike = "monotone",
    *,
    timeout: float | None = None,
    data: Mapping[str, Any] | None = None,
) -> ClosedForm:
    """The shares for each size of group; `c_1_2` is the cost of its first two members.

    Args:
        protocol: Anything that `as_protocol` takes.
        capacity: The largest group.
        domain: The costs allowed, as for `audit`.
        timeout: In seconds.
        data: What columns of data can hold, as for `audit`.

    Returns:
        The formulas, and the identities that SymPy shows of them.

    Raises:
        InputError: The function cannot run on unknowns.
        TimeoutError: The time ran out.

    >>> closed_form("externality", 2).pieces[1].shares
    (c_1_2 - c_2, -c_1 + c_1_2)
    """
    check_sizes(capacity, None)
    deadline = Deadline(timeout)
    allowed_costs = read_domain(domain, data)
    # With `always_branch`, even `least` and `greatest` make branches, so no formula holds an "if".
    symbolic = SymbolicProtocol(as_protocol(protocol), allowed_costs, deadline, always_branch=True)
    try:
        with deadline.as_timeout_error(), deadline.enforced():
            return _closed_form(symbolic, capacity)
    except NotSymbolic as refusal:
        raise InputError(f"it has no closed form: {refusal}") from None


def _closed_form(symbolic: SymbolicProtocol, capacity: int) -> ClosedForm:
    import sympy

    pieces = []
    is_balanced = True
    for size in range(1, capacity + 1):
        for condition, shares in symbolic.branches(size):
            if not isinstance(shares, tuple):
                continue  # the function divides by zero on this branch
            if symbolic.protocol.adds_dearest:  # `overcharging` adds the game's dearest cost to each share
                shares = tuple(share + DEAREST for share in shares)
            formulas = tuple(sympy.factor(to_sympy(share)) for share in shares)
            pieces.append(Piece(to_sympy(condition), formulas))
            surplus = total(shares) - unknown_cost(numbered(size))
            is_balanced = is_balanced and _is_zero(surplus)
    return ClosedForm(tuple(pieces), is_balanced, _mover_gains_what_system_gains(symbolic, capacity))


def _mover_gains_what_system_gains(symbolic: SymbolicProtocol, capacity: int) -> bool:
    """Whether algebra shows it for each move of RSIE. Each size of group must have one formula for all costs."""
    for size in range(1, capacity + 1):
        if len(symbolic.branches(size)) > 1 or not symbolic.is_total(size):
            return False
    return all(_is_zero(_difference_of_gains(symbolic, shape)) for shape in shapes(RSIE, capacity))


def _difference_of_gains(symbolic: SymbolicProtocol, shape: Shape) -> Term:
    """What the mover gains, less what the system gains."""
    game = SymbolicGame(symbolic, shape.groups)
    (mover,) = shape.move.movers
    old_group = group_of_each(shape.matching)[mover]
    new_group = shape.move.target
    left_behind = tuple(member for member in old_group if member != mover)

    new_matching = [new_group]
    if left_behind:
        new_matching.append(left_behind)
    system_gain = game.total(shape.matching) - game.total(new_matching)
    mover_gain = game.share(mover, old_group) - game.share(mover, new_group)
    return mover_gain - system_gain


def _is_zero(term: Term) -> bool:
    import sympy

    return bool(sympy.cancel(to_sympy(term)) == 0)


def to_sympy(term: Term) -> Any:
    """A Z3 term without `If`, as a SymPy expression."""
    import sympy

    if z3.is_rational_value(term) or z3.is_int_value(term):
        return sympy.Rational(term.as_string())
    if z3.is_true(term) or z3.is_false(term):
        return sympy.sympify(z3.is_true(term))
    if z3.is_const(term):
        return sympy.Symbol(str(term), real=True)

    kind = term.decl().kind()
    operands = [to_sympy(child) for child in term.children()]
    with_one_operand = _operations_on_one()
    if kind in with_one_operand:
        return with_one_operand[kind](*operands)
    return reduce(_operations_on_two()[kind], operands)


@cache
def _operations_on_one() -> dict[int, Callable[[Any], Any]]:
    """SymPy's operation for each of Z3's that takes one operand."""
    import sympy

    return {
        z3.Z3_OP_UMINUS: operator.neg,
        z3.Z3_OP_NOT: sympy.Not,
        z3.Z3_OP_TO_INT: sympy.floor,
        z3.Z3_OP_TO_REAL: lambda whole_number: whole_number,
    }


@cache
def _operations_on_two() -> dict[int, Callable[[Any, Any], Any]]:
    """SymPy's operation for each of Z3's that takes two operands, or more from left to right."""
    import sympy

    return {
        z3.Z3_OP_ADD: operator.add,
        z3.Z3_OP_SUB: operator.sub,
        z3.Z3_OP_MUL: operator.mul,
        z3.Z3_OP_DIV: operator.truediv,
        z3.Z3_OP_IDIV: lambda top, bottom: sympy.floor(top / bottom),
        z3.Z3_OP_EQ: sympy.Eq,
        z3.Z3_OP_DISTINCT: sympy.Ne,
        z3.Z3_OP_LT: operator.lt,
        z3.Z3_OP_LE: operator.le,
        z3.Z3_OP_GT: operator.gt,
        z3.Z3_OP_GE: operator.ge,
        z3.Z3_OP_AND: operator.and_,  # a branch's condition is a series of comparisons, so it has no "or"
    }
