import json
import math
import operator
from fractions import Fraction

import pytest

import ctgtheory as ctg
from ctgcli.main import main
from ctgtheory import Move, per_group
from ctgtheory.games.domains import MONOTONE
from ctgtheory.protocols import as_protocol
from ctgtheory.support.deadline import Deadline
from proofs_check import recheck, save_certificate, worst_case
from proofs_check.prices.bounds import Argument, Excess, LocalBound, LocalProver
from proofs_check.sampling import sample
from proofs_check.strategies import games
from proofs_check.symbolic.protocol import SymbolicProtocol
from tests import naive

F = Fraction


def naive_price(game, protocol, notion):
    costs = [naive.cost(game, matching) for matching in naive.equilibria(game, protocol, notion)]
    return max(costs, default=0) / min(naive.cost(game, matching) for matching in naive.matchings(game))


def prover(protocol, notion, capacity):
    symbolic = SymbolicProtocol(as_protocol(protocol), MONOTONE, Deadline())
    return LocalProver(symbolic, ctg.as_notion(notion), capacity)


def solo_cost(group, cost):
    return {i: cost([i]) for i in group}


def half_fare(group, cost):
    return {i: cost(group) / len(group) / (2 if len(group) > 1 else 1) for i in group}


def last_pays(group, cost):
    return {i: cost(group) * (i == group[-1]) for i in group}


def first_pays(group, cost):
    return {i: cost(group) * (i == group[0]) for i in group}


@pytest.mark.parametrize(
    ("protocol", "notion", "capacity", "ratio"),
    [
        *(("equal", "TSE", k, h) for k, h in enumerate([1, F(3, 2), F(11, 6), F(25, 12), F(137, 60)], 1)),
        *(("shapley", "TSE", k, h) for k, h in enumerate([F(3, 2), F(11, 6), F(25, 12)], 2)),
        *(("residual-uniform", "TSE", k, h) for k, h in enumerate([F(3, 2), F(11, 6), F(13, 6)], 2)),
        ("residual-uniform", "TSE", 6, F(101, 36)),
        *((p, "TSE", k, h) for p in ("residual", "subgroup") for k, h in enumerate([F(3, 2), F(11, 6)], 2)),
        *(("residual", notion, 3, 3) for notion in ("TNE", "RHE", "RUE", "RSIE", "NS", "RHE+RUE")),
        ("leader", "TSE", 3, 3),
        ("externality", "TSE", 2, F(3, 2)),
        ("overcharging", "RUE", 2, 2),
        ("equal", "SC", 3, F(11, 6)),
        ("equal", "CIS", 2, 4),
        ("equal", "CIS", 3, "unbounded"),
        ("externality", "RUE", 3, "unbounded"),
    ],
)
def test_the_price_is_proved_and_its_certificate_rechecks(tmp_path, protocol, notion, capacity, ratio):
    found = worst_case(protocol, notion, "any", capacity)
    assert (found.verdict, found.ratio, found.travellers) == ("proved", ratio, "any")
    game = found.witness.game
    assert game.is_monotone and game.capacity <= capacity
    assert ctg.check(game, found.witness.equilibrium, protocol, notion).holds
    if ratio != "unbounded":
        assert ratio * F(99, 100) <= found.witness.ratio <= ratio
    save_certificate(found, tmp_path)
    checked = recheck(tmp_path, cvc5=False)
    assert checked and "any number of travellers" in checked.statement and f"is {ratio}," in checked.statement


@pytest.mark.parametrize("protocol", ["externality", "overcharging", "subgroup", "leader"])
@pytest.mark.parametrize("notion", ["TSE", "RSIE"])
def test_a_naive_reading_agrees_with_the_game_and_never_beats_the_bound(protocol, notion):
    found = worst_case(protocol, notion, "any", 2)
    assert naive_price(found.witness.game, protocol, notion) == found.ratio
    assert max(naive_price(game, protocol, notion) for game in sample(games(5, 2), 60, 1)) <= found.ratio


def test_without_budget_balance_there_is_no_bound_that_needs_it():
    """Shares that fall short would give the bounds 2 and 3/2."""
    assert worst_case(solo_cost, "TNE", "any", 2).ratio == "unbounded"
    assert worst_case(half_fare, "RUE", "any", 2).ratio == 4
    assert worst_case(half_fare, "TSE", "any", 2).ratio == F(5, 2)
    for argument in (Argument.AVERAGES, Argument.ORDER, Argument.SHARES):
        assert prover(half_fare, "TSE", 2).attempt(argument, F(100)) is None


@pytest.mark.parametrize("protocol", [first_pays, last_pays])
def test_without_symmetry_there_is_no_bound_that_needs_it(protocol):
    """In one order of the members the local problem stays below the true price, which is 2."""
    assert prover(protocol, "TSE", 2).attempt(Argument.ORDER, F(100)) is None
    found = worst_case(protocol, "TSE", "any", 2)
    assert found.upper == 2 and found.lower > F(3, 2)


def first_pays_more(group, cost):
    return dict(
        zip(group, [cost(group) * 0.6, cost(group) * 0.4] if group[1:] else [cost(group)], strict=True)
    )


def test_where_no_grid_is_an_equilibrium_everyone_alone_may_reach_the_bound():
    """With solo costs 3/5 and 1, the first traveller gains nothing in a pair that costs 1."""
    found = worst_case(first_pays_more, "TSE", "any", 2)
    assert found.ratio == F(8, 5) and found.witness.equilibrium == (("1",), ("2",))


def by_roots(group, cost):
    roots = {i: math.sqrt(cost([i]) * place) for place, i in enumerate(group, 1)}
    return {i: cost(group) * root / sum(roots.values()) for i, root in roots.items()}


def test_a_protocol_that_needs_numbers_gets_a_lower_bound_from_random_games():
    found = worst_case(by_roots, "TSE", "any", 2)
    assert (found.verdict, found.upper) == ("unknown", None) and found.lower > 1
    assert ctg.check(found.witness.game, found.witness.equilibrium, by_roots, "TSE").holds


def test_without_symmetry_the_usual_grid_is_not_taken_on_trust():
    found = worst_case(first_pays, "RUE", "any", 3)
    assert ctg.check(found.witness.game, found.witness.equilibrium, first_pays, "RUE").holds
    assert found.upper == 3 and found.witness.ratio < 3


@pytest.mark.parametrize(
    "argument", [a for a in Argument if a not in (Argument.OPTIMA, Argument.SOLO_RIDERS)]
)
def test_each_argument_says_no_just_below_its_bound(argument):
    bound = F(2) if argument == Argument.SOLO_COSTS else F(3, 2)
    equal = prover("residual-uniform" if argument == Argument.SAVINGS else "equal", "TSE", 2)
    assert isinstance(equal.attempt(argument, bound), LocalBound)
    assert isinstance(equal.attempt(argument, bound - F(1, 1000)), Excess)


def test_arguments_about_coalitions_need_a_notion_that_forbids_them():
    for argument in (Argument.AVERAGES, Argument.ORDER):
        assert prover("equal", "RHE", 3).attempt(argument, F(100)) is None


@per_group
def core_with_margin(group):
    yield Move([group], gain=group, better=lambda new, old: new * F(11, 10) < old)


@per_group
def always_blocked(group):
    yield Move([group], gain=group, better=operator.le)


@per_group
def core_by_logarithms(group):
    yield Move([group], gain=group, better=lambda new, old: math.log(new) < math.log(old))


def test_a_notion_without_a_formula_gets_a_lower_bound_only():
    found = worst_case("equal", core_by_logarithms, "any", 2)
    assert (found.verdict, found.lower, found.upper) == ("unknown", F(3, 2), None)


def core_for_few(groups):
    """It forbids nothing in a large game, which no small game shows."""
    return [Move([group], gain=group) for group in groups if len(groups) < 20]


def test_a_users_local_notion_gives_its_own_problem(tmp_path):
    found = worst_case("equal", core_with_margin, "any", 2)
    assert found.ratio == F(3, 2) * F(11, 10)
    save_certificate(found, tmp_path)
    assert recheck(tmp_path, cvc5=False).verdict == "unknown"
    assert recheck(tmp_path, notion=core_with_margin, cvc5=False)


def test_a_notion_that_sees_the_whole_game_gives_no_bound():
    found = worst_case("equal", core_for_few, "any", 2)
    assert (found.verdict, found.upper) == ("unknown", None) and "per_group" in found.reason
    assert worst_case("equal", ctg.as_notion(core_for_few) + ctg.TNE, "any", 2).upper == 2


@pytest.mark.parametrize("travellers", [2, "any"])
def test_no_price_is_proved_where_no_game_has_an_equilibrium(travellers):
    found = worst_case("equal", always_blocked, travellers, 2)
    assert (found.verdict, found.witness) == ("unknown", None)


@pytest.mark.parametrize("travellers", [2, "any"])
def test_a_protocol_that_reads_data_gets_games_with_data(tmp_path, travellers):
    found = worst_case("by-distance", "TNE", travellers, 2)
    assert found.ratio == 2 and "distance" in found.witness.game.data
    save_certificate(found, tmp_path)
    assert recheck(tmp_path, cvc5=False)


def test_data_that_the_worst_game_needs_is_found():
    found = worst_case("by-distance", "TSE", "any", 2)
    assert found.upper == 2 and found.lower > F(19, 10)


def test_a_setting_counts_and_a_range_is_refused():
    def subsidised(group, cost, rate=0.5):
        return {i: cost(group) / len(group) * (1 - rate if len(group) > 1 else 1) for i in group}

    assert worst_case(as_protocol(subsidised, rate=0.2), "TNE", "any", 2).ratio == F(5, 2)
    with pytest.raises(ctg.InputError, match="one value for rate"):
        worst_case(as_protocol(subsidised, rate="0..1"), "TNE", "any", 2)


@pytest.mark.parametrize(
    ("protocol", "notion", "text"),
    [("residual", "RUE", "1"), ("equal", "TSE", "3/2*"), ("equal", "TNE", "3/2 to 2")],
)
def test_the_price_of_stability(tmp_path, protocol, notion, text):
    found = worst_case(protocol, notion, "any", 2, price="stability")
    save_certificate(found, tmp_path)
    assert found.ratio_text() == text and f"{text.rstrip('*')}," in recheck(tmp_path, cvc5=False).statement


def test_one_size_borrows_the_grid_and_the_bound(tmp_path):
    found = worst_case("residual", "TSE", 4, 2)
    assert found.ratio == F(3, 2) == naive_price(found.witness.game, "residual", "TSE")
    save_certificate(found, tmp_path)
    assert "with 4 travellers at capacity 2, is 3/2," in recheck(tmp_path, cvc5=False).statement


@pytest.mark.parametrize(
    ("saved", "changes"),
    [
        (("equal", "TSE", "any", 2), {"capacity": 3}),
        (("equal", "TSE", "any", 2), {"notion": "RUE"}),
        (("equal", "TSE", "any", 2), {"protocol": "leader"}),
        (("equal", "TSE", "any", 2), {"travellers": 3}),
        (("equal", "TSE", "any", 2), {"price": "stability"}),
        (("equal", "TSE", "any", 2), {"upper": {"ratio": "1", "argument": "optima", "queries": []}}),
        (("equal", "TNE", "any", 2), {"upper": {"ratio": "2", "argument": "order", "queries": []}}),
        (("equal", "RUE", "any", 3), {"protocol": "externality"}),
        (
            ("equal", "RUE", 2, 2),
            {"travellers": "any", "matchings": {"equilibrium": ["1", "2"], "rival": ["1 2"]}},
        ),
    ],
)
def test_a_certificate_for_a_false_statement_is_invalid(tmp_path, saved, changes):
    save_certificate(worst_case(*saved), tmp_path)
    manifest = tmp_path / "certificate.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | changes))
    assert recheck(tmp_path, cvc5=False).verdict == "invalid"


def test_the_command(capsys):
    asked = [
        "worst-case",
        "--protocol",
        "equal",
        "--notion",
        "RUE",
        "--capacity",
        "3",
        "--json",
        "--travellers",
    ]
    assert main([*asked, "any"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["verdict"], found["travellers"], found["argument"]) == ("proved", "any", "shares")
    assert found["lower"] == found["upper"] == found["ratio"] == found["game_ratio"]
    assert main([*asked, "any", "--timeout", "0"]) == 3
    assert main([*asked, "many"]) == 2


def nash(groups):
    for group in groups:
        for mover in group:
            yield Move(forms=[group], hosts=[[i for i in group if i != mover]], gain=[mover])


@pytest.mark.parametrize(("notion", "ratio"), [("NS", 1), ("CIS", 2), ("SC", F(3, 2)), (nash, 1)])
def test_other_notions_at_one_size(notion, ratio):
    found = worst_case("equal", notion, 2, 2)
    assert found.ratio == ratio and ("named 1 to 2" in found.reason) == (notion is nash)


def test_the_argument_from_savings_needs_equal_savings_and_a_tse():
    assert prover("shapley", "TSE", 2).applies(Argument.SAVINGS)
    for asked in [("shapley", "TSE", 3), ("equal", "TSE", 2), ("residual-uniform", "RSIE", 3)]:
        assert not prover(*asked).applies(Argument.SAVINGS)
