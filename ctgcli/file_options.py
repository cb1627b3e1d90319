"""The options for reading and writing games."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Callable

from ctgtheory.files.costs.coalitions import ORDERS
from ctgtheory.files.lists.layout import CHOICES

RATES = {
    "time_value": "money per hour on board (9), or a column with each traveller's own",
    "wait_value": "money per hour of waiting (13.5), or such a column",
    "km_cost": "money per km driven (1)",
    "speed": "m/s (8, or an ExMAS run's own)",
    "ride_cost": "money per ride (1)",
}


def game(parser: ArgumentParser, name: str = "game") -> None:
    """The argument that names a game, with the options for reading it."""
    parser.add_argument(
        name, metavar="GAME", help="a cost table, JSON, preference lists, ExMAS rides, or example:NAME"
    )
    reading(parser)


def reading(parser: ArgumentParser) -> None:
    """An option for each field of `ReadOptions`."""
    add = text_options(parser)
    add("--format", help="csv, json, yaml, roommates, vector or exmas (default: by content)")
    add(
        "--separator", metavar="MARK", help="tables: what joins a group's members, or none if 1-2 is one name"
    )
    add("--order", choices=ORDERS, help="a vector of costs: the order of its groups")
    add("--owner", choices=CHOICES["owner"], help="lists: whose list a line is")
    add("--first-line", choices=CHOICES["first_line"], help="lists: what a lone number at the top is")
    add("--brackets", choices=CHOICES["brackets"], help="lists: what brackets round a whole list mean")
    add("--requests", metavar="FILE", help="ExMAS's requests (default: beside the rides)")
    add("--trust-requests", action="store_true", help="ExMAS: use requests that disagree with the solo rides")
    add(
        "--keep",
        action="append",
        default=[],
        metavar="COLUMN",
        help="ExMAS: keep this column of the requests, of numbers or of text; repeatable",
    )
    rates(parser)


def text_options(parser: ArgumentParser) -> Callable[..., object]:
    """Start the group of options for reading with those that apply to any table. The result adds more to it."""
    add = parser.add_argument_group("reading files, where their content does not settle it").add_argument
    add("--encoding", help="a code page, such as cp1251")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, where 1,234 is ambiguous")
    add("--sheet", metavar="TITLE", help="the worksheet of an .xlsx file (default: the one that fits)")
    return add


def rates(parser: ArgumentParser) -> None:
    """An option for each field of `RideRates`."""
    group = parser.add_argument_group("the cost of a route, for ExMAS rides, cities and pooled trips")
    for name, meaning in RATES.items():
        group.add_argument("--" + name.replace("_", "-"), metavar="X", help=meaning)


def output(parser: ArgumentParser) -> None:
    """Where a game is written, and in which format."""
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument(
        "--to",
        choices=["csv", "json", "roommates"],
        help="default: by OUT's suffix, .csv, .json, .txt or .tex",
    )
