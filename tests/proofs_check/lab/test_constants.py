"""Settings reach notions, axioms and conjectures, and a range gives the best constant."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from ctgcli.main import main
from ctgtheory import InputError, check
from proofs_check import Interval, audit, recheck, save_certificate

EXAMPLES = Path(__file__).parents[3] / "examples" / "conjectures.py"
NOTION = f"{EXAMPLES}:far_better_pair"


def one(protocol, asked, **options):
    (result,) = audit(protocol, asked, **{"examples": 10, "capacity": 2, **options}).results
    return result


def pays_at_most(group, cost, rule, part):
    return all(share <= part * cost(group) for share in rule(group, cost).values())


def stable_is_cheap(game, bound=3):
    return game.worst("TSE") <= bound * game.optimum


def discount(group, cost, part=0.25):
    return {i: (1 - part) * cost(group) for i in group}


def test_a_range_of_a_notion_gives_its_best_constant_for_any_number():
    result = one("residual-uniform", f"optimum-is-{NOTION}", settings={"alpha": "1..2"})
    assert result.holds_for == (Interval("alpha", Fraction(3, 2), Fraction(2)),)
    assert result.holds_for_travellers is None and "alpha from 1 to 2" in result.scope
    found = result.counterexample
    at_that_value = f"{NOTION}[alpha={found.settings['alpha']}]"
    assert not check(found.game, found.matching, "residual-uniform", at_that_value)


def test_a_verdict_names_the_defaults_and_the_settings():
    by_default = one("residual-uniform", f"optimum-is-{NOTION}")
    assert by_default and "alpha = 1.5" in by_default.scope
    below = one("residual-uniform", f"optimum-is-{NOTION}", settings={"alpha": 1.49999})
    assert below.verdict == "refuted" and "alpha = 1.49999" in below.scope
    assert "part = 0.25" in one(discount, "non-negative").scope


def test_an_axiom_takes_a_value_or_a_range_and_otherwise_every_positive_number():
    assert one("equal", pays_at_most).verdict == "refuted"
    at_one = one("equal", pays_at_most, settings={"part": 1})
    assert at_one and "part = 1" in at_one.scope and not at_one.reason
    ranged = one("equal", pays_at_most, settings={"part": "0..3"})
    assert ranged.holds_for == (Interval("part", Fraction(1), Fraction(3)),)
    assert ranged.counterexample.settings["part"] < 1


def test_one_setting_is_one_value_in_the_protocol_and_the_property():
    result = one(discount, pays_at_most, settings={"part": "0..1"})
    assert result.holds_for == (Interval("part", Fraction(1, 2), Fraction(1)),)


def test_the_best_constant_of_a_conjecture_says_how_far_its_proof_goes():
    found = audit("equal", stable_is_cheap, capacity=2, travellers=2, settings={"bound": "1..3"}, examples=0)
    result = found[stable_is_cheap]
    assert result.holds_for == (Interval("bound", Fraction(3, 2), Fraction(3)),)
    assert result.holds_for_travellers == 2 and "ONLY up to 2 travellers" in result.reason
    assert "ONLY up to 2 travellers" in found.records().csv()


def test_a_setting_that_nothing_takes_and_a_missing_one_are_refused():
    with pytest.raises(InputError, match="neither equal nor stable_is_cheap has a parameter 'bond'"):
        one("equal", stable_is_cheap, settings={"bond": 2})
    with pytest.raises(InputError, match="parameter bound has no value"):
        one("equal", lambda game, bound: game.optimum <= bound)


def test_the_commands_hand_a_setting_to_the_notion(capsys, tmp_path):
    options = ["--property", f"optimum-is-{NOTION}", "--capacity", "2", "--examples", "0", "--json"]
    assert main(["audit", "residual-uniform", *options, "--set", "alpha=1.4", "--save", str(tmp_path)]) == 1
    (result,) = json.loads(capsys.readouterr().out)["results"]
    matching = " | ".join(" ".join(group) for group in result["matching"])
    replay = ["check", str(next(tmp_path.iterdir())), "--matching", matching, "--notion", NOTION]
    assert main([*replay, "--set", "alpha=1.4"]) == 1
    assert main([*replay, "--set", "alpha=1.5"]) == 0
    assert main([*replay, "--set", "beta=1.5"]) == 2


def test_a_certificate_of_a_conjecture_keeps_its_constant_and_its_bound(tmp_path):
    def saved(bound):
        found = audit(
            "equal", stable_is_cheap, capacity=2, travellers=2, settings={"bound": bound}, examples=0
        )
        save_certificate(found, tmp_path)
        return next(path for path in tmp_path.glob("*.json") if '"results"' in path.read_text())

    saved("1..2")
    assert "(bound from 1 to 2) fails at bound = " in recheck(tmp_path, axiom=stable_is_cheap).statement
    manifest = saved(2)
    assert "(bound = 2) holds up to 2 travellers" in recheck(tmp_path, axiom=stable_is_cheap).statement
    assert "ONLY IF the files describe it" in recheck(tmp_path, cvc5=False).statement

    original = manifest.read_text()
    for change in {"set": "[bound=1]", "constants": "bound = 1"}, {"travellers": None}, {"travellers": 3}:
        document = json.loads(original)
        document["results"][0] |= change
        manifest.write_text(json.dumps(document))
        for axiom in (), stable_is_cheap:
            assert recheck(tmp_path, axiom=axiom, cvc5=False).verdict == "invalid", change


def test_a_certificate_of_a_notion_keeps_its_setting(tmp_path):
    found = audit(
        "residual-uniform", f"optimum-is-{NOTION}", capacity=2, settings={"alpha": "1.6..2"}, examples=0
    )
    save_certificate(found, tmp_path)
    checked = recheck(tmp_path, notion=NOTION, cvc5=False)
    assert checked and "(alpha from 1.6 to 2) holds" in checked.statement
