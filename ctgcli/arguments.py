"""The list of commands. Only the one that is named gets imported, so that `ctg --help` is instant."""

from __future__ import annotations

import importlib
from argparse import Action, ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from typing import Any, NoReturn

COMMANDS = {  # the name and its aliases, and the question that it answers
    "verify": "do the paper's claims hold?",
    "analyse analyze": "the optimum, the best and worst equilibrium, and their prices",
    "shares": "who pays what in each group?",
    "check": "which notions does this matching meet, and why not the others?",
    "exists": "is there such an equilibrium?",
    "dynamics": "do selfish moves settle, and where?",
    "stabilise stabilize": "what would it cost to keep the optimum, or another matching?",
    "recheck": "is this certificate right?",
    "reduce": "the instance that a reduction builds, or a solution mapped back",
    "audit": "what holds for this protocol, proved or refuted?",
    "worst-case": "the highest price of anarchy or stability that a protocol allows",
    "synthesise synthesize": "can any oblivious protocol do this?",
    "census": "all games of pairs with strict lists, and the smallest without an RSIE",
    "sweep": "how often do random games have an equilibrium?",
    "generate": "a random game, city, roommates or X3C instance",
    "pool": "a game from trips on a street network",
    "convert": "a game in another format",
    "report": "one page with the paper's tables and pictures for this game",
}

_EPILOGUE = """exit status:
  0  holds, exists or done
  1  refuted, or none exists
  2  bad input
  3  unknown, or only tested
  4  a fault of ctg's own

to start with:
  ctg verify
  ctg analyse example:three-travellers
  ctg audit residual"""


class UsageError(Exception):
    """The words on the command line make no command."""


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"ctg {version('ctgtheory')}")
        parser.exit()


def parse(words: Sequence[str]) -> Namespace:
    """The arguments, among them `run`: the function of the command that they name."""
    if set(words) <= {"--json"}:
        raise UsageError("name a command, as in ctg verify or ctg audit residual (ctg --help lists them all)")
    arguments = parser_for(words[0]).parse_args(words)
    arguments.words = words
    return arguments


def parser_for(command: str) -> ArgumentParser:
    """It lists every command, and has the options of this one."""
    top = _Parser(
        prog="ctg",
        description="Exact equilibria, proofs and counterexamples\nfor the Co-Travellers Game.",
        epilog=_EPILOGUE,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    for names, question in COMMANDS.items():
        name, *aliases = names.split()
        parser = commands.add_parser(
            name, aliases=aliases, help=question, description=question, allow_abbrev=False
        )
        if command in (name, *aliases):
            _add_options(parser, name)
    return top


def _add_options(parser: ArgumentParser, command: str) -> None:
    from . import files, protocol_options, unused_options

    module = importlib.import_module(f"ctgcli.commands.{command.replace('-', '_')}")
    module.add_arguments(parser)
    run, taken = module.run, {action.dest for action in parser._actions}
    if "table" in taken:
        run = files.with_table(run)
    if "protocol" in taken:
        protocol_options.settings(parser)
        run = protocol_options.with_protocols(run)
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    parser.set_defaults(run=unused_options.with_warnings(run, command, parser))
    # The usage line follows the order of the help, where the groups of options for reading files come last.
    parser._actions[:] = [action for group in parser._action_groups for action in group._group_actions]
