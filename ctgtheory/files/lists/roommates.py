"""Reading and writing preference lists."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from ...games.game import Game
from ...games.groups import show_group, show_name
from ...games.roommates import Roommates
from ...protocols.shares import shares
from ...support.errors import InputError
from ...support.options import option, spelt_as_flags
from ..cells.options import ReadOptions
from ..cells.sheets import find_sheet
from ..cells.text import Source
from .layout import from_rows
from .rows import text_rows
from .surveys import is_survey, survey_rows

with spelt_as_flags():  # this first line is part of the format, and the same whoever writes the file
    _STATEMENT = f"# read with {option('owner')}"
_STATED_OWNER = re.compile(rf"{_STATEMENT} (from-1|label)\n")


def read(source: Source, options: ReadOptions) -> Roommates:
    """The lists in a text file or a survey."""
    if options.owner is None and (stated := _STATED_OWNER.match(source.text)):
        options = replace(options, owner=stated[1])
    sheet = find_sheet(source, is_survey)
    notes = list(source.notes)
    return from_rows(survey_rows(sheet, notes) if sheet else text_rows(source), options, notes)


def lists_text(roommates: Roommates) -> str:
    """Numbered where the agents are 1 to n, else named. A comment settles lists that could be read otherwise."""
    numbered = list(roommates.lists) == [str(n + 1) for n in range(len(roommates.lists))]
    lines = [str(len(roommates.lists))] if numbered else []
    for agent, tiers in roommates.lists.items():
        entries = [show_name(tier[0]) if len(tier) == 1 else show_group(tier) for tier in tiers]
        lines.append(" ".join(entries if numbered else [f"{show_name(agent)}:", *entries]))
    text = "\n".join(lines) + "\n"
    with suppress(InputError):
        if read(Source(text, ""), ReadOptions()) == roommates:
            return text
    return f"{_STATEMENT} {'from-1' if numbered else 'label'}\n{text}"


def write(game: Game) -> str:
    """Each traveller's acceptable partners, by what she pays with them."""
    if game.given_shares is None and game.travellers:
        raise InputError("roommate lists need shares or rankings, and this game has costs only")
    return lists_text(Roommates.from_shares(shares(game)))
