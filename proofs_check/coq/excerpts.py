"""Copying from the Coq library, word for word, just those parts that some other text needs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from .checking import SOURCES

# Each file comes after those that it requires.
_FILES = (
    "Definitions.v",
    "RuleDefinitions.v",
    "ShapeDefinitions.v",
    "proofs/Lengths.v",
    "proofs/Basics.v",
    "proofs/Deciding.v",
    "proofs/Locality.v",
    "proofs/Shapes.v",
    "proofs/RuleSteps.v",
)
PREAMBLE = """\
Set Warnings "-deprecated". (* Rocq 9 has new names for some commands that Coq 8 needs. *)
From Coq Require Import List PeanoNat Permutation Sorted Bool Arith QArith Qround Lia Lqa.
Import ListNotations.
Open Scope Q_scope.
Unset Lia Cache."""
"""What those files load from Coq's standard library."""

_DECLARING = "Definition|Fixpoint|Lemma|Record|Inductive|Class|Notation|Ltac"
_DECLARED = re.compile(rf"^ *(?:{_DECLARING}) ([\w']+)", re.MULTILINE)
_STARTS_A_PART = re.compile(rf"(?:{_DECLARING}|Section) |\(\*\*")
_COMMENT = re.compile(r"\(\*.*?\*\)", re.DOTALL)
_HEADING = re.compile(r"^\(\*\* \* .*\*\)\n", re.MULTILINE)


class _Part(NamedTuple):
    """One declaration with its comment and its proof, or a whole section."""

    text: str
    declares: frozenset[str]
    mentions: frozenset[str]


class Excerpts:
    """Hands out each part of the library once, when a text first needs it."""

    def __init__(self) -> None:
        self._unused = list(_parts())

    def needed_by(self, text: str) -> str:
        """The parts that must come before this text, and that were not handed out before."""
        wanted = set(_words_in(text))
        needed = []
        for part in reversed(self._unused):  # a part mentions only earlier ones
            if part.declares & wanted:
                needed.append(part)
                wanted |= part.mentions
        self._unused = [part for part in self._unused if part not in needed]
        return "\n\n".join(part.text for part in reversed(needed))


def library_names() -> frozenset[str]:
    """Every name that an excerpt can declare."""
    return frozenset(name for part in _parts() for name in part.declares)


def _words_in(text: str) -> frozenset[str]:
    code = _COMMENT.sub(" ", text)
    words = set(re.findall(r"[A-Za-z_][\w']*", code))
    words -= set(re.findall(r"\blet (\w+) :=", code))  # a user's variable may be called `total`
    if re.search(r"(?:<|=)\?(?![^()]*\)%nat)", code):
        words.add("is_below")  # its part has the notations for comparing rational numbers
    if "decide" in words or "compute_it" in words:
        words.add("read_proposition")  # Coq finds it through a hint, so no text names it
    return frozenset(words)


@cache
def _parts() -> Sequence[_Part]:
    parts = []
    for name in _FILES:
        source = _HEADING.sub("", (SOURCES / name).read_text("utf-8"))
        _, *texts = _split(source)  # the first is the file's own comment, and what it requires
        for text in texts:
            parts.append(_Part(text, frozenset(_DECLARED.findall(text)), _words_in(text)))
    return parts


def _split(source: str) -> Iterator[str]:
    """A part begins with an unindented comment, or with an unindented declaration that has no comment."""
    lines: list[str] = []
    for line in source.splitlines():
        so_far = "\n".join(lines).strip()
        has_code = bool(_COMMENT.sub("", so_far).strip())
        if _STARTS_A_PART.match(line) and has_code:
            yield so_far
            lines = []
        lines.append(line)
    yield "\n".join(lines).strip()
