"""Excel workbooks. Each worksheet becomes CSV text, so that every reader of tables can read it."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ...support import limits
from ...support.errors import InputError, LimitError, quoted
from ...support.tables import csv_text


def worksheets(data: bytes) -> dict[str, str]:
    """The text of each worksheet that holds any, by title. Line n is row n; a formula is its saved value."""
    import openpyxl  # it parses through defusedxml, which refuses XML entities

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.FILE_BYTES:
                raise LimitError(f"unpacked, it is past the limit of {limits.FILE_BYTES // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):  # about styles and other things that are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return {title: text for title, text in _texts(book) if text.strip()}
    except InputError:
        raise
    except Exception as error:  # a damaged file can make the library raise anything
        cause = error.__cause__ or error
        raise InputError(
            f"cannot read it as an .xlsx workbook ({quoted(cause)}): save or unpack it as CSV or plain text"
        ) from None


def _texts(book: Any) -> Iterator[tuple[str, str]]:
    cells = characters = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state a wrong size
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
        yield sheet.title, csv_text(rows)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"  # the digits that Excel shows, without the noise of its sums
        return text + "0" if re.search(r"\.[0-9]{3}$", text) else text  # 1.234 could be read as a thousand
    return "" if value is None else " ".join(str(value).splitlines())
