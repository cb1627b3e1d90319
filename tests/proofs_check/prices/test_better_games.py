"""A search for the worst case finds games that the standard grids miss, and can start from the user's."""

import math
from fractions import Fraction

import pytest

import ctgtheory as ctg
from proofs_check import recheck, save_certificate, worst_case
from proofs_check.prices.bounds import Argument, Excess, LocalBound
from tests import naive
from tests.proofs_check.prices.test_any_size import prover
from tests.proofs_check.prices.test_searches import price

PATH = ctg.Game.from_costs({**dict.fromkeys("abcd", 1000), "a b": 1001, "b c": 1000, "c d": 1001})


def markup(group, cost, factor=Fraction(3, 2)):
    alone = sum(cost([i]) for i in group)
    charged = cost(group) * (factor if len(group) > 1 else 1)
    return {i: charged * cost([i]) / alone for i in group}


def by_roots(group, cost):
    """It has no formula."""
    roots = {i: math.sqrt(cost([i])) for i in group}
    return {i: cost(group) * root / sum(roots.values()) for i, root in roots.items()}


def test_the_price_of_stability_of_residual_is_found_with_equal_solo_costs(tmp_path):
    found = worst_case("residual", "TSE", "any", 2, price="stability")
    assert found.ratio_text() == "3/2*"
    assert price(found.family.at(10**6), "residual", "TSE", min) > Fraction("1.4999")
    save_certificate(found, tmp_path)
    assert "is 3/2, as a supremum" in recheck(tmp_path, cvc5=False).statement


@pytest.mark.parametrize(("factor", "ratio"), [("3/2", Fraction(5, 3)), ("4/3", Fraction(7, 4))])
def test_a_grid_with_a_column_of_solo_riders_meets_the_bound_of_a_markup(factor, ratio):
    """The note on prices has the value 1 + 1/factor."""
    rule = ctg.protocols.as_protocol(markup, factor=factor)
    found = worst_case(rule, "RUE", "any", 2)
    assert (found.ratio, found.local_bound.argument) == (ratio, "solo-riders")
    game = found.witness.game
    paid = ctg.shares(game, rule).paid
    pays = {(i, group): share for group in game.groups for i, share in zip(group, paid[group], strict=True)}
    assert naive.is_equilibrium(game, pays, found.witness.equilibrium, "RUE")
    least = min(naive.cost(game, matching) for matching in naive.matchings(game))
    assert naive.cost(game, found.witness.equilibrium) == ratio * least


def test_moves_to_solo_riders_count_only_if_the_notion_forbids_them():
    assert isinstance(prover(markup, "RUE", 2).attempt(Argument.SOLO_RIDERS, Fraction(5, 3)), LocalBound)
    assert isinstance(prover(markup, "RUE", 2).attempt(Argument.SOLO_RIDERS, Fraction(166, 100)), Excess)
    assert isinstance(prover(markup, "TNE", 2).attempt(Argument.SOLO_RIDERS, Fraction(199, 100)), Excess)


@pytest.mark.parametrize("travellers", [4, "any"])
def test_the_answer_is_at_least_the_price_of_the_game_given(travellers):
    found = worst_case("residual", "TSE", travellers, 2, price="stability", game=PATH)
    assert found.start_ratio == Fraction(1500, 1001) <= found.witness.ratio
    assert found.ratio == Fraction(3, 2)


def test_a_game_that_is_given_is_made_worse_even_without_a_formula():
    start = ctg.Game.from_costs({**dict.fromkeys("abcd", 10), "a b": 13, "b c": 12, "c d": 13})
    found = worst_case(by_roots, "TSE", "any", 2, price="stability", game=start)
    assert found.start_ratio == Fraction(32, 26) and found.upper is None
    assert found.lower > Fraction(14, 10)
    assert ctg.check(found.witness.game, found.witness.equilibrium, by_roots, "TSE")


def test_a_large_game_is_priced_by_the_optimiser():
    pairs = {f"a{n} b{n}": 3 for n in range(8)}
    game = ctg.Game.from_costs({i: 2 for pair in pairs for i in pair.split()} | pairs)
    assert worst_case("equal", "TNE", "any", 2, game=game).start_ratio == Fraction(4, 3)
    with pytest.raises(ctg.LimitError, match="16 travellers"):
        worst_case("equal", "TNE", "any", 2, game=game, price="stability")


@pytest.mark.parametrize(
    ("game", "travellers", "capacity", "cause"),
    [
        (PATH, 3, 2, "has 4 travellers"),
        (PATH, "any", 1, "a group of 2"),
        (ctg.Game.from_costs({"1": 5, "2": 5, "1 2": 4}), "any", 2, "positive monotone costs"),
    ],
)
def test_a_game_outside_the_question_is_refused(game, travellers, capacity, cause):
    with pytest.raises(ctg.InputError, match=cause):
        worst_case("equal", "TSE", travellers, capacity, game=game)


def test_a_game_without_an_equilibrium_is_not_passed_over_in_silence():
    @ctg.per_group
    def no_pair_may_be_feasible(group):
        if len(group) == 2:
            yield ctg.Move([group], gain=group, better=lambda new, old: True)

    found = worst_case("equal", no_pair_may_be_feasible, 4, 2, game=PATH)
    assert found.start_ratio is None and "was not used" in found.reason


def test_the_command_takes_its_sizes_from_the_game(ctg, tmp_path):
    (tmp_path / "mine.csv").write_text("group,cost\na,2\nb,2\na b,3\n")
    asked = ["worst-case", "--protocol", "equal", "--notion", "TNE"]
    found = ctg(*asked, "--game", "mine.csv", "--json").json
    assert (found["travellers"], found["capacity"], found["verdict"]) == ("any", 2, "proved")
    assert "Your game has the price 4/3." in ctg(*asked, "--game", "mine.csv").out
    assert ctg(*asked, "--game", "mine.csv", "--save", "mine.csv").status == 2
    assert "--travellers and --capacity" in ctg(*asked).err
