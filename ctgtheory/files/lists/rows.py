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
from ..cells.text import Source

COUNT = re.compile(r"([0-9]{1,20})[\s,;]*")
_NAMED_COUNT = re.compile(r"^[nN] ?= ?(?=[0-9]{1,20}$)")  # the start of `n = 4`

# The ways to name a list's owner. `LABEL` is for `A:` and `"A B":`.
LABEL = re.compile(r"""("(?:[^"\\]|\\.)*+"|[^\s:,;{}\[\]()"][^\t:,;{}\[\]()"]*+)\s*:""")
_ARROW_LABEL = re.compile(  # `A ->`, `A |`, `A = [` and `A - `
    r"""([^:,;{}\[\]()">=→]{1,200}?)(?:->|=>|→|\||=(?= ?[\[(])|(?<=\S) [-–—](?= +[^-\s]))"""
)
_ITEM_LABEL = re.compile(r"([0-9]{1,20})[.)](?=\s|$)")  # `1.` and `1)`

_COMMENT = re.compile(r"#|//|/\*.*\*/$|-- |%(?!\S*:)")  # on a line of its own
_REMARK = re.compile(r"\s(?:# |//)")  # after a list
_TOKEN = re.compile(rf"{NAME.pattern}|[^\s,;]")  # a name, or one mark
_QUOTED = r'''"(?:[^"\\]|\\.)*+"'''
_PLAIN_LIST = re.compile(r"[0-9A-Za-z_ \t,]*")
_NESTED = re.compile(r"[{(\[][^{}()\[\]]*+[{(\[]")  # a bracket that opens inside another
_WRAPPED = re.compile(
    r"([^{}()\[\]]*+)[{(\[](.*)[})\]]"
)  # what stands before the outer brackets, and in them
_BETWEEN_CELLS = re.compile(r"[,;\t>]")

_OPENING = ("{", "(", "[")
_CLOSING = ("}", ")", "]")
_PREFERENCE_MARKS = ("->", ">", "≻", "→")
_TIE_MARKS = ("=", "~")


class Row(NamedTuple):
    """One line of the file, read as a list."""

    line: int | None
    label: str | None  # the owner, where the layout names her apart from her list
    tiers: Tiers  # the members of a tie are in the order written
    bracket: str = ""  # the closing bracket, if the row ends with a tie

    @property
    def is_empty(self) -> bool:
        """Whether it has neither an owner nor an entry."""
        return not self.label and not self.tiers


def text_rows(source: Source) -> list[Row]:
    """A row for every line but comments. An empty line has one too, since it may be an empty list."""
    lines = _lines_without_comments(source)
    body = [line for line in lines.values() if line.strip(",;")]
    if body and COUNT.fullmatch(body[0]):
        body = body[1:]

    labels, texts = _labels_and_lists(lines, _label_pattern(body))
    labels = _without_common_word(labels, texts)
    owners = {label for label in labels if label}
    reader = ListReader(owners or _names_with_spaces(body))

    # If some list is written like `[A, [B, C]]`, the outer brackets of every list only hold it.
    is_nested = any(_has_nested_brackets(text) for text in texts)
    rows = []
    for number, label, text in zip(lines, labels, texts, strict=True):
        wrapped = None
        if is_nested or text in ("[]", "()", "{}"):
            wrapped = _WRAPPED.fullmatch(text)
        if wrapped:
            before, inside = wrapped.groups()
            row = reader.row(number, label, f"{before} {inside}")
            rows.append(row._replace(bracket=""))
        else:
            rows.append(reader.row(number, label, text))
    return rows


def _lines_without_comments(source: Source) -> dict[int, str]:
    """The lines by their numbers. A first line `n = 4` becomes `4`."""
    lines: dict[int, str] = {}
    for number, written in enumerate(source.lines, 1):
        line = written.strip()
        if _COMMENT.match(line):
            continue
        if '"' not in line:  # a quoted name may hold what looks like a remark
            line = _REMARK.split(line, maxsplit=1)[0]
        if not lines:
            line = _NAMED_COUNT.sub("", line)
        lines[number] = line
    return lines


def _label_pattern(body: list[str]) -> re.Pattern[str] | None:
    """How the file names a list's owner, going by its first list."""
    for pattern in (LABEL, _ARROW_LABEL, _ITEM_LABEL):
        if body and pattern.match(body[0]):
            return pattern
    return None


def _labels_and_lists(
    lines: dict[int, str], pattern: re.Pattern[str] | None
) -> tuple[list[str | None], list[str]]:
    """Each line's label if it has one, and the text of each line's list."""
    labels: list[str | None] = []
    texts = []
    for number, line in lines.items():
        found = pattern.match(line) if pattern else None
        label = None
        text = line
        with located(line=number):
            refuse_open_quotes(line)
            if found:
                label = _name(found[1].strip())
                text = line[found.end() :]
        labels.append(label)
        texts.append(text.strip(" \t,;"))
    return labels, texts


def _has_nested_brackets(text: str) -> bool:
    if not text.endswith(_CLOSING):
        return False
    outside_quotes = re.sub(_QUOTED, "", text)
    return bool(_NESTED.search(outside_quotes))


def _name(token: str) -> str:
    if NAME.fullmatch(token):
        token = unquoted(token)
    return traveller_name(token)


def _without_common_word(labels: list[str | None], texts: list[str]) -> list[str | None]:
    """`Agent 1: 2 3` is the list of 1, if the lists themselves leave the word out."""
    prefixes = set()
    for label in labels:
        if label:
            word, space, _ = label.partition(" ")
            prefixes.add(word + space if space else "")
    if len(prefixes) != 1 or not any(texts):
        return labels
    (prefix,) = prefixes
    if any(prefix in text for text in texts):
        return labels
    return [label.removeprefix(prefix) if label else label for label in labels]


def _names_with_spaces(lines: list[str]) -> set[str]:
    """In `Ann Lee, Bo` the first cell is one name, if another line lists it whole."""
    first_cells = {_BETWEEN_CELLS.split(line, maxsplit=1)[0].strip() for line in lines}
    spaced = {name for name in first_cells if " " in name and name[0].isalpha()}
    if not spaced:
        return set()
    for line in lines:
        later_cells = _BETWEEN_CELLS.split(line)[1:]
        if any(cell.strip() in spaced for cell in later_cells):
            return spaced
    return set()


class ListReader:
    """Reads the text of one list after another. The owners' `names` show which marks and spaces are no separators."""

    def __init__(self, names: Collection[str]) -> None:
        self._spaced = {name for name in names if " " in name}
        self._marks = []
        for mark in (*_PREFERENCE_MARKS, *_TIE_MARKS):
            if not any(mark in name for name in names):
                self._marks.append(mark)
        # Each name comes up in many lists, and is checked only once.
        self._tier_of_one = cache(lambda token: (_name(token),))
        self._entries = 0

    def row(self, line: int | None, label: str | None, text: str) -> Row:
        """Read one list, and count its entries towards the limit."""
        most_entries = 2 * limits.GROUPS
        with located(line=line):
            refuse_open_quotes(text)
            tiers = self._tiers(text)
            self._entries += sum(map(len, tiers))
            if self._entries > most_entries:
                raise LimitError(f"the lists are past the limit of {most_entries:,} entries")
        bracket = text[-1] if text.endswith(_CLOSING) else ""
        return Row(line, label, tiers, bracket)

    def _tiers(self, text: str) -> Tiers:
        # Most lists have only names and separators, and long ones are much quicker to read like this.
        if not self._spaced and _PLAIN_LIST.fullmatch(text):
            tokens = text.replace(",", " ").split()
            return tuple(map(self._tier_of_one, tokens))

        tiers: list[list[str]] = []
        is_in_brackets = False
        follows_tie_mark = False
        for token in _TOKEN.findall(self._with_plain_marks(text)):
            if token in _OPENING and not is_in_brackets:
                tiers.append([])
                is_in_brackets = True
            elif token in _CLOSING and is_in_brackets:
                is_in_brackets = False
            elif token in _TIE_MARKS and token in self._marks and tiers:
                follows_tie_mark = True
            elif len(token) == 1 and not NAME.fullmatch(token):
                raise InputError(f"unexpected {quoted(token)}: write a tie like {{9,3}}")
            else:
                if not is_in_brackets and not follows_tie_mark:
                    tiers.append([])
                tiers[-1] += self._tier_of_one(token)
                follows_tie_mark = False
        if is_in_brackets:
            raise InputError("a tie is opened and never closed")
        return tuple(map(tuple, tiers))

    def _with_plain_marks(self, text: str) -> str:
        """Outside quotes: `>` becomes a comma, `=` stands apart, and a name with spaces is quoted."""
        pieces = re.split(f"({_QUOTED})", text)
        for place in range(0, len(pieces), 2):  # the quoted pieces are at the odd places
            piece = pieces[place]
            if ">=" in piece and ">" in self._marks:
                raise InputError("'>=' may be a preference or a tie: write > or =")
            for mark in self._marks:
                plain = f",{mark}," if mark in _TIE_MARKS else ","
                piece = piece.replace(mark, plain)
            pieces[place] = self._with_spaced_names_quoted(piece)
        return "".join(pieces)

    def _with_spaced_names_quoted(self, text: str) -> str:
        if not self._spaced:
            return text
        pieces = []
        for piece in re.split(r"([,;\t{}()\[\]])", text):
            name = piece.strip()
            pieces.append(json.dumps(name) if name in self._spaced else piece)
        return "".join(pieces)
