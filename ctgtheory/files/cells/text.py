"""Bytes to text and back: the one place that opens a user's file."""

from __future__ import annotations

import json
import os
import re
import stat
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...support import limits
from ...support.errors import InputError, LimitError, located, quoted
from ...support.options import option

PathLike = str | os.PathLike[str]

COMMENT = ("#", "//")

# Formats that are not read, by how they start. They are only named, so that the error can show the way in.
_BINARY = {
    rb"PAR1\x15": "Parquet",
    rb"ARROW1\0|FEA1\0": "Feather",
    rb"\x80[\x02-\x05][\x95c}\]]": "a pickle",
    rb"\x89HDF": "HDF5 or OMX",
    rb"\x93NUMPY": "a NumPy array",
    rb"MATLAB \d.\d MAT": "a MATLAB file",
    rb"SQLite format 3\0": "SQLite or a GeoPackage",
    rb"\0\0\x27\x0a": "a shapefile",
    rb"\0\0\0.\n\tOSMHeader": "OpenStreetMap's PBF",
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd.oasis": "an OpenDocument file",
    rb"\x1f\x8b": "packed with gzip",
    rb"BZh\d1AY": "packed with bzip2",
    rb"\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd": "packed with xz, 7z or zstd",
}
_TEXTUAL = {
    r"<NUMBER OF \w+>|<END OF METADATA>": "TNTP",
    r"<network[\s>]|<population[\s>]|<plans[\s>]": "MATSim's XML",
    r"<gexf[\s>]": "GEXF",
    r"<net[\s>]|<routes[\s>]|<edges[\s>]": "SUMO's XML",
    r"<osm[\s>]": "OpenStreetMap's XML",
    r'"FeatureCollection"': "GeoJSON",
    r"^graph\s*\[": "GML",
    r"^\*[Vv]ertices": "Pajek's format",
    r"^\$VISION": "Visum's format",
}
_DOOR = (
    "In Python, ctgtheory.pool takes a pandas DataFrame or a NetworkX graph, and Game.from_frame a DataFrame of "
    "costs: see docs/pooling.md. Or save it as CSV"
)


class Grid(NamedTuple):
    """A table that is already in cells. A column becomes text only when it is asked for."""

    header: tuple[str, ...]
    lines: Sequence[int]
    column: Callable[[int], list[str]]


@dataclass
class Source:
    """A file's text, with `\\n` for every line break, and what had to be assumed to read it."""

    text: str
    path: str
    notes: list[str] = field(default_factory=list)
    title: str = ""  # of a worksheet
    worksheets: list[Source] = field(default_factory=list)  # of a workbook, whose own text is the first one's
    grid: Grid | None = None  # of a table in memory, which has no text

    @cached_property
    def lines(self) -> list[str]:
        """The lines, without their breaks."""
        if self.text.count("\n") > limits.LINES:
            raise LimitError(f"it is past the limit of {limits.LINES:,} lines", self.path)
        return self.text.removesuffix("\n").split("\n")

    def content_lines(self) -> Iterator[tuple[int, str]]:
        """The numbered lines, stripped, without blank ones and comments."""
        for number, line in enumerate(map(str.strip, self.lines), 1):
            if line and not line.startswith(COMMENT):
                yield number, line


def not_read(kind: str, path: str | None = None) -> InputError:
    """The error for a format that ctg does not read."""
    way = "Unpack it first" if kind.startswith("packed") else "Load it with a library that does"
    return InputError(f"it is {kind}, which ctg does not read. {way}. {_DOOR}", path)


def refuse_other_formats(source: Source) -> None:
    """Name the format of a text that no reader could use, if it is a known one."""
    for start, kind in _TEXTUAL.items():
        if re.search(start, source.text[:20_000], re.MULTILINE):
            raise not_read(kind, source.path)


def _refuse_binary_formats(data: bytes, path: str) -> None:
    for start, kind in _BINARY.items():
        if re.match(start, data, re.DOTALL):
            raise not_read(kind, path)


def read_bytes(path: PathLike, limit: int = limits.FILE_BYTES) -> bytes:
    """A file's content, if it has at most `limit` bytes."""
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(_cause(error), str(path)) from None
    if len(data) > limit:
        _refuse_binary_formats(data, str(path))
        raise LimitError(f"it is past the limit of {limit // 2**20} MiB", str(path))
    return data


def read_source(
    path: PathLike, encoding: str | None = None, sheet: str | None = None, limit: int = limits.FILE_BYTES
) -> Source:
    """A file's text, decoded as `decode` does."""
    return decode(read_bytes(path, limit), str(path), encoding, sheet)


def decode(data: bytes | str, path: str, encoding: str | None = None, sheet: str | None = None) -> Source:
    """Text from any usual encoding, or from a workbook's `sheet`. `path` is for messages."""
    if isinstance(data, bytes):
        _refuse_binary_formats(data, path)
        if data.startswith(b"PK\x03\x04"):
            with located(path):
                return _workbook(data, path, sheet)
    notes: list[str] = []
    with located(path):
        text = data if isinstance(data, str) else _decode(data, encoding, notes)
        if "\0" in text:
            raise InputError("it is not text")
    text = text.replace("\ufeff", "").replace("\u200b", "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```") and text.rstrip().endswith("\n```"):  # copied from a page, with its code fence
        text = text[text.index("\n") :].rstrip().removesuffix("```")
    return Source(text.removesuffix("\x1a"), path, notes)


def _workbook(data: bytes, path: str, sheet: str | None) -> Source:
    from .workbooks import worksheets

    if b"xl/workbook" not in data:
        raise not_read("packed with zip, or a damaged workbook")
    parts = [replace(decode(text, path), title=title) for title, text in worksheets(data, sheet).items()]
    if not parts:
        raise InputError("it is empty")
    return replace(parts[0], worksheets=parts)


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    # The standard library tells the forms of Unicode apart, by a byte-order mark or by the zeros in a character.
    form = json.detect_encoding(data)
    has_mark = form in ("utf-8-sig", "utf-16", "utf-32")
    if form == "utf-8":  # the first character may be in a script that has no zeros, but a line break has
        form = json.detect_encoding(data[-2:])
    chosen = form if has_mark or encoding is None else encoding
    try:
        return data.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if encoding is None and chosen == "utf-8":
        with suppress(UnicodeError):
            text = data.decode("cp1252")  # as Excel saves CSV in the West
            notes.append(
                f"line {line} is not UTF-8: read as Windows-1252; if names look wrong, give {option('encoding')}"
            )
            return text
    raise InputError(f"it is not {chosen.upper()}: name its code page with {option('encoding')}", line=line)


def refuse_to_overwrite(path: PathLike, inputs: Iterable[PathLike]) -> None:
    """Refuse a path that is one of the inputs, under whatever name."""
    for source in inputs:
        if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
            raise InputError("this is an input, and is never overwritten: choose another name", str(path))


def require_writable(path: PathLike, *, is_folder: bool = False) -> None:
    """Refuse a path at which no file, or no folder of files, could be written. It leaves nothing behind."""
    if is_folder and os.path.exists(path) and not os.path.isdir(path):
        raise InputError("this is a file, and a folder is needed", str(path))
    if not is_folder and (os.path.isdir(path) or not os.path.basename(path)):
        raise InputError("this is a folder, and a file is needed", str(path))
    if not is_folder and _is_device(path):
        return
    try:
        with suppress(FileNotFoundError):
            os.stat(path)  # it also fails if the name is too long, or if a part of the path is a file
        target = Path(os.path.realpath(path))
        # Missing folders are made later, inside the nearest that exists.
        folder = next(folder for folder in (target, *target.parents) if folder.is_dir())
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, ValueError) as error:
        raise _cannot_write(path, error) from None


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """The file holds either what it held before or all of `content`, whatever happens meanwhile. It keeps its mode."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.parent / f".ctg-{os.urandom(6).hex()}.tmp"
    try:
        if _is_device(path):  # it must not be replaced
            Path(path).write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(draft, "xb") as file:
                if target.exists():  # before the content, which may be private
                    with suppress(PermissionError):  # some file systems have no modes
                        draft.chmod(stat.S_IMODE(target.stat().st_mode))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(path, error) from None


def _is_device(path: PathLike) -> bool:
    """Whether something other than a plain file is there, such as `/dev/stdout` or a pipe."""
    return os.path.exists(path) and not os.path.isfile(path)


def _cannot_write(path: PathLike, error: Exception) -> InputError:
    cause = _cause(error)
    if isinstance(error, FileNotFoundError):
        cause = "no file can be made in its folder"
    elif isinstance(error, NotADirectoryError | FileExistsError):
        cause = "a part of its path is a file, and not a folder"
    return InputError(f"cannot write it: {cause}", str(path))


def _cause(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "no such file"
    return str(getattr(error, "strerror", None) or error).lower()
