"""Warnings for the options that the rest of a command line leaves with nothing to act on.

An option that Python has too is judged by the library, which calls `warn_of_unused` or notes it on the game.
"""

from __future__ import annotations

from argparse import Action, ArgumentParser, Namespace, _StoreAction
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import fields
from itertools import takewhile
from typing import NamedTuple

from ctgtheory.files import ReadOptions
from ctgtheory.files.suffixes import GAME_FORMATS, suffix_of
from ctgtheory.support.options import option
from ctgtheory.support.unused_options import unused_options_told_to, warn_of_unused

from .file_options import RATES
from .files import warn
from .reply import Reply


class _Idle(NamedTuple):
    """In these commands, these flags have no effect `when` the arguments are so."""

    commands: str
    flags: str
    when: Callable[[Namespace], object]
    reason: str


def _format_holds_no_data(arguments: Namespace) -> bool:
    path = arguments.output or getattr(arguments, "target", None) or ""
    return (arguments.to or GAME_FORMATS.get(suffix_of(path))) in ("roommates", "latex")


_IDLE = (
    _Idle("dynamics", "--seed", lambda given: not given.runs, "without --runs nothing is random"),
    _Idle("report", "--seed", lambda given: given.runs == 0, "with --runs 0 nothing is random"),
    _Idle("generate", "--to", lambda given: given.kind == "x3c", "triples have only one format"),
    _Idle("reduce", "--to", lambda given: given.back, "--back writes a solution, and no game"),
    _Idle("pool convert", "--keep", _format_holds_no_data, "this format cannot hold travellers' data"),
    _Idle("verify", "--all", lambda given: given.claims, "only the claims that are named are told"),
)
_FOR_A_LIST_OF_CLAIMS = ("--list", "--all", "--details", "--output", "--json")


def with_warnings(
    run: Callable[[Namespace], Reply], command: str, parser: ArgumentParser
) -> Callable[[Namespace], Reply]:
    """A command that first warns of its idle options, and that prints the library's warnings of others."""

    def warn_and_run(arguments: Namespace) -> Reply:
        actions = _actions_named(arguments.words, parser)
        with unused_options_told_to(warn):
            _warn_of_repeats(actions)
            _warn_of_idle(command, list(dict.fromkeys(map(_flag, actions))), arguments)
            return run(arguments)

    return warn_and_run


def _actions_named(words: Sequence[str], parser: ArgumentParser) -> list[Action]:
    """The option behind each flag that was typed. The parsed arguments cannot tell a default from a choice."""
    by_flag = {flag: action for action in parser._actions for flag in action.option_strings}
    flags = [word.partition("=")[0] for word in takewhile(lambda word: word != "--", words)]
    return [by_flag[flag] for flag in flags if flag in by_flag]


def _flag(action: Action) -> str:
    """The long flag, such as `--output` for `-o`."""
    return action.option_strings[-1]


def _warn_of_repeats(actions: Sequence[Action]) -> None:
    for action, count in Counter(actions).items():
        if count > 1 and isinstance(action, _StoreAction):
            warn(f"{_flag(action)} takes one value and is given {count} times: only the last has an effect")


def _warn_of_idle(command: str, flags: Sequence[str], arguments: Namespace) -> None:
    for idle in _IDLE:
        if command in idle.commands.split() and idle.when(arguments):
            warn_of_unused([flag for flag in flags if flag in idle.flags.split()], idle.reason)
    if command == "verify" and arguments.list:
        for_checking = [flag for flag in flags if flag not in _FOR_A_LIST_OF_CLAIMS]
        warn_of_unused(for_checking, "--list checks no claim")


def warn_of_reading_options(arguments: Namespace, used: Collection[str] = ()) -> None:
    """Call this where no game is read. `used` names the options that apply all the same."""
    names = [field.name for field in fields(ReadOptions) if field.name != "rates"] + list(RATES)
    given = [option(name) for name in names if getattr(arguments, name) and name not in used]
    warn_of_unused(given, "no game is read from a file")
