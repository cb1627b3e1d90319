"""Sends small games down the routes that only large ones take, so that brute force can check those."""

from contextlib import contextmanager
from unittest import mock

from ctgtheory.optimise import tiny_games
from ctgtheory.optimise.arrays import parts

ROUTES = "tiny", "arrays", "solver"


@contextmanager
def by_route(route):
    """`tiny` is the usual route, `arrays` narrows and enumerates the parts, and `solver` gives them all to CP-SAT."""
    few_travellers = tiny_games.FEW_TRAVELLERS if route == "tiny" else -1
    most_to_try = 0 if route == "solver" else parts.MOST_GROUPS_TO_TRY
    with (
        mock.patch.object(tiny_games, "FEW_TRAVELLERS", few_travellers),
        mock.patch.object(parts, "MOST_GROUPS_TO_TRY", most_to_try),
    ):
        yield
