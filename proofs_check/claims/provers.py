"""The ways in which a claim is proved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import product

import z3

from ctgtheory import Game, Group, Notion
from ctgtheory.games.domains import as_domain, numbered
from ctgtheory.games.groups import in_order, subgroups
from ctgtheory.protocols import ProtocolLike, as_protocol
from ctgtheory.support import limits
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.exact import counted
from ctgtheory.support.z3_queries import solve
from ctgtheory.support.z3_terms import Term

from ..lab.auditing import audit
from ..lab.properties.of_axioms import AXIOMS, Axiom
from ..lab.properties.registry import PropertyLike
from ..lab.questions import shape_question
from ..prices.results import size_text
from ..prices.worst_cases import worst_case
from ..symbolic.protocol import Priced, SymbolicProtocol, unknown_cost
from ..symbolic.shapes import shapes
from ..synthesis.requirements import Demand, query_text
from .cases import MANY_TRAVELLERS, MONOTONE_GAMES, MONOTONE_PAIRS, is_monotone
from .checks import breaks
from .claim import Cases, Claim, Conclusion, Method, Objection, Proof, Verdict
from .drawing import Sized, monotone_games

USUAL_CAPACITY = 4
_ANY_COSTS = as_domain("any")


def by_enumeration(scope: str, fault: Callable[[], str | None], limit: str = "") -> Proof:
    """For a finite statement, which one computation settles. With a `limit`, it settles only that part of it."""

    def proof(*_: object) -> Conclusion:
        found = fault()
        verdict = Verdict.PROVED if found is None else Verdict.REFUTED
        return Conclusion(verdict, scope, found or "", method=Method.ENUMERATION, limit=limit)

    return proof


def audited(
    protocol: ProtocolLike,
    properties: Sequence[PropertyLike],
    usual: int,
    most: int = limits.GROUP_SIZE,
    *,
    is_stated: bool = False,
    domain: str = "monotone",
) -> Proof:
    """By an audit at the capacity asked for, or else the `usual` one, but never past `most`.

    With `is_stated` the claim is about the capacity `most`, so the audit is too.
    """

    def proof(asked: int | None, deadline: Deadline) -> Conclusion:
        capacity = most if is_stated else min(asked or usual, most)
        results = audit(
            protocol, properties, capacity=capacity, domain=domain, examples=0, timeout=deadline.left
        ).results
        # A proof for a bounded number of travellers is weaker than one for any number.
        order = [Verdict.REFUTED, Verdict.UNKNOWN, Verdict.PROVED]
        weakest = min(results, key=lambda result: (order.index(Verdict(result.verdict)), bool(result)))
        conclusion = partial(Conclusion, follows_capacity=not is_stated)
        if (found := weakest.counterexample) is not None:
            return conclusion(Verdict.REFUTED, weakest.scope, found.story, found.game)
        reason = weakest.reason if weakest.verdict == Verdict.UNKNOWN else ""
        few = "" if weakest.travellers is None else f" and {counted(weakest.travellers, 'traveller')}"
        limit = f"Up to capacity {capacity}{few}" if few or not is_stated else ""
        return conclusion(Verdict(weakest.verdict), weakest.scope, reason, limit=limit)

    return proof


def both(lemma: Proof, rest: Proof) -> Proof:
    """A proof in two steps. It has the scope of the second, and the limits of both.

    If a step fails, that settles nothing about the claim.
    """

    def proof(asked: int | None, deadline: Deadline) -> Conclusion:
        covered = []
        follows_capacity = False
        for step in (lemma, rest):
            found = step(asked, deadline)
            follows_capacity = follows_capacity or found.follows_capacity
            if found.verdict != Verdict.PROVED:
                return Conclusion(
                    Verdict.UNKNOWN, found.scope, found.reason, follows_capacity=follows_capacity
                )
            if found.limit and found.limit not in covered:
                covered.append(found.limit)
        return found._replace(limit=". ".join(covered), follows_capacity=follows_capacity)

    return proof


def remembered(lemma: Proof) -> Proof:
    """For a lemma of several claims: once proved at a capacity, it is not proved again."""
    proved: dict[int | None, Conclusion] = {}

    def proof(asked: int | None, deadline: Deadline) -> Conclusion:
        found = proved.get(asked) or lemma(asked, deadline)
        if found.verdict == Verdict.PROVED:
            proved[asked] = found
        return found

    return proof


def protocol_claim(
    id: str,
    statement: str,
    place: str,
    protocol: ProtocolLike,
    *properties: str,
    false_variants: Mapping[str, Objection[Game]] | None = None,
    known: Callable[[], Iterable[Game]] = tuple,
    usual: int = USUAL_CAPACITY,
    most: int = limits.GROUP_SIZE,
) -> Claim:
    """That a protocol has these properties: tested, and proved by an audit. The statement must name a `most`."""

    def fits(game: Game) -> str | None:
        return f"the game has groups of more than {most}" if game.capacity > most else None

    cases = Cases(
        _games_of_capacity(most),
        breaks(protocol, *properties),
        [is_monotone, fits],
        known,
        part=1 if isinstance(protocol, str) else 0.2,  # a function is run with all the care of a user's
        false_variants=false_variants or {},
        most_travellers=MANY_TRAVELLERS,
    )
    proof = audited(protocol, properties, usual, most, is_stated=most < limits.GROUP_SIZE)
    return Claim(id, statement, place, "monotone costs", cases, proof)


@cache
def _games_of_capacity(most: int) -> Sized[Game]:
    if most == 2:
        return MONOTONE_PAIRS
    return monotone_games(6, most) if most < 4 else MONOTONE_GAMES


class _AnyProtocolWith(SymbolicProtocol):
    """Each share is an unknown of its own, held by one axiom alone. So a proof covers every such protocol."""

    def __init__(self, axiom: Axiom, deadline: Deadline) -> None:
        super().__init__(as_protocol("equal"), _ANY_COSTS, deadline)
        self.axiom = axiom

    def is_total(self, size: int) -> bool:
        return True

    def priced(self, members: Group, *_: object, **__: object) -> Priced:
        paid = [z3.Real(f"pays_{i}_in_{'_'.join(members)}") for i in members]
        condition, (call,) = self.axiom.on_any_shares(len(members))
        costs = zip(subgroups(numbered(len(members))), map(in_order, subgroups(members)), strict=True)
        renaming = [(unknown_cost(own), unknown_cost(theirs)) for own, theirs in costs]
        holds = z3.substitute(condition, *renaming, *zip(call.shares, paid, strict=True))
        return Priced(paid, [holds], z3.BoolVal(True))


def for_every_protocol(
    axiom: str, notion: Notion, kind_of_move: str | None = None, usual: int = USUAL_CAPACITY
) -> Proof:
    """That under any shares with this axiom no optimum is broken by the notion's moves, or those of one kind."""

    def proof(asked: int | None, deadline: Deadline) -> Conclusion:
        capacity = asked or usual
        conclusion = partial(Conclusion, follows_capacity=True)
        symbolic, scope = _AnyProtocolWith(AXIOMS[axiom], deadline), f"capacity {capacity}, {_ANY_COSTS.text}"
        for shape in (shape for shape in shapes(notion, capacity) if kind_of_move in (None, shape.move.kind)):
            question = shape_question(symbolic, shape)
            terms: list[Term] = [*question.premise(), *question.failure, *question.game.definitions()]
            found = solve(terms, deadline).is_satisfiable
            if found is None:
                return conclusion(Verdict.UNKNOWN, scope, f"Z3 gave up on: {shape}")
            if found:
                return conclusion(Verdict.REFUTED, scope, f"some {axiom} shares allow: {shape}")
        scope = f"any number of travellers, any {axiom} shares; {scope}"
        return conclusion(Verdict.PROVED, scope, limit=f"Up to capacity {capacity}")

    return proof


def no_protocol(demand: Demand, family: Callable[[], Iterable[Game]]) -> Proof:
    """That no oblivious protocol meets the demand, since none does on these games."""

    def proof(_: int | None, deadline: Deadline) -> Conclusion:
        listed = list(family())
        query = z3.parse_smt2_string(query_text(demand, [game.costs for game in listed]))
        capacity = max(game.capacity for game in listed)
        scope = f"every oblivious protocol, by {counted(len(listed), 'game')} of capacity {capacity}"
        if solve(query, deadline).is_satisfiable is False:
            return Conclusion(Verdict.PROVED, scope)
        return Conclusion(Verdict.UNKNOWN, scope, "these games do not rule it out")

    return proof


def worst_prices(
    protocol: str,
    notions: Sequence[str],
    stated: Mapping[int, Fraction | str],
    travellers: int | str = "any",
    limit: str = "",
) -> Proof:
    """`stated` has the price of anarchy at each capacity."""

    def proof(_: int | None, deadline: Deadline) -> Conclusion:
        capacities = f"{min(stated)} to {max(stated)}" if len(stated) > 1 else min(stated)
        scope = f"{size_text(travellers)}; capacity {capacities}, positive monotone costs"
        for notion, capacity in product(notions, stated):
            found = worst_case(protocol, notion, travellers, capacity, timeout=deadline.left)
            is_settled = found.verdict == Verdict.PROVED
            if not is_settled or found.ratio != stated[capacity]:
                reason = f"for {notion} at capacity {capacity} it is {found.ratio_text()}. {found.reason}"
                return Conclusion(Verdict.REFUTED if is_settled else Verdict.UNKNOWN, scope, reason)
        return Conclusion(Verdict.PROVED, scope, limit=limit)

    return proof
