"""`ctg shares`: who pays what in each group."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ctgtheory import shares
from ctgtheory.protocols.shares import under
from ctgtheory.support.exact import show

from .. import file_options, options, protocol_options
from ..files import read_game
from ..reply import Reply, Status


def add_arguments(parser: ArgumentParser) -> None:
    """A game, and one protocol."""
    file_options.game(parser)
    protocol_options.protocol(parser)
    options.table(parser)


def run(arguments: Namespace) -> Reply:
    """Print every group's shares."""
    priced = shares(read_game(arguments), arguments.protocol)
    groups = (
        {"members": list(group), "cost": show(priced.game.costs[group]), "shares": list(map(show, paid))}
        for group, paid in priced.paid.items()
    )
    return Reply(
        Status.DONE,
        lambda: f"{under(priced.protocol.name)}:\n{priced}",
        lambda: {"protocol": priced.protocol.name, "groups": list(groups)},
        records=priced.records,
    )
