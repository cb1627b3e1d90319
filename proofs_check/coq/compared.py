"""The statements as they read when they were compared with the claims. One that has changed settles no claim."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .compiler import LIBRARY, requirements

STATEMENTS = "Statements.v"
_COMMENT = re.compile(
    r'\(\*(?:(?!\(\*|\*\))[^"])*\*\)'
)  # one with a quotation mark may end elsewhere, and is kept
_IMPORTED = re.compile(rf"From {LIBRARY} Require Import ([\w ]+)\.")
_THEOREM = re.compile(r"\bTheorem ([\w']+) : (.*?)\. ")


class Statement(NamedTuple):
    """A theorem as its file words it, in terms of the files that it `imports`. The build has Coq confirm that."""

    file: str
    name: str
    text: str
    imports: tuple[str, ...]


def holds_statements(file: str) -> bool:
    """Whether this is a file of theorems, and not of definitions or proofs."""
    return file.endswith(STATEMENTS) and "/" not in file


def statements(files: Mapping[str, bytes]) -> Iterator[Statement]:
    """Each `Theorem name : text.` in the files of statements."""
    for file in filter(holds_statements, files):
        code = _code(files[file])
        imported = (f"{word}.v" for word in " ".join(_IMPORTED.findall(code)).split())
        imports = tuple(name for name in imported if name in files)
        yield from (Statement(file, name, text, imports) for name, text in _THEOREM.findall(code))


def fingerprints(files: Mapping[str, bytes]) -> dict[str, dict[str, str]]:
    """For each theorem, the fingerprints of its statement and of the files that define its words, by name."""
    required, found = requirements(files), {}
    of_files = {name: _fingerprint(_code(text)) for name, text in files.items() if "/" not in name}
    for stated in statements(files):
        used = list(stated.imports)
        for name in used:
            used += [other for other in required[name] if other not in used]
        own = _fingerprint(" ".join([*stated.imports, stated.text]))
        found[stated.name] = {**{name: of_files.get(name, "") for name in used}, stated.name: own}
    return found


def unchanged(files: Mapping[str, bytes]) -> set[str]:
    """The theorems that read as they did when they were compared, as do all their definitions."""
    return {name for name, now in fingerprints(files).items() if now.items() <= COMPARED.items()}


def _code(source: bytes) -> str:
    """The text without its comments and layout."""
    text, removed = source.decode(), 1
    while removed:
        text, removed = _COMMENT.subn(" ", text)
    return " ".join(text.split()) + " "


def _fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


# Change a line only after comparing the theorem, or each that uses the file, with its claims in coverage.py.
COMPARED = {
    "Definitions.v": "f9dab4e0a8ac",
    "Constructions.v": "a49a506db231",
    "nash_is_TNE": "b1f701cc7610",
    "implications": "f03b0ae0f918",
    "alone_is_TNE_and_RHE": "bcc10c2d3351",
    "optimum_is_unmergeable": "b70b7d6f3e49",
    "externality_RSIE": "14b0c5c4b6d1",
    "overcharging_RSIE": "b53dfc0f81dd",
    "overcharging_covers_costs": "0b2232c70db2",
    "residual_RUE": "67adf77d7d65",
    "first_cheapest_picks_cheapest": "63a465bc2b36",
    "subgroup_budget_balanced": "13f05ab494cc",
    "subgroup_hermetic": "030be91188f5",
    "subgroup_RHE_RUE": "e6ce15a1ce01",
    "merging_ends_in_RUE": "76deb9748a2e",
    "RUE_exists": "fbd6344b68c5",
    "greedy_TSE": "df173cf4e4c2",
    "short_clauses_correct": "9f6390c38727",
    "satisfiable_iff_RSIE": "cebe64de1d8c",
    "RSIE_gives_model": "94e11ce9ce0e",
    "model_gives_RSIE": "de88c4459dfc",
    "three_sat_output": "3f70a57a96db",
    "TSE_are_covers": "236ed1e046bd",
    "RSIE_are_covers": "71b184f2e498",
    "no_forbidden_situation": "cd7428a9dcfc",
    "x3c_output": "2a6a8967685c",
    "no_balanced_RSIE": "34f5d800f491",
    "TNE_within_capacity": "16d0b24eff9b",
    "equal_TSE_within_harmonic": "9fe01bf0de52",
    "plain_grid_reaches_capacity": "d83a585a54a1",
    "harmonic_grid_reaches_harmonic": "8272661d1422",
    "symmetric_treats_alike": "7fa40c062ff2",
    "equal_is_symmetric_and_balanced": "4640a8e1d954",
}
