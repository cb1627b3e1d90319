"""The log of finished chunks: one JSON object a line, only ever appended to."""

from __future__ import annotations

import json
import os
import sys
import zlib
from pathlib import Path
from typing import Any

from ctgtheory import InputError
from ctgtheory.files.cells.text import PathLike, decode, read_bytes
from ctgtheory.files.documents import check_version, parse_object
from ctgtheory.support.errors import located

FORMAT, VERSION = "ctg-log", 1
_LOG_BYTES = 2**30


def _line(document: dict[str, Any]) -> bytes:
    return json.dumps(document, sort_keys=True).encode() + b"\n"


def _entry(chunk: str, result: Any) -> dict[str, Any]:
    entry = {"chunk": chunk, "result": result}
    return entry | {"crc32": zlib.crc32(_line(entry))}


class Log:
    """A last line that was cut short is dropped. Anything else that is wrong is refused, and left as it is."""

    def __init__(self, path: PathLike, kind: str, parameters: dict[str, Any]) -> None:
        self.path = str(path)
        self._header = {"format": FORMAT, "version": VERSION, "kind": kind, "parameters": parameters}
        self.results: dict[str, Any] = {}

    def __enter__(self) -> Log:
        try:
            Path(self.path).parent.mkdir(parents=True, exist_ok=True)
            self._file = open(self.path, "ab")
        except OSError as error:
            raise InputError(f"cannot write it: {str(error.strerror).lower()}", self.path) from None
        try:
            self._lock()
            self._resume(read_bytes(self.path, _LOG_BYTES))
        except BaseException:
            self._file.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError("another run is writing to this log", self.path) from None

    def _resume(self, data: bytes) -> None:
        *lines, cut = data.split(b"\n")
        if not lines and not _line(self._header).startswith(cut):
            raise InputError("this is not a log of this run, and is not overwritten", self.path, 1)
        for number, line in enumerate(lines, 1):
            if number == 1 or line.strip():
                try:
                    document = parse_object(decode(line, self.path))
                except InputError:
                    what = (
                        "not a log, and is not overwritten" if number == 1 else "damaged: delete it to resume"
                    )
                    raise InputError(f"this line is {what}", self.path, number) from None
                with located(self.path, number):
                    (self._check_header if number == 1 else self._read_entry)(document)
        self._file.truncate(len(data) - len(cut))
        if not lines:
            self._append(self._header)

    def _check_header(self, header: dict[str, Any]) -> None:
        check_version(header, FORMAT, VERSION)
        theirs = header["parameters"] if isinstance(header.get("parameters"), dict) else {}
        ours = {"kind": self._header["kind"], **self._header["parameters"]}  # type: ignore[dict-item]
        for key, value in (
            {"kind": header.get("kind")} | dict.fromkeys(ours.keys() - {"kind"}) | theirs
        ).items():
            if ours.get(key) != value:
                raise InputError(f"this log has {key} {value}, not {ours.get(key)}: name another log")

    def _read_entry(self, document: dict[str, Any]) -> None:
        if document != _entry(str(document.get("chunk")), document.get("result")):
            raise InputError("this line is damaged: delete it to resume")
        self.results[document["chunk"]] = document["result"]

    def record(self, chunk: str, result: Any) -> None:
        """Append a chunk's result, and wait until it is on the disk."""
        self._append(_entry(chunk, result))

    def _append(self, document: dict[str, Any]) -> None:
        try:
            self._file.write(_line(document))
            self._file.flush()
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(f"cannot write it: {str(error.strerror).lower()}", self.path) from None
