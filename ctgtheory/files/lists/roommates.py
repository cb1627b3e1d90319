"""Reading and writing preference lists."""

from __future__ import annotations

import re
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
    stated = _STATED_OWNER.match(source.text)
    if stated and options.owner is None:
        options = replace(options, owner=stated[1])
    sheet = find_sheet(source, is_survey)
    notes = list(source.notes)
    rows = survey_rows(sheet, notes) if sheet else text_rows(source)
    return from_rows(rows, options, notes)


def lists_text(roommates: Roommates) -> str:
    """Numbered where the agents are 1 to n, else named. A comment settles lists that could be read otherwise."""
    count = len(roommates.lists)
    numbers = [str(number) for number in range(1, count + 1)]
    is_numbered = list(roommates.lists) == numbers

    lines = [str(count)] if is_numbered else []
    for agent, tiers in roommates.lists.items():
        words = [show_name(tier[0]) if len(tier) == 1 else show_group(tier) for tier in tiers]
        if not is_numbered:
            words.insert(0, f"{show_name(agent)}:")
        lines.append(" ".join(words))
    text = "\n".join(lines) + "\n"

    if _reads_back(text, roommates):
        return text
    owner = "from-1" if is_numbered else "label"
    return f"{_STATEMENT} {owner}\n{text}"


def _reads_back(text: str, roommates: Roommates) -> bool:
    """Whether the text gives these lists, with no option to help."""
    try:
        return read(Source(text, ""), ReadOptions()) == roommates
    except InputError:
        return False


def write(game: Game) -> str:
    """Each traveller's acceptable partners, by what she pays with them."""
    if game.given_shares is None and game.travellers:
        raise InputError("roommate lists need shares or rankings, and this game has costs only")
    roommates = Roommates.from_shares(shares(game))
    return lists_text(roommates)
