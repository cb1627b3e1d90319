"""Guessing which columns of a survey hold its owners, and which their choices."""

from __future__ import annotations

import json
import re

from ...games.groups import traveller_name
from ...support.errors import InputError, located, quoted
from ..cells.numerals import whole_name
from ..cells.sheets import Header, Sheet
from .rows import ListReader, Row

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_CHOICE = re.compile(
    rf"choice|pref|rank|option|pick|wish|priority|partner|^(?:[0-9]+(?:st|nd|rd|th)|(?:roommate|friend)_?[0-9]+|{'|'.join(_ORDINALS)})$"
)
_NO_CHOICE = ("-", "–", "n/a", "#n/a", "na", "nan", "none", "null", "nobody", "no one", "-1")
_OWNER = re.compile(r"name|student|agent|participant|person|player|traveller|^id$")


def is_survey(sheet: Sheet) -> bool:
    """Whether a table has a column for the owner, and then one for each choice or one for the whole list."""
    header = sheet.header
    choices = [place for place, name in enumerate(header) if _CHOICE.search(name)]
    is_named = any(_OWNER.search(name) for name in header if not _CHOICE.search(name))
    is_labelled = bool(choices) and re.search(r": ?_?\w", header[0])  # a list such as `Ann: Frank, Pick`
    ordinals = {_ordinal(header[place]) for place in choices}
    is_numbered = len(choices) > 1 and ordinals == set(range(1, len(choices) + 1)) and choices[0] > 0
    has_keyword = any(re.search("choice|preference|ranking", header[place]) for place in choices)
    is_form = not is_labelled and (is_numbered or (is_named and (has_keyword or ordinals == {1})))
    return is_form or _has_bare_numbers(header)


def _has_bare_numbers(header: Header) -> bool:
    """Such as `id,1,2,3`, which would otherwise pass for the list of somebody called id."""
    first, *others = header or [""]
    return bool(_OWNER.fullmatch(first)) and others == [str(n + 1) for n in range(len(others))]


def _ordinal(title: str) -> int:
    """The place of a choice, or 0. In `Q4: first choice` the number is only the question's."""
    title = title.lower()
    if number := re.search(r"([0-9]{1,9})(?:st|nd|rd|th)", title):
        return int(number[1])
    if place := next((n for n, word in enumerate(_ORDINALS, 1) if word in title), 0):
        return place
    if number := re.search(r"(?<![q0-9])[0-9]{1,9}", title) or re.search(r"[0-9]{1,9}", title):
        return int(number[0])
    return 0


def survey_rows(sheet: Sheet, notes: list[str]) -> list[Row]:
    """A row for each person who answered. Her choices go by the numbers in their headers, or else from the left."""
    is_bare = _has_bare_numbers(sheet.header)
    choices = [n for n, name in enumerate(sheet.header) if _CHOICE.search(name) or (is_bare and n)]
    ordinals = {place: _ordinal(sheet.written_header[place]) for place in choices}
    if numbered := [place for place in choices if ordinals[place]]:
        choices = sorted(numbered, key=ordinals.__getitem__)
    lines, table = sheet.rows()
    chosen = {whole_name(cells[place].strip()) for cells in table for place in choices}
    others = [place for place in range(len(sheet.header)) if place not in choices]
    if not others or not table:
        raise InputError("the sheet needs a column of names, and a row for each", line=sheet.header_line)
    has_empty_diagonal = (
        len(choices) == len(table) > 2
        and table[0][choices[1]].strip() not in ("", "0", *_NO_CHOICE)
        and all(cells[n].strip() in ("", "0", *_NO_CHOICE) for n, cells in zip(choices, table, strict=True))
    )
    if has_empty_diagonal or (is_bare and len(choices) >= len(table)):
        raise InputError(
            "the columns may be choices, or the partners whom the cells rank: if they are choices, call them "
            "choice 1, choice 2 and so on, and leave no gaps. Otherwise write each row as a list of partners, "
            "best first",
            line=sheet.header_line,
        )

    def likelihood(place: int) -> tuple[int, bool]:
        """A form may hold an address and a number too. The owners are those whom the choices name."""
        named = chosen.intersection(whole_name(cells[place].strip()) for cells in table) - {""}
        return len(named), bool(_OWNER.search(sheet.header[place]))

    owner = max(others, key=likelihood)
    names = [whole_name(cells[owner].strip()) for cells in table]
    known = {name.casefold(): name for name in names} | {name: name for name in names}
    for place in others:
        cells = [whole_name(row[place].strip()) for row in table]
        partners = [known.get(cell.casefold()) for cell in cells if cell]
        if place != owner and partners and all(partners) and not any(map(str.__eq__, cells, names)):
            title = quoted(sheet.written_header[place])
            if numbered and (ordinals[choices[0]] > 1 or _CHOICE.search(sheet.header[place])):
                raise InputError(
                    f"the column {title} names people, but not their place among the choices: call the "
                    "columns choice 1, choice 2 and so on, and remove it if it holds no choices",
                    line=sheet.header_line,
                )
            notes.append(f"the column {title} names people, but is not read as a choice")

    def as_list_text(cell: str) -> str:
        """Several names in one of several columns are tied. In a single column they are the whole list."""
        if name := known.get(cell) or known.get(cell.casefold()):
            return json.dumps(name)
        if cell.casefold() in _NO_CHOICE:
            return ""
        return "{" + cell.strip("{}[]()") + "}" if cell and len(choices) > 1 else cell

    reader, rows = ListReader(names), []
    for line, name, cells in zip(lines, names, table, strict=True):
        text = ",".join(as_list_text(whole_name(cells[place].strip())) for place in choices)
        with located(line=line):
            row = reader.row(line, traveller_name(name), text)
        rows.append(row if len(choices) == 1 else row._replace(bracket=""))
    return rows
