"""Guessing which columns of a survey hold its owners, and which their choices."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence

from ...games.groups import traveller_name
from ...support.errors import InputError, located, quoted
from ..cells.numerals import whole_name
from ..cells.sheets import Header, Sheet
from .rows import ListReader, Row

Table = Sequence[Sequence[str]]
"""The cells under the header, row by row."""

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
# The title of a column of choices holds a telling word, or is all of `2nd`, `friend_2` or `second`.
_CHOICE = re.compile(
    rf"choice|pref|rank|option|pick|wish|priority|partner|^(?:[0-9]+(?:st|nd|rd|th)|(?:roommate|friend)_?[0-9]+|{'|'.join(_ORDINALS)})$"
)
_NO_CHOICE = ("-", "–", "n/a", "#n/a", "na", "nan", "none", "null", "nobody", "no one", "-1")
_OWNER = re.compile(r"name|student|agent|participant|person|player|traveller|^id$")


def is_survey(sheet: Sheet) -> bool:
    """Whether a table has a column for the owner, and then one for each choice or one for the whole list."""
    header = sheet.header
    if _has_bare_numbers(header):
        return True
    choices = [place for place, title in enumerate(header) if _CHOICE.search(title)]
    if not choices:
        return False
    if re.search(r": ?_?\w", header[0]):  # no header, but a list such as `Ann: Frank, Pick`
        return False

    ordinals = {_ordinal(header[place]) for place in choices}
    are_numbered = len(choices) > 1 and ordinals == set(range(1, len(choices) + 1))
    if are_numbered and choices[0] > 0:
        return True
    has_owners = any(_OWNER.search(title) for title in header if not _CHOICE.search(title))
    has_keyword = any(re.search("choice|preference|ranking", header[place]) for place in choices)
    return has_owners and (has_keyword or ordinals == {1})


def _has_bare_numbers(header: Header) -> bool:
    """Such as `id,1,2,3`, which would otherwise pass for the list of somebody called id."""
    if not header or not _OWNER.fullmatch(header[0]):
        return False
    numbers = [str(number) for number in range(1, len(header))]
    return list(header[1:]) == numbers


def _ordinal(title: str) -> int:
    """The place of a choice, or 0. In `Q4: first choice` the number is only the question's."""
    title = title.lower()
    with_suffix = re.search(r"([0-9]{1,9})(?:st|nd|rd|th)", title)
    if with_suffix:
        return int(with_suffix[1])
    for place, word in enumerate(_ORDINALS, 1):
        if word in title:
            return place
    # A question's number serves only if there is no other.
    number = re.search(r"(?<![q0-9])[0-9]{1,9}", title) or re.search(r"[0-9]{1,9}", title)
    return int(number[0]) if number else 0


def survey_rows(sheet: Sheet, notes: list[str]) -> list[Row]:
    """A row for each person who answered. Her choices go by the numbers in their headers, or else from the left."""
    choices = _choice_columns(sheet)
    others = [place for place in range(len(sheet.header)) if place not in choices]
    lines, table = sheet.rows()
    if not others or not table:
        raise InputError("the sheet needs a column of names, and a row for each", line=sheet.header_line)
    _refuse_ranks(sheet, table, choices)

    owner = _owner_column(sheet, table, choices, others)
    names = _column(table, owner)
    # A name may be typed in another case. One that is typed exactly goes first.
    known = {name.casefold(): name for name in names}
    known.update({name: name for name in names})
    for place in others:
        if place != owner and _names_partners(_column(table, place), names, known):
            _doubt_column(sheet, place, choices, notes)

    reader = ListReader(names)
    has_several_columns = len(choices) > 1
    rows = []
    for line, name, cells in zip(lines, names, table, strict=True):
        answers = [whole_name(cells[place].strip()) for place in choices]
        text = ",".join(_as_list_text(answer, known, has_several_columns) for answer in answers)
        with located(line=line):
            row = reader.row(line, traveller_name(name), text)
        if has_several_columns:  # its brackets were put there for ties, and leave no doubt
            row = row._replace(bracket="")
        rows.append(row)
    return rows


def _column(table: Table, place: int) -> list[str]:
    return [whole_name(cells[place].strip()) for cells in table]


def _choice_columns(sheet: Sheet) -> list[int]:
    """Their places, best choice first. If some have numbers, the others are no choices."""
    if _has_bare_numbers(sheet.header):
        choices = list(range(1, len(sheet.header)))
    else:
        choices = [place for place, title in enumerate(sheet.header) if _CHOICE.search(title)]
    ordinals = {place: _ordinal(sheet.written_header[place]) for place in choices}
    numbered = [place for place in choices if ordinals[place]]
    return sorted(numbered, key=ordinals.__getitem__) or choices


def _refuse_ranks(sheet: Sheet, table: Table, choices: list[int]) -> None:
    """A table with a column for each person may hold the rank that each row gives her."""
    has_a_column_for_each = _has_bare_numbers(sheet.header) and len(choices) >= len(table)
    if has_a_column_for_each or _has_empty_diagonal(table, choices):
        raise InputError(
            "the columns may be choices, or the partners whom the cells rank: if they are choices, call them "
            "choice 1, choice 2 and so on, and leave no gaps. Otherwise write each row as a list of partners, "
            "best first",
            line=sheet.header_line,
        )


def _has_empty_diagonal(table: Table, choices: list[int]) -> bool:
    """Whether the choices are a square with an empty diagonal, although the first row goes on after its gap."""
    if len(choices) != len(table) or len(table) <= 2:
        return False
    empty = ("", "0", *_NO_CHOICE)
    diagonal = [cells[place].strip() for place, cells in zip(choices, table, strict=True)]
    after_the_gap = table[0][choices[1]].strip()
    return after_the_gap not in empty and all(cell in empty for cell in diagonal)


def _owner_column(sheet: Sheet, table: Table, choices: list[int], others: list[int]) -> int:
    """A form may hold an address and a number too. The owners are those whom the choices name."""
    chosen = set()
    for place in choices:
        chosen.update(_column(table, place))
    chosen.discard("")

    def likelihood(place: int) -> tuple[int, bool]:
        named = chosen.intersection(_column(table, place))
        has_fitting_title = bool(_OWNER.search(sheet.header[place]))
        return len(named), has_fitting_title

    return max(others, key=likelihood)


def _names_partners(cells: list[str], names: list[str], known: dict[str, str]) -> bool:
    """Whether a column holds only people who answered, and nobody in her own row."""
    filled = [cell for cell in cells if cell]
    if not filled or not all(known.get(cell.casefold()) for cell in filled):
        return False
    return all(cell != name for cell, name in zip(cells, names, strict=True))


def _doubt_column(sheet: Sheet, place: int, choices: list[int], notes: list[str]) -> None:
    """For a column that names partners, and is not among the choices: refuse it if it may be one, or else warn."""
    title = quoted(sheet.written_header[place])
    first_ordinal = _ordinal(sheet.written_header[choices[0]]) if choices else 0
    may_be_the_first_choice = first_ordinal > 1
    is_a_choice_without_number = first_ordinal > 0 and _CHOICE.search(sheet.header[place])
    if may_be_the_first_choice or is_a_choice_without_number:
        raise InputError(
            f"the column {title} names people, but not their place among the choices: call the "
            "columns choice 1, choice 2 and so on, and remove it if it holds no choices",
            line=sheet.header_line,
        )
    notes.append(f"the column {title} names people, but is not read as a choice")


def _as_list_text(cell: str, known: dict[str, str], has_several_columns: bool) -> str:
    """Several names in one of several columns are tied. In a single column they are the whole list."""
    name = known.get(cell) or known.get(cell.casefold())
    if name:
        return json.dumps(name)
    if not cell or cell.casefold() in _NO_CHOICE:
        return ""
    if has_several_columns:
        return "{" + cell.strip("{}[]()") + "}"
    return cell
