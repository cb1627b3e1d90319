"""What a solver is given: rows over one 0/1 variable for each group."""

from __future__ import annotations

from dataclasses import dataclass

Variables = list[int]


@dataclass(frozen=True)
class Rows:
    """Lists of variables, of which exactly one, at most one or at least one must be true."""

    exactly_one: list[Variables]
    at_most_one: list[Variables]
    at_least_one: list[Variables]  # ~n stands for "group n does not ride"
