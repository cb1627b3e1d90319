"""Numbers as people type them: decimal commas, thousands separators, a currency sign."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from ...games.groups import without_numpy
from ...support.errors import InputError, LimitError, quoted
from ...support.exact import exact
from ...support.options import option

_CURRENCY = r"(?:[€$£¥₹₩₽₺₪]|EUR|USD|GBP|CHF)"
_SIGNED_CURRENCY = re.compile(rf"^([+-]?)\s*{_CURRENCY}\s*|{_CURRENCY}$")
_LOOSE_CURRENCY = re.compile(rf"(?<!\S){_CURRENCY}(?!\S)")
_PLAIN = re.compile(r"([0-9]{1,30})(?:\.([0-9]{1,30})|/([1-9][0-9]{0,30}))?")  # most numbers, read quickly
_SPACED_THOUSANDS = re.compile(r"[+-]?[0-9]{1,3}(?:[\s'’][0-9]{3})+(?:[.,][0-9]+)?")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3}(?:\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}
_MARKS = {"point": ".", "comma": ","}
_WHOLE = re.compile(r"(-?[0-9]{1,18})(?:\.0+)?")
_CLOCK = re.compile(
    r"(?:([0-9]{1,5}) days?,? )?([0-9]{1,5}):([0-5][0-9])(?::((?:[0-5][0-9]|60)(?:\.[0-9]{1,9})?))?"
)
_ONLY_SPACES = re.compile(r"[0-9./ ]*")

_MISSING = ("", "nan", "na", "n/a", "#n/a", "none", "null", "-")
_GAPS = (*_MISSING, "inf")
_LARGEST = 10**12

YES = ("true", "yes", "t", "y", "1", "1.0")
NO = ("false", "no", "f", "n", "0", "0.0")
_TRUTHS = {"true": "1", "false": "0"}

Seconds = int | Fraction


class UnclearMark(InputError):
    """A number with two readings. It is a fault of the whole file, and not of its row."""


def whole_name(text: str) -> str:
    """A name that is a whole number, without the `.0` that pandas adds to a column with gaps."""
    return whole[1] if "." in text and (whole := _WHOLE.fullmatch(text)) else text


def plain_datum(cell: str) -> str:
    """A cell of travellers' data, with 1 or 0 for a truth value, and empty for a gap such as R's `NA`."""
    if cell.lower() in _MISSING:
        return ""
    return _TRUTHS.get(cell.lower(), cell)


def with_decimal_point(number: str) -> str:
    """A program's number, written so that it has one reading: `1.234` could be a thousand and more."""
    return number + "0" if _EITHER.fullmatch(number) else number


def _bare(text: str) -> str:
    text = _SIGNED_CURRENCY.sub(r"\1", text.replace("−", "-").strip()).strip()
    return re.sub(r"[\s'’]", "", text) if _SPACED_THOUSANDS.fullmatch(text) else text


def _evident_mark(bare: str) -> str | None:
    """The decimal mark that this number can only have."""
    if _EITHER.fullmatch(bare) or not ("," in bare or "." in bare):
        return None
    return next((mark for mark in _GROUPED if _GROUPED[mark].fullmatch(bare)), "," if "," in bare else ".")


@dataclass(frozen=True)
class Numerals:
    """How one file writes its numbers. `1,234` is read only if the others, or the user, settle it."""

    mark: str | None  # the decimal mark, where it is known
    point_by_default: bool = True
    is_forced: bool = False

    @classmethod
    def of(cls, texts: Iterable[str], decimal: str | None, delimiter: str) -> Numerals:
        """With the `decimal` mark that the user named, or else the one that these texts show."""
        if decimal is not None:
            if decimal not in _MARKS:
                raise InputError(f"the decimal mark is point or comma, not {quoted(decimal)}")
            return cls(_MARKS[decimal], is_forced=True)
        marks: set[str | None] = set()
        for text in texts:
            points = text.count(".")
            if "," in text or points > 1 or (points and "." not in marks):  # others can show no new mark
                marks.add(_evident_mark(_bare(text)))
        marks.discard(None)
        # Semicolons come from countries where 1.234 is a thousand and more.
        return cls(marks.pop()) if len(marks) == 1 else cls(None, not marks and delimiter != ";")

    def read(self, text: str) -> Fraction:
        """The exact number, or an error if the text is none or could be two."""
        if (plain := _PLAIN.fullmatch(text)) and (self.mark == "." or not plain[2]):
            whole, decimals, denominator = plain.groups("")
            return Fraction(int(whole + decimals), int(denominator or 10 ** len(decimals)))
        bare = _bare(text)
        mark = self.mark if self.is_forced else _evident_mark(bare) or self.mark
        if mark is None and _EITHER.fullmatch(bare) and ("," in bare or not self.point_by_default):
            raise UnclearMark(
                f"{quoted(text)} could be {bare.replace(',', '.')} or {re.sub('[.,]', '', bare)}: "
                f"say which mark is the decimal one, with {option('decimal', 'comma')} or {option('decimal', 'point')}"
            )
        mark = mark or "."
        thousands = "," if mark == "." else "."
        if _GROUPED[mark].fullmatch(bare):
            bare = bare.replace(thousands, "")
        if self.is_forced and thousands in bare:
            raise InputError(f"{quoted(text)} is not a number with {mark!r} as its decimal mark")
        try:
            return exact(bare.replace(mark, "."))
        except LimitError:
            raise
        except InputError:
            raise InputError(f"{quoted(text)} is not a number") from None

    def datum(self, text: str) -> Fraction | None:
        """The number in a cell of travellers' data, or None for a gap."""
        plain = plain_datum(text)
        return self.read(plain) if plain else None

    def is_text(self, cells: Iterable[str]) -> bool:
        """Whether a column holds labels and not data: most of its cells, other than gaps, are no numbers."""
        numbers = words = 0
        for cell, count in Counter(cells).items():
            try:
                if self.datum(cell) is not None:
                    numbers += count
            except (UnclearMark, LimitError):  # a number all the same
                numbers += count
            except InputError:
                words += count
        return words > numbers

    def seconds(self, text: str) -> Seconds:
        """A number, or a time such as `08:05:00` or pandas's `0 days 00:05:00`."""
        if text.isascii() and text.isdigit() and len(text) < 19:
            return int(text)
        if (whole := _WHOLE.fullmatch(text)) and not text.endswith(".000"):
            return int(whole[1])
        if clock := _CLOCK.fullmatch(text):
            return (
                (int(clock[1] or 0) * 24 + int(clock[2])) * 3600 + int(clock[3]) * 60 + exact(clock[4] or 0)
            )
        return self.read(without_numpy(text))

    def real(self, text: str, unit: float = 1) -> float:
        """A coordinate, a length or a time. These are measured, so a float holds them well enough."""
        unit = 1 if ":" in text else unit  # 00:02:00 is two minutes under any header
        largest = _LARGEST / min(unit, 1)
        if not -largest <= (number := self.seconds(text)) <= largest:
            raise InputError(f"{quoted(text)} is too large")
        return float(number) * unit

    def amount(self, text: str, unit: float = 1) -> float | None:
        """A length or a duration, or None for a gap."""
        if text.lower() in _GAPS:
            return None
        if (number := self.real(text, unit)) < 0:
            raise InputError(f"{quoted(text)} is negative")
        return number


def split_numbers(cell: str, count: int) -> list[str]:
    """A cell's numbers: apart by spaces or semicolons, or by bare commas where only that gives `count`."""
    if _ONLY_SPACES.fullmatch(cell):
        return cell.split()
    cell = _LOOSE_CURRENCY.sub(" ", cell.strip("{}[]() "))
    pieces = [piece.removesuffix(",") for piece in cell.replace(";", " ").split() if piece != ","]
    return pieces[0].split(",") if len(pieces) == 1 < count else pieces
