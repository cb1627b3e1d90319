"""Excel workbooks. Each worksheet becomes CSV text, so that every reader of tables can read it."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ...support import limits
from ...support.errors import InputError, LimitError, quoted, unknown_name
from ...support.tables import csv_text
from .numerals import with_decimal_point

_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")  # openpyxl reports it even if absent


def worksheets(data: bytes, title: str | None = None) -> dict[str, str]:
    """The text of that worksheet, or of each that holds any. Line n is row n; a formula is its saved value."""
    import openpyxl  # it parses through defusedxml, which refuses XML entities

    def opened(*, data_only: bool) -> list[Any]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
        if title is not None and title not in book.sheetnames:
            raise unknown_name("worksheet", title, book.sheetnames)
        sheets = [sheet for sheet in book.worksheets if title in (None, sheet.title)]
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs state a wrong size
        return sheets

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.FILE_BYTES:
                raise LimitError(f"unpacked, it is past the limit of {limits.FILE_BYTES // 2**20} MiB")
            xml = b"".join(archive.read(name) for name in archive.namelist() if name.startswith("xl/work"))
        with warnings.catch_warnings(action="ignore"):  # about styles and other things that are not read
            saved = opened(data_only=True)
            texts = {name: text for name, text in _texts(saved) if text.strip()}
            for values, formulas in zip(
                saved, opened(data_only=False) if _FORMULA.search(xml) else (), strict=False
            ):
                _require_calculated(values, formulas, bool(_TO_BE_CALCULATED.search(xml)))
            return texts
    except InputError:
        raise
    except Exception as error:  # a damaged file can make the library raise anything
        cause = error.__cause__ or error
        raise InputError(
            f"cannot read it as an .xlsx workbook ({quoted(cause)}): save or unpack it as CSV or plain text"
        ) from None


def _require_calculated(values: Any, formulas: Any, is_stale: bool) -> None:
    """A program that writes a formula saves no value for it, or saves 0 and asks for a calculation on opening."""
    for saved, cell in zip(*(chain.from_iterable(s.iter_rows()) for s in (values, formulas)), strict=True):
        if (
            cell.data_type == "f"
            and not saved.value
            and (is_stale or (saved.value, saved.data_type) == (None, "n"))
        ):
            raise InputError(
                f"the formula in cell {cell.coordinate} of {quoted(formulas.title)} was never calculated: open "
                "the workbook in a spreadsheet, recalculate it and save it first",
                line=cell.row,
            )


def _texts(sheets: list[Any]) -> Iterator[tuple[str, str]]:
    cells = characters = 0
    for sheet in sheets:
        rows = []
        for values in sheet.iter_rows(values_only=True):
            row = list(map(_cell_text, values))
            cells, characters = cells + max(len(row), 1), characters + sum(map(len, row))
            if cells > limits.WORKBOOK_CELLS or characters > limits.FILE_BYTES:
                raise LimitError(
                    f"it is past the limit of {limits.WORKBOOK_CELLS:,} cells, "
                    f"or of {limits.FILE_BYTES // 2**20} MiB of text"
                )
            rows.append(row if any(row) else [])
        margin = min((next(n for n, cell in enumerate(row) if cell) for row in rows if row), default=0)
        yield sheet.title, csv_text(row[margin:] for row in rows)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        # The digits that Excel shows, without the noise of its sums.
        return with_decimal_point(f"{value:.15g}")
    return "" if value is None else " ".join(str(value).splitlines())
