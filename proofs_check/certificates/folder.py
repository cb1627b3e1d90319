"""A certificate's folder: `certificate.json`, and the files that it names."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ctgtheory import Game, InputError
from ctgtheory.files.cells.text import (
    PathLike,
    decode,
    read_bytes,
    refuse_to_overwrite,
    write_atomically,
)
from ctgtheory.files.documents import check_version, dumps, expect, parse_object
from ctgtheory.files.games import load_quietly
from ctgtheory.support.errors import located, quoted

FORMAT, VERSION = "ctg-certificate", 3
MANIFEST, GAME = "certificate.json", "game.json"

_FILE_BYTES = 2**30
_FILE_NAME = re.compile(r"\w[\w.+-]*")


class Refused(Exception):
    """The certificate does not show what it says."""


@dataclass
class Draft:
    """A certificate before it is written: its manifest, and each file's text by name."""

    manifest: dict[str, Any]
    files: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, text: str) -> str:
        """Add a file. Returns its name, made safe for any file system."""
        name = re.sub(r"[^\w.+-]", "_", name)
        self.files[name] = text
        return name

    def add_query(self, name: str, text: str) -> dict[str, str]:
        """A query that is not built afresh at the recheck is tied to the manifest by its digest."""
        return {"file": self.add(name, text), "sha256": _digest(text)}

    def write(self, folder: PathLike, inputs: Iterable[PathLike] = ()) -> None:
        """It replaces an earlier certificate's files, and no others. The manifest comes last."""
        root, kept = Path(folder), list(inputs)
        earlier = [MANIFEST, *Folder(root).files] if (root / MANIFEST).exists() else []
        for name in [*self.files, *earlier]:
            refuse_to_overwrite(root / name, kept)
            if name not in earlier and (root / name).exists():
                raise InputError("it is no part of a certificate, and is not overwritten", str(root / name))
        for name, text in self.files.items():
            write_atomically(root / name, text)
        manifest = {"format": FORMAT, "version": VERSION, **self.manifest, "files": list(self.files)}
        write_atomically(root / MANIFEST, dumps(manifest))
        for name in set(earlier) - {MANIFEST, *self.files}:
            (root / name).unlink(missing_ok=True)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def entry(document: Any, key: str, kind: type) -> Any:
    """The value of a key in a JSON object, which must be of this kind."""
    return expect(expect(document, dict, f'what holds "{key}"').get(key), kind, f'"{key}"')


def texts(document: Any, key: str) -> list[str]:
    """The value of a key, which must be a list of texts."""
    return [expect(item, str, f'each of "{key}"') for item in entry(document, key, list)]


class Folder:
    """A certificate being read. No name in it can lead outside the folder."""

    def __init__(self, root: PathLike) -> None:
        self.root = Path(root)
        if not (self.root / MANIFEST).is_file():
            raise InputError(f"not a certificate: expected a folder that holds {MANIFEST}", str(root))
        with located(str(self.root / MANIFEST)):
            self.manifest = self.document(MANIFEST)
            check_version(self.manifest, FORMAT, VERSION)
            self.files = [self._checked(name) for name in texts(self.manifest, "files")]

    @staticmethod
    def _checked(name: str) -> str:
        if not _FILE_NAME.fullmatch(name):
            raise InputError(f"{quoted(name)} is not the name of a file in the folder")
        return name

    def _path(self, name: str) -> Path:
        if not (path := self.root / self._checked(name)).is_file():
            raise Refused(f"{name} is missing")
        return path

    def text(self, name: str) -> str:
        """A file's text. A missing file is refused."""
        return decode(read_bytes(self._path(name), _FILE_BYTES), str(self.root / name)).text

    def document(self, name: str) -> dict[str, Any]:
        """A file that holds one JSON object."""
        with located(str(self.root / name)):
            return parse_object(decode(read_bytes(self._path(name), _FILE_BYTES), str(self.root / name)))

    def query(self, described: Any) -> tuple[str, str]:
        """The name and the text of a file that `Draft.add_query` described, if its digest is right."""
        name = entry(described, "file", str)
        if _digest(text := self.text(name)) != entry(described, "sha256", str):
            raise Refused(f"{name} is not the file that the certificate was written with")
        return name, text

    def game(self, name: str) -> Game:
        """A file that holds a game."""
        return load_quietly(self._path(name).absolute(), format="json")
