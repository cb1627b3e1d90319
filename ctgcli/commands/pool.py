"""`ctg pool`: a game from trips."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace

from ctgtheory import DataWarning, InputError
from ctgtheory.files import pool
from ctgtheory.files.trips.layout import ROLES
from ctgtheory.pooling.shareable_groups import STARTS
from ctgtheory.support.errors import quoted

from .. import file_options, options
from ..files import check_game_output, deliver_pooled_game, rates_from, require_format_for_costs
from ..progress import progress_bar
from ..reply import Reply

_PASSED_ON = (
    *("capacity", "detour", "wait", "early", "keep", "start", "street_factor", "snap"),
    *("encoding", "decimal", "sheet", "skip_bad_rows"),
)


def add_arguments(parser: ArgumentParser) -> None:
    """The trips, the streets, the rule for rides and the rates."""
    add = parser.add_argument
    add("trips", metavar="TRIPS", help="a table with each trip's origin, destination and time")
    add("--network", metavar="FILE", help="the streets: a list of edges, or GraphML")
    add("--matrix", metavar="FILE", help="distances in metres, with a row for each origin")
    add("--capacity", type=options.count, metavar="K", help="the largest group (default: 4)")
    add("--detour", type=options.amount, metavar="X", help="extra time allowed, as a part of the trip (0.28)")
    add("--wait", type=options.amount, metavar="SECONDS", help="the longest wait (default: 150)")
    add(
        "--early",
        type=options.amount,
        metavar="SECONDS",
        help="how long before her time a traveller may be picked up (default: as --wait)",
    )
    add(
        "--keep",
        action="append",
        metavar="COLUMN",
        help="keep this column, of numbers or of text; repeatable",
    )
    add(
        "--start",
        choices=STARTS,
        help="when a vehicle sets off (default: best, the allowed time at which the waits cost least)",
    )
    add(
        "--street-factor",
        type=options.amount,
        metavar="X",
        help="without streets: a drive over the straight line (1.25)",
    )
    add("--snap", type=options.amount, metavar="METRES", help="how far a position may be from a node (500)")
    file_options.output(parser)
    reading = file_options.text_options(parser)
    roles = ", ".join(ROLES)
    reading(
        "--column",
        action="append",
        metavar="ROLE=HEADER",
        help=f"names a column; repeatable. The roles: {roles}",
    )
    reading(
        "--skip-bad-rows", action="store_true", help="leave out the trips that cannot be used, and say why"
    )
    file_options.rates(parser)


def run(arguments: Namespace) -> Reply:
    """Write the game of the trips. Say what was read, and warn of what had to be assumed."""
    check_game_output(arguments)
    require_format_for_costs(arguments)
    if arguments.street_factor is not None and (arguments.network or arguments.matrix):
        raise InputError("--street-factor applies only without --network and --matrix")
    given = {name: value for name in _PASSED_ON if (value := getattr(arguments, name)) is not None}
    given |= {"rates": rates_from(arguments), "columns": _columns(arguments.column or [])}
    with progress_bar("trips") as progress, warnings.catch_warnings(action="ignore", category=DataWarning):
        game = pool(arguments.trips, arguments.network, arguments.matrix, progress=progress, **given)
    return deliver_pooled_game(arguments, game)


def _columns(choices: list[str]) -> dict[str, str]:
    named: dict[str, str] = {}
    for choice in choices:
        role, equals, header = choice.partition("=")
        if not equals or named.setdefault(role.strip(), header) != header:
            raise InputError(f"cannot use --column {quoted(choice)}: name each role once, like time=HEADER")
    return named
