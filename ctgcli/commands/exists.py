"""`ctg exists`: whether a game has an equilibrium."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ctgtheory import (
    Existence,
    ExistenceVerdict,
    Explanation,
    Game,
    Matching,
    Roommates,
    equilibria,
    exists,
    explain,
    show_matching,
)
from ctgtheory.protocols import as_protocol
from ctgtheory.support.deadline import Deadline
from ctgtheory.support.tables import Records
from ctgtheory.support.unused_options import warn_of_unused

from .. import documents, file_options, options, protocol_options
from ..files import check_folders, read_game_or_lists, write_certificate
from ..reply import Reply, Status, lines, paragraphs

_STATUS = {"exists": Status.DONE, "none": Status.REFUTED, "unknown": Status.UNKNOWN}


def add_arguments(parser: ArgumentParser) -> None:
    """Add the command's options."""
    file_options.game(parser)
    options.notion(parser)
    protocol_options.protocol(parser)
    parser.add_argument(
        "--engine", default="auto", help="auto, sat, smt, cp-sat, irving, backtracking or brute-force"
    )
    parser.add_argument("--count", action="store_true", help="count the equilibria")
    parser.add_argument("--all", action="store_true", help="list the equilibria")
    parser.add_argument("--explain", action="store_true", help="shrink a 'none' to a few travellers")
    options.certificate(parser)
    options.table(parser)
    options.timeout(parser)


def run(arguments: Namespace) -> Reply:
    """Decide, and list or explain where that is asked for."""
    check_folders(arguments.certificate)
    read, deadline = read_game_or_lists(arguments), Deadline(arguments.timeout)
    protocol, certify = as_protocol(arguments.protocol or "given"), arguments.certificate is not None
    answer = exists(
        read,
        arguments.notion,
        protocol,
        engine=arguments.engine,
        count=arguments.count,
        certify=certify,
        timeout=arguments.timeout,
    )
    listed = explanation = None
    folder = write_certificate(
        arguments, answer, has_evidence=answer.matching is not None or answer.verdict == "none"
    )
    if arguments.all and answer.verdict != "unknown":
        answer, listed = _listed(_game_of(read), answer, arguments, deadline)
    if arguments.explain and answer.verdict == "none":
        with suppress(TimeoutError):
            explanation = explain(_game_of(read), answer.notion, protocol, timeout=deadline.left)
    if arguments.explain and answer.verdict != "none":
        warn_of_unused(["--explain"], f"it explains the verdict none, and the verdict is {answer.verdict}")
    unexplained = arguments.explain and answer.verdict == "none" and explanation is None
    return Reply(
        _STATUS[answer.verdict],
        lambda: paragraphs(
            lines(
                _text(answer, listed),
                folder and f"certificate: {folder} (check it with: ctg recheck {folder})",
            ),
            "No time was left to explain it." if unexplained else explanation and _explained(explanation),
        ),
        lambda: _document(answer, listed, explanation) | {"certificate": folder},
        records=lambda: (
            Records.joined(replace(answer, matching=m).records() for m in listed)
            if listed
            else answer.records()
        ),
    )


def _game_of(read: Game | Roommates) -> Game:
    return read.game() if isinstance(read, Roommates) else read


def _listed(
    game: Game, answer: Existence, arguments: Namespace, deadline: Deadline
) -> tuple[Existence, list[Matching]]:
    listed: list[Matching] = []
    if answer.verdict == "none":
        return replace(answer, count=0), listed
    try:
        for matching in equilibria(game, answer.notion, arguments.protocol, timeout=deadline.left):
            listed.append(matching)
    except TimeoutError:
        return replace(
            answer, verdict=ExistenceVerdict.UNKNOWN, reason=deadline.reason, at_least=max(1, len(listed))
        ), listed
    return replace(answer, count=len(listed)), listed


def _text(answer: Existence, listed: list[Matching] | None) -> str:
    what = f"no {answer.notion}" if answer.verdict == "none" else answer.notion.with_article
    whose = "with its own shares" if answer.protocol == "given" else f"under {answer.protocol}"
    head = f"{answer.verdict}: the game has {what} {whose}"
    if answer.verdict == "unknown":
        known = "" if answer.matching is None else f"; there are at least {answer.at_least or 1}"
        head = f"unknown: {answer.reason}{known}"
    why = f" ({answer.reason})" if answer.reason and answer.verdict != "unknown" else ""
    return lines(
        head,
        f"engine: {answer.engine}{why}",
        answer.refutation and "evidence: a DRAT proof, replayed by a separate checker",
        answer.count is not None and f"count: {answer.count}",
        *(
            f"matching: {show_matching(m)}"
            for m in listed or ([] if answer.matching is None else [answer.matching])
        ),
    )


def _explained(explanation: Explanation) -> str:
    minimal = (
        ", and have one without any single one of them"
        if explanation.is_minimal
        else " (no time to shrink further)"
    )
    return lines(
        f"These {len(explanation.game.travellers)} travellers have none among themselves{minimal}:",
        str(explanation),
    )


def _document(
    answer: Existence, listed: list[Matching] | None, explanation: Explanation | None
) -> dict[str, Any]:
    document = {
        name: getattr(answer, name)
        for name in ("verdict", "protocol", "engine", "reason", "count", "at_least")
    }
    document |= {"notion": answer.notion.name, "matching": documents.matching(answer.matching)}
    if listed is not None:
        document["matchings"] = list(map(documents.matching, listed))
    if explanation is not None:
        core = explanation.game
        document["explanation"] = {
            "travellers": list(core.travellers),
            "minimal": explanation.is_minimal,
            "game": documents.game(core),
        }
    return document
