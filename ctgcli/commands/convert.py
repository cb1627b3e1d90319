from __future__ import annotations

from argparse import Namespace

from ctgtheory import InputError, shares

from ..files import check_output, deliver_game, read_game
from ..reply import Reply


def run(arguments: Namespace) -> Reply:
    if arguments.target and arguments.output:
        raise InputError("name the output once")
    arguments.output = arguments.output or arguments.target
    check_output(arguments, arguments.output)
    game = read_game(arguments)
    return deliver_game(
        arguments, shares(game, arguments.protocol).as_game() if arguments.protocol else game, "json"
    )
