"""`ctg recheck`: whether a certificate shows what it says."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from proofs_check import recheck

from .. import file_options, options
from ..files import read_game
from ..reply import Reply, Status
from ..unused_options import warn_of_reading_options

_STATUS = {"valid": Status.DONE, "invalid": Status.REFUTED, "unknown": Status.UNKNOWN}


def add_arguments(parser: ArgumentParser) -> None:
    """Add the options of `ctg recheck`."""
    parser.add_argument("folder", metavar="DIR")
    parser.add_argument("--game", metavar="GAME", help="it must be about this game")
    for flag, letter in (("protocol", "P"), ("notion", "N"), ("property", "A")):
        meaning = (
            f"it must be about this {flag}; name your own FILE.py:FUNCTION to have it checked; repeatable"
        )
        kind = (lambda text: [text]) if flag == "property" else options.names
        parser.add_argument(f"--{flag}", action="extend", type=kind, metavar=letter, help=meaning)
    parser.add_argument(
        "--lists",
        action=options.Once,
        metavar="CLASS",
        help="it must be about this class of a census; name your own FILE.py:FUNCTION to have it checked",
    )
    parser.add_argument(
        "--domain",
        action=options.Once,
        metavar="D",
        help="it must be about these costs; name your own FILE.py:FUNCTION to have it checked",
    )
    solvers = parser.add_mutually_exclusive_group()
    solvers.add_argument(
        "--cvc5", action="store_const", const=True, help="insist on cvc5 too (default: if installed)"
    )
    solvers.add_argument("--no-cvc5", action="store_const", const=False, dest="cvc5", help="Z3 alone")
    options.table(parser)
    options.timeout(parser)
    file_options.reading(parser)


def run(arguments: Namespace) -> Reply:
    """Recheck the folder. The verdict sets the exit status."""
    if arguments.game is None:
        warn_of_reading_options(arguments)
    game = None if arguments.game is None else read_game(arguments)
    found = recheck(
        arguments.folder,
        game,
        arguments.protocol,
        notion=arguments.notion,
        cvc5=arguments.cvc5,
        timeout=arguments.timeout,
        axiom=arguments.property or (),
        lists=arguments.lists,
        domain=arguments.domain,
    )
    return Reply(_STATUS[found.verdict], found.__str__, lambda: asdict(found), records=found.records)
