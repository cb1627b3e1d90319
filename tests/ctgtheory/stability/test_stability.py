"""`dynamics`, `simulate` and `stabilise` against a naive reading, and on games with known answers."""

import operator
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, product
from pathlib import Path

import pytest
from hypothesis import given, settings

import ctgtheory
from ctgtheory import Game, Move, as_matching, dynamics, example, load, simulate, stabilise
from ctgtheory.stability import convergence, subsidies
from ctgtheory.stability.blocking import Blocking
from ctgtheory.stability.potentials import why_moves_end
from tests import naive
from tests.cases import PROTOCOLS, ROOT
from tests.ctgtheory.notions.test_random_notions import games_with_notions

CASES = Path(__file__).parent / "cases"


def seeded_games(count):
    """A game, a protocol and a built-in notion. The shares are few small numbers, so many are tied."""
    for seed in range(count):
        draw = random.Random(seed)
        notion = draw.choice([*naive.COMBINED, "TSE", "RSIE", "RSIE"])
        if seed % 3 == 0:
            yield ctgtheory.random_game(4, 3, 0.9, 0.3, seed), draw.choice(PROTOCOLS), notion
            continue
        groups = [g for size in (1, 2, 3) for g in combinations("ABCD"[: 3 + seed % 2], size)]
        shares = {
            g: [draw.randint(1, 4) + 2 * (len(g) == 1) for _ in g]
            for g in groups
            if len(g) < 3 or draw.random() < 0.7
        }
        if seed % 3 == 1:  # chance alone makes few cycles
            shares |= {("A", "B"): [1, 2], ("B", "C"): [1, 2], ("A", "C"): [2, 1]}
        yield Game.from_shares(shares), "given", notion


def naive_graph(game, protocol, moves):
    pays = naive.share_table(game, protocol)

    def after(matching, move):
        moved = {i for group in move.forms for i in group}
        groups = [*map(set, move.forms), *(set(group) - moved for group in matching)]
        return frozenset(tuple(i for i in game.travellers if i in group) for group in groups if group)

    return {m: {after(m, v) for v in moves if naive.blocks(game, pays, m, v)} for m in naive.matchings(game)}


def naive_dynamics(graph):
    """The verdict, the length of a shortest cycle, and what each matching reaches."""
    reach, walks, shortest = {m: {m} for m in graph}, {m: {m} for m in graph}, 0
    for length in range(1, len(graph) + 1):
        walks = {m: set().union(*map(graph.get, ends)) for m, ends in walks.items()}
        reach = {m: reach[m] | walks[m] for m in graph}
        shortest = shortest or length * any(m in walks[m] for m in graph)
    stable = {m for m in graph if not graph[m]}
    is_trapped = any(not stable & reached for reached in reach.values())
    verdict = (
        "none" if not stable else "trapped" if is_trapped else "can-converge" if shortest else "converges"
    )
    return verdict, shortest, reach


def compare_dynamics(game, protocol, notion, moves):
    graph = naive_graph(game, protocol, moves)
    verdict, shortest, reach = naive_dynamics(graph)
    start = list(graph)[len(graph) // 2]
    found = dynamics(game, protocol, notion, start=start)
    cycle, stable = list(map(frozenset, found.cycle)), {m for m in graph if not graph[m]}
    assert (found.verdict, len(cycle), len(found.moves)) == (verdict, shortest, shortest)
    assert all(new in graph[old] for old, new in pairwise(cycle + cycle[:1]))
    assert set(map(frozenset, found.reached)) == reach[start]
    assert set(map(frozenset, found.equilibria)) == stable
    assert not stable & reach[frozenset(found.trap)] if verdict == "trapped" else found.trap is None
    named = {n: frozenset(matching) for n, matching in found.graph.nodes(data="matching")}
    assert {named[n]: set(map(named.get, found.graph[n])) for n in named} == graph
    for run in simulate(game, protocol, notion, runs=2, steps=3, start=start).runs:
        end = frozenset(run.matching)
        assert (
            end in reach[start]
            and run.is_equilibrium == (end in stable)
            and (end in stable or run.steps == 3)
        )
    proof = why_moves_end(ctgtheory.shares(game, protocol), ctgtheory.as_notion(notion))
    assert not proof or verdict == "converges"
    return verdict, proof


def test_the_verdicts_and_the_proofs_match_a_naive_reading():
    verdicts, proofs = zip(
        *(
            compare_dynamics(g, p, n, list(ctgtheory.as_notion(n).moves(g.groups)))
            for g, p, n in seeded_games(120)
        ),
        strict=True,
    )
    assert set(verdicts) == {"converges", "can-converge", "trapped", "none"} and len(set(proofs)) == 5 + 1


@settings(max_examples=50)
@given(games_with_notions())
def test_any_notion_moves_as_a_naive_reading_says(case):
    game, protocol, notion, plain = case
    compare_dynamics(game, protocol, notion, list(plain(game.groups)))


@pytest.mark.parametrize(
    ("source", "protocol", "notion", "verdict", "cycle"),
    [
        ("subgroup-RSIE.csv", "subgroup", "RSIE", "trapped", "AD|BC ABC|D AC|BD A|BD|C AD|B|C"),
        ("subgroup-TSE.csv", "subgroup", "TSE", "can-converge", "A|BCD ABD|C AC|BD"),
        ("subgroup-RUE.csv", "subgroup", "RUE", "can-converge", "A|BCD ABCD ABD|C AB|C|D ABC|D A|BC|D"),
        ("pairs.txt", "given", "RSIE", "trapped", None),
        ("example:three-travellers", "given", "RSIE", "trapped", "13|2 1|23 12|3"),
        ("example:five-travellers", "given", "RSIE", "can-converge", None),
        ("example:cycle", "given", "TSE", "none", None),
    ],
)
def test_known_cycles(ctg, source, protocol, notion, verdict, cycle):
    path = source if ":" in source else CASES / source
    answer = ctg("dynamics", path, "--protocol", protocol, "--notion", notion, "--json")
    assert (answer.status, answer.json["verdict"]) == (1, verdict)
    names = " ".join("|".join(map("".join, matching)) for matching in answer.json["cycle"])
    assert cycle is None or (len(names) == len(cycle) and names in f"{cycle} {cycle}")


def test_known_traps():
    game = load(CASES / "subgroup-RSIE.csv")
    found = dynamics(game, "subgroup", "RSIE")
    assert [game.total(m) for m in found.equilibria] == [ctgtheory.optimum(game).cost]
    assert not found.reached_equilibria and found.trap == found.start
    pairs = load(CASES / "pairs.txt")
    found = dynamics(pairs, None, "RSIE", start="A B | C D | E")
    assert as_matching(pairs, "A D | B C | E") in found.equilibria and not found.reached_equilibria


def test_past_the_limit_a_verdict_needs_a_proof(monkeypatch):
    monkeypatch.setattr(convergence, "MOST_MATCHINGS", 3)
    game = load(CASES / "subgroup-RSIE.csv")
    verdicts = [dynamics(game, p, "RSIE").verdict for p in ("externality", "shapley", "residual", "subgroup")]
    assert verdicts == ["converges"] * 3 + ["unknown"]
    assert dynamics(example("cycle"), None, "TSE").verdict == "none"
    with pytest.raises(ValueError, match="time limit"):
        bool(dynamics(game, "equal", "TNE", timeout=0))


def test_a_cycle_with_a_missing_move_is_refused():
    game = example("cycle")
    cycle = dynamics(game, None, "TSE").cycle
    with pytest.raises(ctgtheory.ToolkitFault, match="no move leads"):
        convergence.replayed(ctgtheory.shares(game), ctgtheory.TSE, cycle[::-1])


def test_runs_are_seeded_and_uniform():
    game = Game.from_costs({"A": 4, "B": 4, "C": 4, "A B": 6, "B C": 6})
    runs = simulate(game, "equal", "RUE", runs=400).runs
    assert runs[:20] == simulate(game, "equal", "RUE", runs=20).runs
    assert runs[:20] != simulate(game, "equal", "RUE", runs=20, seed=1).runs
    one_gains = Game.from_shares({"A": [4], "B": [4], "C": [4], "A B": [3, 3], "B C": [3, 4]})
    ends = Counter(run.matching for run in simulate(one_gains, None, "RUE", runs=400).runs)
    assert len(ends) == 2 and min(ends.values()) > 170


def test_a_run_that_ends_too_soon_is_noticed(monkeypatch):
    monkeypatch.setattr(Blocking, "_count", lambda self, *_: self.numbers.clear())
    with pytest.raises(ctgtheory.ToolkitFault):
        simulate(example("cycle"), None, "TSE")


def savings(game, protocol, moves, matching):
    pays = naive.share_table(game, protocol)
    now = {i: pays[i, group] for group in matching for i in group}
    made = (move for move in moves if naive.blocks(game, pays, matching, move))
    return [{i: now[i] - pays[i, g] for g in move.forms for i in g if i in move.gain} for move in made]


def tolerance(saved):
    return max((min(one.values()) for one in saved), default=0)


def stops_all(payments, saved):
    return all(any(saving <= payments.get(i, 0) for i, saving in one.items()) for one in saved)


def test_brute_force_finds_no_cheaper_payments_and_no_lower_tolerance():
    least_tolerances = set()
    for number, (game, protocol, notion) in enumerate(seeded_games(70)):
        moves = list(ctgtheory.as_notion(notion).moves(game.groups))
        every = {m: savings(game, protocol, moves, m) for m in naive.matchings(game)}
        matching = list(every)[number % len(every)]
        found, saved = stabilise(game, protocol, notion, matching=matching), every[matching]
        amounts = ({one.get(i, 0) for one in [{}, *saved]} for i in game.travellers)
        offers = (dict(zip(game.travellers, paid, strict=True)) for paid in product(*amounts))
        least = min(sum(offer.values()) for offer in offers if stops_all(offer, saved))
        assert stops_all(found.payments, saved) and found.subsidy == sum(found.payments.values()) == least
        assert found.tolerance == tolerance(saved)
        for i, move in found.stops.items():
            assert move.before[move.target.index(i)] - move.after[move.target.index(i)] == found.payments[i]
        best = stabilise(game, protocol, notion, any_matching=True)
        assert (best.tolerance, best.cost) == min(
            (tolerance(s), naive.cost(game, m)) for m, s in every.items()
        )
        least_tolerances.add(best.tolerance)
    assert len(least_tolerances) > 1


@pytest.mark.parametrize(
    ("name", "notion", "of_optimum", "least"),
    [
        ("three-travellers", "TSE", "3/100", "1/100"),
        ("three-travellers", "RSIE", "3/100", "0"),
        ("cycle", "TSE", "1", "1"),
        ("cycle", "RSIE", "1", "1"),
    ],
)
def test_known_distances(ctg, name, notion, of_optimum, least):
    words = "stabilise", f"example:{name}", "--notion", notion, "--json"
    answer = ctg(*words).json
    assert Fraction(answer["tolerance"]) == Fraction(answer["subsidy"]) == Fraction(of_optimum)
    assert Fraction(ctg(*words, "--any-matching").json["tolerance"]) == Fraction(least)


def test_known_subsidies_in_delft(data):
    game = load(data / "delft-400" / "groups.csv")
    best = ctgtheory.optimum(game).matching
    found = [stabilise(game, protocol, "RSIE", matching=best) for protocol in ("residual", "subgroup")]
    assert [(f"{float(one.subsidy):.3f}", len(one.payments)) for one in found] == [
        ("0.467", 3),
        ("6.012", 21),
    ]


@pytest.mark.parametrize("paid", [{}, {"1": Fraction(1)}])
def test_payments_that_are_too_low_or_too_high_are_noticed(monkeypatch, paid):
    monkeypatch.setattr(subsidies, "_least_payments", lambda *_: paid)
    with pytest.raises(ctgtheory.ToolkitFault):
        stabilise(example("three-travellers"), None, "TSE")


@pytest.mark.parametrize(
    ("move", "cause"),
    [({"gain": ["A"], "better": operator.le}, "`better` of its own"), ({}, "nobody in `gain`")],
)
def test_a_notion_for_which_payments_mean_nothing_is_refused(move, cause):
    with pytest.raises(ctgtheory.NotionError, match=cause):
        stabilise(example("cycle"), None, lambda groups: [Move(forms=[["A"]], **move)])


def test_the_commands(ctg):
    cycle = "example:cycle", "--notion", "TSE"
    runs = ctg("dynamics", *cycle, "--runs", 2, "--steps", 3, "--from", "A B | C", "--json")
    back = {"steps": 3, "matching": [["A", "B"], ["C"]], "is_equilibrium": False}
    assert (runs.status, runs.json["runs"]) == (3, [back | {"cost": runs.json["runs"][0]["cost"]}] * 2)
    assert ctg("dynamics", *cycle, "--protocol", "equal").status == 0
    assert "--from: not a partition" in ctg("dynamics", *cycle, "--from", "A B").err
    for words in (["dynamics"], ["dynamics", "--runs", 1], ["stabilise"]):
        assert ctg(*words, *cycle, "--timeout", 0).status == 3
    exchange = "--notion", f"{ROOT}/examples/notions.py:exchange"
    assert ctg("stabilise", CASES / "pairs.txt", *exchange, "--matching", "A E | B C | D").status == 0
    ctg("dynamics", *cycle, "--plot", "moves.svg")
    assert all(
        label in Path("moves.svg").read_text() for label in ("AB | C", "A | B | C", "a shortest cycle")
    )
