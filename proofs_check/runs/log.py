"""The log of finished chunks: one JSON object a line, only ever appended to.

The first line is the header, which says what run the log belongs to. Each other line is one chunk's result, with a
checksum. In version 2 a user's function is named by a digest of all that it reaches. Version 1 had a digest of its
own file alone.
"""

from __future__ import annotations

import json
import os
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ctgtheory import InputError
from ctgtheory.files.cells.text import PathLike, decode, read_bytes
from ctgtheory.files.documents import check_version, parse_object
from ctgtheory.support.errors import located
from ctgtheory.support.exact import exact
from ctgtheory.usercode.diagnostics import Notes
from ctgtheory.usercode.source import Place

from .shipping import Fingerprint, examples_of

FORMAT, VERSION = "ctg-log", 2
_LOG_BYTES = 2**30
_CHANGED = (
    "this log was made with another version of your function, or of the code or data that it reaches: "
    "name another log"
)
_CANNOT_VOUCH = (
    "this log is of version 1, which records only your function's own file. It is resumed, but it cannot vouch for "
    "helper modules, data files or variables: if any has changed since, name another log"
)


class Log:
    """The log of one run, open inside a `with` block.

    A last line that was cut short is dropped. Anything else that is wrong is refused, and left as it is.

    Args:
        path: The file. It is made if it does not exist.
        kind: Such as "sweep".
        parameters: All that the results depend on, as JSON. A user's function is there as its `Fingerprint`.

    Attributes:
        results: Those of the chunks that earlier runs finished, by name.
    """

    def __init__(self, path: PathLike, kind: str, parameters: dict[str, Any]) -> None:
        self.path = str(path)
        self.results: dict[str, Any] = {}
        self._kind = kind
        self._parameters = parameters
        self._fingerprints = list(_fingerprints_in(parameters))
        self._examples = examples_of([fingerprint.of for fingerprint in self._fingerprints])

    @property
    def _header(self) -> dict[str, Any]:
        header = {"format": FORMAT, "version": VERSION, "kind": self._kind, "parameters": self._parameters}
        if self._examples is not None:
            header["results_on_examples"] = self._examples
        return header

    def __enter__(self) -> Log:
        try:
            Path(self.path).parent.mkdir(parents=True, exist_ok=True)
            self._file = open(self.path, "ab")
        except OSError as error:
            raise self._cannot_write(error) from None
        try:
            self._lock()
            self._resume(read_bytes(self.path, _LOG_BYTES))
        except BaseException:
            self._file.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def record(self, chunk: str, result: Any) -> None:
        """Append a chunk's result, and wait until it is on the disk."""
        self._append(_entry(chunk, result))

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError("another run is writing to this log", self.path) from None

    def _resume(self, data: bytes) -> None:
        *whole_lines, cut_line = data.split(b"\n")
        if not whole_lines and not _line(self._header).startswith(cut_line):
            raise InputError("this is not a log of this run, and is not overwritten", self.path, 1)
        for number, line in enumerate(whole_lines, 1):
            with located(self.path, number):
                if number == 1:
                    self._check_header(self._parsed(line, "not a log, and is not overwritten"))
                elif line.strip():
                    self._read_entry(self._parsed(line, "damaged: delete it to resume"))
        self._file.truncate(len(data) - len(cut_line))
        if not whole_lines:
            self._append(self._header)

    def _parsed(self, line: bytes, otherwise: str) -> dict[str, Any]:
        try:
            return parse_object(decode(line, self.path))
        except InputError:
            raise InputError(f"this line is {otherwise}") from None

    def _check_header(self, header: dict[str, Any]) -> None:
        check_version(header, FORMAT, VERSION)
        is_version_1 = exact(header["version"]) == 1
        if header.get("kind") != self._kind:
            raise InputError(f"this log has kind {header.get('kind')}, not {self._kind}: name another log")

        theirs = header["parameters"] if isinstance(header.get("parameters"), dict) else {}
        for key in self._parameters | theirs:
            ours = self._parameters.get(key)
            if theirs.get(key) == (_as_in_version_1(ours) if is_version_1 else ours):
                continue
            if _differ_only_in_fingerprints(ours, theirs.get(key)):
                raise InputError(_CHANGED)
            raise InputError(f"this log has {key} {theirs.get(key)}, not {ours}: name another log")

        their_examples = header.get("results_on_examples")
        if None not in (their_examples, self._examples) and their_examples != self._examples:
            raise InputError(_CHANGED)
        if is_version_1 and self._fingerprints:
            Notes().warn("old log", Place(self.path, 1), _CANNOT_VOUCH)

    def _read_entry(self, document: dict[str, Any]) -> None:
        if document != _entry(str(document.get("chunk")), document.get("result")):
            raise InputError("this line is damaged: delete it to resume")
        self.results[document["chunk"]] = document["result"]

    def _append(self, document: dict[str, Any]) -> None:
        try:
            self._file.write(_line(document))
            self._file.flush()
            os.fsync(self._file.fileno())
        except OSError as error:
            raise self._cannot_write(error) from None

    def _cannot_write(self, error: OSError) -> InputError:
        return InputError(f"cannot write it: {str(error.strerror).lower()}", self.path)


def _line(document: dict[str, Any]) -> bytes:
    return json.dumps(document, sort_keys=True).encode() + b"\n"


def _entry(chunk: str, result: Any) -> dict[str, Any]:
    entry = {"chunk": chunk, "result": result}
    return entry | {"crc32": zlib.crc32(_line(entry))}


def _fingerprints_in(value: Any) -> Iterator[Fingerprint]:
    if isinstance(value, Fingerprint):
        yield value
    elif isinstance(value, dict):
        yield from _fingerprints_in(list(value.values()))
    elif isinstance(value, list):
        for item in value:
            yield from _fingerprints_in(item)


def _as_in_version_1(parameter: Any) -> Any:
    if isinstance(parameter, Fingerprint):
        return parameter.as_in_version_1()
    if isinstance(parameter, list):
        return [_as_in_version_1(item) for item in parameter]
    return parameter


def _differ_only_in_fingerprints(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        return all(map(_differ_only_in_fingerprints, ours, theirs))
    return isinstance(ours, Fingerprint) or bool(ours == theirs)
