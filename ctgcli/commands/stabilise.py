"""`ctg stabilise`: how far a matching is from an equilibrium."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ctgtheory import Game, Stabilisation, as_matching, show_matching, stabilise
from ctgtheory.support.errors import located
from ctgtheory.support.exact import counted, readable, show

from .. import documents, file_options, options, protocol_options
from ..files import read_game, read_matching
from ..reply import Reply, Status, lines, paragraphs

_MOST_TRAVELLERS_SHOWN = 30


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg stabilise`."""
    protocol_options.protocol(parser)
    options.notion(parser)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--matching", metavar="M", help='such as "1 2 | 3" (default: an optimum)')
    which.add_argument(
        "--matching-file", metavar="FILE", help="the same in a file, or the JSON of ctg exists"
    )
    which.add_argument("--any-matching", action="store_true", help="find a matching of least tolerance")
    options.table(parser)
    options.timeout(parser)
    file_options.game(parser)


def run(arguments: Namespace) -> Reply:
    """Find the tolerance and the least payments."""
    game, path = read_game(arguments), arguments.matching_file
    with located(path or "--matching"):
        written = arguments.matching if path is None else read_matching(path)
        matching = None if written is None else as_matching(game, written)
    chosen = {"any_matching": arguments.any_matching, "timeout": arguments.timeout}
    try:
        found = stabilise(game, arguments.protocol, arguments.notion, matching=matching, **chosen)
    except TimeoutError as error:
        unknown = dict.fromkeys(["tolerance", "subsidy", "payments"]) | {
            "verdict": "unknown",
            "reason": str(error),
        }
        return Reply(Status.UNKNOWN, lambda: f"unknown: {unknown['reason']}", lambda: unknown)
    role = "a matching of least tolerance" if arguments.any_matching else "an optimum"
    return Reply(
        Status.DONE,
        lambda: _text(game, found, role if matching is None else "the matching"),
        lambda: {
            "verdict": "done",
            "protocol": found.protocol,
            "notion": found.notion.name,
            "matching": documents.matching(found.matching),
            **{name: show(getattr(found, name)) for name in ("cost", "tolerance", "subsidy")},
            "payments": {i: show(paid) for i, paid in found.payments.items()},
            "stops": {i: documents.deviation(found.stops[i]) for i in found.payments},
        },
        records=found.records,
    )


def _text(game: Game, found: Stabilisation, role: str) -> str:
    is_short = len(game.travellers) <= _MOST_TRAVELLERS_SHOWN
    shown = show_matching(found.matching) if is_short else counted(len(found.matching), "group")
    head = f"{role}: {shown}, at a cost of {show(found.cost)}"
    if not found.payments:
        return lines(head, f"tolerance 0, subsidy 0: it is {found.notion.with_article} already")
    return paragraphs(
        lines(
            head,
            f"tolerance {readable(found.tolerance)}: it is {found.notion.with_article} if nobody moves to save "
            "that much or less",
            f"subsidy {readable(found.subsidy)}: the least that stops every move, paid to "
            + counted(len(found.payments), "traveller"),
            game.ordinal and "The game has rankings only, so these amounts count places in a ranking.",
        ),
        found.table(),
    )
