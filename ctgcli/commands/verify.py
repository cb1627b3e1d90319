"""`ctg verify`: do the paper's claims hold?"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from proofs_check import CLAIMS, ClaimResult, verify
from proofs_check.claims.cases import GAMES
from proofs_check.claims.claim import Claim
from proofs_check.claims.register import select

from .. import file_options, options
from ..files import check_folders, read_game, write
from ..progress import progress_bar
from ..reply import Reply, Status, lines, paragraphs
from ..verify_text import details, stated, story, summary

_FEW_CLAIMS = 3  # so many are shown in full even if one name stands for them all


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options of `ctg verify`."""
    parser.add_argument(
        "claims", nargs="*", metavar="CLAIM", help="an id, or its start, such as erratum (default: all)"
    )
    parser.add_argument("--list", action="store_true", help="state the claims, and check none")
    parser.add_argument("--details", action="store_true", help="show every claim in full")
    coq = parser.add_mutually_exclusive_group()
    coq.add_argument(
        "--coq", action="store_const", const=True, help="insist on the Coq proofs (default: if installed)"
    )
    coq.add_argument("--no-coq", action="store_const", const=False, dest="coq", help="skip the Coq proofs")
    parser.add_argument("--game", metavar="FILE", help="check on this game alone, or replay a counterexample")
    parser.add_argument(
        "--examples",
        type=options.count,
        default=100,
        metavar="N",
        help="random cases for each claim (default: 100)",
    )
    parser.add_argument(
        "--capacity",
        type=options.count,
        metavar="K",
        help="the largest group in Z3's proofs (default: 4, or 3 where slow)",
    )
    parser.add_argument("--save", metavar="DIR", help="write the counterexamples there")
    options.seed(parser)
    options.timeout(parser)
    file_options.reading(parser)


def run(arguments: Namespace) -> Reply:
    """List the claims, or check them and tell how they came out."""
    named = select(arguments.claims)
    if arguments.list:
        listed = named or list(CLAIMS.values())
        return Reply(
            Status.DONE,
            lambda: paragraphs(*map(stated, listed)),
            lambda: {"claims": [*map(_described, listed)]},
        )
    check_folders(arguments.save)
    case = arguments.game
    if case is not None and all(claim.cases and claim.cases.kind is GAMES for claim in named):
        case = read_game(arguments)
    with progress_bar("claims") as progress:
        chosen = {
            name: getattr(arguments, name) for name in ("examples", "seed", "capacity", "timeout", "coq")
        }
        found = verify(named, game=case, progress=progress, **chosen)
    saved = [
        write(arguments, Path(arguments.save, result.claim.id + result.suffix), result.counterexample)
        for result in found.results
        if arguments.save and result.counterexample
    ]
    is_contradicted = any(result.is_contradicted for result in found.results)
    status = Status.REFUTED if is_contradicted else Status.DONE if found else Status.UNKNOWN
    in_full = arguments.details or 0 < len(named) <= max(_FEW_CLAIMS, len(arguments.claims))
    return Reply(
        status,
        lambda: paragraphs(
            None if in_full else story(found),
            *(details(result) for result in found.results if in_full or result.is_contradicted),
            summary(found, has_details=in_full, is_on_one_game=case is not None),
            lines(*(f"wrote {path}" for path in saved)),
        ),
        lambda: {
            "seed": found.seed,
            "as_expected": bool(found),
            "coq": None if found.coq is None else _fields(found.coq, "status", "summary", "version"),
            "claims": [*map(_document, found.results)],
        },
    )


def _fields(source: object, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}


def _described(claim: Claim) -> dict[str, Any]:
    return _fields(claim, "id", "statement", "place", "premise", "expected") | {"topic": claim.topic.title}


def _document(result: ClaimResult) -> dict[str, Any]:
    return (
        _described(result.claim)
        | _fields(result, "verdict", "expected", "scope", "reason", "cases", "met_premise", "counterexample")
        | _fields(result, "checked_by", "evidence", "sides", "false_variants")
    )
