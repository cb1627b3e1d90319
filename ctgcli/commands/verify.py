"""`ctg verify`: do the paper's claims hold?"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ctgtheory.support.cores import cores
from ctgtheory.support.exact import counted
from ctgtheory.support.tables import Records
from ctgtheory.support.unused_options import warn_of_unused
from proofs_check import CLAIMS, ClaimResult, Verification, verify
from proofs_check.claims.cases import GAMES
from proofs_check.claims.claim import Claim
from proofs_check.claims.claim_run import USUAL_EXAMPLES
from proofs_check.claims.register import select
from proofs_check.claims.results import Drawn

from .. import file_options, options
from ..files import check_folders, read_game, write
from ..progress import progress_bar
from ..reply import Reply, Status, lines, paragraphs
from ..unused_options import warn_of_reading_options
from ..verify_text import details, overview, stated, story, summary

_ONE_TOPIC = "For more: ctg verify TOPIC, ctg verify CLAIM, or ctg verify --all."
_ONE_CLAIM = "For one claim in full: ctg verify CLAIM. For each of these, add --details."
_FEW_CLAIMS = 3  # so many are shown in full even if one name stands for them all


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options of `ctg verify`."""
    parser.add_argument(
        "claims",
        nargs="*",
        metavar="CLAIM",
        help="a topic such as theorems, an id, or its start (default: all)",
    )
    parser.add_argument("--list", action="store_true", help="state the claims, and check none")
    parser.add_argument("--all", action="store_true", help="tell every claim under its topic")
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
        default=USUAL_EXAMPLES,
        metavar="N",
        help="random cases for each claim, or a fixed part of that for a slow one (default: 100)",
    )
    parser.add_argument(
        "--travellers", type=options.count, metavar="T", help="the most in a random game (default: about 6)"
    )
    parser.add_argument(
        "--capacity",
        type=options.count,
        metavar="K",
        help="the largest group in Z3's proofs (default: 4, or 3 where slow)",
    )
    parser.add_argument("--save", metavar="DIR", help="write the counterexamples there")
    parser.add_argument(
        "--save-cases", metavar="DIR", help="write every case there, in a folder for each claim"
    )
    options.seed(parser)
    parser.add_argument(
        "--jobs",
        type=options.jobs_count,
        metavar="N",
        help="cores to use (default: all for every claim, more examples or --travellers, and otherwise one)",
    )
    options.table(parser)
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
            records=lambda: Records.of(["claim", "statement"], ([c.id, c.statement] for c in listed)),
        )
    check_folders(arguments.save, arguments.save_cases)
    case = arguments.game
    if case is not None and all(claim.cases and claim.cases.kind is GAMES for claim in named):
        case = read_game(arguments)
    else:
        warn_of_reading_options(arguments)
    chosen = _fields(arguments, "examples", "seed", "capacity", "timeout", "coq", "travellers")
    # Starting processes takes a second or two, which a short run does not win back.
    is_long = case is None and (
        not arguments.claims or arguments.examples > USUAL_EXAMPLES or arguments.travellers is not None
    )
    chosen["jobs"] = arguments.jobs or (cores() if is_long else 1)
    with progress_bar("claims") as progress:
        found = verify(named, game=case, progress=progress, keep_cases=bool(arguments.save_cases), **chosen)
    saved = [
        write(arguments, Path(arguments.save, result.claim.id + result.suffix), result.counterexample)
        for result in found.results
        if arguments.save and result.counterexample
    ] + _save_cases(arguments, found)
    if arguments.save and not any(result.counterexample for result in found.results):
        warn_of_unused(["--save"], "there is no counterexample")
    in_full = arguments.details or 0 < len(named) <= max(_FEW_CLAIMS, len(arguments.claims))
    told, hint = (story, _ONE_CLAIM) if named or arguments.all else (overview, _ONE_TOPIC)
    return Reply(
        _status(found),
        lambda: paragraphs(
            None if in_full else told(found),
            *(details(result) for result in found.results if in_full or result.is_contradicted),
            summary(found, hint="" if in_full else hint, is_on_one_game=case is not None),
            lines(*(f"wrote {path}" for path in saved)),
        ),
        lambda: {
            "seed": found.seed,
            "as_expected": bool(found),
            "coq": None if found.coq is None else _fields(found.coq, "status", "summary", "version"),
            "claims": [*map(_document, found.results)],
        },
        records=found.records,
    )


def _status(found: Verification) -> Status:
    if any(result.is_contradicted for result in found.results):
        return Status.REFUTED
    return Status.DONE if found else Status.UNKNOWN


def _save_cases(arguments: Namespace, found: Verification) -> list[str]:
    if not arguments.save_cases:
        return []
    for result in found.results:
        digits = len(str(len(result.kept_cases)))
        for number, text in enumerate(result.kept_cases, 1):
            name = f"{number:0{digits}}{result.suffix}"
            write(arguments, Path(arguments.save_cases, result.claim.id, name), text)
    count = sum(len(result.kept_cases) for result in found.results)
    older = sum(len([*Path(arguments.save_cases, one.claim.id).glob("*")]) for one in found.results) - count
    written = f"{counted(count, 'case')} in {arguments.save_cases}"
    if older > 0:
        written += f", beside {counted(older, 'file')} that this run did not write"
    return [written]


def _fields(source: object, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}


def _described(claim: Claim) -> dict[str, Any]:
    return _fields(claim, "id", "statement", "place", "premise", "expected") | {
        "topic": claim.topic.title,
        "topic_name": claim.topic.name,
    }


def _document(result: ClaimResult) -> dict[str, Any]:
    return (
        _described(result.claim)
        | _fields(result, "verdict", "expected", "scope", "reason", "cases", "met_premise", "counterexample")
        | _fields(result, "checked_by", "evidence", "sides", "false_variants", "statement", "limit")
        | _fields(result, "has_weak_test")
        | {"drawn": result.drawn and _drawn(result.drawn)}
    )


def _drawn(drawn: Drawn) -> dict[str, Any]:
    counts = _fields(drawn, "seed", "cases", "repeats", "missed_premise", "too_many_optima", "chosen", "by")
    return {"travellers": None, **drawn.sizes, **counts, "has_own_sizes": drawn.has_own_sizes}
