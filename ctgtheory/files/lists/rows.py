"""The rows of a file of preference lists, before it is known whose list each is."""

from __future__ import annotations

import json
import re
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from ...games.groups import NAME, refuse_open_quotes, traveller_name, unquoted
from ...games.roommates import Tiers
from ...support import limits
from ...support.errors import InputError, LimitError, located, quoted
from ..cells.numerals import whole_name
from ..cells.sheets import Header, Sheet
from ..cells.text import Source

COUNT = re.compile(r"([0-9]{1,20})[\s,;]*")
LABEL = re.compile(r"""("(?:[^"\\]|\\.)*+"|[^\s:,;{}\[\]()"][^\t:,;{}\[\]()"]*+)\s*:""")

_ARROW_LABEL = re.compile(
    r"""([^:,;{}\[\]()">=→]{1,200}?)(?:->|=>|→|\||=(?= ?[\[(])|(?<=\S) [-–—](?= +[^-\s]))"""
)
_ITEM_LABEL = re.compile(r"([0-9]{1,20})[.)](?=\s|$)")
_NAMED_COUNT = re.compile(r"^[nN] ?= ?(?=[0-9]{1,20}$)")
_TOKEN = re.compile(rf"{NAME.pattern}|[^\s,;]")
_QUOTED = r'''"(?:[^"\\]|\\.)*+"'''
_PLAIN_LIST = re.compile(r"[0-9A-Za-z_ \t,]*")
_NESTED = re.compile(r"[{(\[][^{}()\[\]]*+[{(\[]")
_WRAPPED = re.compile(r"([^{}()\[\]]*+)[{(\[](.*)[})\]]")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_CHOICE = re.compile(
    rf"choice|pref|rank|option|pick|wish|priority|partner|^(?:[0-9]+(?:st|nd|rd|th)|(?:roommate|friend)_?[0-9]+|{'|'.join(_ORDINALS)})$"
)
_NO_CHOICE = ("-", "–", "n/a", "#n/a", "na", "nan", "none", "null", "nobody", "no one", "-1")
_OWNER = re.compile(r"name|student|agent|participant|person|player|traveller|^id$")


class Row(NamedTuple):
    """One line of the file, read as a list."""

    line: int | None
    label: str | None  # the owner, where the layout names her apart from her list
    tiers: Tiers  # the members of a tie are in the order written
    bracket: str = ""  # the closing bracket, if the row ends with a tie


def text_rows(source: Source) -> list[Row]:
    """A row for every line but comments. An empty line has one too, since it may be an empty list."""
    stripped = enumerate(map(str.strip, source.lines), 1)
    lines = [
        (n, line if '"' in line else line.partition(" # ")[0]) for n, line in stripped if line[:1] != "#"
    ]
    lines[:1] = [(n, _NAMED_COUNT.sub("", line)) for n, line in lines[:1]]
    content = [line for _, line in lines if line.strip(",;")]
    body = content[1:] if content and COUNT.fullmatch(content[0]) else content
    pattern = next((p for p in (LABEL, _ARROW_LABEL, _ITEM_LABEL) if body and p.match(body[0])), None)
    labels: list[str | None] = []
    texts = []
    for number, line in lines:
        found = pattern.match(line) if pattern else None
        with located(line=number):
            refuse_open_quotes(line)
            labels.append(_name(found[1].strip()) if found else None)
        texts.append(line[found.end() if found else 0 :].strip(" \t,;"))
    labels = _without_common_word(labels, texts)
    is_nested = any(_NESTED.search(re.sub(_QUOTED, "", text)) for text in texts if text[-1:] in "})]")
    reader = ListReader(set(filter(None, labels)) or _names_with_spaces(body))
    rows = []
    for (number, _), label, text in zip(lines, labels, texts, strict=True):
        if (is_nested or text in ("[]", "()", "{}")) and (wrapped := _WRAPPED.fullmatch(text)):
            rows.append(reader.row(number, label, f"{wrapped[1]} {wrapped[2]}")._replace(bracket=""))
        else:
            rows.append(reader.row(number, label, text))
    return rows


def _name(token: str) -> str:
    return traveller_name(unquoted(token) if NAME.fullmatch(token) else token)


def _without_common_word(labels: list[str | None], texts: list[str]) -> list[str | None]:
    """`Agent 1: 2 3` is the list of 1, if the lists themselves leave the word out."""
    words = {label.partition(" ")[0] + " " if " " in label else "" for label in labels if label}
    if len(words) != 1 or not any(texts) or any(min(words) in text for text in texts):
        return labels
    return [label and label.removeprefix(min(words)) for label in labels]


def _names_with_spaces(lines: list[str]) -> set[str]:
    """In `Ann Lee, Bo` the first cell is one name, if another line lists it whole."""
    firsts = {re.split(r"[,;\t>]", line, maxsplit=1)[0].strip() for line in lines}
    spaced = {name for name in firsts if " " in name and name[0].isalpha()}
    later = {cell.strip() for line in lines for cell in re.split(r"[,;\t>]", line)[1:]} if spaced else set()
    return spaced if spaced & later else set()


class ListReader:
    """Reads the text of one list after another. The owners' `names` show which marks and spaces are no separators."""

    def __init__(self, names: Collection[str]) -> None:
        self._spaced = {name for name in names if " " in name}
        self._marks = [mark for mark in ("->", ">", "≻", "→", "=", "~") if not any(mark in n for n in names)]
        self._alone = cache(lambda token: (_name(token),))
        self._entries = 0

    def row(self, line: int | None, label: str | None, text: str) -> Row:
        """Read one list, and count its entries towards the limit."""
        with located(line=line):
            refuse_open_quotes(text)
            tiers = self._tiers(text)
            self._entries += sum(map(len, tiers))
            if self._entries > 2 * limits.GROUPS:
                raise LimitError(f"the lists are past the limit of {2 * limits.GROUPS:,} entries")
        return Row(line, label, tiers, text[-1:] if text.endswith(("}", ")", "]")) else "")

    def _tiers(self, text: str) -> Tiers:
        if not self._spaced and _PLAIN_LIST.fullmatch(text):
            return tuple(map(self._alone, text.replace(",", " ").split()))
        tiers: list[list[str]] = []
        is_open = is_joined = False
        for token in _TOKEN.findall(self._with_plain_marks(text)):
            if token in ("{", "(", "[") and not is_open:
                tiers.append([])
                is_open = True
            elif token in ("}", ")", "]") and is_open:
                is_open = False
            elif token in ("=", "~") and token in self._marks and tiers:
                is_joined = True
            elif len(token) == 1 and not NAME.fullmatch(token):
                raise InputError(f"unexpected {quoted(token)}: write a tie like {{9,3}}")
            else:
                if not (is_open or is_joined):
                    tiers.append([])
                tiers[-1] += self._alone(token)
                is_joined = False
        if is_open:
            raise InputError("a tie is opened and never closed")
        return tuple(map(tuple, tiers))

    def _with_plain_marks(self, text: str) -> str:
        """Outside quotes: `>` becomes a comma, `=` stands apart, and a name with spaces is quoted."""
        pieces = re.split(f"({_QUOTED})", text)
        for place in range(0, len(pieces), 2):
            piece = pieces[place]
            if ">=" in piece and ">" in self._marks:
                raise InputError("'>=' may be a preference or a tie: write > or =")
            for mark in self._marks:
                piece = piece.replace(mark, f",{mark}," if mark in "=~" else ",")
            cells = re.split(r"([,;\t{}()\[\]])", piece) if self._spaced else [piece]
            pieces[place] = "".join(json.dumps(c.strip()) if c.strip() in self._spaced else c for c in cells)
        return "".join(pieces)


def is_survey(header: Header) -> bool:
    """Whether a table has a column for the owner, and then one for each choice or one for the whole list."""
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
    first, *others = header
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
