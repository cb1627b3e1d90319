"""Deciding a class for a notion with its own `better`, against trying every matching of every game."""

import math
import operator
import random
from itertools import product

import networkx as nx
import pytest

import ctgtheory as ctg
from proofs_check import census
from proofs_check.classes.amounts import share_at
from proofs_check.classes.deciding import formula_for, own_moves_of
from proofs_check.classes.formula import matchings_of
from proofs_check.classes.reading import as_class
from tests import naive

from .test_classes import as_game, check_decision, games_of, random_class

BETTERS = {
    "strict": lambda new, old: new < old,
    "weak": lambda new, old: new <= old,
    "margin": lambda new, old: new + 1 < old,
    "factor": lambda new, old: 6 * new < 5 * old,
    "small loss": lambda new, old: new <= old + 1,
    "one step": lambda new, old: old - new == 1,
    "threshold": lambda new, old: new < old and old >= 6,
    "logarithm": lambda new, old: math.log(old / new) > 0.17,
    "loss": operator.gt,
    "never": lambda new, old: False,
}


def core(better):
    @ctg.per_group
    def forms(group):
        yield ctg.Move(forms=[group], gain=group, better=better)

    return forms


def joining(better):
    @ctg.per_group
    def joins(group):
        for mover in group:
            host = [other for other in group if other != mover]
            yield ctg.Move(forms=[group], hosts=[host], gain=[mover], agree=host, better=better)

    return joins


def mixed(better):
    """It looks at the whole game, and its `better` depends on who moves."""

    def moves(groups):
        for group in groups:
            if len(group) == 2:
                is_own = "1" in group or len(groups) % 2
                yield ctg.Move(forms=[group], gain=group, better=better if is_own else operator.lt)

    return moves


def lacks(function, lists):
    game = as_game(lists)
    pays = {key: int(share) for key, share in naive.share_table(game, "given").items()}
    if hasattr(function, "__wrapped__"):
        moves = [move for group in game.groups for move in function.__wrapped__(group)]
    else:
        moves = list(function(game.groups))

    def blocks(move, matching):
        now = {i: pays[i, group] for group in matching for i in group}
        (group,) = move.forms
        return (
            all(tuple(host) in matching for host in move.hosts if host)
            and all(move.better(pays[i, group], now[i]) for i in move.gain)
            and all(pays[i, group] <= now[i] for i in move.agree)
        )

    return all(any(blocks(move, matching) for move in moves) for matching in naive.matchings(game))


def test_decisions_agree_with_enumeration_on_random_classes():
    seen = set()
    for seed, (name, kind) in enumerate(product(BETTERS, [core, joining, mixed] * 2)):
        travellers, allows = random_class(seed)
        games = list(games_of(allows, travellers))
        notion = kind(BETTERS[name])
        failing = [game for game in games if lacks(notion, game)]
        (result,) = census(travellers, lists=allows, decide=True, notions=notion)
        check_decision(result, games, failing)
        seen.add((kind, result.verdict))
    assert set(product([core, joining, mixed], ["proved", "refuted"])) <= seen


def with_margins(margin_of_first, margin_of_others):
    """One lambda whose closure differs from group to group, so that one table cannot serve all moves."""

    def forming(group, margin):
        return ctg.Move(forms=[group], gain=group, better=lambda new, old: new + margin < old)

    def moves(groups):
        for group in groups:
            yield forming(group, margin_of_first if "1" in group else margin_of_others)

    return moves


def test_each_move_keeps_its_own_better_in_a_built_in_class():
    classes = {
        "complete": lambda me, partners, travellers: len(partners) == travellers - 1,
        "at-most-2": lambda me, partners, travellers: len(partners) <= 2,
    }
    seen = set()
    for name, allows in classes.items():
        games = list(games_of(allows, 4))
        for margins in (0, 1), (1, 0), (1, 1):
            notion = with_margins(*margins)
            failing = [game for game in games if lacks(notion, game)]
            (result,) = census(4, lists=name, decide=True, notions=notion)
            check_decision(result, games, failing)
            seen.add(result.verdict)
    assert seen == {"proved", "refuted"}


@pytest.mark.parametrize("name", BETTERS)
def test_the_models_are_exactly_the_games_without_an_equilibrium(name):
    """A verdict shows only that there is a model. A missing one could turn another class's verdict into `proved`."""
    from pysat.solvers import Glucose4

    list_class = as_class(4, None)
    games = list(games_of(lambda *_: True, 4))
    games = games[:30] + random.Random(name).sample(games, 150)
    for function in (core(BETTERS[name]), joining(BETTERS[name]), mixed(BETTERS[name])):
        notion = ctg.as_notion(function)
        formula = formula_for(list_class, matchings_of(list_class), notion, own_moves_of(notion, list_class))
        with Glucose4(bootstrap_with=formula.clauses) as solver:
            for lists in games:
                assert solver.solve(literals_of(lists, formula)) == lacks(function, lists)


def literals_of(lists, formula):
    literals = []
    for me, order in enumerate(lists, 1):
        for other in set(range(1, len(lists) + 1)) - {me}:
            pair = formula.pair(str(me), str(other))
            literals.append(pair if other in order else -pair)
        for place in range(1, len(order)):
            literals.append(formula.prefers(str(me), str(order[place - 1]), str(order[place])))
    return literals


def test_the_shares_are_those_of_the_game_of_the_lists():
    for lists in [*games_of(lambda *_: True, 3), ((2, 3, 4), (1,), (1,), (1,), ())]:
        pays = naive.share_table(as_game(lists), "given")
        longest = max(map(len, lists))
        for me, order in enumerate(lists, 1):
            for place, partner in enumerate([*order, me]):
                group = tuple(sorted({str(me), str(partner)}))
                assert pays[str(me), group] == share_at(place, longest)


@pytest.mark.parametrize(("name", "verdict"), [("strict", "refuted"), ("margin", "proved")])
def test_a_verdict_on_a_graph_says_that_it_rests_on_the_shares(name, verdict):
    own, built_in = census(graph=nx.cycle_graph(5), decide=True, notions=[core(BETTERS[name]), "SC"])
    assert own.verdict == verdict and own.compares_amounts and "shares that ctg makes up" in own.reason
    assert not built_in.compares_amounts and "shares" not in built_in.reason


def test_a_better_that_draws_random_numbers_or_fails_is_refused():
    chance = random.Random(0)
    for draws in (
        lambda new, old: random.random() < 1e-12,
        lambda new, old: random.Random().random() < 1e-12,
        lambda new, old: old == 6 and chance.random() < 1e-12,
    ):
        with pytest.raises(ctg.NotionError, match="draws random numbers"):
            census(3, decide=True, notions=core(draws))
    with pytest.raises(ctg.NotionError, match="ZeroDivisionError"):
        census(3, decide=True, notions=core(lambda new, old: 1 / (old - new) > 1))
