import operator
from itertools import chain, combinations, islice
from random import Random

import pytest
import z3

import ctgtheory as ctg
from ctgtheory import Move, per_group
from ctgtheory.games.domains import DOMAINS, MONOTONE
from ctgtheory.notions.registry import as_notion
from ctgtheory.protocols import as_protocol, equal, residual_uniform
from ctgtheory.support.deadline import Deadline
from proofs_check import audit
from proofs_check.lab.properties.rankings import always_exists, sufficient_lemmas
from proofs_check.lab.sample_games import grid_games, random_games
from proofs_check.symbolic.forbidden import all_groups, feasible_families
from proofs_check.symbolic.games import SymbolicGame
from proofs_check.symbolic.protocol import SymbolicProtocol
from proofs_check.symbolic.shapes import shapes
from tests import naive
from tests.cases import ROOT

EXCHANGE, STICKY_CORE = (f"{ROOT}/examples/notions.py:{name}" for name in ("exchange", "sticky_core"))
GAMES = [
    ctg.Game.from_costs(costs)
    for costs in chain(islice(grid_games(3, MONOTONE), 100), islice(random_games(3, MONOTONE, Random(1)), 60))
    if len(costs) < 15
]


def one(protocol, name, **options):
    return audit(protocol, name, **{"examples": 0} | options).results[0]


def fails(game, protocol, notion, form):
    """By the naive reading of the property."""
    every, stable = naive.matchings(game), naive.equilibria(game, protocol, notion)
    least = min(naive.cost(game, matching) for matching in every)
    optima = {matching for matching in every if naive.cost(game, matching) == least}
    return {"optimum-is-{}": not optima <= stable, "pos-1-{}": not optima & stable, "{}-exists": not stable}[
        form
    ]


def agrees(result, protocol, notion, form):
    if result.verdict == "refuted":
        return fails(result.counterexample.game, protocol, notion, form)
    covered = (game for game in GAMES if len(game.travellers) <= (result.travellers or 99))
    return result.verdict == "proved" and not any(fails(game, protocol, notion, form) for game in covered)


@pytest.mark.parametrize(
    ("protocol", "notion", "verdict"),
    [
        ("externality", "NS", "proved"),
        ("externality", "CIS", "proved"),
        ("externality", "SC", "refuted"),
        ("residual-uniform", "NS", "refuted"),
        ("residual-uniform", "CIS", "proved"),
        ("equal", "CIS", "proved"),
    ],
)
def test_the_standard_notions_of_hedonic_games(protocol, notion, verdict):
    result = one(protocol, f"optimum-is-{notion}")
    assert (result.verdict, result.travellers) == (verdict, None)
    assert agrees(result, protocol, notion, "optimum-is-{}")


def random_local_notion(seed):
    """One move for groups of two and three, with any forms, hosts, roles and comparison."""
    chance = Random(seed)

    def some_groups(size, is_whole):
        labels = [0 if is_whole else chance.randrange(3) for _ in range(size)]
        return [[seat for seat in range(size) if labels[seat] == label] for label in (0, 1)]

    plans = {}
    for size in (2, 3):
        whole_forms = chance.random() < 0.5
        forms, hosts = some_groups(size, whole_forms), some_groups(size, not whole_forms)
        roles = {seat: chance.choice("ggan") for seat in chain(*forms)}
        plans[size] = forms, hosts, roles | dict.fromkeys(islice(roles, 1), "g")
    better = chance.choice([operator.lt, operator.lt, operator.le, lambda new, old: new + 1 < old])

    @per_group
    def drawn(group):
        if len(group) in plans and plans[len(group)][2]:
            forms, hosts, roles = plans[len(group)]
            named = ([[group[seat] for seat in part] for part in parts] for parts in (forms, hosts))
            asked = ([group[seat] for seat in roles if roles[seat] == role] for role in "ga")
            yield Move(*named, *asked, better)

    return drawn


def test_verdicts_on_random_notions_agree_with_the_naive_reading():
    seen = []
    for seed in range(16):
        protocol, notion = ["externality", "residual-uniform", "equal"][seed % 3], random_local_notion(seed)
        forms = ["optimum-is-{}", "pos-1-{}", "{}-exists"]
        found = audit(protocol, [f.format("drawn") for f in forms], notions=notion, examples=0, travellers=3)
        for result, form in zip(found.results, forms, strict=True):
            assert agrees(result, protocol, notion, form), (seed, result)
        seen.append(found.results[0].verdict)
    assert min(seen.count("proved"), seen.count("refuted")) >= 3


def test_the_shapes_cover_every_move_that_forms_two_groups():
    def seen_by_a_protocol(matching, move):
        seat = {i: (n, form.index(i)) for n, form in enumerate(move.forms) for i in form}
        touched = (group for group in matching if not set(group).isdisjoint(move.travellers))
        return frozenset(tuple(map(seat.get, group)) for group in touched), tuple(map(seat.get, move.gain))

    game, notion = ctg.random_game(5, 3, density=1), as_notion("CIS")
    met = {
        seen_by_a_protocol(m, move) for m in ctg.all_matchings(game) for move in notion.moves(game.groups, m)
    }
    assert met == {seen_by_a_protocol(s.matching, move) for s in shapes(notion, 3) for move in s.moves}


def test_exchange_stability_gets_no_false_theorem():
    notion = as_notion(EXCHANGE).own[0].family.function
    refuted, proved = (one(p, f"optimum-is-{EXCHANGE}", capacity=2) for p in ("equal", "externality"))
    assert refuted.verdict == "refuted" and agrees(refuted, "equal", notion, "optimum-is-{}")
    assert (proved.verdict, proved.travellers, bool(proved)) == ("proved", 4, False)
    assert "ONLY up to 4 travellers named 1, 2" in proved.scope


def only_among_five(groups):
    if sum(len(group) == 1 for group in groups) >= 5:
        yield from (Move([group], gain=group) for group in groups)


def only_on_a_path(groups):
    """It forbids nothing where every group is feasible."""
    if [group for group in groups if len(group) > 1] == [("1", "3"), ("2", "3")]:
        yield from (Move([group], gain=group) for group in groups)


def test_a_notion_that_reads_the_whole_game_is_run_on_every_family():
    options = {"notions": [only_among_five, only_on_a_path], "capacity": 2}
    assert one("equal", "optimum-is-only_among_five", **options).travellers == 4
    assert one("equal", "optimum-is-only_among_five", travellers=5, **options).verdict == "refuted"
    assert one("equal", "pos-1-only_among_five", examples=100, **options).verdict == "refuted"
    assert one("equal", "pos-1-only_on_a_path", **options).counterexample.game.groups[3:] == (
        ("1", "3"),
        ("2", "3"),
    )
    with pytest.raises(ctg.LimitError, match="every family"):
        one("equal", "optimum-is-only_among_five", travellers=6, **options)


def test_the_families_are_the_closed_sets_of_groups():
    groups = all_groups(4, 3)
    choices = (set(groups[:4]).union(some) for n in range(11) for some in combinations(groups[4:], n))
    closed = {frozenset(c) for c in choices if all(set(naive.subsets(group)) <= c for group in c)}
    assert sorted(map(sorted, feasible_families(groups))) == sorted(map(sorted, closed))


@pytest.mark.parametrize("name", [EXCHANGE, STICKY_CORE, "CIS", only_on_a_path])
def test_a_symbolic_game_agrees_with_the_checker(name):
    symbolic, notion = SymbolicProtocol(as_protocol("equal"), MONOTONE, Deadline()), as_notion(name)
    unknown = SymbolicGame(symbolic, all_groups(3, 3), optional=True)
    broken = {matching: unknown.is_broken(matching, notion) for matching in unknown.matchings}
    for game in (game for game in GAMES[::3] if len(game.travellers) == 3):
        values = [(term, z3.RealVal(game.costs.get(g, 99))) for g, term in unknown.costs.items()]
        values += [(term, z3.BoolVal(g in game.costs)) for g, term in unknown.choices.items()]
        for matching in ctg.all_matchings(game):
            is_broken = z3.is_true(z3.simplify(z3.substitute(broken[matching], *values)))
            assert is_broken != ctg.check(game, matching, "equal", notion).holds


def test_a_comparison_without_a_formula_is_only_tested():
    @per_group
    def by_ratio(group):
        yield Move([group[:1]], [group], gain=group[:1], better=lambda new, old: new < float(old) / 2)

    result = one("residual", "optimum-is-by_ratio", notions=by_ratio, examples=5)
    assert result.verdict == "tested" and "better" in result.reason


def test_a_notions_file_keeps_its_case(tmp_path):
    (tmp_path / "Mine.py").write_text("def Nothing(groups):\n    return []\n")
    found = audit("equal", f"Optimum-Is-{tmp_path}/Mine.py:Nothing+tne", examples=0)
    assert found[f"optimum-is-TNE+{tmp_path}/Mine.py:Nothing"].verdict == "refuted"


def test_only_the_moves_say_that_an_equilibrium_always_exists():
    @per_group
    def restless(group):
        yield Move([group], gain=group, better=operator.le)

    always = ["TNE", "RHE", "RUE", "CIS", "RUE+CIS"]
    others = ["TSE", "RSIE", "NS", "SC", "RHE+RUE", EXCHANGE, only_among_five, restless]
    assert [n for n in always + others if always_exists(as_notion(n), 3)] == always
    assert always_exists(as_notion(restless), 1) is False


@pytest.mark.parametrize(
    ("protocol", "name", "lemma"),
    [
        ("subgroup", "TSE-exists", "greedy ranking by share"),
        ("residual", "TSE+RSIE-exists", "common ranking by share over solo cost"),
        ("residual-uniform", f"{STICKY_CORE}-exists", "greedy ranking by share less solo cost"),
        ("by-distance", "TSE-exists", "greedy ranking by share over the column distance"),
        (lambda group, cost: dict.fromkeys(group, 1 + cost(group) / len(group)), "TSE-exists", "by share"),
    ],
)
def test_a_lemma_about_one_group_gives_an_equilibrium_in_every_game(protocol, name, lemma):
    result = one(protocol, name)
    assert result and result.reason.endswith(lemma)


@pytest.mark.parametrize(
    ("protocol", "notion"), [("externality", "TSE"), ("subgroup", "RSIE"), ("equal", "SC"), ("equal", "NS")]
)
def test_no_lemma_is_proved_where_a_game_has_no_equilibrium(protocol, notion):
    result = one(protocol, f"{notion}-exists", travellers=4)
    assert result.verdict == "refuted" and not naive.equilibria(result.counterexample.game, protocol, notion)


def test_every_size_must_rank_by_the_same_level():
    def mixed(group, cost):
        return (equal if len(group) == 2 else residual_uniform)(group, cost)

    assert one(mixed, "TSE-exists", capacity=2) and not one(mixed, "TSE-exists", travellers=2)


def test_a_level_is_never_divided_by_a_solo_cost_that_may_be_zero():
    levels = [
        lemma.name.partition(" by ")[2]
        for lemma in sufficient_lemmas(ctg.TSE, 3, DOMAINS["non-negative"], [])
    ]
    # The last may divide by anything, since a query of its own checks that it rises with the share.
    assert levels == ["share", "share less solo cost", "what a standard companion would pay"]


def test_a_second_audit_sees_a_threshold_that_has_changed():
    config = {"margin": 1}

    @ctg.per_group
    def sticky(group):
        yield ctg.Move([group], gain=group, better=lambda new, old: new + config["margin"] < old)

    def lemmas():
        return sufficient_lemmas(as_notion(sticky), 2, MONOTONE, [])

    assert lemmas()
    config["margin"] = -1
    assert not lemmas()
