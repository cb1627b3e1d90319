from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict

from proofs_check import recheck

from ..files import read_game
from ..reply import Reply, Status

_STATUS = {"valid": Status.DONE, "invalid": Status.REFUTED, "unknown": Status.UNKNOWN}


def run(arguments: Namespace) -> Reply:
    game = None if arguments.game is None else read_game(arguments)
    found = recheck(
        arguments.folder, game, arguments.protocol, cvc5=arguments.cvc5, timeout=arguments.timeout
    )
    return Reply(_STATUS[found.verdict], found.__str__, lambda: asdict(found))
