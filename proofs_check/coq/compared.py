"""The statements as they read when they were compared with the claims. One that has changed settles no claim."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .compiler import LIBRARY, requirements

STATEMENTS = "Statements.v"
# A comment with no other inside it. One with a quotation mark may end elsewhere for Coq, so it counts as code.
_COMMENT = re.compile(r'\(\*(?:(?!\(\*|\*\))[^"])*\*\)')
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
    required = requirements(files)
    found = {}
    of_files = {name: _fingerprint(_code(text)) for name, text in files.items() if "/" not in name}
    for stated in statements(files):
        # The list grows on the way, to all files that the imports require, directly or not.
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
    while removed:  # comments nest, and the innermost go first
        text, removed = _COMMENT.subn(" ", text)
    return " ".join(text.split()) + " "


def _fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


# Change a line only after comparing the theorem, or each that uses the file, with its claims in coverage.py.
COMPARED = {
    "Definitions.v": "f9dab4e0a8ac",
    "FurtherDefinitions.v": "db13a4450da8",
    "Constructions.v": "a49a506db231",
    "HardnessDefinitions.v": "f739b4c5bc13",
    "SearchDefinitions.v": "b3811cc52638",
    "Strategies.v": "ca10cb49c83d",
    "Roommates.v": "bd0c329f5743",
    "GraphDefinitions.v": "4ed9c9e2ba7b",
    "spare_apart_RSIE": "33696f4e5553",
    "spare_neighbours_no_RSIE": "e2ba146e9ec3",
    "built_lists_have_no_RSIE": "40d5e4bc87b7",
    "all_implications": "62e8ab39e892",
    "balanced_CIS": "5147bad3d0dc",
    "three_common_rankings": "b8ca14df7313",
    "greedy_meets_all_five": "72bb4c4310b5",
    "subgroup_greedy_TSE": "e0056ba66d48",
    "mixed_moves_converge": "1f7f45b40af7",
    "externality_moves_save": "4f4686efe6a6",
    "shapley_converges": "68ffb9d05528",
    "any_shares_converge": "a7fc9831da30",
    "leader_converges": "759f3d5438b4",
    "pairs_converge": "0ebe9ed28e28",
    "pairs_RSIE_RUE": "50940ed21f7a",
    "strict_TSE_RSIE": "db3d506bbbda",
    "perfect_matching_RSIE": "35ecb12dc118",
    "bipartite_is_stable": "d2658a99fecd",
    "greedy_pairs_are_stable": "3e8b829f2f5c",
    "externality_TSE_is_hard": "412034bcd934",
    "subgroup_RSIE_is_hard": "37060db21b45",
    "leader_RSIE_is_hard": "b916ffa52aff",
    "shapley_TSE_is_hard": "f7b1bd2618b3",
    "triples_for_joins": "146c83730084",
    "satisfiable_iff_RHE_RUE": "00f2a30e4c76",
    "RHE_RUE_gives_model": "14c4f321bafd",
    "model_gives_RHE_RUE": "f748aecdbff3",
    "pentagon_output": "68d610c8db18",
    "search_finds_each_RSIE": "1b4166e3a201",
    "short_lists_form_lines": "4f2aeee843e6",
    "walking_decides_RSIE": "53016e5a83e2",
    "cover_is_partition": "852f0b7aeb74",
    "nash_is_pure": "1823002d3521",
    "adding_D_keeps_equilibria": "0a7858f66a30",
    "adding_D_makes_monotone": "8eaef5e7b5f2",
    "nash_is_TNE": "0b24f4b008ab",
    "implications": "5393c0133283",
    "alone_is_TNE_and_RHE": "338ca9060ff1",
    "optimum_is_unmergeable": "9d2e5ef76c24",
    "externality_RSIE": "a2a08be1e964",
    "overcharging_RSIE": "e6bdecda9b0e",
    "overcharging_covers_costs": "b0c772495853",
    "residual_RUE": "bb7f703493f1",
    "residual_uniform_is_residual": "69a684c5d5c3",
    "residual_is_residual": "f1bef2c16b25",
    "first_cheapest_picks_cheapest": "2f0bd3ea8d7e",
    "subgroup_budget_balanced": "f586543ba425",
    "subgroup_hermetic": "d758e011bc49",
    "subgroup_RHE_RUE": "c28172898dea",
    "merging_ends_in_RUE": "77ddd0a2a4bb",
    "RUE_exists": "e3014aafdf7a",
    "greedy_TSE": "613a68083770",
    "even_circle": "039fb3e6af28",
    "TSE_iff_roommates": "35ff4e905532",
    "TSE_gives_stable": "61e862f2902f",
    "stable_gives_TSE": "5bef958a488d",
    "stable_matchings_are_TSE": "bcef5cd39e20",
    "ratings_follow_lists": "c4052d51fe24",
    "short_clauses_correct": "a73d1a7d3bbc",
    "satisfiable_iff_RSIE": "b46a2b10bb20",
    "RSIE_gives_model": "11f76ac6a94f",
    "model_gives_RSIE": "322e67992cef",
    "three_sat_output": "65596b5f5570",
    "TSE_are_covers": "300a92c2f1f1",
    "RSIE_are_covers": "961255556aee",
    "no_forbidden_situation": "ef6eb6a924be",
    "x3c_output": "30b05874d4e4",
    "no_balanced_RSIE": "257cd0f1b467",
    "TNE_within_capacity": "bba9fab5aeeb",
    "equal_TSE_within_harmonic": "fbbc8e73ea0d",
    "plain_grid_reaches_capacity": "473395cef2dd",
    "harmonic_grid_reaches_harmonic": "eb2c15d009a6",
    "symmetric_treats_alike": "589c87085b4d",
    "equal_is_symmetric_and_balanced": "09085213523e",
}
