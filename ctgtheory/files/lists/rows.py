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
LABEL = re.compile(r"""("(?:[^"\\]|\\.)*+"|[^\s:,;{}\[\]()"][^\t:,;{}\[\]()"]*+)\s*:""")

_ARROW_LABEL = re.compile(
    r"""([^:,;{}\[\]()">=→]{1,200}?)(?:->|=>|→|\||=(?= ?[\[(])|(?<=\S) [-–—](?= +[^-\s]))"""
)
_COMMENT = re.compile(r"#|//|/\*.*\*/$|-- |%(?!\S*:)")
_REMARK = re.compile(r"\s(?:# |//)")
_ITEM_LABEL = re.compile(r"([0-9]{1,20})[.)](?=\s|$)")
_NAMED_COUNT = re.compile(r"^[nN] ?= ?(?=[0-9]{1,20}$)")
_TOKEN = re.compile(rf"{NAME.pattern}|[^\s,;]")
_QUOTED = r'''"(?:[^"\\]|\\.)*+"'''
_PLAIN_LIST = re.compile(r"[0-9A-Za-z_ \t,]*")
_NESTED = re.compile(r"[{(\[][^{}()\[\]]*+[{(\[]")
_WRAPPED = re.compile(r"([^{}()\[\]]*+)[{(\[](.*)[})\]]")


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
        (n, line if '"' in line else _REMARK.split(line, 1)[0])
        for n, line in stripped
        if not _COMMENT.match(line)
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
