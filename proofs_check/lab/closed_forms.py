"""A protocol's closed form in SymPy, and the identities that algebra alone shows."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import z3

from ctgtheory import RSIE, InputError, Table
from ctgtheory.games.domains import as_domain
from ctgtheory.games.groups import subgroups
from ctgtheory.protocols import ProtocolLike, as_protocol
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.tables import Records, Tabular
from ctgtheory.support.z3_lock import uses_z3
from ctgtheory.support.z3_terms import Term, total
from ctgtheory.usercode.referee import one_snapshot
from ctgtheory.usercode.unknown import NotSymbolic

from ..symbolic.games import SymbolicGame
from ..symbolic.protocol import DEAREST, SymbolicProtocol, numbered, unknown_cost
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
    """An identity that is false here was not shown by algebra. Only an audit refutes it.

    Attributes:
        pieces: Every branch, for every size of group.
        is_budget_balanced: The shares sum to the cost.
        mover_gains_what_system_gains: A traveller who changes group saves just what the total cost falls by.
    """

    pieces: tuple[Piece, ...]
    is_budget_balanced: bool
    mover_gains_what_system_gains: bool

    def table(self) -> Table:
        """A row for each member on each branch."""
        rows = []
        for size in sorted({len(piece.shares) for piece in self.pieces}):
            own = [piece for piece in self.pieces if len(piece.shares) == size]
            for piece in own[:_MOST_BRANCHES_SHOWN]:
                where = "" if len(own) == 1 else piece.condition
                rows += [[size, n, share, where if n == 1 else ""] for n, share in enumerate(piece.shares, 1)]
            if len(own) > _MOST_BRANCHES_SHOWN:
                rows.append([size, "", f"and {len(own) - _MOST_BRANCHES_SHOWN} more branches", ""])
        return Table.of(["size", "member", "pays", "where"], rows)

    def records(self) -> Records:
        """A row for each member on each branch, with none left out."""
        rows = (
            [len(piece.shares), member, str(share), str(piece.condition)]
            for piece in self.pieces
            for member, share in enumerate(piece.shares, 1)
        )
        return Records.of(["size", "member", "pays", "where"], rows)


@uses_z3
@one_snapshot()
def closed_form(
    protocol: ProtocolLike,
    capacity: int = 3,
    domain: str = "monotone",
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
    symbolic = SymbolicProtocol(
        as_protocol(protocol), as_domain(domain, data), Deadline(timeout), always_branch=True
    )
    try:
        with symbolic.deadline.as_timeout_error(), symbolic.deadline.enforced():
            return _closed_form(symbolic, capacity)
    except NotSymbolic as refusal:
        raise InputError(f"it has no closed form: {refusal}") from None


def _closed_form(symbolic: SymbolicProtocol, capacity: int) -> ClosedForm:
    import sympy

    pieces, is_balanced, sizes = [], True, range(1, capacity + 1)
    for size in sizes:
        for condition, paid in symbolic.branches(size):
            if isinstance(paid, tuple):
                shares = [share + DEAREST if symbolic.protocol.adds_dearest else share for share in paid]
                pieces.append(Piece(to_sympy(condition), tuple(sympy.factor(to_sympy(s)) for s in shares)))
                is_balanced = is_balanced and _is_zero(total(shares) - unknown_cost(numbered(size)))
    has_one_form = all(len(symbolic.branches(size)) == 1 and symbolic.is_total(size) for size in sizes)
    is_aligned = has_one_form and all(_is_zero(_gap(symbolic, shape)) for shape in shapes(RSIE, capacity))
    return ClosedForm(tuple(pieces), is_balanced, is_aligned)


def _gap(symbolic: SymbolicProtocol, shape: Shape) -> Term:
    """What the mover gains, less what the system gains."""
    game, (mover,), target = SymbolicGame(symbolic, shape.groups), shape.move.movers, shape.move.target
    (origin,) = (group for group in shape.matching if mover in group)
    rest = [group for group in subgroups(origin) if len(group) == len(origin) - 1 and mover not in group]
    system = game.total(shape.matching) - game.total([target, *rest])
    return game.share(mover, origin) - game.share(mover, target) - system


def _is_zero(term: Term) -> bool:
    import sympy

    return bool(sympy.cancel(to_sympy(term)) == 0)


def to_sympy(term: Term) -> Any:
    """A Z3 term without `If`, as a SymPy expression."""
    import sympy

    if z3.is_rational_value(term) or z3.is_int_value(term):
        return sympy.Rational(term.as_string())
    if z3.is_const(term):
        return sympy.sympify(z3.is_true(term)) if z3.is_bool(term) else sympy.Symbol(str(term), real=True)
    parts, kind = list(map(to_sympy, term.children())), term.decl().kind()
    if len(parts) == 1 and kind in (z3.Z3_OP_UMINUS, z3.Z3_OP_NOT):
        return -parts[0] if kind == z3.Z3_OP_UMINUS else sympy.Not(parts[0])
    if kind in (z3.Z3_OP_TO_INT, z3.Z3_OP_TO_REAL):
        return sympy.floor(parts[0]) if kind == z3.Z3_OP_TO_INT else parts[0]
    if kind == z3.Z3_OP_IDIV:
        return sympy.floor(parts[0] / parts[1])
    return reduce({**_OPERATORS, z3.Z3_OP_EQ: sympy.Eq, z3.Z3_OP_DISTINCT: sympy.Ne}[kind], parts)


_OPERATORS: dict[int, Callable[[Any, Any], Any]] = {
    z3.Z3_OP_ADD: operator.add,
    z3.Z3_OP_SUB: operator.sub,
    z3.Z3_OP_MUL: operator.mul,
    z3.Z3_OP_DIV: operator.truediv,
    z3.Z3_OP_LT: operator.lt,
    z3.Z3_OP_LE: operator.le,
    z3.Z3_OP_GT: operator.gt,
    z3.Z3_OP_GE: operator.ge,
    z3.Z3_OP_AND: operator.and_,
}
