"""Strategies and small helpers that several test files use."""

import os
import subprocess
import sys
from pathlib import Path

from hypothesis import strategies as st

from proofs_check.strategies import games, games_with_shares, roommate_lists

ROOT = Path(__file__).resolve().parents[1]
PROTOCOLS = ["externality", "overcharging", "residual", "residual-uniform", "subgroup", "equal", "leader"]
CTG = [sys.executable, "-m", "ctgcli"]


def any_costs(travellers=5, capacity=4):
    return st.one_of(games(travellers, capacity), games(travellers, capacity, "any"))


def priced_games(travellers=5, capacity=4):
    """A game and a protocol: with ties, and with costs that are not monotone."""
    return st.one_of(
        st.tuples(any_costs(travellers, capacity), st.sampled_from(PROTOCOLS)),
        st.tuples(games_with_shares(travellers, capacity), st.just("given")),
        st.tuples(roommate_lists(travellers + 1).map(lambda lists: lists.game()), st.just("given")),
    )


def run(*words, environment=None, **options):
    """In a process of its own."""
    variables = os.environ | (environment or {})
    return subprocess.run([*CTG, *map(str, words)], capture_output=True, text=True, env=variables, **options)
