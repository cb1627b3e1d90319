import pytest

import ctgtheory as ctg
from proofs_check import audit
from tests.ctgtheory.usercode.careless import NUMERICAL, TWINS

PROPERTIES = ["budget-balanced", "overcharging", "non-negative", "optimum-is-TNE"]
GAMES = [
    game.with_data({"distance": {i: 1 + int(i) % 3 for i in game.travellers}})
    for game in [ctg.example("three-travellers"), *(ctg.random_game(5, 4, seed=seed) for seed in range(3))]
]


def verdicts(protocol, examples=0):
    return [result.verdict for result in audit(protocol, PROPERTIES, examples=examples).results]


def test_the_corpus_is_whole():
    assert len(TWINS) + len(NUMERICAL) == 25


@pytest.mark.parametrize("careless", TWINS)
def test_a_careless_protocol_has_the_shares_and_the_verdicts_of_its_twin(careless):
    for game in GAMES:
        assert ctg.shares(game, careless).paid == ctg.shares(game, TWINS[careless]).paid
    found = verdicts(careless)
    assert found == verdicts(TWINS[careless]) and set(found) <= {"proved", "refuted"}


@pytest.mark.parametrize("numerical", NUMERICAL)
def test_rounding_noise_refutes_nothing_that_holds_for_the_twin(numerical):
    twins = verdicts(NUMERICAL[numerical])
    assert verdicts(numerical, examples=50) == ["tested" if one == "proved" else one for one in twins]
