"""`ctg convert`: a game in another format."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ctgtheory import InputError, shares

from .. import file_options, protocol_options
from ..files import check_game_output, deliver_game, read_game
from ..reply import Reply


def add_arguments(parser: ArgumentParser) -> None:
    """The game, the output, and a protocol whose shares to keep."""
    file_options.game(parser)
    parser.add_argument("target", nargs="?", metavar="OUT", help="the same as -o")
    file_options.output(parser)
    protocol_options.protocol(parser, "its shares become the game's own")


def run(arguments: Namespace) -> Reply:
    """Write the game in another format."""
    if arguments.target and arguments.output:
        raise InputError("name the output once")
    arguments.output = arguments.output or arguments.target
    check_game_output(arguments)
    game = read_game(arguments)
    return deliver_game(
        arguments, shares(game, arguments.protocol).as_game() if arguments.protocol else game, "json"
    )
