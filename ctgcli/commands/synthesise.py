"""`ctg synthesise`: whether any protocol can meet some requirements."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from ctgtheory.support.exact import counted, show
from proofs_check import Synthesis, synthesise
from proofs_check.lab.properties.registry import AXIOMS
from proofs_check.synthesis.requirements import SOME

from .. import documents, file_options, options
from ..files import check_folders, read_game, write_certificate
from ..reply import Reply, Status, lines, paragraphs
from ..unused_options import warn_of_reading_options

_STATUS = {"not-ruled-out": Status.DONE, "impossible": Status.REFUTED, "unknown": Status.UNKNOWN}
_SHARES_SHOWN = 15


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg synthesise`."""
    options.notion(parser)
    options.sizes(parser)
    parser.add_argument(
        "--require",
        action="append",
        metavar="AXIOM",
        help=f"symmetric, {', '.join(AXIOMS)}, deficit-at-most-FRACTION, or your own as FILE.py:FUNCTION; repeatable",
    )
    parser.add_argument(
        "--savings",
        type=options.several(options.whole),
        metavar="A,B",
        help="one grid of savings, such as 0,3,4",
    )
    parser.add_argument(
        "--solo", type=options.count, metavar="C", help="the solo cost (default: the savings' range)"
    )
    parser.add_argument(
        "--game", action="append", metavar="FILE", help="add this game to the family; repeatable"
    )
    options.table(parser)
    options.certificate(parser)
    options.timeout(parser)
    file_options.reading(parser)


def run(arguments: Namespace) -> Reply:
    """Search for a protocol, and certify an impossibility if asked."""
    check_folders(arguments.certificate)
    if not arguments.game:
        warn_of_reading_options(arguments)
    found = synthesise(
        arguments.notion,
        arguments.travellers,
        arguments.capacity,
        arguments.require or (),
        savings=arguments.savings,
        solo=arguments.solo,
        games=[read_game(arguments, path) for path in arguments.game or ()],
        timeout=arguments.timeout,
    )
    folder = write_certificate(arguments, found, has_evidence=found.verdict == "impossible")
    return Reply(
        _STATUS[found.verdict],
        lambda: paragraphs(_text(found), folder and f"certificate: {folder}"),
        lambda: _document(found) | {"certificate": folder},
        records=found.records,
    )


def _text(found: Synthesis) -> str:
    demand = found.demand
    protocol = "oblivious protocol" + (f" that is {' and '.join(demand.axioms)}" if demand.axioms else "")
    if found.verdict == "unknown":
        return f"unknown: {found.reason}"
    if found.verdict == "impossible":
        strength = (
            "So its price of stability cannot be 1."
            if demand.optima == SOME
            else "It may still do so for some optimum."
        )
        size = f"It fails on {counted(len(found.games), 'game')}" + (
            ", of which none can be dropped." if found.is_minimal else "."
        )
        head = lines(
            f"impossible: no {protocol} makes {demand.optima} {demand.notion.with_article} in every game.",
            strength,
            found.reason,
            size,
        )
        return paragraphs(head, "\n".join(found.argument) or paragraphs(*found.games))
    table = found.table()
    return paragraphs(
        lines(
            f"not-ruled-out: on {len(found.games)} games, an {protocol} makes every optimum "
            f"{demand.notion.with_article}.",
            "This proves nothing about other games.",
            f"Searched: {found.family}.",
        ),
        table.of(table.header, table.rows[:_SHARES_SHOWN]),
        f"... and {len(table.rows) - _SHARES_SHOWN} more, which --json lists."
        if len(table.rows) > _SHARES_SHOWN
        else None,
    )


def _document(found: Synthesis) -> dict[str, Any]:
    return {
        **{name: getattr(found, name) for name in ("verdict", "rules_out", "family", "reason", "argument")},
        "notion": found.demand.notion.name,
        "axioms": found.demand.axioms,
        "minimal": found.is_minimal,
        "games": list(map(documents.game, found.games)),
        "shares": [
            {"members": sub.group, "costs": list(map(show, sub.costs)), "shares": list(map(show, paid))}
            for sub, paid in found.shares.items()
        ],
    }
