"""Damage each file and each field of a certificate in turn. `valid` may come back only with a true statement."""

import hashlib
import json
import operator
import re
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from functools import cache, partial, reduce

import pytest

import ctgtheory as ctg
from ctgtheory import Move
from proofs_check import audit, recheck, save_certificate, synthesise, worst_case
from tests import naive

MANIFEST = "certificate.json"
GAME = ctg.Game.from_costs({"1": 4, "2": 5, "3": 6, "1 2": 6, "1 3": 9, "2 3": 7})
WORDS = {
    "kind": ["existence", "analysis", "audit", "synthesis", "worst-case"],
    "protocol": ["externality", "leader", "equal", "given", "mine.py:other"],
    "notion": ["TNE", "TSE", "RUE", "RSIE", "NS", "mine.py:other"],
    "verdict": ["exists", "none", "proved", "refuted", "tested"],
    "property": ["non-negative", "budget-balanced", "optimum-is-TSE", "optimum-is-RUE"],
    "domain": ["any", "monotone", "subadditive"],
    "optima": ["every optimum", "some optimum"],
    "price": ["anarchy", "stability"],
    "better": ["<", "<=", 0],
}


def other_values(key, value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value - 1, value + 1, None]
    if isinstance(value, list | dict):
        return [type(value)(), None, *([value[::-1]] if isinstance(value, list) else [])]
    if value is None:
        return [3, "1"]
    if key not in WORDS and re.fullmatch(r"-?[\d./]+", value):
        return [str(Fraction(value) + step) for step in (Fraction(-1, 4), 1, -20)]
    return WORDS.get(key, ["game.json"])


def fields(value, path=()):
    """Of a long list, the first two items and the last stand for all."""
    keys = list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else []
    for key in keys if isinstance(value, dict) or len(keys) <= 6 else [*keys[:2], keys[-1]]:
        yield (*path, key)
        yield from fields(value[key], (*path, key))


def damaged_documents(text):
    document = json.loads(text)
    for *path, key in fields(document):
        value = reduce(operator.getitem, path, document)[key]
        for new in [..., *(other for other in other_values(key, value) if other != value)]:
            holder = reduce(operator.getitem, path, copy := deepcopy(document))
            if new is ...:
                del holder[key]
            else:
                holder[key] = new
            yield f"{[*path, key]} = {new}", json.dumps(copy)


def damaged_texts(text):
    lines = text.splitlines(keepends=True)
    for number in range(0, len(lines), 1 + len(lines) // 4):
        yield f"without line {number}", "".join(lines[:number] + lines[number + 1 :])
    yield "another number", re.sub(r"\b1\b", "2", text)
    yield "a trivial query", "(set-logic ALL)(assert false)(check-sat)"
    yield "a trivial proof", "0\n"


def damages(originals):
    """Each as the files that change. A changed file comes with its old digest, and with its own."""
    for name, text in originals.items():
        own = damaged_documents(text) if name.endswith(".json") else damaged_texts(text)
        for what, new in [("gone", None), ("empty", ""), ("cut", text[: len(text) // 2]), *own]:
            yield f"{name}: {what}", {name: new}
            old_digest, digest = (hashlib.sha256(t.encode()).hexdigest() for t in (text, new or ""))
            if old_digest in originals[MANIFEST]:
                yield (
                    f"{name}: {what}, digest too",
                    {name: new, MANIFEST: originals[MANIFEST].replace(old_digest, digest)},
                )


def assert_only_truths_survive(result, folder, is_true, **named):
    save_certificate(result, folder)
    originals = {path.name: path.read_text() for path in folder.iterdir()}
    whole = recheck(folder, cvc5=False, **named)
    assert whole and is_true(whole.statement, folder)
    verdicts, false = Counter(), []
    for what, changed in damages(originals):
        for name, text in changed.items():
            (folder / name).unlink() if text is None else (folder / name).write_text(text)
        with suppress(ctg.InputError):
            found = recheck(folder, cvc5=False, **named)
            verdicts[found.verdict] += 1
            if found and not is_true(found.statement, folder):
                false.append(f"{what} -> {found.statement}")
        for name in changed:
            (folder / name).write_text(originals[name])
    assert not false, "\n".join(false)
    assert verdicts["invalid"] > 5


def by_half(group, cost):
    return {i: (cost([i]) + cost(group) / len(group)) / 2 for i in group}


def sticky(groups):
    return [Move([g], gain=g, better=lambda new, old: new + Fraction(1, 2) < old) for g in groups]


def manifest(folder):
    return json.loads((folder / MANIFEST).read_text())


def naive_equilibria(folder, game, protocol, notion, described):
    """For a protocol and a notion as a statement names them."""
    if protocol.startswith("the saved"):
        game, protocol = ctg.load(folder / described.get("shares", "game.json")), "given"
    elif protocol == "'by_half'":
        game, protocol = ctg.shares(game, by_half).as_game(), "given"
    if notion == "sticky":
        return naive.equilibria(game, protocol, sticky)
    if "the saved notion" not in notion:
        return naive.equilibria(game, protocol, notion)
    saved = json.loads((folder / described["moves"]).read_text())

    def better(key, new, old):
        if key in ("<", "<="):
            return new < old or (key == "<=" and new == old)
        lines = ([Fraction(saved["shares"][n]) for n in line] for line in saved["betters"][key]["true_for"])
        return any(line[0] == new and old in line[1:] for line in lines)

    moves = [
        Move(m["forms"], m["hosts"], m["gain"], m["agree"], partial(better, m["better"]))
        for m in saved["moves"]
    ]
    return naive.equilibria(game, protocol, lambda _: moves)


def existence_is_true(statement, folder):
    statement = statement.replace("with its own shares", "under given")
    says = re.fullmatch(r"the game in game.json has (no|an?) (?:equilibrium for )?(.*) under (.*)", statement)
    found = naive_equilibria(folder, ctg.load(folder / "game.json"), says[3], says[2], manifest(folder))
    return bool(found) == (says[1] != "no")


@pytest.mark.parametrize(
    ("game", "notion", "protocol", "named"),
    [
        (ctg.example("cycle"), "TSE", None, {}),
        (GAME, "RSIE", "equal", {}),
        (GAME, "NS", by_half, {}),
        (GAME, "TSE", by_half, {"protocol": by_half}),
        (ctg.example("cycle"), sticky, None, {}),
        (ctg.example("cycle"), sticky, None, {"notion": sticky}),
    ],
)
def test_existence(tmp_path, game, notion, protocol, named):
    assert_only_truths_survive(
        ctg.exists(game, notion, protocol, certify=True), tmp_path, existence_is_true, **named
    )


def table_is_true(statement, folder):
    game, (head, *table) = ctg.load(folder / "game.json"), statement.splitlines()
    holds = Fraction(re.search(r"optimum ([^,]+)", head)[1]) == min(
        naive.cost(game, m) for m in naive.matchings(game)
    )
    for line, described in zip(table[2:], manifest(folder)["cells"], strict=True):
        protocol, notion, _, *ends = re.split(r"\s{2,}", line.strip())
        costs = [naive.cost(game, m) for m in naive_equilibria(folder, game, protocol, notion, described)]
        holds &= [Fraction(end) for end in ends if end != "-"] == ([min(costs), max(costs)] if costs else [])
    return holds


@pytest.mark.parametrize("most_to_try", [24, 0], ids=["every matching", "HiGHS alone"])
def test_analysis(tmp_path, monkeypatch, solvers_here, most_to_try):
    monkeypatch.setattr("proofs_check.certificates.second_opinion._MOST_TRAVELLERS_TO_TRY", most_to_try)
    table = ctg.analyse(GAME, by_half, sticky) if most_to_try else ctg.analyse(GAME, "equal", ["TNE", "TSE"])
    assert_only_truths_survive(table, tmp_path, table_is_true)


def protocol_of(folder):
    return manifest(folder)["protocol"] if manifest(folder)["protocol"] in ctg.protocols.BUILT_IN else by_half


@cache
def audited(protocol, name, capacity, domain, travellers):
    return audit(protocol, name, capacity=capacity, domain=domain, travellers=travellers, examples=0).results[
        0
    ]


def audit_is_true(statement, folder):
    said = re.findall(r"[:;] (\S+) (holds|fails)(?: up to (\d+))?", statement)
    setting = manifest(folder)["capacity"], manifest(folder)["domain"]
    found = [
        (audited(protocol_of(folder), n, *setting, int(most) if most else None), word, most)
        for n, word, most in said
    ]
    return bool(said) and all(
        result.verdict == "refuted" if word == "fails" else result or (most and result.verdict == "proved")
        for result, word, most in found
    )


@pytest.mark.parametrize(("protocol", "named"), [("externality", None), (by_half, by_half), (by_half, None)])
def test_audit(tmp_path, protocol, named):
    result = audit(protocol, ["non-negative", "budget-balanced"], capacity=2, examples=0)
    assert {found.verdict for found in result.results} == {"proved", "refuted"}
    assert_only_truths_survive(result, tmp_path, audit_is_true, protocol=named)


cached_worst_case = cache(
    lambda protocol, notion, *sizes, price: worst_case(protocol, notion, *sizes, price=price)
)


def worst_case_is_true(statement, folder):
    saved, number = manifest(folder), r"(\d+(?:/\d+)?)"
    if statement.startswith("under its own shares"):
        game, pick = ctg.load(folder / "game.json"), max if saved["price"] == "anarchy" else min
        cost = pick(naive.cost(game, m) for m in naive.equilibria(game, "given", saved["notion"]))
        least = min(naive.cost(game, m) for m in naive.matchings(game))
        return cost / least >= Fraction(re.search(f"at least {number}", statement)[1])
    sizes = saved["travellers"], saved["capacity"]
    price = cached_worst_case(protocol_of(folder), saved["notion"], *sizes, price=saved["price"]).upper
    if says := re.search(rf", is (at least |from )?{number}(?: to {number})?", statement):
        is_above = price is None or price >= Fraction(says[2])
        return is_above and (
            says[1] == "at least " or (price is not None and price <= Fraction(says[3] or says[2]))
        )
    return "is unbounded" in statement and price is None


@pytest.mark.parametrize(("protocol", "notion"), [("equal", "TNE"), ("externality", "TSE"), (by_half, "TNE")])
def test_worst_case(tmp_path, protocol, notion):
    assert_only_truths_survive(worst_case(protocol, notion, 2, 2), tmp_path, worst_case_is_true)


def synthesis_is_true(statement, folder):
    axioms, optima, notion, capacity = re.fullmatch(
        r"no oblivious protocol \((.*)\) makes (\w+ optimum) an? (\S+) in all games of capacity (\d) with .*",
        statement,
    ).groups()
    games = tuple((folder / name).read_text() for name in manifest(folder)["games"])
    return ruled_out(notion, axioms, int(capacity), games) in (optima, "some optimum")


@cache
def ruled_out(notion, axioms, capacity, games):
    required = [] if axioms == "no axioms" else axioms.split(", ")
    own = [ctg.loads(text, format="json") for text in games]
    return synthesise(notion, 4, capacity, required, savings=[1], games=own).rules_out


def test_synthesis(tmp_path):
    assert_only_truths_survive(
        synthesise("TSE", 4, 2, ["budget-balanced", "symmetric"]), tmp_path, synthesis_is_true
    )
