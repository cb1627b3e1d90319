from dataclasses import replace

import pytest

import ctgtheory as ctg
from proofs_check import CLAIMS, verify
from proofs_check.claims import checks
from proofs_check.claims.cases import GAMES_WITH_SHARES, MANY_TRAVELLERS, MONOTONE_GAMES
from proofs_check.claims.claim import Cases, Claim
from proofs_check.claims.drawing import Batch, Sized, drawn
from proofs_check.claims.register import select
from tests import naive


def only_tested(id, **changes):
    return replace(CLAIMS[id], proof=None, cases=replace(CLAIMS[id].cases, **changes))


def tied_pairs(count):
    """It has 2 ** count optima."""
    pairs = {f"a{n} b{n}": 2 for n in range(count)}
    return ctg.Game.from_costs({i: 1 for pair in pairs for i in pair.split()} | pairs)


def test_every_drawn_case_is_accounted_for():
    source = Sized(lambda chance, _: ctg.Game.from_costs({"1": chance.randint(1, 5)}), 1)
    premise, known = (lambda game: "dear" if game.costs["1",] > 3 else None), ctg.Game.from_costs({"1": 1})
    cases = Cases(source, lambda game: None, [premise], lambda: [known])
    claim = Claim("five", "", "", cases=cases, is_beyond_paper=True)
    (result,) = verify(claim, examples=250, seed=7, keep_cases=True).results
    found = result.drawn
    assert (found.cases, found.seed, found.travellers) == (250, 7, (1, 1))
    assert (found.chosen, found.repeats, found.missed_premise) == (1, 246, 2)
    assert (result.cases, result.met_premise, len(result.kept_cases)) == (5, 3, 3)


def test_the_games_are_in_their_domain_and_of_every_size_and_capacity():
    games = drawn(MONOTONE_GAMES, Batch(0, 60, 0, 12))
    assert all(game.is_monotone and min(game.costs.values()) > 0 for game in games)
    assert {len(game.travellers) for game in games} >= set(range(5, 13))
    assert {game.capacity for game in games} >= {2, 3, 4}
    assert games == drawn(MONOTONE_GAMES, Batch(0, 60, 0, 12)) != drawn(MONOTONE_GAMES, Batch(1, 60, 0, 12))


def test_a_check_that_tries_every_matching_says_that_it_stayed_small():
    large, small = verify(["alone-is-TNE-and-RHE", "nash-is-pure"], examples=10, travellers=30).results
    assert large.drawn.travellers[1] > 20 and not large.drawn.has_own_sizes
    assert small.drawn.travellers[1] == 3 and "its own sizes" in str(small.drawn)


def test_the_optimiser_gives_the_optima_and_the_worst_equilibrium_that_enumeration_gives(monkeypatch):
    monkeypatch.setattr(checks, "FEW_TRAVELLERS", 0)
    for game in drawn(MONOTONE_GAMES, Batch(0, 4, 3, 8)):
        matchings = list(ctg.all_matchings(game))
        least = min(map(game.total, matchings))
        assert set(checks.optima(game)) == {m for m in matchings if game.total(m) == least}
        worst = max(map(game.total, naive.equilibria(game, "equal", "TSE"))) / least
        assert checks.exceeds("equal", ctg.TSE, lambda _: worst, game) is None  # noqa: B023
        assert checks.exceeds("equal", ctg.TSE, lambda _: worst * 99 / 100, game)  # noqa: B023


def test_a_false_theorem_is_refuted_by_a_large_game_whose_cause_is_then_cut_out():
    wrong = only_tested("externality-RSIE", fault=checks.breaks("residual", "optimum-is-RSIE"), known=tuple)
    (result,) = verify(wrong, examples=30, travellers=25).results
    assert result.verdict == "refuted" and result.drawn.travellers[1] > 9
    assert result.counterexample.count("cost") < 15


def test_a_game_whose_optima_are_not_all_checked_does_not_count(monkeypatch):
    monkeypatch.setattr(checks, "MOST_OPTIMA", 7)
    source = Sized(lambda chance, _: tied_pairs(chance.choice([2, 3])), 6)
    checks.optima.cache_clear()
    (result,) = verify(only_tested("externality-RSIE", strategy=source, known=tuple), examples=9).results
    assert (result.met_premise, result.drawn.too_many_optima) == (1, 1) and "NOT checked" in str(result.drawn)
    found = verify("externality-RSIE", game=tied_pairs(3))
    assert not found and "more than 7 optima" in found.results[0].scope


def test_the_number_of_jobs_changes_no_result():
    asked = {"claims": ["alone-is-TNE-and-RHE", "TNE-implies-TSE", "example-cycle"], "examples": 120}
    assert verify(**asked, jobs=2) == verify(**asked)


def test_a_claim_that_is_not_registered_is_checked_here_whatever_the_jobs():
    cases = Cases(GAMES_WITH_SHARES, lambda game: "always")
    assert verify(Claim("irving", "", "", cases=cases), examples=200, jobs=2)["irving"].verdict == "refuted"


@pytest.mark.parametrize(
    "asked",
    [{"travellers": 0}, {"travellers": MANY_TRAVELLERS + 1}, {"jobs": 0}, {"game": "x", "travellers": 3}],
)
def test_sizes_out_of_range_are_refused(asked):
    with pytest.raises(ctg.InputError, match="travellers|drawn"):
        verify("irving", **asked)


def test_a_topics_name_selects_its_claims_and_still_the_ids_that_start_with_it():
    assert [claim.id for claim in select(["Theorems"])] == list(CLAIMS)[:3]
    assert {"common-ranking", "pairs-to-roommates"} < {claim.id for claim in select(["pairs"])}
    assert not {claim.topic.name for claim in CLAIMS.values()} & {id.lower() for id in CLAIMS}


@pytest.mark.parametrize(("name", "hint"), [("theorem", "theorems"), ("irvin", "irving"), ("zz", "theorems")])
def test_an_unknown_name_gets_a_few_suggestions(name, hint):
    with pytest.raises(ctg.InputError, match=hint) as error:
        select([name])
    assert len(str(error.value)) < 200
