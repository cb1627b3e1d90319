"""The certificate that every game of a class has an equilibrium, or that one has none."""

from __future__ import annotations

from typing import Any

from ctgtheory import InputError, Notion, Roommates, shares
from ctgtheory.existence.sat import proof_fault
from ctgtheory.files.documents import dumps
from ctgtheory.notions.registry import built_in_notion
from ctgtheory.support.errors import located, quoted
from ctgtheory.support.options import option

from ..classes.amounts import WITH_MADE_UP_SHARES
from ..classes.deciding import fault_in_counterexample, formula_for, has_a_game, own_moves_of, theorem_for
from ..classes.formula import matchings_of
from ..classes.graph_theorems import Witness
from ..classes.list_class import ListClass
from ..classes.moves import ClassMove, compares_amounts, has_own_better
from ..classes.reading import ClassLike, with_conditions
from ..classes.results import ClassDecision, ClassResult
from .folder import Draft, Refused, entry, texts
from .rechecker import Review
from .saved_classes import class_document, groups_under, moves_document, saved_class, saved_moves
from .saved_notions import notion_entry

CLASS = "class.json"


def draft(found: ClassDecision) -> Draft:
    """The class, and the evidence for each notion that was settled."""
    settled = [result for result in found.results if result.verdict != "unknown"]
    if not settled:
        raise InputError(f"there is nothing to certify: {found.results[0].reason}")
    made = Draft({"kind": "class"})
    made.add(CLASS, dumps(class_document(found.list_class)))
    made.manifest["results"] = [_evidence(made, result, number) for number, result in enumerate(settled, 1)]
    return made


def _evidence(made: Draft, result: ClassResult, number: int) -> dict[str, Any]:
    """One result's entry in the manifest. Its files, which carry its number, are added to the draft."""
    described: dict[str, Any] = {"notion": result.notion.name, "verdict": result.verdict.value}
    if result.counterexample is not None:
        lists = result.counterexample
        described["counterexample"] = made.add(f"counterexample-{number}.json", dumps(lists.ties_broken()))
        described |= notion_entry(made, result.notion, shares(lists.game()), f"moves-{number}.json")
    elif result.witness is not None:
        described["witness"] = made.add(f"witness-{number}.json", dumps(result.witness._asdict()))
    else:
        assert result.refutation is not None
        described["formula"] = made.add(f"formula-{number}.cnf", result.refutation.encoding.dimacs())
        described["proof"] = made.add(f"proof-{number}.drat", result.refutation.drat)
        if not result.notion.is_built_in:
            described["built_in"] = list(result.notion.parts)
            described["moves"] = made.add(f"moves-{number}.json", dumps(moves_document(result.own_moves)))
    return described


def recheck(review: Review, named_lists: ClassLike | None = None) -> None:
    """Check each counterexample and each witness, and replay each proof on a formula built afresh.

    Args:
        review: The recheck.
        named_lists: The class that the caller says it is about, if any.
    """
    list_class = _checked_class(review, named_lists)
    findings = []
    for described in entry(review.folder.manifest, "results", list):
        verdict = entry(described, "verdict", str)
        if verdict == "refuted":
            findings.append(f"not every one has {_check_counterexample(review, described, list_class)}")
        elif verdict == "proved" and "witness" in described:
            findings.append(f"every one has {_check_witness(review, described, list_class)}")
        elif verdict == "proved":
            findings.append(f"every one has {_check_proof(review, described, list_class)}")
        else:
            raise InputError('"verdict" must be proved or refuted')
    if not findings:
        raise Refused("it holds no result")
    review.statement = f"of the games with {list_class} ({CLASS}), {', and '.join(findings)}"


def _checked_class(review: Review, named_lists: ClassLike | None) -> ListClass:
    """The saved class. If the caller named a class, it must allow the same lists."""
    document = review.folder.document(CLASS)
    with located(str(review.folder.root / CLASS)):
        saved = saved_class(document)
    if named_lists is None:
        if saved.own_rules:
            advice = f"name it with {option('lists')} to check"
            review.trusted.append(f"that the lists in {CLASS} are those that the class allows ({advice})")
        return saved

    named = with_conditions(ListClass(saved.travellers, graph=saved.graph), named_lists)
    if named.built_in_names != saved.built_in_names or bool(named.own_rules) != bool(saved.own_rules):
        raise Refused(f"it is about the class {saved.name}, and not about {quoted(named.name)}")
    if saved.own_rules:
        for traveller in saved.travellers:
            if named.allowed_lists(traveller) != saved.allowed_lists(traveller):
                raise Refused(
                    f"it is about another class: {quoted(named.name)} does not allow the saved lists"
                )
    review.checked.append(f"{CLASS} is the class that you named")
    return named


def _check_counterexample(review: Review, described: Any, list_class: ListClass) -> str:
    """Returns what the game lacks, such as "an RSIE"."""
    file = entry(described, "counterexample", str)
    written = review.folder.document(file)
    try:
        lists = Roommates.of({traveller: texts(written, traveller) for traveller in written})
    except InputError as error:
        raise Refused(f"{file} holds no lists: {error.cause}") from None
    game = lists.game()
    notion = review.notion_in(described, shares(game))
    if fault := fault_in_counterexample(lists, list_class, notion, review.deadline):
        raise Refused(f"{file} is no counterexample: {fault}")
    review.checked.append(f"{file} is a game of the class, and `exists` finds no equilibrium in it")
    review.trusted.append("ctg's `exists`")
    if any(has_own_better(move) for move in notion.moves(game.groups)):
        return f"{notion.with_article} ({WITH_MADE_UP_SHARES})"
    return notion.with_article


def _check_witness(review: Review, described: Any, list_class: ListClass) -> str:
    """Returns what every game has, such as "an RSIE"."""
    notion = review.notion(entry(described, "notion", str))
    theorem = None if notion is None else theorem_for(notion, list_class)
    if notion is None or theorem is None or list_class.graph is None:
        raise Refused("no theorem on graphs covers this class and notion")
    file = entry(described, "witness", str)
    written = review.folder.document(file)
    witness = Witness(tuple(texts(written, "travellers")), groups_under(written, "pairs"))
    if fault := theorem.fault_in(witness, list_class.graph):
        raise Refused(f"{file} does not show that {theorem.condition}: {fault}")
    review.checked.append(f"{file} shows that {theorem.condition}")
    review.trusted.append(f"the theorem on graphs for {notion}, in paper_notes/pairs.md")
    return notion.with_article


def _check_proof(review: Review, described: Any, list_class: ListClass) -> str:
    """Returns what every game has, such as "an RSIE"."""
    matchings = matchings_of(list_class)
    if not has_a_game(list_class, review.deadline):
        raise Refused("the class has no game, so nothing is proved")
    notion, own_moves, what_it_has = _checked_notion(review, described, list_class)
    encoding = formula_for(list_class, matchings, notion, own_moves).encoding()

    formula, proof = entry(described, "formula", str), entry(described, "proof", str)
    if _without_comments(review.folder.text(formula)) != _without_comments(encoding.dimacs()):
        raise Refused(f"{formula} is not the formula of this class and notion")
    if fault := proof_fault(encoding, review.folder.text(proof)):
        raise Refused(f"{proof} does not refute the formula: {fault}")
    review.checked += [
        "the class has a game",
        f"{formula} is the formula built afresh",
        f"dratify replays {proof}",
    ]
    review.trusted += ["ctg's encoding of the class and the notion as CNF", "the DRAT checker, dratify"]
    if compares_amounts(own_moves):
        return f"{what_it_has} ({WITH_MADE_UP_SHARES})"
    return what_it_has


def _checked_notion(
    review: Review, described: Any, list_class: ListClass
) -> tuple[Notion, tuple[ClassMove, ...], str]:
    """The notion of a proof, the moves of the user's functions in it, and its words for the statement."""
    name = entry(described, "notion", str)
    notion = review.notion(name)
    if notion is not None and notion.is_built_in:
        return notion, (), notion.with_article

    file = entry(described, "moves", str)
    moves = saved_moves(review.folder.document(file), list_class)
    if notion is not None:
        if own_moves_of(notion, list_class) != moves:
            raise Refused(f"it is about another notion: {file} does not hold the moves of {quoted(notion)}")
        review.checked.append(f"{file} holds the moves of the notion that you named")
        return notion, moves, notion.with_article

    review.trusted.append(
        f"that the moves in {file} are the notion's (name it with {option('notion')} to check)"
    )
    built_in = Notion(())
    for part in texts(described, "built_in"):
        built_in += built_in_notion(part)
    return built_in, moves, f"an equilibrium for the saved notion {quoted(name)}"


def _without_comments(dimacs: str) -> list[list[str]]:
    return [line.split() for line in dimacs.splitlines() if line.strip() and not line.startswith("c")]
