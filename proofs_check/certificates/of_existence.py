"""The certificate that an equilibrium exists, or that none does."""

from __future__ import annotations

from ctgtheory import Existence, InputError, shares
from ctgtheory.existence.cnf import encode
from ctgtheory.existence.sat import proof_fault
from ctgtheory.existence.smt import SmtSolver
from ctgtheory.files import game_text
from ctgtheory.notions.check import first_deviation

from .folder import GAME, Draft, Refused
from .rechecker import Review, protocol_entry
from .saved_notions import notion_entry

FORMULA, PROOF, QUERY = "formula.cnf", "proof.drat", "query.smt2"


def draft(answer: Existence) -> Draft:
    """The game, with the matching or with the formula and its proof."""
    priced = answer.priced
    if priced is None or (answer.matching is None and answer.refutation is None):
        raise InputError(
            "there is nothing to certify: a 'none' needs exists(..., certify=True), and time to finish"
        )
    matching = answer.matching
    verdict = (
        {"verdict": "none"} if matching is None else {"verdict": "exists", "matching": [*map(list, matching)]}
    )
    made = Draft({"kind": "existence"})
    made.manifest |= notion_entry(made, answer.notion, priced) | protocol_entry(priced.protocol) | verdict
    made.add(GAME, game_text(priced.game if priced.protocol.is_built_in else priced.as_game()))
    if answer.refutation is not None:
        made.add(FORMULA, answer.refutation.encoding.dimacs())
        made.add(PROOF, answer.refutation.drat)
    if answer.query is not None:
        made.add(QUERY, answer.query)
    return made


def recheck(review: Review) -> None:
    """Check the matching, or replay the proof on the formula built afresh."""
    folder, protocol = review.folder, review.protocol()
    game, is_none = folder.game(GAME), review["verdict"] == "none"
    priced = shares(game, protocol)
    notion = review.notion_in(folder.manifest, priced)
    has = f"no {notion.with_article.split(' ', 1)[1]}" if is_none else notion.with_article
    whose = "with its own shares" if review.protocol_name == "given" else f"under {review.protocol_name}"
    review.statement = f"the game in {GAME} has {has} {whose}"
    review.check_game(game, protocol)
    if protocol is None:
        review.trust_shares(GAME)
    if is_none:
        encoding = encode(priced, notion)
        if _clauses(folder.text(FORMULA)) != _clauses(encoding.dimacs()):
            raise Refused(f"{FORMULA} is not the formula of this game, protocol and notion")
        if fault := proof_fault(encoding, folder.text(PROOF)):
            raise Refused(f"{PROOF} does not refute the formula: {fault}")
        review.checked += [f"{FORMULA} is the formula built afresh from the game", f"dratify replays {PROOF}"]
        review.trusted += ["ctg's shares, and its encoding of the notion as CNF", "the DRAT checker, dratify"]
    elif review["verdict"] == "exists":
        if deviation := first_deviation(
            priced, review.matching(folder.manifest, game, "its matching"), notion
        ):
            raise Refused(f"its matching is no {notion}: {deviation}")
        review.checked.append("the matching is a partition, and no move that the notion forbids blocks it")
        review.trusted.append("ctg's shares, and its definition of the notion")
    else:
        raise InputError('"verdict" must be exists or none')
    if QUERY in folder.files:
        has_one = not is_none
        review.smt.run_saved(QUERY, folder.text(QUERY), is_rebuilt=True, is_satisfiable=has_one)
        rebuilt = SmtSolver(priced, notion, review.deadline).query()
        review.smt.run_rebuilt("the query of this game", rebuilt, is_satisfiable=has_one)


def _clauses(dimacs: str) -> set[frozenset[str]]:
    """In no order, since a user's notion may give its moves in another one each time."""
    return {frozenset(line.split()) for line in dimacs.splitlines() if line.strip() and line[0] not in "cp"}
