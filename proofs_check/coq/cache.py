"""Keeping finished builds outside the package. A build enters the cache whole, or not at all."""

from __future__ import annotations

import hashlib
import json
import platform
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from ctgtheory.support.cache_folder import cache_folder

from .compiler import Compiler

_RECEIPT = "receipt.json"  # the digest of each file of a build, written last


def place_of(sources: Mapping[str, bytes], compiler: Compiler) -> Path | None:
    """Where the build of these sources belongs; None if the user has no home.

    The key holds the machine's name, as a home folder may be shared with others.
    """
    builds = cache_folder("coq")
    if builds is None:
        return None
    facts = [platform.node(), compiler.program, compiler.version, *sorted(_digests(sources).items())]
    key = hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]
    return builds / key


def is_intact(place: Path) -> bool:
    """Whether a build finished here, and none of its files has changed since."""
    try:
        return (place / _RECEIPT).read_bytes() == _receipt(place, place)
    except OSError:
        return False


@contextmanager
def build_folder(place: Path | None) -> Iterator[Path]:
    """An empty folder, which becomes `place` if the block succeeds and the cache can be written."""
    draft = None
    if place is not None:
        with suppress(OSError):
            place.parent.mkdir(parents=True, exist_ok=True)
            draft = tempfile.mkdtemp(prefix="unfinished-", dir=place.parent)
    is_cached = draft is not None
    folder = Path(draft or tempfile.mkdtemp(prefix="ctg-coq-"))
    try:
        yield folder
        if place is not None and is_cached:
            with suppress(OSError):  # another process may get there first, with the same build
                (folder / _RECEIPT).write_bytes(_receipt(folder, place))
                if place.exists() and not is_intact(place):
                    shutil.rmtree(place)
                folder.rename(place)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _receipt(folder: Path, place: Path) -> bytes:
    paths = [path for kind in ("*.v", "*.vo", "*.out") for path in folder.rglob(kind)]
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    return json.dumps({"key": place.name, "files": _digests(files)}, indent=1, sort_keys=True).encode()


def _digests(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
