import textwrap
import threading
import warnings

import pytest

import ctgtheory as ctg
from ctgtheory.protocols import ProtocolWarning, as_protocol
from proofs_check import audit

THREE = ctg.example("three-travellers")
ONE_PAIR = ctg.Game.from_costs({"1": 4, "2": 4, "1 2": 6})  # a cache makes no share in it wrong

HEAD = """
import collections, functools, itertools, operator, threading
def fresh(group, cost):
    change = cost(group) - sum(cost([i]) for i in group)
    return {i: cost([i]) + change / len(group) for i in group}
"""
HARMFUL = {
    "a dict by group": """
        seen = {}
        def mine(group, cost):
            if group not in seen:
                seen[group] = fresh(group, cost)
            return seen[group]""",
    "a default argument by size": """
        def mine(group, cost, seen={}):
            return seen.setdefault(len(group), fresh(group, cost))""",
    "an attribute made on first use": """
        def mine(group, cost):
            if not hasattr(mine, "seen"):
                mine.seen = {}
            return mine.seen.setdefault(frozenset(group), fresh(group, cost))""",
    "lru_cache on the costs of subgroups": """
        @functools.lru_cache(maxsize=None)
        def value(part):
            return current(part)
        def mine(group, cost):
            global current
            current = cost
            return fresh(group, lambda part: value(frozenset(part)))""",
    "a decorator's closure": """
        def memoise(function):
            seen = {}
            @functools.wraps(function)
            def wrapper(group, cost):
                return seen.setdefault(group, function(group, cost))
            return wrapper
        mine = memoise(fresh)""",
    "an object": """
        class Rule:
            def __init__(self):
                self.seen = collections.defaultdict(dict)
            def __call__(self, group, cost):
                return self.seen[len(group)].setdefault(group, fresh(group, cost))
        mine = Rule()""",
    "a class": """
        class Store:
            seen = [None] * 9
        def mine(group, cost):
            Store.seen[len(group)] = Store.seen[len(group)] or fresh(group, cost)
            return Store.seen[len(group)]""",
    "only the last call": """
        last = None
        def mine(group, cost):
            global last
            if last is None or last[0] != group:
                last = group, fresh(group, cost)
            return last[1]""",
    "an order, which holds no cost": """
        payer = {}
        def mine(group, cost):
            payer.setdefault(group, max(group, key=lambda i: cost([i])))
            return {i: cost(group) * (i == payer[group]) for i in group}""",
    "a NumPy array of numbers": """
        import numpy
        is_dear = numpy.full(9, -1)
        def mine(group, cost):
            now = cost(group) > 5
            is_dear[len(group)] = now if is_dear[len(group)] < 0 else is_dear[len(group)]
            return {i: cost(group) * int(is_dear[len(group)]) for i in group}""",
    "a NumPy array of objects": """
        import numpy
        seen = numpy.full(9, None)
        def mine(group, cost):
            paid = fresh(group, cost)
            seen[len(group)] = seen[len(group)] or paid
            return seen[len(group)]""",
    "floats": """
        seen = {}
        def mine(group, cost):
            return seen.setdefault(group, {i: float(x) for i, x in fresh(group, cost).items()})""",
    "a place that cannot be followed": """
        def mine(group, cost):
            seen = globals().setdefault("hid" + "den", {})
            if group not in seen:
                seen[group] = fresh(group, cost)
            return seen[group]""",
}
HARMLESS = {
    "weights by size": """
        @functools.cache
        def part(size):
            return 1 / size
        def mine(group, cost):
            return {i: cost([i]) + part(len(group)) * (cost(group) - sum(cost([j]) for j in group)) for i in group}""",
    "subgroups by group": """
        seen = {}
        def mine(group, cost):
            return fresh(seen.setdefault(group, list(group)), cost)""",
    "inside the function": """
        def mine(group, cost):
            value = functools.cache(cost)
            return fresh(group, lambda part: value(frozenset(part)))""",
    "emptied at each call": """
        seen = {}
        def mine(group, cost):
            seen.clear()
            return fresh(group, lambda part: seen.setdefault(frozenset(part), cost(part)))""",
    "a NumPy array to work in": """
        import numpy
        sizes = numpy.zeros(1, dtype=int)
        def mine(group, cost):
            sizes[0] = len(group)
            return fresh(group[: sizes[0]], cost)""",
    "a generator that it makes": """
        import random
        def mine(group, cost):
            return fresh(random.Random(0).sample(group, len(group)), cost)""",
    "a generator that it seeds": """
        import random
        dice = random.Random()
        def mine(group, cost):
            dice.seed(0)
            return fresh(dice.sample(group, len(group)), cost)""",
    "keyed by the cost function": "mine = functools.lru_cache(fresh)",
    "keyed by the costs, in a list": """
        seen = []
        def mine(group, cost):
            key = [cost(group), *(cost([i]) for i in group)]
            if all(known != key for known, _ in seen):
                seen.append((key, fresh(group, cost)))
            return next(paid for known, paid in seen if known == key)""",
}


@pytest.fixture
def written(tmp_path):
    def write(body, head=HEAD):
        (tmp_path / "mine.py").write_text(head + textwrap.dedent(body))
        return f"{tmp_path / 'mine.py'}:mine"

    return write


@pytest.mark.parametrize("kind", HARMFUL)
@pytest.mark.parametrize(
    "use",
    [
        lambda name: ctg.shares(THREE, name),
        lambda name: ctg.shares(ONE_PAIR, name),
        lambda name: ctg.check(THREE, "1 2 3", name),
        lambda name: ctg.analyse(THREE, name),
    ],
)
def test_a_cache_that_changes_a_share_is_an_error(written, kind, use):
    with pytest.raises(ctg.ProtocolError, match=r"mine\.py, line \d+: .*keeps state"):
        use(written(HARMFUL[kind]))


@pytest.mark.parametrize("kind", [kind for kind in HARMFUL if kind != "floats"])
def test_the_prover_alone_finds_it_too(written, kind):
    with pytest.raises(ctg.ProtocolError, match="keeps state"):
        audit(written(HARMFUL[kind]), "non-negative", examples=0)


@pytest.mark.parametrize("kind", HARMFUL)
def test_what_a_first_game_left_behind_is_not_taken_for_a_constant(written, kind):
    rule = as_protocol(written(HARMFUL[kind])).rule
    for game in ONE_PAIR, ctg.Game.from_costs({"1": 1, "2": 9, "1 2": 9}):
        with pytest.raises(ctg.ProtocolError, match="keeps state"):
            ctg.shares(game, rule)


def test_a_new_wrapper_does_not_hide_a_cache_that_was_filled(written):
    rule = as_protocol(written(HARMFUL["a dict by group"])).rule
    for _ in range(2):
        with pytest.raises(ctg.ProtocolError, match="keeps state"):
            ctg.shares(ONE_PAIR, lambda group, cost: rule(group, cost))


def test_the_error_names_the_variable(written):
    with pytest.raises(ctg.ProtocolError, match="between calls, in seen:"):
        ctg.shares(THREE, written(HARMFUL["a dict by group"]))


@pytest.mark.parametrize("kind", HARMLESS)
def test_a_harmless_cache_changes_no_share_and_no_verdict(written, kind):
    protocol = as_protocol(written(HARMLESS[kind]))
    assert ctg.shares(ONE_PAIR, protocol).paid == ctg.shares(ONE_PAIR, "residual-uniform").paid
    found = audit(protocol, ["budget-balanced", "non-negative"], examples=0)
    assert [result.verdict for result in found.results] == ["proved", "refuted"]
    assert ctg.shares(THREE, protocol).paid == ctg.shares(THREE, "residual-uniform").paid


@pytest.mark.parametrize(
    ("start", "step", "is_tally"),
    [
        ("0", "calls += 1", True),
        ("[]", "calls.append(1)", True),
        ("{0: 0}", "calls[0] += 1", True),
        ("{}", "calls[len(group)] = 1", False),
    ],
)
def test_a_count_of_calls_is_named_as_an_assumption(written, start, step, is_tally):
    counting = f"calls = {start}\ndef mine(group, cost):\n global calls\n {step}\n return fresh(group, cost)"
    notes = ctg.shares(ONE_PAIR, written(counting)).notes
    assert any("calls grows with every call" in note for note in notes) == is_tally


@pytest.mark.parametrize(
    ("setup", "draw"),
    [
        ("import random", "random.random()"),
        ("import random as r", "r.uniform(0, 1)"),
        ("from random import uniform", "uniform(0, 1)"),
        ("import random; dice = random.Random(1)", "dice.uniform(0, 1)"),
        ("import random; dice = random.SystemRandom()", "dice.uniform(0, 1)"),
        ("import numpy.random", "numpy.random.rand()"),
        ("import numpy; dice = numpy.random.default_rng(1)", "dice.uniform()"),
    ],
)
def test_a_rare_lottery_is_not_proved(written, setup, draw):
    lottery = f"{setup}\ndef mine(group, cost): return fresh(group, cost if {draw} > 1e-12 else len)"
    (result,) = audit(written(lottery), "budget-balanced", examples=0).results
    assert result.verdict == "unknown" and "draws random numbers" in result.reason


def test_her_own_variables_are_not_written_to_and_a_variable_may_change_between_games():
    log, fare = [], 1

    def flat(group, cost):
        log.append(cost(group))
        return dict.fromkeys(group, fare)

    for fare in 2, 3:
        assert ctg.shares(ONE_PAIR, flat)["1 2"] == {"1": fare, "2": fare}
    assert log == []


def test_threads_can_share_a_protocol_that_has_a_cache(written):
    protocol, answers = as_protocol(written(HARMLESS["emptied at each call"])), []
    threads = [
        threading.Thread(target=lambda: answers.extend(ctg.shares(THREE, protocol).paid for _ in range(10)))
        for _ in range(3)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert answers == [ctg.shares(THREE, "residual-uniform").paid] * 30


def weighted_by(expression):
    return f"""
        import itertools, numpy
        def mine(group, cost):
            weight = {{i: {expression} for i in group}}
            return {{i: cost(group) * weight[i] / sum(weight.values()) for i in group}}"""


@pytest.mark.parametrize(
    ("expression", "what"),
    [
        ("[1, 1, 5][i]", "as a number"),
        ("{0: 1, 1: 1, 2: 5}[i]", "as a number"),
        ("numpy.ones(3)[i]", "as a number"),
        ("i + 1", "as a number"),
        ("1 << i", "as a number"),
        ("1 + (i == 1)", "as a number"),
        ("2 if len(group) == 3 and i > 1 else 1", "as a number"),
        ("1 + (i == 'alice')", "with a name"),
        ("1 + (str(i) == '1')", "with a name"),
        ("1 + (i in {'1', '2'})", "with a name"),
        ("{'1': 5}.get(i, 1)", "with a name"),
    ],
)
def test_a_member_taken_for_a_traveller_is_one_warning_and_the_protocol_still_runs(written, expression, what):
    name = written(weighted_by(expression), head="")
    with pytest.warns(ProtocolWarning, match=what) as caught:
        priced = ctg.shares(THREE, name)
        ctg.shares(ONE_PAIR, priced.protocol)
    assert [(one.filename, one.lineno) for one in caught] == [(name.removesuffix(":mine"), 4)]
    assert all(sum(paid) == THREE.costs[group] for group, paid in priced.paid.items())


@pytest.mark.parametrize(
    "expression",
    [
        "1 + sorted(group, reverse=True).index(i)",
        "1 + sum(cost([j]) for j in group if j != i)",
        "1 + sum(i < j for j in group) + (i == max(group)) + (i is group[0])",
        "1 + sum(i in pair for pair in itertools.combinations(group, 2))",
        "1 + cost(set(group) - {i}) + {frozenset([j]): 1 for j in group}[frozenset([i])]",
        "1 + (i == max(group, key=lambda j: (cost([j]), -j)))",
        "1 + (i == None) + (i == -1) + len(f'{i} of {group}') + sorted(group, key=str).index(i)",
        "1 + list(numpy.array(group)).index(i)",
    ],
)
def test_an_honest_use_of_members_never_warns(written, expression):
    with warnings.catch_warnings(action="error"):
        assert ctg.shares(THREE, written(weighted_by(expression), head="")).notes == []
