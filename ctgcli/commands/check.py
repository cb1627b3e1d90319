"""`ctg check`: whether one matching is an equilibrium."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ctgtheory import as_matching, check
from ctgtheory.protocols.shares import protocols_for, under
from ctgtheory.support.errors import located
from ctgtheory.support.exact import show
from ctgtheory.support.tables import Records

from .. import documents, file_options, options, protocol_options
from ..files import read_game, read_matching
from ..reply import Reply, Status, lines, paragraphs


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg check`."""
    file_options.game(parser)
    matching = parser.add_mutually_exclusive_group(required=True)
    matching.add_argument("--matching", metavar="M", help='such as "1 2 | 3"')
    matching.add_argument(
        "--matching-file", metavar="FILE", help="the same in a file, or the JSON of ctg exists"
    )
    protocol_options.protocols(parser)
    options.notions(parser)
    options.table(parser)


def run(arguments: Namespace) -> Reply:
    """Check the matching against each notion."""
    game, path = read_game(arguments), arguments.matching_file
    with located(path or "--matching"):
        matching = as_matching(game, arguments.matching if path is None else read_matching(path))
    checks = [
        check(game, matching, chosen, arguments.notion) for chosen in protocols_for(game, arguments.protocol)
    ]
    cost = show(game.total(matching))
    results = (
        {
            "protocol": one.protocol,
            "notion": v.notion.name,
            "holds": v.holds,
            "deviation": documents.deviation(v.deviation),
        }
        for one in checks
        for v in one.verdicts
    )
    return Reply(
        Status.DONE if all(checks) else Status.REFUTED,
        lambda: paragraphs(f"cost {cost}", *(lines(f"{under(one.protocol)}:", str(one)) for one in checks)),
        lambda: {"matching": documents.matching(matching), "cost": cost, "results": list(results)},
        records=lambda: Records.joined(one.records() for one in checks),
    )
