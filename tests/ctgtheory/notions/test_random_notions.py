"""Every engine against a naive reading of `Move`, on notions that Hypothesis draws."""

import operator
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctgtheory as ctg
from ctgtheory.support.z3_terms import Z3_LOGIC, real
from tests import naive
from tests.cases import priced_games
from tests.ctgtheory.optimise.routes import ROUTES, by_route

BETTER = [
    operator.lt,
    operator.lt,
    operator.le,
    operator.gt,
    operator.ne,
    lambda new, old: new + 1 < old,
    lambda new, old: new * 4 <= old * 3,
    lambda new, old: abs(new - old) < 2 and not new == old,  # noqa: SIM201
    lambda new, old: max(new, 2) ** 2 < old * old - Fraction(1, 2),
]


@st.composite
def moves(draw, groups, must_name=None):
    """Of any form. Some name an infeasible group, or hosts that overlap."""
    forms = []
    for group in [*draw(st.lists(st.sampled_from(groups), max_size=2)), ()]:
        if not any(set(group) & set(other) for other in forms):
            forms.append(draw(st.permutations(group)))
    hosts = draw(st.lists(st.sampled_from([*groups, (), ("nobody",)]), max_size=3))
    if must_name and draw(st.booleans()):
        forms = [must_name]
    elif must_name:
        hosts.append(must_name)
    members = [i for group in forms for i in group]
    gain, agree = ([i for i in members if draw(st.integers(0, 3)) >= bar] for bar in (1, 2))
    return ctg.Move(forms, hosts, gain, agree, draw(st.sampled_from(BETTER)))


@st.composite
def games_with_notions(draw):
    """A game, a protocol, a notion, and the same notion as a plain function for the naive reading."""
    game, protocol = draw(priced_games(5, 3).filter(lambda case: case[0].travellers))
    base = draw(st.sampled_from([None, None, *ctg.BUILT_IN_NOTIONS.values()]))
    if draw(st.booleans()):
        listed = draw(st.lists(moves(game.groups), max_size=6))

        def notion(groups):
            return [*listed, *(base.moves(groups) if base else ())]

        return game, protocol, notion, notion
    seats = {size: tuple("abc"[:size]) for size in (1, 2, 3)}
    forms = {n: draw(st.lists(moves(naive.subsets(seats[n]), seats[n]), max_size=2)) for n in seats}

    def of_group(group):
        name = dict(zip(seats[len(group)], group, strict=True)) | {"nobody": "nobody"}
        for move in forms[len(group)]:
            named = ([[name[i] for i in g] for g in groups] for groups in move[:2])
            yield ctg.Move(*named, *([name[i] for i in asked] for asked in move[2:4]), move.better)

    def plain(groups):
        return [
            *(move for group in groups for move in of_group(group)),
            *(base.moves(groups) if base else ()),
        ]

    own = ctg.as_notion(ctg.per_group(of_group))
    return game, protocol, own + base if base else own, plain


@settings(max_examples=80)
@given(games_with_notions())
def test_the_checker_the_engines_and_the_counts(case):
    game, protocol, notion, plain = case
    stable = naive.equilibria(game, protocol, plain)
    met = {m for m in naive.matchings(game) if ctg.check(game, m, protocol, notion)}
    assert met == stable == set(map(frozenset, ctg.equilibria(game, notion, protocol)))
    for engine in (engine for engine in ctg.ENGINES if engine != "irving"):
        answer = ctg.exists(game, notion, protocol, engine=engine, certify=True)
        assert bool(answer) == bool(stable) and (not stable or frozenset(answer.matching) in stable)
    for engine in ("auto", "backtracking", "smt"):
        assert ctg.exists(game, notion, protocol, engine=engine, count=True).count == len(stable)
    assert not ctg.pruned_groups(ctg.shares(game, protocol), notion) & set().union(*stable)


@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=110)
@given(games_with_notions())
def test_the_best_and_the_worst(route, case):
    game, protocol, notion, plain = case
    costs = [naive.cost(game, matching) for matching in naive.equilibria(game, protocol, plain)]
    with by_route(route):
        (row,) = ctg.analyse(game, protocol, notion).rows
    assert (row.best.cost, row.worst.cost) == (min(costs, default=None), max(costs, default=None))


@settings(max_examples=60)
@given(games_with_notions())
def test_formulas_say_what_numbers_say(case):
    import z3

    game, protocol, notion, plain = case
    stable, priced = naive.equilibria(game, protocol, plain), ctg.shares(game, protocol)
    for matching in naive.matchings(game)[:6]:
        broken = ctg.as_notion(notion).is_broken(
            tuple(matching), game.groups, lambda i, group: real(priced.of(i, group)), Z3_LOGIC
        )
        assert z3.is_false(z3.simplify(broken)) == (matching in stable)


@given(games_with_notions(), st.sampled_from(list(ctg.BUILT_IN_NOTIONS)))
def test_an_implication_read_off_the_moves_is_true(case, name):
    game, protocol, notion, plain = case
    own, known = naive.equilibria(game, protocol, plain), naive.equilibria(game, protocol, name)
    assert not ctg.as_notion(notion).implies(ctg.as_notion(name), game.groups) or own <= known
    assert not ctg.as_notion(name).implies(ctg.as_notion(notion), game.groups) or known <= own
