import os
import random
from pathlib import Path

import pytest

import ctgtheory
from proofs_check import Running, sweep
from proofs_check.runs.sweep_games import Point, seed_of_game
from tests import naive

CODE = """
import random

NOISE = 0.3

def noisy(chance, travellers):
    home = {str(i): chance.random() for i in range(1, travellers + 1)}
    return {i: sorted(sorted(set(home) - {i}), key=lambda j: abs(home[j] - home[i]) + chance.gauss(0, NOISE))
            for i in home}

def unseeded(chance, travellers):
    return noisy(random.SystemRandom(), travellers)

def too_few(chance, travellers):
    return noisy(chance, travellers - 1)

def forgets(chance, travellers):
    noisy(chance, travellers)

def stranger(chance, travellers):
    return {i: [99] for i in range(travellers)}

def fails(chance, travellers):
    return 1 / 0

def one_sided(chance, travellers):
    return {i: [(i + 1) % travellers] for i in range(travellers)}
"""


def shuffled(chance, travellers):
    everyone = range(1, travellers + 1)
    return {i: chance.sample([j for j in everyone if j != i], travellers - 1) for i in everyone}


def costs(chance, travellers):
    return ctgtheory.random_game(travellers, 3, 1.0, 0.0, chance.randrange(10**6))


def games_of(model, travellers, samples, seed):
    for number in range(samples):
        yield model(random.Random(seed_of_game(str(seed), Point(travellers), number)), travellers)


@pytest.fixture
def mine(ctg):
    Path("mine.py").write_text(CODE)
    return ["sweep", "--travellers", "3,5", "--notion", "RSIE", "--samples", 25, "--jobs", 1, "--model"]


def test_the_counts_are_those_of_the_models_own_games():
    for cell in sweep([3, 5], notions=["RSIE", "TSE"], samples=25, seed=7, model=shuffled).cells:
        games = [ctgtheory.Roommates.of(lists).game() for lists in games_of(shuffled, cell.travellers, 25, 7)]
        with_one = sum(bool(naive.equilibria(game, "given", cell.notion.name)) for game in games)
        assert 0 < with_one < 25 and (cell.exists, cell.none) == (with_one, 25 - with_one)


def test_a_model_may_return_games_for_a_protocol():
    (cell,) = sweep([4], notions="NS", samples=20, protocol="leader", model=costs).cells
    assert cell.exists == sum(
        bool(naive.equilibria(game, "leader", "NS")) for game in games_of(costs, 4, 20, 0)
    )
    with pytest.raises(ctgtheory.InputError, match="name a protocol"):
        sweep([4], model=costs)


def test_workers_get_a_closure_and_give_the_same_counts():
    short = 2

    def model(chance, travellers):
        return {i: partners[:short] for i, partners in shuffled(chance, travellers).items()}

    asked = {"notions": "TSE", "samples": 50, "model": model}
    assert sweep([4], **asked, how=Running(jobs=2)) == sweep([4], **asked)


def test_a_model_that_draws_otherwise_in_a_worker_is_refused():
    def by_process(chance, travellers):
        return shuffled(random.Random(os.getpid()), travellers)

    with pytest.raises(ctgtheory.InputError, match="different games from one seed"):
        sweep([6], notions="TSE", samples=40, model=by_process, how=Running(jobs=2))


def test_a_log_resumes_until_the_model_is_edited(ctg, mine):
    first = ctg(*mine, "mine.py:noisy", "--log", "log", "--json", "--plot", "plot.svg", "-o", "table.csv")
    assert first.status == 0 and first.json["model"] == "mine.py:noisy" and Path("plot.svg").exists()
    assert [cell["density"] for cell in first.json["cells"]] == [None, None]
    assert ctg(*mine, "mine.py:noisy", "--log", "log", "--json").json["cells"] == first.json["cells"]
    assert ctg(*mine, "mine.py:noisy", "--seed", 1, "--json").json["cells"] != first.json["cells"]
    Path("mine.py").write_text(CODE.replace("0.3", "0.31"))
    assert "name another log" in ctg(*mine, "mine.py:noisy", "--log", "log").err


def test_one_sided_entries_are_pointed_out(ctg, mine):
    assert "one-sided entries: 50" in ctg(*mine, "mine.py:one_sided").err


def test_a_time_out_leaves_every_game_unknown():
    (cell,) = sweep([3], notions="TSE", samples=5, model=shuffled, how=Running(timeout=0)).cells
    assert cell.unknown == 5


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("mine.py:unseeded", "not deterministic|different games"),
        ("mine.py:too_few", "asked for 3 travellers, and gave 2"),
        ("mine.py:forgets", "not NoneType"),
        ("mine.py:stranger", "99, who has no list"),
        ("mine.py:fails", "mine.py, line 24"),
        ("mine.py", "mine.py:FUNCTION"),
        ("mine.py:noisy --density 0.5", "--density describes the built-in games"),
        ("mine.py:noisy --capacity 2", "--capacity describes the built-in games"),
        ("mine.py:noisy --protocol equal", "leave out --protocol"),
    ],
)
def test_a_faulty_model_is_refused(ctg, mine, words, message):
    refused = ctg(*mine, *words.split())
    assert refused.status == 2 and any(part in refused.err for part in message.split("|"))
